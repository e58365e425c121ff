package ncp_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

var (
	problems  = flag.Int("problems", 6, "random problems of each kind and scaling in TestAgainstEnumeration")
	firstSeed = flag.Int("first-seed", 0, "the seed of the first of them")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rowsOf returns the matrix with the given rows.
func rowsOf(rows ...[]float64) *sparse.Matrix {
	return must(sparse.From(mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))))
}

// standard returns the problem with x >= 0.
func standard(m *sparse.Matrix, q ...float64) *ncp.Problem {
	return &ncp.Problem{M: m, Q: q, Lower: make([]float64, len(q))}
}

func methodsFrom(first, last ncp.Method) (methods []ncp.Method) {
	for m := first; m <= last; m++ {
		methods = append(methods, m)
	}
	return methods
}

// dice makes small whole numbers, so that ties, zeros and exact singularity are common.
type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 5))} }

func (d dice) vector(n, largest int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(d.IntN(2*largest+1) - largest)
	}
	return v
}

func (d dice) matrix(rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, d.vector(rows*cols, 2))
}

func (d dice) square(kind string, n int) *mat.Dense {
	m := d.matrix(n, n)
	switch kind {
	case "M", "H":
		for i := range n {
			row := m.RawRowView(i)
			for j := 0; kind == "M" && j < n; j++ {
				row[j] = -math.Abs(row[j])
			}
			row[i] = 0
			row[i] = floats.Norm(row, 1) + 1
		}
	case "definite", "singular", "monotone":
		factor := d.matrix(n, 1+d.IntN(n))
		var gram mat.Dense
		gram.Mul(factor, factor.T())
		for i := 0; kind == "definite" && i < n; i++ {
			gram.Set(i, i, gram.At(i, i)+1)
		}
		if kind == "monotone" {
			gram.Add(&gram, m)
			gram.Sub(&gram, m.T())
		}
		return &gram
	case "indefinite":
		m.Add(m, mat.DenseCopyOf(m.T()))
	}
	return m
}

// trial is a tiny problem whose unknown i has the natural size units[i].
type trial struct {
	ncp.Problem
	on    *ncp.Polyhedron
	units []float64
	// A polyhedron adds up rows of unlike scale, so that a change in the last bit can remove every solution.
	delicate bool
}

// newTrial scales by powers of two, which keeps a singular matrix so.
func newTrial(seed int, kind, scaling string, constrained bool) trial {
	d := newDice(seed)
	n := 1 + d.IntN(4)
	if constrained {
		n = 1 + d.IntN(3)
	}
	power := func(span int) float64 { return math.Ldexp(1, d.IntN(2*span+1)-span) }
	far := func() float64 { return math.Ldexp(1, 40*(d.IntN(3)-1)) }
	rows, units := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1}, n)
	m, q, lower, upper := d.square(kind, n), d.vector(n, 4), d.vector(n, 2), d.vector(n, 2)
	shape, wholeRows, wholeUnits := d.IntN(3), far(), far()
	for i := range n {
		switch upper[i] = lower[i] + math.Abs(upper[i]); shape {
		case 0:
			lower[i], upper[i] = 0, math.Inf(1)
		case 1:
			lower[i], upper[i] = []float64{lower[i], math.Inf(-1)}[d.IntN(2)], []float64{upper[i], math.Inf(1)}[d.IntN(2)]
		}
		switch scaling {
		case "whole":
			rows[i], units[i] = wholeRows, wholeUnits
		case "units":
			units[i] = power(20)
			rows[i] = 1 / units[i]
		case "rows":
			rows[i] = power(40)
		case "both":
			rows[i], units[i] = power(20), power(20)
		}
		q[i], lower[i], upper[i] = q[i]*rows[i], lower[i]*units[i], upper[i]*units[i]
	}
	m.Apply(func(i, j int, v float64) float64 { return v * rows[i] / units[j] }, m)
	t := trial{Problem: ncp.Problem{M: must(sparse.From(m)), Q: q, Lower: lower, Upper: upper}, units: units}
	if constrained {
		count := 1 + d.IntN(3)
		a, b := d.matrix(count, n), d.vector(count, 3)
		for i := range b {
			scale := 1.0
			if scaling != "none" {
				scale = far()
			}
			floats.Div(a.RawRowView(i), units)
			floats.Scale(scale, a.RawRowView(i))
			b[i] *= scale
		}
		t.on = &ncp.Polyhedron{A: must(sparse.From(a)), B: b}
		t.delicate = scaling == "rows" || scaling == "both"
	}
	return t
}

