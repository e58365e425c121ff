package ncp_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// membrane is the five-point Laplacian over a paraboloid, under a unit load. A
// loose one has no boundary condition, which makes M singular.
func membrane(side int, loose bool) *ncp.Problem {
	n, h := side*side, 2/float64(side+1)
	p := &ncp.Problem{Q: slices.Repeat([]float64{h * h}, n), Lower: make([]float64, n)}
	var entries []sparse.Entry
	for k := range n {
		i, j := k/side, k%side
		x, y := h*float64(i+1)-1, h*float64(j+1)-1
		p.Lower[k] = 0.3 - 2*(x*x+y*y)
		for _, next := range [][2]int{{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}} {
			inside := min(next[0], next[1]) >= 0 && max(next[0], next[1]) < side
			if inside {
				entries = append(entries, sparse.Entry{Row: k, Col: next[0]*side + next[1], Value: -1})
			}
			if inside || !loose {
				entries = append(entries, sparse.Entry{Row: k, Col: k, Value: 1})
			}
		}
	}
	p.M = must(sparse.FromEntries(n, n, entries))
	return p
}

func scaled(factor float64, v []float64) []float64 { return floats.ScaleTo(slices.Clone(v), factor, v) }

func TestScalingLeavesTheAnswer(t *testing.T) {
	base := membrane(5, false)
	want := must(ncp.Solve(t.Context(), base, nil)).X
	for _, method := range methodsFrom(ncp.Auto, ncp.Enumeration) {
		for _, rows := range []float64{1e-12, 1e12} {
			for _, unit := range []float64{1e-12, 1, 1e12} {
				var m mat.Dense
				m.Scale(rows/unit, base.M)
				p := &ncp.Problem{M: must(sparse.From(&m)), Q: scaled(rows, base.Q), Lower: scaled(unit, base.Lower)}
				s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method})
				if err != nil || gap(scaled(1/unit, s.X), want) > 1e-13 || !s.Certified || s.Width > 1e-12*unit {
					t.Errorf("%v, rows times %g, x times %g: %v, off by %g, width %g", method, rows, unit, err, gap(scaled(1/unit, s.X), want), s.Width)
				}
			}
		}
	}
}

func TestSmallAndDegenerateProblems(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		p    *ncp.Problem
		want []float64
	}{
		"size 0":        {&ncp.Problem{M: new(sparse.Matrix)}, []float64{}},
		"size 1":        {standard(diagonal(2), -3), []float64{1.5}},
		"all zero":      {standard(diagonal(0, 0), 0, 0), []float64{0, 0}},
		"tied":          {standard(rowsOf([]float64{2, -1}, []float64{-1, 2}), -2, 1), []float64{1, 0}},
		"zero diagonal": {&ncp.Problem{M: diagonal(0, 1), Q: []float64{-1e-9, -1}, Upper: []float64{1e9, inf}}, []float64{1e9, 1}},
		"fixed":         {&ncp.Problem{M: diagonal(1, 1), Q: []float64{5, -5}, Lower: []float64{0.1, 0.3}, Upper: []float64{0.1, 0.3}}, []float64{0.1, 0.3}},
		"1e20 for none": {&ncp.Problem{M: diagonal(1, 2), Q: []float64{5, -5}, Lower: []float64{-1e20, -1e20}, Upper: []float64{1e20, 1e308}}, []float64{-5, 2.5}},
		"tiny":          {standard(diagonal(1e150), -1e-150), []float64{1e-300}},
		"huge":          {standard(diagonal(1e-150), -1e150), []float64{1e300}},
	} {
		for _, method := range methodsFrom(ncp.Auto, ncp.Enumeration) {
			s, err := ncp.Solve(t.Context(), c.p, &ncp.Settings{Method: method})
			if err != nil || gap(s.X, c.want) > 1e-14*floats.Norm(c.want, inf) {
				t.Errorf("%s, %v: %v, %+v", name, method, err, s)
			}
		}
	}
}

