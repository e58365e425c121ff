package ncp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// trace is the iterates of a solve, from the start on.
type trace struct{ x, multipliers [][]float64 }

func (tr *trace) watch(s ncp.Settings) *ncp.Settings {
	s.Observer = func(it ncp.Iterate) {
		tr.x, tr.multipliers = append(tr.x, slices.Clone(it.X)), append(tr.multipliers, slices.Clone(it.Multipliers))
	}
	return &s
}

// iterates returns the start and exactly so many sweeps.
func iterates(t *testing.T, p *ncp.Problem, s ncp.Settings, sweeps int) [][]float64 {
	t.Helper()
	var tr trace
	s.MaxSweeps, s.Tol = sweeps, 1e-14
	if _, err := ncp.Solve(t.Context(), p, tr.watch(s)); len(tr.x) != sweeps+1 {
		t.Fatalf("%v made %d iterates, not %d: %v", s.Method, len(tr.x), sweeps+1, err)
	}
	return tr.x
}

func gap(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }

func times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

func objective(p *ncp.Problem, x []float64) float64 {
	return floats.Dot(x, times(p.M, x))/2 + floats.Dot(p.Q, x)
}

// assertLinear checks that errors shrink at a steady rate, below 1, from a quarter of the way on.
func assertLinear(t *testing.T, xs [][]float64, limit []float64) (rate float64) {
	t.Helper()
	last, first := len(xs)-1, len(xs)/4
	if len(xs) < 8 || gap(xs[last], limit) > 1e-9*max(floats.Norm(limit, math.Inf(1)), 1) {
		t.Fatalf("the last of %d iterates is %g from the answer", len(xs), gap(xs[last], limit))
	}
	rate = math.Pow(gap(xs[last], limit)/gap(xs[first], limit), 1/float64(last-first))
	for k := first; k <= last; k++ {
		if line := gap(xs[first], limit) * math.Pow(rate, float64(k-first)); !(rate < 1) || gap(xs[k], limit) > 30*line {
			t.Fatalf("iterate %d is %g from the answer, but the rate %g gives %g", k, gap(xs[k], limit), rate, line)
		}
	}
	return rate
}

// De Pierro and Iusem, Theorems 3.1 and 3.2; Mangasarian, Theorem 2.4.
func TestWholeSequenceConvergesAmongManySolutions(t *testing.T) {
	const n = 9
	d := newDice(1)
	factor := d.matrix(n, 3)
	var m mat.Dense
	m.Mul(factor, factor.T())
	p := standard(must(sparse.From(&m)), times(&m, slices.Repeat([]float64{-1}, n))...)
	for name, s := range map[string]ncp.Settings{
		"psor":           {Method: ncp.PSOR, Omega: 1.5},
		"ssor":           {Method: ncp.SSOR, Omega: 0.5},
		"almost cyclic":  {Method: ncp.PSOR, Omega: 0.4, Order: func(sweep int) []int { return append(newDice(sweep).Perm(n), sweep%n) }},
		"jor":            {Method: ncp.JOR},
		"inexact blocks": {Method: ncp.BlockJacobi, Blocks: [][]int{{0, 4, 8}, {1, 2, 3, 5}, {6, 7}}},
	} {
		t.Run(name, func(t *testing.T) {
			var limits [][]float64
			for _, start := range [][]float64{nil, {9, 0, 0, 3, 0, 0, 7, 0, 1}} {
				var tr trace
				s.Start, s.Tol = start, 1e-10
				x := must(ncp.Solve(t.Context(), p, tr.watch(s))).X
				if assertLinear(t, tr.x, x); p.Residual(x) > 1e-12 {
					t.Errorf("the residual is %g", p.Residual(x))
				}
				limits = append(limits, x)
			}
			if gap(limits[0], limits[1]) < 0.5 {
				t.Errorf("both starts led to %v", limits[0])
			}
		})
	}
}

