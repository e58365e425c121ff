package fem

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// plainRows assembles element by element, from the gradients of the hat functions,
// into a map. It returns that and the lumped masses, by node.
func plainRows(m *mesh.Mesh, k, vx, vy Func) (map[[2]int32]float64, []float64) {
	rows, mass := map[[2]int32]float64{}, make([]float64, len(m.Points()))
	for _, tri := range m.Triangles() {
		p := [3]mesh.Point{m.Points()[tri[0]], m.Points()[tri[1]], m.Points()[tri[2]]}
		area := ((p[1].X-p[0].X)*(p[2].Y-p[0].Y) - (p[2].X-p[0].X)*(p[1].Y-p[0].Y)) / 2
		x, y := (p[0].X+p[1].X+p[2].X)/3, (p[0].Y+p[1].Y+p[2].Y)/3
		hat := func(i int) (gx, gy float64) {
			return (p[(i+1)%3].Y - p[(i+2)%3].Y) / (2 * area), (p[(i+2)%3].X - p[(i+1)%3].X) / (2 * area)
		}
		for i := range 3 {
			mass[tri[i]] += area / 3
			for _, j := range []int{(i + 1) % 3, (i + 2) % 3} {
				ix, iy := hat(i)
				jx, jy := hat(j)
				entry := k(x, y) * area * (ix*jx + iy*jy)
				if z := (vx(x, y)*(p[j].X-p[i].X) + vy(x, y)*(p[j].Y-p[i].Y)) / k(x, y); z != 0 {
					entry *= z / math.Expm1(z)
				}
				rows[[2]int32{tri[i], tri[j]}] += entry
				rows[[2]int32{tri[i], tri[i]}] -= entry
			}
		}
	}
	return rows, mass
}

// checkAgainstPlain compares the matrix, the load and the masses of a problem with the source wave and the value ripple.
func checkAgainstPlain(t *testing.T, m *mesh.Mesh, p Problem, k, vx, vy Func) *System {
	t.Helper()
	p.Diffusion, p.Velocity, p.Source, p.Boundaries = k, [2]Field{vx, vy}, Func(wave), []Boundary{{Value: Func(ripple)}}
	s := assemble(t, m, &p)
	rows, mass := plainRows(m, k, vx, vy)
	n, at := len(s.Nodes()), func(f Func, node int) float64 { return f(m.Points()[node].X, m.Points()[node].Y) }
	want, q, masses := map[[2]int]float64{}, make([]float64, n), make([]float64, n)
	for node := range mass {
		if i, ok := s.Unknown(node); ok {
			q[i], masses[i] = q[i]-mass[node]*at(wave, node), masses[i]+mass[node]
		}
	}
	for nodes, entry := range rows {
		i, freeRow := s.Unknown(int(nodes[0]))
		if j, freeCol := s.Unknown(int(nodes[1])); freeRow && freeCol {
			want[[2]int{i, j}] += entry
		} else if freeRow {
			q[i] += entry * at(ripple, int(nodes[1]))
		}
	}
	matrix := s.Problem().M
	for i := range n {
		col, val := matrix.Row(i)
		for k, j := range col {
			want[[2]int{i, int(j)}] -= val[k]
		}
		if math.Abs(q[i]-s.Problem().Q[i]) > 1e-11*math.Abs(matrix.At(i, i)) || math.Abs(masses[i]/s.Masses()[i]-1) > 1e-11 {
			t.Fatalf("row %d has the load %v and the mass %v, want %v and %v", i, s.Problem().Q[i], s.Masses()[i], q[i], masses[i])
		}
	}
	for place, difference := range want {
		if !(math.Abs(difference) <= 1e-11*math.Abs(matrix.At(place[0], place[0]))) {
			t.Fatalf("entry %v is %v, off by %v", place, matrix.At(place[0], place[1]), difference)
		}
	}
	return s
}

