package meshio

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

// A sample is a file and what it must give: an area, or else an error.
type sample struct {
	name, content, feature string
	beside                 map[string]string
	area                   float64
	tolerance              float64 // of the area, if not that of rounding
	edges, regions         string  // names in order, if they are to be checked
	warning, err           string  // parts of them
}

func (s sample) read(t *testing.T) (*Geometry, error) {
	folder, files := t.TempDir(), map[string]string{s.name: s.content}
	maps.Copy(files, s.beside)
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Read(t.Context(), filepath.Join(folder, s.name), &Settings{Feature: s.feature})
}

func checkSamples(t *testing.T, samples []sample) {
	for _, s := range samples {
		t.Run(s.name, s.check)
	}
}

func (s sample) check(t *testing.T) {
	g, err := s.read(t)
	if s.err != "" {
		if err == nil || !strings.Contains(err.Error(), s.err) || !strings.Contains(err.Error(), s.name) {
			t.Errorf("got the error %v, want one with the file's name and %q", err, s.err)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	m := meshOf(t, g)
	if area := areaOf(m); math.Abs(area/s.area-1) > max(s.tolerance, 1e-9) {
		t.Errorf("the area is %v, want %v", area, s.area)
	}
	if edges, regions := namesIn(m); s.edges != "" && edges != s.edges || s.regions != "" && regions != s.regions {
		t.Errorf("the names are %q and %q, want %q and %q", edges, regions, s.edges, s.regions)
	}
	if warnings := strings.Join(g.Warnings, "\n"); !strings.Contains(warnings, s.warning) || s.warning == "" && warnings != "" {
		t.Errorf("the warnings are %q, want %q", warnings, s.warning)
	}
}

func meshOf(t testing.TB, g *Geometry) *mesh.Mesh {
	t.Helper()
	if g.Mesh != nil {
		return g.Mesh
	}
	m, err := mesh.Triangulate(t.Context(), g.Domain, &mesh.Settings{Size: 1e9})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// areaOf takes arcs as arcs.
func areaOf(m *mesh.Mesh) float64 {
	area, points := m.Quality().Area, m.Points()
	for _, e := range m.Edges() {
		if !e.Interior {
			area += arc{points[e.Nodes[0]], points[e.Nodes[1]], e.Bulge}.inPlane().Lens()
		}
	}
	return area
}

func namesIn(m *mesh.Mesh) (edges, regions string) {
	var onEdges []string
	for _, e := range m.Edges() {
		onEdges = append(onEdges, e.Names...)
	}
	_, onRegions := m.Regions()
	join := func(names []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), " ")
	}
	return join(onEdges), join(slices.Concat(onRegions...))
}

func edited(content string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(content)
}

// fuzz reads changed samples as files with the given extension, in a folder that is empty.
func fuzz(f *testing.F, extension string, samples []sample) {
	for _, s := range samples {
		f.Add(s.content, s.feature)
	}
	path := filepath.Join(f.TempDir(), "fuzz"+extension)
	f.Fuzz(func(t *testing.T, content, feature string) {
		g, err := newReader(t.Context(), path, &Settings{Feature: feature}).read(content)
		if err != nil && len([]rune(err.Error())) > 1200 {
			t.Errorf("a long message: %v", err)
		} else if err == nil && (g.Domain == nil) == (g.Mesh == nil) {
			t.Error("not just one of outline and mesh")
		}
	})
}