func TestUnsolvableProblemsEndPromptly(t *testing.T) {
	lifted := membrane(16, true)
	floats.Scale(-1, lifted.Q)
	for name, p := range map[string]*ncp.Problem{
		"constant": standard(diagonal(0), -1),
		"concave":  standard(diagonal(-1, 1), -1, -1),
		"singular": standard(rowsOf([]float64{1, -1}, []float64{-1, 1}), -1, 0),
		"slightly": standard(rowsOf([]float64{1, -1}, []float64{-1, 1}), -1, 1-1e-9),
		"skew":     standard(rowsOf([]float64{0, 1}, []float64{-1, 0}), -1, -1),
		"lifted":   lifted,
	} {
		for _, method := range methodsFrom(ncp.Auto, ncp.Lemke) {
			s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method})
			if !errors.Is(err, ncp.ErrNoSolution) || s.Status != ncp.NoSolution || s.Sweeps > 10_000 || math.IsNaN(floats.Sum(s.X)+s.Residual) {
				t.Errorf("%s, %v: %v after %d sweeps", name, method, err, s.Sweeps)
			}
		}
	}
	empty := &ncp.Polyhedron{A: rowsOf([]float64{1, 1}, []float64{-1, -1}), B: []float64{1, -1 + 1e-9}}
	for _, method := range []ncp.Method{ncp.Auto, ncp.PSOR, ncp.JOR, ncp.Splitting} {
		if _, err := ncp.Project(t.Context(), []float64{3, 0}, empty, &ncp.Settings{Method: method}); !errors.Is(err, ncp.ErrNoSolution) {
			t.Errorf("an empty polyhedron, %v: %v", method, err)
		}
	}
}

// Steps and residuals are tiny here long before x is near (1, 1).
func TestASlowModeIsNotConvergence(t *testing.T) {
	const e = 0x1p-33
	p := standard(rowsOf([]float64{1, e - 1}, []float64{e - 1, 1}), -e, -e)
	for _, method := range methodsFrom(ncp.Auto, ncp.Enumeration) {
		s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method, Start: []float64{0.5, 0.5}, MaxSweeps: 500})
		if err == nil && gap(s.X, []float64{1, 1}) > 1e-9 || errors.Is(err, ncp.ErrNoSolution) || err != nil && method == ncp.Auto {
			t.Errorf("%v: %v at %v", method, err, s.X)
		}
	}
}

// M is singular along the first constraint, which hides a residual of 3e-6 behind its large entry.
func TestALargeEntryDoesNotExcuseAResidual(t *testing.T) {
	p := trial{
		Problem: *standard(rowsOf([]float64{0.5, -0x1p25}, []float64{-0x1p-11, 98304}), -98304, -128),
		on:      &ncp.Polyhedron{A: rowsOf([]float64{0x1p-16, -1024}, []float64{0x1p-16, -2048}), B: []float64{3, 1}},
		units:   []float64{0x1p16, 0x1p-10},
	}
	for _, method := range append(methodsFrom(ncp.Splitting, ncp.Enumeration), ncp.Auto) {
		p.try(t, 0, method, true, method == ncp.Auto)
	}
}

// Two rows add up to a negative number. Beside them are a row with a load of 1e12,
// which may depend on them, and enough others for the iterative linear solvers.
func TestALargeLoadDoesNotExcuseAnotherPart(t *testing.T) {
	for _, n := range []int{3, 130} {
		for _, tie := range []float64{0, 1e-13, 1} {
			entries := []sparse.Entry{{Row: 0, Col: 1, Value: -1}, {Row: 1, Col: 0, Value: -1}, {Row: 2, Col: 0, Value: tie}}
			for i := range n {
				entries = append(entries, sparse.Entry{Row: i, Col: i, Value: 1})
			}
			p := standard(must(sparse.FromEntries(n, n, entries)), slices.Repeat([]float64{-1}, n)...)
			p.Q[1], p.Q[2] = 0.999, -1e12
			for _, method := range methodsFrom(ncp.Auto, ncp.Lemke) {
				s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method, MaxSweeps: 300})
				if err == nil || method == ncp.Auto && s.Status != ncp.NoSolution {
					t.Errorf("%d unknowns, tie %g, %v: %v at %v", n, tie, method, err, s.X[:3])
				}
			}
		}
	}
}

