package schwarz

import (
	"context"
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

var (
	trials = flag.Int("trials", 1500, "random problems on which to try the certificate")
	cells  = flag.Int("cells", 80, "cells a side in the hard cases")
)

// cubicTerm is linear[i]*x + cubic[i]*x^3.
type cubicTerm struct{ linear, cubic []float64 }

func (c cubicTerm) Eval(rows []int32, x, value, slope []float64) {
	for k, i := range rows {
		value[k] = c.linear[i]*x[k] + c.cubic[i]*x[k]*x[k]*x[k]
		if slope != nil {
			slope[k] = c.linear[i] + 3*c.cubic[i]*x[k]*x[k]
		}
	}
}

func (c cubicTerm) Enclose(rows []int32, x, value, slope []ncp.Interval) {
	for k, i := range rows {
		lo, hi := x[k].Lo, x[k].Hi
		a, b := c.linear[i]*lo, c.linear[i]*hi
		p, q := c.cubic[i]*lo*lo*lo, c.cubic[i]*hi*hi*hi
		slack := 0x1p-50 * (max(math.Abs(a), math.Abs(b)) + max(math.Abs(p), math.Abs(q)))
		value[k] = ncp.Interval{Lo: min(a, b) + min(p, q) - slack, Hi: max(a, b) + max(p, q) + slack}
		if slope != nil {
			near, far := min(max(lo, 0), hi), max(-lo, hi)
			p, q = 3*c.cubic[i]*near*near, 3*c.cubic[i]*far*far
			slope[k] = ncp.Interval{Lo: c.linear[i] + min(p, q), Hi: c.linear[i] + max(p, q)}
		}
	}
}

type kind int

const (
	twoSided kind = iota
	nonlinear
	degenerate
	noContact
	allContact
	pastEigenvalue
	positiveEntry
	kinds
)

func (k kind) String() string {
	return [...]string{"two-sided", "nonlinear", "degenerate", "no contact", "all contact", "past the eigenvalue", "positive entry"}[k]
}

// randomProblem returns a tiny problem, whose F and x are each scaled by 1, 1e12 or 1e-12.
func randomProblem(t testing.TB, random *rand.Rand, k kind) *ncp.Problem {
	n := 1 + random.IntN(5)
	if k == positiveEntry {
		n = max(n, 2)
	}
	scales := []float64{1, 1, 1e12, 1e-12}
	force, length := scales[random.IntN(4)], scales[random.IntN(4)]
	var entries []sparse.Entry
	term := cubicTerm{make([]float64, n), make([]float64, n)}
	for i := range n {
		diagonal := math.Pow(10, -4*random.Float64())
		for j := range n {
			if link := random.Float64(); k == positiveEntry && i == 0 && j == 1 {
				entries = append(entries, sparse.Entry{Row: i, Col: j, Value: math.Pow(link, 20) * force / length})
			} else if j != i && random.IntN(4) > 0 {
				entries, diagonal = append(entries, sparse.Entry{Row: i, Col: j, Value: -link * force / length}), diagonal+link
			}
		}
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: diagonal * force / length})
		term.cubic[i] = math.Pow(10, 4*random.Float64()-2) * force / (length * length * length)
		if k == pastEigenvalue {
			term.linear[i], term.cubic[i] = -2*random.Float64()*force/length, term.cubic[i]*float64(random.IntN(3)-1)
		}
	}
	p := &ncp.Problem{M: matrix(t, n, n, entries), Q: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	for i := range n {
		p.Q[i], p.Lower[i] = random.NormFloat64()*force, (random.NormFloat64()-0.5)*length
		p.Upper[i] = []float64{p.Lower[i], p.Lower[i] + length, p.Lower[i] + 3*length, math.Inf(1)}[min(random.IntN(6), 3)]
	}
	switch k {
	case nonlinear, pastEigenvalue:
		p.Term = term
	case noContact:
		p.Lower, p.Upper = nil, nil
	case degenerate, allContact:
		p.M.MulVec(p.Q, p.Lower)
		for i := range p.Q {
			if p.Q[i] = -p.Q[i]; k == allContact {
				p.Q[i] += random.Float64() * force
			}
		}
	}
	return p
}

const oracleBits = 320

func wide(x float64) *big.Float { return new(big.Float).SetPrec(oracleBits).SetFloat64(x) }

func product(a, b *big.Float) *big.Float { return wide(0).Mul(a, b) }

// wideSystem returns F(x) and its Jacobian.
func wideSystem(p *ncp.Problem, x []*big.Float) (f []*big.Float, jacobian [][]*big.Float) {
	for i := range x {
		value, row := wide(p.Q[i]), make([]*big.Float, len(x))
		for j := range x {
			row[j] = wide(p.M.At(i, j))
			value.Add(value, product(row[j], x[j]))
		}
		if c, ok := p.Term.(cubicTerm); ok {
			square := product(wide(c.cubic[i]), product(x[i], x[i]))
			value.Add(value, product(x[i], wide(0).Add(square, wide(c.linear[i]))))
			row[i].Add(row[i], wide(0).Add(product(wide(3), square), wide(c.linear[i])))
		}
		f, jacobian = append(f, value), append(jacobian, row)
	}
	return f, jacobian
}

