package fem

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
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

// newton solves a small problem without obstacles by dense Newton steps.
func newton(t *testing.T, p *ncp.Problem) []float64 {
	n := len(p.Q)
	x, f, slope, rows := make([]float64, n), make([]float64, n), make([]float64, n), make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	for range 20 {
		jacobian := mat.DenseCopyOf(p.M)
		if p.Term != nil {
			p.Term.Eval(rows, x, f, slope)
		}
		for i := range n {
			jacobian.Set(i, i, jacobian.At(i, i)+slope[i])
		}
		p.Eval(f, x)
		var step mat.VecDense
		must(t, step.SolveVec(jacobian, mat.NewVecDense(n, f)))
		for i := range x {
			x[i] -= step.AtVec(i)
		}
		if p.Term == nil || mat.Norm(&step, 2) < 1e-6 {
			return x
		}
	}
	t.Fatal("Newton's method did not converge")
	return nil
}

// relax solves a linear problem by projected over-relaxation.
func relax(t *testing.T, p *ncp.Problem, omega float64) []float64 {
	x := make([]float64, len(p.Q))
	for range 20000 {
		change, size := 0.0, 0.0
		for i := range x {
			col, val := p.M.Row(i)
			f, diagonal := p.Q[i], 0.0
			for k, j := range col {
				if f += val[k] * x[j]; int(j) == i {
					diagonal = val[k]
				}
			}
			lower, upper := bounds(p, i)
			next := min(max(x[i]-omega*f/diagonal, lower), upper)
			change, size, x[i] = max(change, math.Abs(next-x[i])), max(size, math.Abs(next)), next
		}
		if change <= 1e-12*size {
			return x
		}
	}
	t.Fatal("relaxation did not converge")
	return nil
}

func errorMax(s *System, x []float64, exact Func) (worst float64) {
	solution := s.Solution(x, ncp.Bracket{})
	for i, p := range solution.Mesh.Points() {
		worst = max(worst, math.Abs(solution.U[i]-exact(p.X, p.Y)))
	}
	return worst
}