// De Pierro and Iusem, section 2: x = -A'z, for Ax <= b and the problem (AA', b).
func TestHildrethIsDualToRelaxation(t *testing.T) {
	d := newDice(2)
	a := mat.NewDense(6, 4, nil)
	a.Apply(func(int, int, float64) float64 { return d.NormFloat64() }, a)
	b := times(a, []float64{3, -2, 1, 2})
	floats.AddConst(0.5, b)
	var m, negated mat.Dense
	m.Mul(a, a.T())
	negated.Scale(-1, a)
	on := &ncp.Polyhedron{A: must(sparse.From(&negated)), B: floats.ScaleTo(slices.Clone(b), -1, b)}
	for _, method := range []ncp.Method{ncp.PSOR, ncp.SSOR, ncp.JOR} {
		s := ncp.Settings{Method: method, Omega: 0.3}
		primal := s
		if method == ncp.JOR { // (8) and (9) with equal weights
			primal = ncp.Settings{Method: ncp.Mangasarian, Lambda: 1, Omega: 0.3 / 6, K: must(sparse.FromEntries(6, 6, nil))}
		}
		var dual trace
		nearest := must(ncp.Project(t.Context(), make([]float64, 4), on, dual.watch(s))).X
		for k, z := range iterates(t, standard(must(sparse.From(&m)), b...), primal, 12) {
			if gap(dual.x[k], times(negated.T(), z)) > 1e-13 || gap(dual.multipliers[k], z) > 1e-13 {
				t.Fatalf("%v, sweep %d: x = %v, but -A'z = %v", method, k, dual.x[k], times(negated.T(), z))
			}
		}
		if !(trial{Problem: *standardFree(4), on: on, units: []float64{1, 1, 1, 1}}).nearSolution(nearest) {
			t.Errorf("%v: %v is not the projection", method, nearest)
		}
	}
}

// standardFree is the problem of minimising |x|.
func standardFree(n int) *ncp.Problem {
	return &ncp.Problem{M: diagonal(slices.Repeat([]float64{1}, n)...), Q: make([]float64, n)}
}

func diagonal(d ...float64) *sparse.Matrix { return must(sparse.From(mat.NewDiagDense(len(d), d))) }

// pangProblem has a non-symmetric H-matrix, and a start from which some unknowns meet their bound.
func pangProblem() (p *ncp.Problem, m *mat.Dense, start []float64) {
	m = newDice(3).square("H", 6)
	return standard(must(sparse.From(m)), -7, 5, -9, 8, -4, -6), m, []float64{4, 5, 0, 6, 1, 3}
}

// assertSubproblems checks that each iterate z, after y, has u = B(z - y) + scale F(y) >= 0,
// v = z - keep y >= 0 and u'v = 0. B is a P-matrix, so nothing else does.
func assertSubproblems(t *testing.T, p *ncp.Problem, zs [][]float64, b func(i, j int) float64, scale, keep float64) {
	t.Helper()
	touched := false
	for k, z := range zs[1:] {
		y, f := zs[k], make([]float64, len(z))
		p.Eval(f, y)
		for i := range z {
			u, v := scale*f[i], z[i]-keep*y[i]
			for j := range z {
				u += b(i, j) * (z[j] - y[j])
			}
			if touched = touched || u > 0.1; math.Abs(min(u, v)) > 1e-12 {
				t.Fatalf("sweep %d, index %d: u = %g and v = %g", k+1, i, u, v)
			}
		}
	}
	if !touched {
		t.Error("no bound was ever active")
	}
}

func TestPangProposition21(t *testing.T) {
	p, m, start := pangProblem()
	for _, c := range []struct {
		size  int
		omega float64
	}{{1, 0.6}, {1, 1.3}, {2, 0.6}, {3, 1}} {
		s := ncp.Settings{Method: ncp.BlockSOR, Omega: c.omega, Start: start, Blocks: slices.Collect(slices.Chunk([]int{0, 1, 2, 3, 4, 5}, c.size))}
		zs := iterates(t, p, s, 3)
		assertSubproblems(t, p, zs, func(i, j int) float64 {
			if i/c.size == j/c.size {
				return m.At(i, j)
			} else if j < i {
				return c.omega * m.At(i, j)
			}
			return 0
		}, c.omega, max(0, 1-c.omega))
	}
}

func TestPangProposition22(t *testing.T) {
	const lambda, omega = 0.7, 1.2
	p, m, start := pangProblem()
	e := []float64{0.1, 0.05, 0.08, 0.1, 0.06, 0.07}
	for name, keep := range map[string]func(i, j int) bool{
		"lower": func(i, j int) bool { return j < i },
		"upper": func(i, j int) bool { return j > i },
		"full":  func(int, int) bool { return true },
	} {
		t.Run(name, func(t *testing.T) {
			k := mat.DenseCopyOf(m)
			k.Apply(func(i, j int, v float64) float64 { return map[bool]float64{true: v}[keep(i, j)] }, k)
			s := ncp.Settings{Method: ncp.Mangasarian, Lambda: lambda, Omega: omega, E: e, K: must(sparse.From(k)), Start: start}
			assertSubproblems(t, p, iterates(t, p, s, 6), func(i, j int) float64 {
				if i == j {
					return 1/e[i] + lambda*omega*k.At(i, j)
				}
				return lambda * omega * k.At(i, j)
			}, lambda*omega, 1-lambda)
		})
	}
}

