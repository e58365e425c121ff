package output

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

type writer func(context.Context, io.Writer) error

func solutionWriters(s *mesh.Solution, record *Iterates, settings *Settings) map[string]writer {
	return map[string]writer{
		"solution.svg": func(ctx context.Context, w io.Writer) error { return WriteSVG(ctx, w, s, settings) },
		"force.svg":    func(ctx context.Context, w io.Writer) error { return WriteForceSVG(ctx, w, s, settings) },
		"iterates.svg": func(ctx context.Context, w io.Writer) error { return WriteIteratesSVG(ctx, w, record, s, settings) },
		"solution.vtu": func(ctx context.Context, w io.Writer) error { return WriteVTU(ctx, w, s) },
		"solution.csv": func(ctx context.Context, w io.Writer) error { return WriteCSV(ctx, w, s) },
		"free.geojson": func(ctx context.Context, w io.Writer) error { return WriteGeoJSON(ctx, w, s) },
	}
}

func allWriters(s *mesh.Solution, record *Iterates, subdomains [][]int, settings *Settings) map[string]writer {
	all := solutionWriters(s, record, settings)
	table := Table{{"t", []float64{0, 1}}, {settings.title(), []float64{2, 3}}}
	all["mesh.svg"] = func(ctx context.Context, w io.Writer) error {
		return WriteMeshSVG(ctx, w, s.Mesh, subdomains, settings)
	}
	all["mesh.vtu"] = func(ctx context.Context, w io.Writer) error { return WriteMeshVTU(ctx, w, s.Mesh) }
	all["table.svg"] = func(ctx context.Context, w io.Writer) error { return WriteTableSVG(ctx, w, table, settings) }
	all["table.csv"] = func(ctx context.Context, w io.Writer) error { return WriteTableCSV(ctx, w, table) }
	all["series.pvd"] = func(ctx context.Context, w io.Writer) error { return WritePVD(ctx, w, nil) }
	all["convergence.svg"] = func(ctx context.Context, w io.Writer) error {
		return WriteConvergenceSVG(ctx, w, Convergence{Widths: []float64{1, 0.1}}, settings)
	}
	return all
}

func (write writer) bytes(t testing.TB) []byte {
	t.Helper()
	return written(t, func(w io.Writer) error { return write(t.Context(), w) })
}

// pictures draws and reads every kind of picture.
func pictures(t *testing.T, s *mesh.Solution, record *Iterates, settings *Settings) map[string]picture {
	t.Helper()
	read := map[string]picture{}
	for name, write := range allWriters(s, record, nil, settings) {
		if strings.HasSuffix(name, ".svg") {
			read[name] = readPicture(t, write.bytes(t))
		}
	}
	return read
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWritersReturnTheCauseOfAFailure(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	s := ballOnGrid(t, 8)
	for name, write := range allWriters(s, nil, nil, nil) {
		var out bytes.Buffer
		if err := write(cancelled, &out); !errors.Is(err, context.Canceled) || out.Len() > 0 {
			t.Errorf("%s, cancelled: %v after %d bytes", name, err, out.Len())
		}
		if err := write(t.Context(), fullDisk{}); !errors.Is(err, errFull) {
			t.Errorf("%s on a full disk: %v", name, err)
		}
		if write(t.Context(), nil) == nil {
			t.Errorf("%s accepts a nil writer", name)
		}
	}
	if _, err := closing(s, 3, 0.5).Frames(cancelled, s); !errors.Is(err, context.Canceled) {
		t.Errorf("frames, cancelled: %v", err)
	}
}

type interrupter struct {
	cancel func()
	writes int
}

func (w *interrupter) Write(p []byte) (int, error) {
	w.writes++
	w.cancel()
	return len(p), nil
}

func TestALongWriteStopsWhenCancelled(t *testing.T) {
	m := grid(t, 0, 0, 1, 1, 127, 127)
	writers := solutionWriters(&mesh.Solution{Mesh: m, U: sample(m, ball)}, nil, nil)
	for _, name := range []string{"solution.vtu", "solution.csv"} {
		ctx, cancel := context.WithCancel(t.Context())
		w := &interrupter{cancel: cancel}
		if err := writers[name](ctx, w); !errors.Is(err, context.Canceled) || w.writes != 1 {
			t.Errorf("%s: %v after %d writes", name, err, w.writes)
		}
	}
}

func TestWritersRefuseBadArguments(t *testing.T) {
	ctx, m := t.Context(), grid(t, 0, 0, 1, 1, 1, 1)
	u := make([]float64, 4)
	for k, s := range []*mesh.Solution{
		nil, {}, {Mesh: &mesh.Mesh{}}, {Mesh: m, U: u[:3]}, {Mesh: m, U: u, Lower: u[:0]}, {Mesh: m, U: u, Contact: make([]int8, 5)},
	} {
		for name, write := range solutionWriters(s, &Iterates{}, nil) {
			if write(ctx, io.Discard) == nil {
				t.Errorf("%s accepts solution %d", name, k)
			}
		}
		new(Iterates).Add(0, s)
		new(Steps).Add(s)
		_, sweepsErr := (*Iterates)(nil).Frames(ctx, s)
		_, stepsErr := (*Steps)(nil).Frames(ctx, s)
		if sweepsErr == nil || stepsErr == nil {
			t.Errorf("Frames accepts solution %d", k)
		}
	}
	(*Iterates)(nil).Add(0, &mesh.Solution{Mesh: m, U: u})
	(*Steps)(nil).Add(&mesh.Solution{Mesh: m, U: u})
	ragged := Table{{"a", u}, {"b", u[:1]}}
	for k, err := range []error{
		WriteMeshSVG(ctx, io.Discard, nil, nil, nil), WriteMeshVTU(ctx, io.Discard, &mesh.Mesh{}),
		WriteMeshSVG(ctx, io.Discard, m, [][]int{{4}}, nil), WriteMeshSVG(ctx, io.Discard, m, [][]int{{-1}}, nil),
		WriteSVG(ctx, io.Discard, &mesh.Solution{Mesh: m}, nil), WriteForceSVG(ctx, io.Discard, &mesh.Solution{Mesh: m, U: u}, nil),
		WriteTableCSV(ctx, io.Discard, nil), WriteTableCSV(ctx, io.Discard, ragged),
		WriteTableSVG(ctx, io.Discard, ragged, nil), WriteTableSVG(ctx, io.Discard, ragged[:1], nil),
	} {
		if err == nil {
			t.Errorf("call %d was accepted", k)
		}
	}
}

func TestTheSameInputGivesTheSameBytes(t *testing.T) {
	s := twoSided(t)
	record, before := closing(s, 6, 0.1), slices.Concat(s.U, s.Force, s.Lower)
	subdomains, err := s.Mesh.Subdomains(t.Context(), 7, 2)
	if err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, write := range allWriters(s, record, subdomains, nil) {
		runtime.GOMAXPROCS(1)
		first := write.bytes(t)
		runtime.GOMAXPROCS(3)
		if !bytes.Equal(first, write.bytes(t)) {
			t.Errorf("%s differs the second time", name)
		}
	}
	if !slices.Equal(before, slices.Concat(s.U, s.Force, s.Lower)) {
		t.Error("a writer changed the solution")
	}
}