func (p trial) String() string {
	s := fmt.Sprintf("M = %.17g, q = %v, bounds %v %v", mat.Formatted(p.M, mat.FormatMATLAB()), p.Q, p.Lower, p.Upper)
	if p.on != nil {
		s += fmt.Sprintf(", A = %.17g, b = %v", mat.Formatted(p.on.A, mat.FormatMATLAB()), p.on.B)
	}
	return s
}

// nearSolution reports whether an exact solution lies within 1e-9 of x, relatively and in the natural units.
func (p trial) nearSolution(x []float64) bool {
	size := 1.0
	for i := range x {
		size = max(size, math.Abs(x[i])/p.units[i])
	}
	return solvableIn(&p.Problem, p.on, floats.AddScaledTo(slices.Clone(x), x, -1e-9*size, p.units), floats.AddScaledTo(slices.Clone(x), x, 1e-9*size, p.units))
}

// fault returns what is untrue in a solve's outcome.
func (p trial) fault(s *ncp.Solution, err error, solvable bool) string {
	for i, x := range s.X {
		if x-x != 0 || x < p.Lower[i] || p.Upper != nil && x > p.Upper[i] {
			return "x is outside the bounds"
		}
	}
	switch {
	case (err == nil) != (s.Status == ncp.Converged) || s.Residual-s.Residual != 0:
		return "the status or residual is off"
	case err == nil && !p.nearSolution(s.X):
		return "converged far from any solution"
	case s.Certified && !solvableIn(&p.Problem, nil, s.Sub, s.Super):
		return "the bracket holds no solution"
	case solvable && !p.delicate && errors.Is(err, ncp.ErrNoSolution) && !strings.Contains(err.Error(), "along the path"):
		return "a solvable problem was called unsolvable"
	}
	return ""
}

// promised reports whether the method must solve every solvable problem of this kind.
func promised(method ncp.Method, kind, scaling string, constrained bool) bool {
	uneven := scaling == "rows" || scaling == "both"
	symmetric := (kind == "definite" || kind == "singular") && !uneven
	dominant := (kind == "M" || kind == "H") && !constrained
	switch method {
	case ncp.Auto, ncp.Enumeration:
		return !constrained || !uneven
	case ncp.Aganagic: // E = I, so unequal scales slow it without limit
		return (symmetric || dominant) && (scaling == "none" || scaling == "whole")
	case ncp.ActiveSet:
		return kind == "M" && !constrained
	case ncp.Splitting:
		return symmetric
	}
	return symmetric || dominant
}

func TestAgainstEnumeration(t *testing.T) {
	for _, constrained := range []bool{false, true} {
		methods := methodsFrom(ncp.Auto, ncp.Enumeration)
		if constrained {
			methods = append(methodsFrom(ncp.Splitting, ncp.Enumeration), ncp.Auto)
		}
		for k, kind := range []string{"M", "H", "definite", "singular", "monotone", "indefinite", "general"} {
			for s, scaling := range []string{"none", "whole", "units", "rows", "both"} {
				t.Run(fmt.Sprintf("%s/%s/polyhedron=%v", kind, scaling, constrained), func(t *testing.T) {
					t.Parallel()
					for seed := *firstSeed; seed < *firstSeed+*problems; seed++ {
						p := newTrial(100*seed+10*k+s, kind, scaling, constrained)
						solvable := solvableIn(&p.Problem, p.on, nil, nil)
						for _, method := range methods {
							p.try(t, seed, method, solvable, promised(method, kind, scaling, constrained))
						}
					}
				})
			}
		}
	}
}

func (p trial) try(t *testing.T, seed int, method ncp.Method, solvable, promised bool) {
	settings := &ncp.Settings{Method: method}
	if !promised {
		settings.MaxSweeps = 200
	}
	var s *ncp.Solution
	var err error
	if p.on == nil {
		s, err = ncp.Solve(t.Context(), &p.Problem, settings)
	} else {
		s, err = ncp.SolveOn(t.Context(), &p.Problem, p.on, settings)
	}
	if s == nil {
		t.Errorf("seed %d, %v: refused: %v\n%v", seed, method, err, p)
		return
	}
	fault := p.fault(s, err, solvable)
	if fault == "" && promised && (solvable && err != nil || !solvable && s.Status != ncp.NoSolution) {
		fault = fmt.Sprintf("undecided, solvable = %v", solvable)
	}
	if fault != "" {
		t.Errorf("seed %d, %v: %s: %v by %v after %d sweeps, x = %v\n%v", seed, method, fault, err, s.Method, s.Sweeps, s.X, p)
	}
}
