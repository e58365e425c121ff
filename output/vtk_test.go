package output

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"encoding/xml"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

type arrays map[string][]float64

type dataArray struct {
	Type string `xml:"type,attr"`
	Name string `xml:"Name,attr"`
	Text string `xml:",chardata"`
}

func (a dataArray) values(t *testing.T) []float64 {
	t.Helper()
	raw, err := base64.StdEncoding.Strict().DecodeString(a.Text)
	if err != nil || binary.LittleEndian.Uint64(raw) != uint64(len(raw)-8) {
		t.Fatalf("%s has a wrong byte count or encoding: %v", a.Name, err)
	}
	var values []float64
	for raw = raw[8:]; len(raw) > 0; {
		switch a.Type {
		case "Float64":
			values, raw = append(values, math.Float64frombits(binary.LittleEndian.Uint64(raw))), raw[8:]
		case "Int32":
			values, raw = append(values, float64(int32(binary.LittleEndian.Uint32(raw)))), raw[4:]
		default:
			values, raw = append(values, float64(int8(raw[0]))), raw[1:]
		}
	}
	return values
}

// readVTU fails on what ParaView refuses: a number that is not finite, or mixed integer types.
func readVTU(t *testing.T, file []byte) arrays {
	t.Helper()
	read, types := arrays{}, map[string]string{}
	for decoder := xml.NewDecoder(bytes.NewReader(file)); decoder.InputOffset() < int64(len(file)); {
		token, err := decoder.Token()
		if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "DataArray" {
			var a dataArray
			if err := decoder.DecodeElement(&a, &start); err != nil {
				t.Fatal(err)
			}
			read[a.Name], types[a.Name] = a.values(t), a.Type
			if spanOf(read[a.Name]).count != len(read[a.Name]) {
				t.Errorf("%s is not finite", a.Name)
			}
		}
	}
	if types["connectivity"] != types["offsets"] {
		t.Errorf("connectivity is %s, but offsets are %s", types["connectivity"], types["offsets"])
	}
	return read
}

func vtuOf(t *testing.T, s *mesh.Solution) []byte {
	t.Helper()
	return written(t, func(w io.Writer) error { return WriteVTU(t.Context(), w, s) })
}

func TestVTUKeepsEveryBit(t *testing.T) {
	// Node counts of each remainder by three, below and above one batch of base64.
	for _, cells := range []int{1, 2, 3, 1023, 1024, 2048} {
		m := grid(t, 5e5, 4e6, 5e5+1, 4e6+1, cells, 1)
		s := &mesh.Solution{Mesh: m, U: sample(m, math.Atan2), Contact: make([]int8, len(m.Points()))}
		s.Contact[0], s.Contact[1] = onLower, onUpper
		want := arrays{"u": s.U}
		for i, p := range m.Points() {
			want["Points"], want["contact"] = append(want["Points"], p.X, p.Y, 0), append(want["contact"], float64(s.Contact[i]))
		}
		for k, n := range m.Triangles() {
			want["connectivity"] = append(want["connectivity"], float64(n[0]), float64(n[1]), float64(n[2]))
			want["offsets"], want["types"] = append(want["offsets"], float64(3*k+3)), append(want["types"], 5)
		}
		if got := readVTU(t, vtuOf(t, s)); !reflect.DeepEqual(got, want) {
			t.Errorf("%d cells: the arrays %v differ from what was written", cells, slices.Sorted(maps.Keys(got)))
		}
	}
}

func TestVTUMasksWhatIsNotFinite(t *testing.T) {
	inf := math.Inf(1)
	got := readVTU(t, vtuOf(t, &mesh.Solution{
		Mesh: grid(t, 0, 0, 1, 1, 1, 1), U: []float64{-3, 2, math.NaN(), 4},
		Lower: []float64{-inf, 1, 1, -inf}, Upper: []float64{inf, inf, inf, inf}, Super: []float64{inf, 2, 2, inf},
	}))
	for name, want := range (arrays{
		"u": {-3, 2, 0, 4}, "has_u": {1, 1, 0, 1}, "lower": {-3, 1, 1, -3}, "has_lower": {0, 1, 1, 0}, "super": {4, 2, 2, 4}, "upper": nil,
	}) {
		if !slices.Equal(got[name], want) {
			t.Errorf("%s = %v, want %v", name, got[name], want)
		}
	}
}