// newtonStep improves the free entries of x by Gauss-Jordan elimination, and reports whether they still move.
func newtonStep(p *ncp.Problem, x []*big.Float, free []int) (moving bool) {
	f, a := wideSystem(p, x)
	for _, k := range free {
		for _, i := range free {
			if i != k && a[k][k].Sign() != 0 {
				factor := wide(0).Quo(a[i][k], a[k][k])
				for _, j := range free {
					a[i][j].Sub(a[i][j], product(factor, a[k][j]))
				}
				f[i].Sub(f[i], product(factor, f[k]))
			}
		}
	}
	for _, i := range free {
		if a[i][i].Sign() != 0 {
			step := wide(0).Quo(f[i], a[i][i])
			x[i].Sub(x[i], step)
			moving = moving || step.Sign() != 0 && step.MantExp(nil) > x[i].MantExp(nil)-oracleBits/2
		}
	}
	return moving
}

// enclosesASolution enumerates the contact sets that the bracket allows, and solves each in extended precision.
func enclosesASolution(p *ncp.Problem, r *Result) bool {
	n := len(p.Q)
sets:
	for code := range int(math.Pow(3, float64(n))) {
		x, contact := make([]*big.Float, n), make([]int, n)
		var free []int
		for i := range n {
			lower, upper := bounds(p, i)
			contact[i], code = code%3-1, code/3
			at := []float64{lower, r.X[i], upper}[contact[i]+1]
			if at < r.Sub[i] || at > r.Super[i] {
				continue sets
			}
			if x[i] = wide(at); contact[i] == 0 {
				free = append(free, i)
			}
		}
		for step := 0; newtonStep(p, x, free) && step < 200; step++ {
		}
		f, _ := wideSystem(p, x)
		for i := range n {
			lower, upper := bounds(p, i)
			tiny := 1e-70 * (math.Abs(r.Sub[i]) + math.Abs(r.Super[i]))
			value, _ := f[i].Float64()
			wrongSign := contact[i] == 0 && value != 0 || float64(contact[i])*value > 0
			if wrongSign && math.Abs(value) > 1e-70*math.Abs(p.Q[i]) || x[i].Cmp(wide(lower)) < 0 || x[i].Cmp(wide(upper)) > 0 ||
				wide(0).Add(x[i], wide(tiny)).Cmp(wide(r.Sub[i])) < 0 || wide(0).Sub(x[i], wide(tiny)).Cmp(wide(r.Super[i])) > 0 {
				continue sets
			}
		}
		return true
	}
	return false
}

// Every certified bracket holds a solution, converged or not, and every problem that the theory covers is solved.
func TestCertificateNeverLies(t *testing.T) {
	var tried, certified [kinds]int
	for seed := range *trials {
		random, k := rand.New(rand.NewPCG(uint64(seed), 8)), kind(seed%int(kinds))
		p := randomProblem(t, random, k)
		s := &Settings{Method: Method(random.IntN(2)), Parts: 1 + random.IntN(3), Tol: []float64{1e-2, 1e-6, 1e-8, 1e-16}[random.IntN(4)]}
		if s.Method == MSA {
			s.MaxSweeps = 1 + random.IntN(100)
		}
		r, err := Solve(context.Background(), p, s)
		tried[k]++
		switch {
		case r != nil && r.Certified:
			certified[k]++
			if k == positiveEntry || !enclosesASolution(p, r) {
				t.Errorf("seed %d (%v, %v): false certificate", seed, k, s.Method)
			}
			if k < pastEigenvalue && err != nil && s.Method == Multilevel && s.Tol > 1e-10 {
				t.Errorf("seed %d (%v): %v", seed, k, err)
			}
		case k < pastEigenvalue:
			t.Errorf("seed %d (%v, %v): not certified: %v", seed, k, s.Method, err)
		}
	}
	for k := range kinds {
		t.Logf("%v: %d tried, %d certified", k, tried[k], certified[k])
	}
}

func TestTheOracleCanSayNo(t *testing.T) {
	for seed := range 50 {
		p := randomProblem(t, rand.New(rand.NewPCG(uint64(seed), 9)), noContact)
		r := mustSolve(t, p, nil)
		r.Sub[0], r.Super[0] = r.Super[0], r.Super[0]+r.Width
		if r.X[0] = r.Sub[0]; enclosesASolution(p, r) {
			t.Errorf("seed %d: a bracket beside the solution passes", seed)
		}
	}
}
