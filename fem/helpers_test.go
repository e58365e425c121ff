package fem

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, within)
	}
}

func grid(t testing.TB, x0, y0, x1, y1 float64, nx, ny int) *mesh.Mesh {
	t.Helper()
	m, err := mesh.Grid(t.Context(), mesh.Point{X: x0, Y: y0}, mesh.Point{X: x1, Y: y1}, nx, ny, nil)
	must(t, err)
	return m
}

func square(t testing.TB, cells int) *mesh.Mesh { return grid(t, 0, 0, 1, 1, cells, cells) }

func newMesh(t testing.TB, parts mesh.Parts) *mesh.Mesh {
	t.Helper()
	m, err := mesh.New(t.Context(), parts)
	must(t, err)
	return m
}

func partsOf(m *mesh.Mesh) mesh.Parts {
	return mesh.Parts{Points: slices.Clone(m.Points()), Triangles: m.Triangles(), Edges: slices.Clone(m.Edges())}
}

// moved returns m with its nodes moved, and no levels.
func moved(t testing.TB, m *mesh.Mesh, move func(x, y float64) (float64, float64)) *mesh.Mesh {
	parts := partsOf(m)
	for i, p := range parts.Points {
		parts.Points[i].X, parts.Points[i].Y = move(p.X, p.Y)
	}
	return newMesh(t, parts)
}

// shaken is a mesh of the unit square that is not Delaunay.
func shaken(t testing.TB, cells int) *mesh.Mesh {
	random := rand.New(rand.NewPCG(3, 4))
	shake := func(x float64) float64 {
		if x == 0 || x == 1 {
			return x
		}
		return x + 0.3*(random.Float64()-0.5)/float64(cells)
	}
	return moved(t, square(t, cells), func(x, y float64) (float64, float64) { return shake(x), shake(y) })
}

func refined(t testing.TB, m *mesh.Mesh, times int) *mesh.Mesh {
	t.Helper()
	m, err := m.Refine(t.Context(), times, nil)
	must(t, err)
	return m
}

// hexagon is the unit disc as six triangles around a node off its centre.
func hexagon(t testing.TB) *mesh.Mesh {
	parts := mesh.Parts{Points: []mesh.Point{{X: 0.02, Y: 0.01}}}
	for k := range int32(6) {
		y, x := math.Sincos(float64(k) * math.Pi / 3)
		parts.Points = append(parts.Points, mesh.Point{X: x, Y: y})
		parts.Triangles = append(parts.Triangles, [3]int32{0, k + 1, (k+1)%6 + 1})
		parts.Edges = append(parts.Edges, mesh.Edge{Nodes: [2]int32{k + 1, (k+1)%6 + 1}, Bulge: math.Tan(math.Pi / 12), Names: []string{"rim"}})
	}
	return newMesh(t, parts)
}

func assemble(t testing.TB, m *mesh.Mesh, p *Problem) *System {
	t.Helper()
	s, err := Assemble(t.Context(), m, p)
	must(t, err)
	return s
}

// solve returns the unknowns, certified to a relative width of 1e-9.
func solve(t *testing.T, s *System) []float64 {
	t.Helper()
	r, err := schwarz.Solve(t.Context(), s.Problem(), &schwarz.Settings{Tol: 1e-9, Prolongations: s.Prolongations()})
	must(t, err)
	if !r.Certified || !s.MMatrix() {
		t.Fatalf("the solution is not certified: %q, %q", s.Warnings(), r.Warnings)
	}
	return r.X
}

func wantWords(t *testing.T, got, words string) {
	t.Helper()
	if !strings.Contains(got, words) {
		t.Errorf("got %q, want something with %q", got, words)
	}
}

// inRegions puts the triangles of m whose centroids pass the test into the region "insert".
func inRegions(t testing.TB, m *mesh.Mesh, inside func(x, y float64) bool) *mesh.Mesh {
	parts := partsOf(m)
	parts.RegionNames = [][]string{{"1", "insert"}}
	for _, tri := range parts.Triangles {
		a, b, c := parts.Points[tri[0]], parts.Points[tri[1]], parts.Points[tri[2]]
		if parts.Region = append(parts.Region, -1); inside((a.X+b.X+c.X)/3, (a.Y+b.Y+c.Y)/3) {
			parts.Region[len(parts.Region)-1] = 0
		}
	}
	return newMesh(t, parts)
}

func on(names ...string) []string { return names }

func nodalErrors(s *System, x []float64, exact Func) []float64 {
	solution := s.Solution(x, ncp.Bracket{})
	for i, p := range solution.Mesh.Points() {
		solution.U[i] = math.Abs(solution.U[i] - exact(p.X, p.Y))
	}
	return solution.U
}

func errorMax(s *System, x []float64, exact Func) float64 {
	return slices.Max(nodalErrors(s, x, exact))
}
