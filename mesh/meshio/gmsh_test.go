package meshio

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

// In these templates i, s and d mark the int, size_t and double that a binary file has.
// Tags are shuffled and have gaps, node 7 is unused, and the triangles turn different ways.
const (
	physicalNames = "$PhysicalNames\n2\n1 5 \"low side\"\n2 5 \"plate\"\n$EndPhysicalNames\n$Comments\n$Nodes\n$EndComments\n"
	version4      = physicalNames + `$Entities
s1 s1 s1 s0
i1 d0 d0 d0 s0
i1 d0 d0 d0 d2 d0 d0 s2 i-5 i6 s2 i1 i-1
i1 d0 d0 d0 d2 d3 d0 s1 i5 s1 i1
$EndEntities
$Nodes
s2 s5 s2 s900
i1 i1 i1 s2
s900 s2
d0 d0 d0 d0
d2 d0 d0 d1
i2 i1 i0 s3
s7 s4 s3
d9 d9 d9
d2 d3 d0
d0 d3 d0
$EndNodes
$Elements
s2 s3 s1 s3
i1 i1 i1 s1
s1 s900 s2
i2 i1 i2 s2
s2 s900 s2 s4
s3 s900 s3 s4
$EndElements
`
	nodes2 = physicalNames + `$Nodes
5
i900 d0 d0 d0
i2 d2 d0 d0
i7 d9 d9 d9
i4 d2 d3 d0
i3 d0 d3 d0
$EndNodes
$Elements
5
`
	textElements2   = "1 1 2 5 1 900 2\n2 1 2 6 1 900 2\n3 2 2 5 1 900 2 4\n4 2 0 900 3 4\n5 2 2 5 1 900 3 4\n$EndElements\n"
	binaryElements2 = "i1 i2 i2\ni1 i5 i1 i900 i2\ni2 i6 i1 i900 i2\ni15 i1 i0\ni3 i2\ni2 i2 i1\ni4 i5 i900 i2 i4\ni5 i5 i900 i3 i4\n$EndElements\n"
)

// msh fills in a template, as text if order is nil.
func msh(version, template string, order binary.AppendByteOrder, sizeBytes int) string {
	head := fmt.Sprintf("$MeshFormat\n%s 1 %d\ni1\n$EndMeshFormat\n", version, sizeBytes)
	if order == nil {
		head = fmt.Sprintf("$MeshFormat\n%s 0 8\n$EndMeshFormat\n", version)
	}
	var out []byte
	for row := range strings.Lines(head + template) {
		if !strings.ContainsAny(row[:1], "isd") {
			if order != nil && strings.HasPrefix(row, "$End") && out[len(out)-1] != '\n' {
				out = append(out, '\n')
			}
			out = append(out, row...)
		} else if order == nil {
			out = append(out, edited(row, "i", "", "s", "", "d", "")...)
		} else {
			out = appendValues(out, row, order, sizeBytes)
		}
	}
	return string(out)
}

func appendValues(out []byte, row string, order binary.AppendByteOrder, sizeBytes int) []byte {
	for word := range strings.FieldsSeq(row) {
		switch value, _ := strconv.Atoi(word[1:]); {
		case word[0] == 'd':
			out = order.AppendUint64(out, math.Float64bits(float64(value)))
		case word[0] == 's' && sizeBytes == 8:
			out = order.AppendUint64(out, uint64(value))
		default:
			out = order.AppendUint32(out, uint32(value))
		}
	}
	return out
}

var (
	text4 = msh("4.1", version4, nil, 8)
	text2 = msh("2.2", nodes2+textElements2, nil, 8)
)

func rectangleSample(name, content string) sample {
	return sample{name: name, content: content, area: 6, edges: "5 6 low side", regions: "5 plate"}
}

var gmshSamples = []sample{
	rectangleSample("text4.msh", text4),
	rectangleSample("windows.MSH", "\ufeff"+edited(text4, "\n", " \r\n\r\n")),
	rectangleSample("little4.msh", msh("4.1", version4, binary.LittleEndian, 8)),
	rectangleSample("big4.msh", msh("4.1", version4, binary.BigEndian, 8)),
	rectangleSample("narrow4.msh", msh("4.1", version4, binary.LittleEndian, 4)),
	rectangleSample("text2.gmsh", text2),
	rectangleSample("little2.msh", msh("2.2", nodes2+binaryElements2, binary.LittleEndian, 8)),
	rectangleSample("big2.msh", msh("2.2", nodes2+binaryElements2, binary.BigEndian, 8)),
	{name: "curved.msh", area: math.Pi * 25 / 4, edges: "3", warning: "higher order", content: msh("2.2",
		"$Nodes\n6\n1 0 0 1\n2 5 0 1\n3 0 5 1\n4 2.5 0 1\n5 3 4 1\n6 0 2.5 1\n$EndNodes\n$Elements\n2\n1 9 0 1 2 3 4 5 6\n2 8 2 0 3 2 3 5\n$EndElements", nil, 8)},
	{name: "freefem.msh", content: "3 1 2\n0 0 1\n4 0 1\n0 3 2\n1 2 3 7\n1 2 1\n2 3 2\n", area: 6, edges: "1 2", regions: "7"},
	{name: "quads.msh", content: edited(text2, "4 2 0 900 3 4", "4 3 0 900 2 4 3"), err: "quadrilaterals"},
	{name: "volume.msh", content: edited(text2, "4 2 0 900 3 4", "4 4 0 900 2 4 7"), err: "volume cells"},
	{name: "bent.msh", content: edited(text2, "4 2 3 0", "4 2 3 1"), err: "z is 0 at (0, 0) and 1 at (2, 3)"},
	{name: "stray.msh", content: edited(text2, "0 900 3 4", "0 900 3 8"), err: "line 25: there is no node 8"},
	{name: "twice.msh", content: edited(text2, "7 9 9 9", "2 9 9 9"), err: "node number 2 is used twice"},
	{name: "nan.msh", content: edited(text2, "7 9 9 9", "7 nan 9 9"), err: "must be finite"},
	{name: "more.msh", content: edited(text2, "$Elements\n5", "$Elements\n4"), err: "holds more than it announces"},
	{name: "less.msh", content: edited(text2, "$Nodes\n5", "$Nodes\n6"), err: "holds less than it announces"},
	{name: "lines.msh", content: strings.Split(text4, "$Elements")[0], err: "no triangles"},
	{name: "huge2.msh", content: edited(text2, "$Nodes\n5", "$Nodes\n2000000000"), err: "more than the limit of 40000000 nodes"},
	{name: "huge4.msh", content: msh("4.1", edited(version4, "s2 s5", "s2 s2000000000"), binary.LittleEndian, 8), err: "more than the limit of 40000000 nodes"},
	{name: "large.msh", content: edited(text2, "$Nodes\n5", "$Nodes\n30000000"), err: "too short"},
	{name: "fluent.msh", content: "(1 \"meshio 5.0.0\")\n(2 2)\n\x00", err: "ANSYS Fluent"},
	{name: "future.msh", content: edited(text4, "4.1", "5"), err: "version 5"},
}

