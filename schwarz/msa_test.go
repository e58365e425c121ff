package schwarz

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/ncp"
)

// msaCases are small enough for dense local solves.
var msaCases = map[string]grid{
	"linear":    {cells: 8, lower: dome},
	"two-sided": {cells: 8, load: func(x, _ float64) float64 { return 30 * x }, lower: constant(-0.2), upper: constant(0.3)},
	"absorbing": {cells: 8, load: constant(4), lower: dome, source: func(u float64) float64 { return -20 * u * u * u }},
	"growing":   {cells: 8, load: constant(-2), lower: dome, source: func(u float64) float64 { return 3 * math.Sin(u) }},
	"drifting":  {cells: 8, driftX: constant(9), driftY: constant(-4), lower: dome},
}

// randomCover returns subdomains in no order and of no shape, which overlap in every other case.
func randomCover(random *rand.Rand, n int) [][]int {
	sets := make([][]int, 1+random.IntN(6))
	for range 1 + random.IntN(2) {
		for i := range n {
			k := random.IntN(len(sets))
			sets[k] = append(sets[k], i)
		}
	}
	return sets
}

func eachMSACase(t *testing.T, test func(t *testing.T, s *solver, random *rand.Rand)) {
	for name, g := range msaCases {
		t.Run(name, func(t *testing.T) {
			random, p := rand.New(rand.NewPCG(3, 4)), g.problem(t)
			for k := range 4 {
				settings := &Settings{Method: MSA, Tol: 1e-4, Parts: 5}
				if k > 0 {
					settings.Parts, settings.Subdomains = 0, randomCover(random, len(p.Q))
				}
				s, err := newSolver(context.Background(), p, settings)
				if err != nil {
					t.Fatal(err)
				}
				test(t, s, random)
			}
		})
	}
}