func TestPangsSpecialCases(t *testing.T) {
	p, _, start := pangProblem()
	for name, pair := range map[string][2]ncp.Settings{
		"III is I": {{Method: ncp.PSOR, Omega: 1.2}, {Method: ncp.Mangasarian, Lambda: 1, Omega: 1.2}},
		"II is I":  {{Method: ncp.PSOR, Omega: 1.2}, {Method: ncp.BlockSOR, Omega: 1.2, Blocks: [][]int{{0}, {1}, {2}, {3}, {4}, {5}}}},
		"III is IV": {
			{Method: ncp.Aganagic, Lambda: 0.8, Omega: 0.1},
			{Method: ncp.Mangasarian, Lambda: 0.8, Omega: 0.1, E: slices.Repeat([]float64{1}, 6), K: must(sparse.FromEntries(6, 6, nil))},
		},
	} {
		pair[0].Start, pair[1].Start = start, start
		one, other := iterates(t, p, pair[0], 6), iterates(t, p, pair[1], 6)
		if d := gap(slices.Concat(one...), slices.Concat(other...)); d > 1e-13 {
			t.Errorf("%s: the iterates differ by %g", name, d)
		}
	}
}

func TestPangCorollary38(t *testing.T) {
	m := rowsOf([]float64{1, 0.8}, []float64{-0.8, 1}) // the Jacobi radius is 0.8, and the bound is sharp
	safe := must(ncp.SafeOmega(t.Context(), m))
	if want := 2 / 1.8; safe > want*(1+1e-12) || safe < 0.999*want {
		t.Fatalf("the safe omega is %v, not %v", safe, want)
	}
	p := &ncp.Problem{M: m, Q: []float64{-1, -1}}
	if s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: ncp.PSOR, Omega: 0.99 * safe}); err != nil || s.Warnings != nil {
		t.Errorf("below the bound: %v, %v", err, s.Warnings)
	}
	if s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: ncp.PSOR, Omega: 1.02 * safe}); err == nil || s.Warnings == nil {
		t.Errorf("above the bound: %v, %v", err, s.Warnings)
	}
	if _, err := ncp.SafeOmega(t.Context(), rowsOf([]float64{1, 2}, []float64{2, 1})); err == nil {
		t.Error("a matrix that is no H-matrix has a safe omega")
	}
}

func TestPangTheorem32(t *testing.T) {
	linear, m, _ := pangProblem()
	n, b, lipschitz := len(linear.Q), mat.DenseCopyOf(m), mat.NewDense(6, 6, nil)
	for i := range n {
		clear(b.RawRowView(i)[i+1:])
		lipschitz.Set(i, (i+1)%n, 0.1)
	}
	bound := must(ncp.Contraction(t.Context(), linear.M, must(sparse.From(b)), must(sparse.From(lipschitz))))

	var comparison, rest, g mat.Dense
	comparison.Apply(func(i, j int, v float64) float64 {
		return math.Copysign(v, map[bool]float64{true: 1, false: -1}[i == j])
	}, b)
	rest.Apply(func(i, j int, v float64) float64 { return max(b.At(i, i)*lipschitz.At(i, j), math.Abs(v-b.At(i, j))) }, m)
	var eigen mat.Eigen
	if err := g.Solve(&comparison, &rest); err != nil || !eigen.Factorize(&g, mat.EigenNone) {
		t.Fatal("G has no eigenvalues")
	}
	radius := 0.0
	for _, value := range eigen.Values(nil) {
		radius = max(radius, math.Hypot(real(value), imag(value)))
	}
	if !(radius <= bound+1e-12 && bound < 1.01*radius && bound < 1) {
		t.Fatalf("the bound is %v, and the spectral radius %v", bound, radius)
	}

	p := &ncp.Implicit{Problem: ncp.Problem{M: linear.M, Q: linear.Q}, Obstacle: func(m, x []float64) {
		for i := range m {
			m[i] = 0.5 + 0.1*math.Sin(x[(i+1)%n])
		}
	}}
	var tr trace
	x := must(ncp.SolveImplicit(t.Context(), p, tr.watch(ncp.Settings{Method: ncp.PSOR, Start: []float64{-50, 9, 0, 70, 1, -3}}))).X
	for k := 1; k+1 < len(tr.x); k++ {
		before, after := make([]float64, n), make([]float64, n)
		for i := range n {
			before[i], after[i] = math.Abs(tr.x[k][i]-tr.x[k-1][i]), math.Abs(tr.x[k+1][i]-tr.x[k][i])
		}
		if excess := floats.Max(floats.SubTo(after, after, times(&g, before))); excess > 1e-12 {
			t.Fatalf("step %d exceeds G times the step before by %g", k+1, excess)
		}
	}
	frozen := p.Problem
	frozen.Lower = make([]float64, n)
	if p.Obstacle(frozen.Lower, x); frozen.Residual(x) > 1e-12 || math.Abs(x[1]-frozen.Lower[1]) > 1e-12 {
		t.Errorf("x = %v over the obstacle %v has the residual %g", x, frozen.Lower, frozen.Residual(x))
	}
}