func TestASteepRowDoesNotExcuseAFlatOne(t *testing.T) {
	for _, flat := range []float64{1e12, 1e10, 1, 1e-6} {
		p := &ncp.Nonlinear{Unknowns: 2, F: func(f, x []float64) { f[0], f[1] = 1e12*(x[0]-1), flat*(x[1]-1) }}
		s, err := ncp.SolveNonlinear(t.Context(), p, &ncp.Settings{MaxSweeps: 10_000})
		if err == nil && gap(s.X, []float64{1, 1}) > 1e-12 || err != nil && flat >= 1e10 {
			t.Errorf("slope %g: %v at %v", flat, err, s.X)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	p := standard(rowsOf([]float64{2, -1}, []float64{-1, 2}), -1, -1)
	for want, s := range map[string]ncp.Settings{
		"Method(99)":          {Method: 99},
		"tolerance is NaN":    {Tol: math.NaN()},
		"sweep limit":         {MaxSweeps: -1},
		"threads":             {Threads: -1},
		"omega is -1":         {Omega: -1},
		"psor needs it":       {Method: ncp.PSOR, Omega: 2},
		"mangasarian needs":   {Method: ncp.Mangasarian, Omega: 2.5},
		"lambda is 1.5":       {Method: ncp.Aganagic, Lambda: 1.5},
		"takes no omega":      {Method: ncp.Splitting, Omega: 1},
		"start is -1":         {Start: []float64{0, -1}},
		"start has 1":         {Start: []float64{0}},
		"exactly once":        {Method: ncp.BlockSOR, Blocks: [][]int{{0}, {0}}},
		"must name each":      {Method: ncp.PSOR, Order: func(int) []int { return []int{1} }},
		"E is 0":              {Method: ncp.Mangasarian, E: []float64{1, 0}},
		"K cannot be":         {Method: ncp.Mangasarian, K: diagonal(1)},
		"does not define an ": {Method: ncp.Mangasarian, K: rowsOf([]float64{0, 9}, []float64{9, 0})},
	} {
		if solution, err := ncp.Solve(t.Context(), p, &s); solution != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	ctx, on := t.Context(), &ncp.Polyhedron{A: rowsOf([]float64{1, 1}), B: []float64{1}}
	refusal := func(s *ncp.Solution, err error) bool { return s == nil && err != nil }
	for k, refused := range []bool{
		refusal(ncp.Solve(ctx, nil, nil)),
		refusal(ncp.Solve(ctx, new(ncp.Problem), nil)),
		refusal(ncp.SolveOn(ctx, p, nil, nil)),
		refusal(ncp.SolveOn(ctx, p, &ncp.Polyhedron{A: on.A}, nil)),
		refusal(ncp.SolveOn(ctx, p, on, &ncp.Settings{Start: []float64{0, 0}})),
		refusal(ncp.SolveOn(ctx, p, on, &ncp.Settings{Method: ncp.PSOR})),
		refusal(ncp.Project(ctx, []float64{math.NaN(), 0}, on, nil)),
		refusal(ncp.SolveImplicit(ctx, nil, nil)),
		refusal(ncp.SolveNonlinear(ctx, new(ncp.Nonlinear), nil)),
	} {
		if !refused {
			t.Errorf("call %d was not refused", k)
		}
	}
}

func TestClassify(t *testing.T) {
	for _, c := range []struct {
		m    *sparse.Matrix
		want ncp.Class
	}{
		{membrane(12, false).M, ncp.MMatrix},
		{membrane(12, true).M, ncp.PositiveSemidefinite},
		{rowsOf([]float64{1, -100}, []float64{-0.009, 1}), ncp.MMatrix},
		{rowsOf([]float64{1, -100}, []float64{-0.011, 1}), ncp.General},
		{rowsOf([]float64{1, 100}, []float64{-0.009, 1}), ncp.HMatrix},
		{rowsOf([]float64{1, -1, 0}, []float64{-1, 1, 0}, []float64{0, -1, 2}), ncp.General},
		{rowsOf([]float64{3, 2, 2}, []float64{2, 3, 2}, []float64{2, 2, 3}), ncp.PositiveDefinite},
		{rowsOf([]float64{1, 5}, []float64{-5, 1}), ncp.PositiveDefinite},
		{rowsOf([]float64{0, 1}, []float64{-1, 0}), ncp.PositiveSemidefinite},
		{rowsOf([]float64{0, 1}, []float64{1, 1}), ncp.General},
		{diagonal(1e20, -1e-20), ncp.General},
	} {
		if class := must(ncp.Classify(t.Context(), c.m)); class != c.want {
			t.Errorf("%v is called %v, not %v", mat.Formatted(c.m, mat.FormatMATLAB(), mat.Excerpt(3)), class, c.want)
		}
	}
}

func TestAnHMatrixGetsAProvedBound(t *testing.T) {
	p, _, start := pangProblem()
	for _, sweeps := range []int{2, 1000} {
		s, _ := ncp.Solve(t.Context(), p, &ncp.Settings{Method: ncp.PSOR, Start: start, MaxSweeps: sweeps})
		if s.Class != ncp.HMatrix || !s.Certified || !solvableIn(p, nil, s.Sub, s.Super) || (s.Width < 1e-13) != (sweeps > 2) {
			t.Errorf("after %d sweeps: %+v", sweeps, s)
		}
	}
}

func TestNonlinearTerm(t *testing.T) {
	p := membrane(6, false)
	p.Term = ncp.TermFunc(func(_ int, x float64) float64 { return 0.1 * (x*x*x + math.Exp(x)) })
	for _, method := range []ncp.Method{ncp.Auto, ncp.PSOR, ncp.SSOR, ncp.JOR, ncp.Mangasarian, ncp.Aganagic, ncp.ActiveSet} {
		if s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method}); err != nil || p.Residual(s.X) > 1e-14 || !s.Certified {
			t.Errorf("%v: %v, residual %g, certified %v", method, err, p.Residual(s.X), s.Certified)
		}
	}
}

func TestThreadsAndConcurrentSolvesGiveTheSameBits(t *testing.T) {
	p := membrane(50, false)
	for _, method := range []ncp.Method{ncp.BlockJacobi, ncp.JOR} {
		var (
			xs    [3][]float64
			group sync.WaitGroup
		)
		for k := range xs {
			group.Go(func() {
				s, _ := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method, Threads: 1 + 2*k, MaxSweeps: 6})
				xs[k] = s.X
			})
		}
		if group.Wait(); !slices.Equal(xs[0], xs[1]) || !slices.Equal(xs[0], xs[2]) {
			t.Errorf("%v depends on the threads", method)
		}
	}
}

func TestCancellation(t *testing.T) {
	p := membrane(12, false)
	for _, method := range methodsFrom(ncp.Auto, ncp.Enumeration) {
		ctx, cancel := context.WithCancel(t.Context())
		s := &ncp.Settings{Method: method, Observer: func(it ncp.Iterate) {
			if it.Sweep == 2 {
				cancel()
			}
		}}
		if method > ncp.Splitting {
			cancel()
		}
		solution, err := ncp.Solve(ctx, p, s)
		if cancel(); !errors.Is(err, context.Canceled) || solution.Status != ncp.Interrupted || solution.Sweeps > 2 || len(solution.X) != len(p.Q) {
			t.Errorf("%v: %v after %d sweeps", method, err, solution.Sweeps)
		}
	}
}

func TestParseMethod(t *testing.T) {
	for _, method := range methodsFrom(ncp.Auto, ncp.Enumeration) {
		if parsed, err := ncp.ParseMethod(method.String()); parsed != method || err != nil {
			t.Errorf("%v parses as %v, %v", method, parsed, err)
		}
	}
	if _, err := ncp.ParseMethod(strings.Repeat("x", 1000)); err == nil || len(err.Error()) > 300 {
		t.Errorf("an unknown name gives %v", err)
	}
}