// wheel has a hub with the given number of spokes.
func wheel(t testing.TB, spokes int32) *mesh.Mesh {
	parts := mesh.Parts{Points: []mesh.Point{{}}}
	for k := range spokes {
		y, x := math.Sincos(2 * math.Pi * float64(k) / float64(spokes))
		parts.Points, parts.Triangles = append(parts.Points, mesh.Point{X: x, Y: y}), append(parts.Triangles, [3]int32{0, k + 1, (k+1)%spokes + 1})
	}
	return newMesh(t, parts)
}

func TestAssemblyAgainstPlainElements(t *testing.T) {
	k, vx := Func(func(x, y float64) float64 { return 2 + x*y }), Func(func(_, y float64) float64 { return 30*y - 9 })
	sides := Problem{Periodic: [][2]string{{"left", "right"}}}
	for name, c := range map[string]struct {
		*mesh.Mesh
		Problem
	}{
		"grid": {Mesh: grid(t, 0, 0, 1, 1, 60, 36)}, "disc": {Mesh: refined(t, hexagon(t), 5)}, "hub": {Mesh: refined(t, wheel(t, 300), 2)},
		"periodic": {square(t, 40), sides}, "period of two cells": {grid(t, 0, 0, 1, 1, 2, 6), sides}, "period of one cell": {grid(t, 0, 0, 1, 1, 1, 6), sides},
	} {
		t.Run(name, func(t *testing.T) {
			checkSymmetric(t, checkAgainstPlain(t, c.Mesh, c.Problem, k, zero, zero))
			if s := checkAgainstPlain(t, c.Mesh, c.Problem, k, vx, one); !s.MMatrix() || hasPositiveEntry(s) {
				t.Error("the signs are not those of an M-matrix")
			}
		})
	}
	checkSymmetric(t, checkAgainstPlain(t, shaken(t, 50), Problem{}, one, zero, zero))
}

func checkSymmetric(t *testing.T, s *System) {
	t.Helper()
	if m := s.Problem().M; !reflect.DeepEqual(m, m.Transpose()) {
		t.Error("the matrix is not symmetric to the bit")
	}
}

func hasPositiveEntry(s *System) bool {
	for i := range s.Nodes() {
		col, val := s.Problem().M.Row(i)
		for k, j := range col {
			if int(j) != i && val[k] > 0 {
				return true
			}
		}
	}
	return false
}

// kite has an obtuse angle above the x axis, which is Delaunay if the depth is above 1.25.
func kite(t *testing.T, depth float64) *mesh.Mesh {
	return newMesh(t, mesh.Parts{Points: []mesh.Point{{X: -1}, {X: 1}, {Y: 0.8}, {Y: -depth}}, Triangles: [][3]int32{{0, 1, 2}, {1, 0, 3}}})
}

func TestSignsAreCheckedAsAssembled(t *testing.T) {
	turned := func(offset, stretch float64) *mesh.Mesh {
		return moved(t, square(t, 21), func(x, y float64) (float64, float64) {
			return offset + 0.6*stretch*x - 0.8*y, offset + 0.8*stretch*x + 0.6*y
		})
	}
	stifferAbove := Func(func(_, y float64) float64 { return math.Pow(1e3, math.Copysign(1, y)) })
	for name, c := range map[string]struct {
		*mesh.Mesh
		diffusion Field
		warning   string
	}{
		"turned":          {turned(0, 1), nil, ""},
		"on a map":        {turned(5e6, 1), nil, ""},
		"stretched":       {turned(0, 1e4), nil, ""},
		"Delaunay":        {kite(t, 1.3), nil, ""},
		"on one circle":   {kite(t, 1.25), nil, ""},
		"jump":            {kite(t, 1.3), stifferAbove, "jumps beside an obtuse angle at 2 nodes, the first at (-1, 0)"},
		"not Delaunay":    {kite(t, 1.2), nil, "not an M-matrix: obtuse triangles give 2 nodes a positive off-diagonal entry, the first at (-1, 0)"},
		"obtuse, and cut": {refined(t, kite(t, 1.3), 1), nil, "not an M-matrix"},
		"shaken":          {shaken(t, 12), nil, "not an M-matrix"},
	} {
		s := assemble(t, c.Mesh, &Problem{Diffusion: c.diffusion, Boundaries: []Boundary{{Flux: Constant(0)}}})
		if s.MMatrix() == hasPositiveEntry(s) || s.MMatrix() != c.Quality().MMatrix || (c.warning == "") != (len(s.Warnings()) == 0) {
			t.Errorf("%s: MMatrix is %v, with the warnings %q", name, s.MMatrix(), s.Warnings())
		}
		wantWords(t, strings.Join(s.Warnings(), "\n"), c.warning)
		checkSymmetric(t, s)
	}
}