func TestPangCorollary36(t *testing.T) {
	m := func(y []float64) []float64 {
		return []float64{1 + math.Sin(y[1])/2, y[0]/3 - y[2]/3 + 1, math.Atan(y[0])/2 - 2}
	}
	p := &ncp.Nonlinear{Unknowns: 3, Lower: make([]float64, 3), F: func(f, y []float64) { floats.SubTo(f, y, m(y)) }}
	var tr trace
	fixed := must(ncp.SolveNonlinear(t.Context(), p, tr.watch(ncp.Settings{Omega: 1, Start: []float64{5, 5, 5}})))
	for k, y := range tr.x[1:] {
		want := m(tr.x[k])
		if gap(y, []float64{max(want[0], 0), max(want[1], 0), max(want[2], 0)}) > 1e-14 {
			t.Fatalf("iterate %d is %v, not the positive part of %v", k+1, y, want)
		}
	}
	adaptive := must(ncp.SolveNonlinear(t.Context(), p, nil))
	if fixed.Residual > 1e-13 || fixed.X[2] != 0 || gap(fixed.X, adaptive.X) > 1e-12 {
		t.Errorf("the answers are %v and %v, with the residual %g", fixed.X, adaptive.X, fixed.Residual)
	}
}

// Luo and Tseng, (3.11) and Theorem 3.2. The limit is inside a face, along which f is convex.
func TestDescentAtALinearRateWithoutConvexity(t *testing.T) {
	p := &ncp.Problem{M: rowsOf([]float64{2, 1, 0}, []float64{1, 3, 1}, []float64{0, 1, -2}), Q: []float64{-1, -2, -1}}
	on := &ncp.Polyhedron{
		A: rowsOf([]float64{-0.1, 0.2, -1}, []float64{0, 0, 1}, []float64{1, 1, 0}, []float64{-1, 0, 0}, []float64{0, -1, 0}),
		B: []float64{-1, -1, -4, -5, -5},
	}
	var tr trace
	s := must(ncp.SolveOn(t.Context(), p, on, tr.watch(ncp.Settings{Method: ncp.Splitting, Tol: 1e-10, Start: []float64{4, -3, -0.5}})))
	for k, x := range tr.x[1:] {
		step := floats.Distance(x, tr.x[k], 2)
		// B - C has no eigenvalue below M's least, negated, which is above 2; and epsilon is a quarter of that.
		if fall := objective(p, tr.x[k]) - objective(p, x); fall < 0.5*step*step-1e-13 {
			t.Fatalf("sweep %d lowers f by %g in a step of %g", k+1, fall, step)
		}
	}
	if rate := assertLinear(t, tr.x, s.X); math.Abs(s.Rate-rate) > 0.05 {
		t.Errorf("the rate is reported as %v, but is %v", s.Rate, rate)
	}
	if !(trial{Problem: *p, on: on, units: []float64{1, 1, 1}}).nearSolution(s.X) || s.Class != ncp.General || len(s.Warnings) != 1 {
		t.Errorf("x = %v of a %v, with the warnings %q", s.X, s.Class, s.Warnings)
	}
}

// At (theta, 1) the residual is 1, however large theta is. The solutions are (1, 1) and (0, 2).
func TestLuoAndTsengExample21(t *testing.T) {
	p := standard(rowsOf([]float64{0, 1}, []float64{1, 1}), -1, -2)
	for _, method := range methodsFrom(ncp.Auto, ncp.Enumeration) {
		for _, theta := range []float64{0, 3, 1e6, 1e9, 1e12, 1e17, 1e30} {
			for _, second := range []float64{1, 0} {
				s, err := ncp.Solve(t.Context(), p, &ncp.Settings{Method: method, Start: []float64{theta, second}, Tol: 1e-3, MaxSweeps: 3000})
				if err == nil && min(gap(s.X, []float64{1, 1}), gap(s.X, []float64{0, 2})) > 1e-12 {
					t.Errorf("%v from (%g, %g) calls %v solved", method, theta, second, s.X)
				}
				if err != nil && method == ncp.Auto {
					t.Errorf("auto from (%g, %g): %v", theta, second, err)
				}
			}
		}
	}
}