func prepared(t *testing.T, s *solver) *msa {
	if err := s.Workspace.prepare(context.Background(), s.problem.M, &s.Settings); err != nil {
		t.Fatal(err)
	}
	s.levels = s.Workspace.levels
	m, err := s.newMSA(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// Theorems 3.3 and 3.4.
func TestMSASubstepsAreMonotoneAndStayInTheirSets(t *testing.T) {
	eachMSACase(t, func(t *testing.T, s *solver, _ *rand.Rand) {
		within, substeps := monotone(t), 0
		s.afterSubstep = func(sub, super []float64) {
			substeps++
			within(sub, super)
			if err := ncp.Verify(context.Background(), s.problem, ncp.Bracket{Sub: sub, Super: super}); err != nil {
				t.Fatalf("substep %d: %v", substeps, err)
			}
		}
		r, err := s.solve(context.Background())
		if err != nil || !r.Certified || substeps == 0 || substeps != r.Sweeps*len(r.Subdomains()) {
			t.Fatalf("%d substeps: %v", substeps, err)
		}
	})
}

// denseSweep is (2.4) to (2.7) as printed, with (2.6) solved by projected Gauss-Seidel.
func denseSweep(p *ncp.Problem, a *mat.Dense, sets [][]int, x []float64) {
	f := make([]float64, len(x))
	for _, set := range sets {
		p.Eval(f, x)
		local := make([]float64, len(set))
		for change := 1.0; change > 5e-14; {
			change = 0
			for k, i := range set {
				residual := f[i]
				for l, j := range set {
					residual += a.At(i, j) * local[l]
				}
				lower, upper := bounds(p, i)
				next := min(max(local[k]-residual/a.At(i, i), lower-x[i]), upper-x[i])
				change, local[k] = max(change, math.Abs(next-local[k])), next
			}
		}
		for k, i := range set {
			x[i] += local[k]
		}
	}
}

func denseA(m *msa) *mat.Dense {
	a := mat.DenseCopyOf(m.problem.M)
	for i, slope := range m.steepest {
		a.Set(i, i, a.At(i, i)+slope)
	}
	return a
}

func TestMSAEqualsTheDenseTranscription(t *testing.T) {
	eachMSACase(t, func(t *testing.T, s *solver, _ *rand.Rand) {
		m := prepared(t, s)
		r := &s.result
		sub, super := slices.Clone(r.Sub), slices.Clone(r.Super)
		for sweep := range 4 {
			m.sweep(context.Background(), 0.2*float64(sweep))
			denseSweep(s.problem, denseA(m), r.Subdomains(), sub)
			denseSweep(s.problem, denseA(m), r.Subdomains(), super)
			if !floats.EqualApprox(sub, r.Sub, 1e-11) || !floats.EqualApprox(super, r.Super, 1e-11) {
				t.Fatalf("sweep %d differs by %g and %g", sweep, floats.Distance(sub, r.Sub, 1), floats.Distance(super, r.Super, 1))
			}
		}
	})
}

// Theorem 4.12, from starts on neither side of the solution. A linear problem's A holds for every feasible start.
func TestMSAContractsByGamma(t *testing.T) {
	eachMSACase(t, func(t *testing.T, s *solver, random *rand.Rand) {
		p, m := s.problem, prepared(t, s)
		exact := mustSolve(t, p, &Settings{Tol: 1e-11}).X
		w, err := m.errorWeight(context.Background())
		gamma := s.result.Contraction
		if err != nil || !(gamma > 0 && gamma < 1) {
			t.Fatalf("gamma %g: %v", gamma, err)
		}
		x := make([]float64, len(w))
		for i := range x {
			x[i] = s.result.Sub[i] + random.Float64()*(s.result.Super[i]-s.result.Sub[i])
			if p.Term == nil {
				x[i] = clip(p, i, x[i]+10*random.NormFloat64())
			}
		}
		distance := func() (d float64) {
			for i := range x {
				d = max(d, math.Abs(x[i]-exact[i])/w[i])
			}
			return d
		}
		for range 6 {
			before := distance()
			denseSweep(p, denseA(m), s.result.Subdomains(), x)
			if after := distance(); after > gamma*before+1e-10 {
				t.Fatalf("the error went from %g to %g, and gamma is %g", before, after, gamma)
			}
		}
	})
}

func TestGammaIsAttained(t *testing.T) {
	p := grid{cells: 8}.problem(t) // with no obstacle and no load, a sweep multiplies by T
	s, err := newSolver(context.Background(), p, &Settings{Method: MSA})
	if err != nil {
		t.Fatal(err)
	}
	m := prepared(t, s)
	w, _ := m.errorWeight(context.Background())
	image := slices.Clone(w)
	denseSweep(p, denseA(m), s.result.Subdomains(), image)
	if floats.Div(image, w); math.Abs(floats.Max(image)-s.result.Contraction) > 1e-10 {
		t.Errorf("gamma is %g, but max(Tw/w) is %g", s.result.Contraction, floats.Max(image))
	}
}

func TestMSAWavesEqualTheSequence(t *testing.T) {
	p := grid{cells: 24, lower: dome}.problem(t)
	settings := &Settings{Method: MSA, Parts: 6, Overlap: 1, Threads: 3, Tol: 1e-3}
	together, _ := newSolver(context.Background(), p, settings)
	if m := prepared(t, together); len(m.waves) >= len(m.locals) {
		t.Fatalf("nothing runs in parallel: %v", m.waves)
	}
	inTurn, _ := newSolver(context.Background(), p, settings)
	inTurn.afterSubstep = func(_, _ []float64) {}
	want, err := inTurn.solve(context.Background())
	if got := mustSolve(t, p, settings); err != nil || !slices.Equal(got.Sub, want.Sub) || !slices.Equal(got.Super, want.Super) {
		t.Errorf("the iterates differ: %v", err)
	}
}

func TestCallersBracket(t *testing.T) {
	g := grid{cells: 12, lower: dome}
	start := ncp.Bracket{Sub: g.sample(dome), Super: g.sample(constant(1))}
	for _, method := range []Method{Multilevel, MSA} {
		within := monotone(t)
		within(start.Sub, start.Super)
		mustSolve(t, g.problem(t), &Settings{Method: method, Bracket: start, Overlap: NoOverlap, Observer: func(it Iterate) {
			within(it.Sub, it.Super)
			if method == MSA && it.Sweep == 0 && !slices.Equal(it.Super, start.Super) {
				t.Error("msa did not begin at the caller's bracket")
			}
		}})
	}
}

// rootTerm is the square root, whose slope is unbounded at 0.
type rootTerm struct{ ncp.TermFunc }

func (rootTerm) Enclose(_ []int32, x, value, slope []ncp.Interval) {
	for k := range x {
		value[k] = ncp.Interval{Lo: math.Sqrt(x[k].Lo), Hi: math.Sqrt(x[k].Hi)}
		if slope != nil {
			slope[k] = ncp.Interval{Lo: 0.5 / value[k].Hi, Hi: 0.5 / value[k].Lo}
		}
	}
}

func TestMSARefusesAnUnboundedSlope(t *testing.T) {
	p := grid{cells: 16, load: func(x, _ float64) float64 { return max(x-0.5, 0) }, lower: constant(0)}.problem(t)
	p.Term = rootTerm{func(_ int, x float64) float64 { return math.Sqrt(x) }}
	if r, err := Solve(context.Background(), p, &Settings{Method: MSA}); r != nil || err == nil || !strings.Contains(err.Error(), "use multilevel") {
		t.Errorf("got %v", err)
	}
}