func TestRightAnglesGiveNoEntry(t *testing.T) {
	_, col, _ := assemble(t, grid(t, 0.1, 0.2, 0.8, 3, 12, 12), &Problem{}).Problem().M.CSR()
	near(t, "entries", float64(len(col)), 5*11*11-4*11, 0)
}

func TestAssemblyRecoversFromTooLowAGuess(t *testing.T) {
	m := square(t, 260)
	s := assemble(t, m, &Problem{})
	a, err := s.layout.newAssembly(t.Context(), 0)
	must(t, err)
	_, col, _ := s.Problem().M.CSR()
	if guess := a.likelyEntries(); guess < len(col) || guess > len(col)+len(col)/10 {
		t.Errorf("%d entries were guessed to be %d", len(col), guess)
	}
	k, err := a.fill(t.Context(), len(col)/2)
	must(t, err)
	if !k.equal(s.stiffness) {
		t.Error("the second attempt gave another matrix")
	}
}

func TestBernoulli(t *testing.T) {
	for z := 1e-9; z < 50; z *= 1.07 {
		near(t, fmt.Sprint("B at ", z), bernoulli(z)*math.Expm1(z)/z, 1, 1e-14)
	}
}

// everything uses each feature at once, on enough nodes for several chunks.
func everything(t *testing.T, cells int) (*mesh.Mesh, *Problem) {
	return refined(t, inRegions(t, square(t, cells/4), func(x, y float64) bool { return x > y }), 2), &Problem{
		Diffusion: Func(func(x, _ float64) float64 { return 1 + x }), RegionDiffusion: map[string]Field{"1": Constant(1e6)},
		Velocity: [2]Field{TimeFunc(func(_, y, t float64) float64 { return 100 * y * t })},
		Source:   NonlinearFunc(func(x, _, _, u float64) float64 { return x - u*u*u }),
		Lower:    Func(wave), Upper: Constant(2), Periodic: [][2]string{{"left", "right"}},
		Boundaries: []Boundary{{On: on("top"), Flux: NonlinearFunc(func(_, _, _, u float64) float64 { return -3 * u }), Lower: Constant(1)}},
	}
}

func TestThreadsAndCancellation(t *testing.T) {
	m, p := everything(t, 136)
	later := func(ctx context.Context) (*System, error) {
		s, err := Assemble(ctx, m, p)
		if err != nil {
			return nil, err
		}
		return s.At(ctx, 1)
	}
	trial.SameOnAnyThreads(t, func(ctx context.Context) ([]any, error) {
		s, err := later(ctx)
		must(t, err)
		problem, linear := *s.Problem(), assemble(t, m, &Problem{Source: Func(wave), Periodic: p.Periodic, Boundaries: []Boundary{{On: on("top"), Flux: Func(wave)}}})
		x := problem.Lower
		solution := s.Solution(x, ncp.Bracket{})
		problem.Term = nil
		return []any{problem, s.Masses(), s.Prolongations(), s.Warnings(), solution.Force, s.Contact(x, ncp.Bracket{}), s.Integral(solution.U), energy(t, linear, x)}, nil
	})
	m, p = everything(t, 40)
	trial.CancelledAnywhere(t, func(ctx context.Context) ([][]int, error) {
		s, err := later(ctx)
		if err != nil {
			return nil, err
		}
		return s.Subdomains(ctx, 2, 1)
	})
}
