package schwarz

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

type field func(x, y float64) float64

func constant(c float64) field { return func(_, _ float64) float64 { return c } }

// grid is a five-point problem on [-1, 1]^2, with zero on the rim unless insulated. Nil fields are absent.
type grid struct {
	cells                     int
	diffusion, driftX, driftY field
	stretch                   float64 // how much stronger the links along x are, less 1
	load, lower, upper        field
	source                    func(u float64) float64
	insulated                 bool
}

func (g grid) side() (first, count int) {
	if g.insulated {
		return 0, g.cells + 1
	}
	return 1, g.cells - 1
}

func (g grid) sample(f field) []float64 {
	if f == nil {
		return nil
	}
	first, count := g.side()
	values := make([]float64, count*count)
	for k := range values {
		h := 2 / float64(g.cells)
		values[k] = f(float64(first+k%count)*h-1, float64(first+k/count)*h-1)
	}
	return values
}

func (g grid) problem(t testing.TB) *ncp.Problem {
	first, count := g.side()
	h := 2 / float64(g.cells)
	var entries []sparse.Entry
	for k := range count * count {
		i, j := k%count, k/count
		for _, step := range [][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			dx, dy := float64(step[0]), float64(step[1])
			x, y := (float64(first+i)+dx/2)*h-1, (float64(first+j)+dy/2)*h-1
			link := 1 + g.stretch*dx*dx
			if g.diffusion != nil {
				link *= g.diffusion(x, y)
			}
			if g.driftX != nil {
				link += h * max(0, -dx*g.driftX(x, y)-dy*g.driftY(x, y))
			}
			inside := min(i+step[0], j+step[1]) >= 0 && max(i+step[0], j+step[1]) < count
			if inside {
				entries = append(entries, sparse.Entry{Row: k, Col: k + step[0] + count*step[1], Value: -link})
			}
			if inside || !g.insulated {
				entries = append(entries, sparse.Entry{Row: k, Col: k, Value: link})
			}
		}
	}
	p := &ncp.Problem{M: matrix(t, count*count, count*count, entries), Lower: g.sample(g.lower), Upper: g.sample(g.upper)}
	p.Q = g.sample(func(x, y float64) float64 {
		if g.load == nil {
			return 0
		}
		return -h * h * g.load(x, y)
	})
	if g.source != nil {
		p.Term = ncp.TermFunc(func(_ int, u float64) float64 { return -h * h * g.source(u) })
	}
	return p
}

// prolongations interpolates linearly on right triangles.
func (g grid) prolongations(t testing.TB) (list []*sparse.Matrix) {
	for ; g.cells%2 == 0 && g.cells > 2; g.cells /= 2 {
		coarser := g
		coarser.cells /= 2
		first, count := g.side()
		_, coarse := coarser.side()
		var entries []sparse.Entry
		for k := range count * count {
			for round := range 2 {
				i, j := (k%count+first+round)/2-first, (k/count+first+round)/2-first
				if min(i, j) >= 0 && max(i, j) < coarse {
					entries = append(entries, sparse.Entry{Row: k, Col: i + coarse*j, Value: 0.5})
				}
			}
		}
		list = append(list, matrix(t, count*count, coarse*coarse, entries))
	}
	return list
}

func matrix(t testing.TB, rows, cols int, entries []sparse.Entry) *sparse.Matrix {
	t.Helper()
	m, err := sparse.FromEntries(rows, cols, entries)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func dome(x, y float64) float64 { return 0.5 - 2*(x*x+y*y) }

func spiral(x, y float64) float64 {
	r := math.Hypot(x, y)
	if r == 0 {
		return 3.6
	}
	return math.Sin(2*math.Pi/r+math.Pi/2-math.Atan2(y, x)) + r*(r+1)/(r-2) - 3*r + 3.6
}

func mustSolve(t testing.TB, p *ncp.Problem, s *Settings) *Result {
	t.Helper()
	r, err := Solve(context.Background(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	if !r.Certified || r.Status != ncp.Converged || len(r.History) != r.Sweeps {
		t.Fatalf("certified %v, status %s, %d sweeps, history %v, warnings %v", r.Certified, r.Status, r.Sweeps, r.History, r.Warnings)
	}
	for i, x := range r.X {
		if !(r.Sub[i] <= x && x <= r.Super[i] && r.Super[i]-r.Sub[i] <= r.Width) {
			t.Fatalf("index %d: sub %g, x %g, super %g, width %g", i, r.Sub[i], x, r.Super[i], r.Width)
		}
	}
	return r
}

// monotone returns a function that fails the test unless each pair that it is given lies within the last.
func monotone(t testing.TB) func(sub, super []float64) {
	var last ncp.Bracket
	return func(sub, super []float64) {
		for i := range last.Sub {
			if sub[i] < last.Sub[i] || super[i] > last.Super[i] {
				t.Fatalf("index %d went from [%g, %g] to [%g, %g]", i, last.Sub[i], last.Super[i], sub[i], super[i])
			}
		}
		last = ncp.Bracket{Sub: slices.Clone(sub), Super: slices.Clone(super)}
	}
}