func meshWithRegions(t *testing.T) *mesh.Mesh {
	t.Helper()
	m, err := mesh.New(t.Context(), mesh.Parts{
		Points:    []mesh.Point{{X: 0, Y: 0}, {X: math.Sqrt(3), Y: 0}, {X: math.Sqrt(3), Y: 1}, {X: 0, Y: 1}},
		Triangles: [][3]int32{{0, 1, 2}, {0, 2, 3}}, Region: []int32{0, -1}, RegionNames: [][]string{{`"<clay>`}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestMeshVTUHasAnglesAndRegions(t *testing.T) {
	got := readVTU(t, written(t, func(w io.Writer) error { return WriteMeshVTU(t.Context(), w, meshWithRegions(t)) }))
	if math.Abs(got["min_angle"][0]-30) > 1e-12 || math.Abs(got["max_angle"][1]-90) > 1e-12 || got["region"][0]+got["region"][1] != -1 {
		t.Errorf("got %v", got)
	}
}

// pythonWithReaders tries the system's Python too, for which Debian installs its packages.
func pythonWithReaders(t *testing.T) string {
	t.Helper()
	const probe = "import importlib.util as u, sys; sys.exit(not (u.find_spec('vtkmodules') and u.find_spec('meshio')))"
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(t.Context(), python, "-c", probe).Run() == nil {
			return python
		}
	}
	t.Skip("no Python with vtk and meshio (Debian: python3-vtk9, python3-meshio)")
	return ""
}

func TestVTUOpensInVTKAndMeshio(t *testing.T) {
	python := pythonWithReaders(t)
	later := signorini(t)
	later.Time = 0.25
	files := [][]byte{
		vtuOf(t, twoSided(t)), vtuOf(t, later), vtuOf(t, &mesh.Solution{Mesh: later.Mesh, Sub: later.Sub, Super: later.Super}),
		written(t, func(w io.Writer) error { return WriteMeshVTU(t.Context(), w, meshWithRegions(t)) }),
	}
	command := exec.CommandContext(t.Context(), python, filepath.Join("testdata", "read_vtu.py"))
	for k, file := range files {
		path := filepath.Join(t.TempDir(), strconv.Itoa(k)+".vtu")
		if err := os.WriteFile(path, file, 0o600); err != nil {
			t.Fatal(err)
		}
		command.Args = append(command.Args, path)
	}
	var complaints bytes.Buffer
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil || bytes.Contains(complaints.Bytes(), []byte("vtkXML")) {
		t.Fatalf("%v: %s", err, &complaints)
	}
	var read []map[string]arrays
	if err := json.Unmarshal(out, &read); err != nil {
		t.Fatal(err)
	}
	for k, file := range files {
		want := readVTU(t, file)
		delete(want, "offsets")
		delete(want, "types")
		for _, reader := range []string{"VTK", "meshio"} {
			if got := read[k][reader]; !reflect.DeepEqual(got, want) {
				t.Errorf("file %d: %s reads other values, or other arrays: %v", k, reader, slices.Sorted(maps.Keys(got)))
			}
		}
	}
}

func TestPVDReadsBack(t *testing.T) {
	steps := []StepFile{{0, "steps/0000.vtu"}, {0.1 + 1e-17, `a "<&>' é.vtu`}, {1e21, "b.vtu"}}
	var index struct {
		Sets []struct {
			Time float64 `xml:"timestep,attr"`
			Path string  `xml:"file,attr"`
		} `xml:"Collection>DataSet"`
	}
	if err := xml.Unmarshal(written(t, func(w io.Writer) error { return WritePVD(t.Context(), w, steps) }), &index); err != nil {
		t.Fatal(err)
	}
	for k, want := range steps {
		if got := StepFile(index.Sets[k]); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	for _, bad := range []StepFile{{math.NaN(), "a.vtu"}, {0, ""}, {0, "a\x00.vtu"}} {
		if WritePVD(t.Context(), io.Discard, []StepFile{bad}) == nil {
			t.Errorf("%+v was accepted", bad)
		}
	}
}