func TestGmshFiles(t *testing.T) { checkSamples(t, gmshSamples) }

func FuzzGmsh(f *testing.F) { fuzz(f, ".msh", gmshSamples) }

func TestFilesCutShortAreRefused(t *testing.T) {
	for _, s := range slices.Concat(gmshSamples[:8], dxfSamples[:3], jsonSamples[:1], wktSamples[:1]) {
		end := len(strings.TrimSpace(s.content))
		if at := strings.LastIndex(s.content, "ENDSEC"); at > 0 {
			end = at
		}
		for cut := range end {
			if _, err := newReader(t.Context(), s.name, nil).read(s.content[:cut]); err == nil {
				t.Errorf("%s was read from its first %d of %d bytes", s.name, cut, len(s.content))
			}
		}
	}
}

func TestEveryReaderCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, content := range generated(t, 5000) {
		if _, err := newReader(ctx, name, nil).read(content); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func written(t testing.TB, m *mesh.Mesh) string {
	var out strings.Builder
	if err := WriteGmsh(t.Context(), &out, m); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// layout describes a mesh whatever its numbering, and without the markers that writing adds.
func layout(m *mesh.Mesh) (lines []string) {
	words := func(names []string) []string {
		return slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return markerOf(name) > 0 && name != "42" })
	}
	points := m.Points()
	for _, e := range m.Edges() {
		lines = append(lines, fmt.Sprint(plus(points[e.Nodes[0]], 1, points[e.Nodes[1]]), words(e.Names)))
	}
	region, names := m.Regions()
	for k, t := range m.Triangles() {
		extent := emptyBox().with(points[t[0]]).with(points[t[1]]).with(points[t[2]])
		lines = append(lines, fmt.Sprint(extent.lo, extent.hi, words(names[region[k]])))
	}
	return slices.Sorted(slices.Values(lines))
}

func TestLongFilesAreWrittenInOrder(t *testing.T) {
	m, err := mesh.Grid(t.Context(), mesh.Point{}, mesh.Point{X: math.Pi, Y: 1}, 130, 130, nil)
	if err != nil {
		t.Fatal(err)
	}
	sample{name: "grid.msh", content: written(t, m), area: math.Pi, edges: "1 2 3 4 bottom left right top"}.check(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := WriteGmsh(ctx, io.Discard, m); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: got %v", err)
	}
}

func TestWrittenMeshesAreReadBack(t *testing.T) {
	hole := mesh.Circle(1.5, 1.5, 0.3)
	hole.Name, hole.Names = "air vent", []string{"42", "Süd"}
	m := meshOf(t, &Geometry{Domain: &mesh.Domain{Polygons: []mesh.Polygon{
		{Outer: mesh.Rectangle(1, 1, 2, 2), Holes: []mesh.Ring{hole}, Region: "steel"}, {Outer: mesh.Rectangle(2, 1, 3, 2), Region: "brass"},
	}}})
	folder := t.TempDir()
	ours := filepath.Join(folder, "ours.msh")
	if err := os.WriteFile(ours, []byte(written(t, m)), 0o600); err != nil {
		t.Fatal(err)
	}
	check := func(t *testing.T, path string) {
		g, err := Read(t.Context(), path, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := layout(g.Mesh), layout(m); !slices.Equal(got, want) {
			t.Errorf("got\n%q, want\n%q", got, want)
		}
	}
	check(t, ours)
	for _, options := range []string{"msh22", "msh22 -bin", "msh40", "msh41 -bin"} {
		t.Run("Gmsh "+options, func(t *testing.T) {
			if _, err := exec.LookPath("gmsh"); err != nil || testing.Short() {
				t.Skip("needs gmsh, and is not short")
			}
			theirs := filepath.Join(folder, options+".msh")
			if log, err := exec.Command("gmsh", append([]string{ours, "-save", "-o", theirs, "-format"}, strings.Fields(options)...)...).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, log)
			}
			check(t, theirs)
		})
	}
}
