package ncp

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/sparse"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// rationalVerdict is the definition of a bracket origin + b, in exact arithmetic.
func rationalVerdict(p *Problem, origin []float64, b Bracket) bool {
	at := func(x []float64, i int) *big.Rat { return new(big.Rat).Add(rational(origin[i]), rational(x[i])) }
	sign := func(x []float64, i int) int {
		f := rational(p.Q[i])
		for j := range x {
			f.Add(f, new(big.Rat).Mul(rational(p.M.At(i, j)), at(x, j)))
		}
		return f.Sign()
	}
	for i := range p.Q {
		aboveLower, belowUpper := at(b.Sub, i).Cmp(rational(p.Lower[i])), rational(p.Upper[i]).Cmp(at(b.Super, i))
		if aboveLower < 0 || belowUpper < 0 || b.Sub[i] > b.Super[i] ||
			aboveLower > 0 && sign(b.Sub, i) > 0 || belowUpper > 0 && sign(b.Super, i) < 0 {
			return false
		}
	}
	return true
}

// nearlySolved returns a problem and a vector that solves it but for rounding. Its products are of the given size.
func nearlySolved(t *testing.T, random *rand.Rand, size float64) (*Problem, []float64) {
	n := 1 + random.IntN(3)
	dense, x := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		x[i] = random.NormFloat64() * math.Sqrt(size)
		for j := range n {
			dense.Set(i, j, -random.Float64()*math.Sqrt(size))
		}
		dense.Set(i, i, float64(n+1)*math.Sqrt(size))
	}
	m, err := sparse.From(dense)
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{M: m, Q: make([]float64, n), Lower: slices.Clone(x), Upper: slices.Clone(x)}
	m.MulVec(p.Q, x)
	for i := range n {
		p.Q[i] = -p.Q[i]
		p.Lower[i] -= float64(min(random.IntN(6), 1)) * math.Sqrt(size)
		p.Upper[i] += float64(min(random.IntN(6), 1)) * math.Sqrt(size)
	}
	return p, x
}

// Brackets a few units in the last place wide, where the rounded signs are often wrong.
func TestVerifyAgreesWithRationalArithmetic(t *testing.T) {
	random, verdicts := rand.New(rand.NewPCG(1, 2)), map[bool]int{}
	for trial := range 4000 {
		size := []float64{1, 1e24, 1e-24, 1e-315, 1e305}[trial%5]
		p, x := nearlySolved(t, random, size)
		around := trial%2 == 0
		origin, b := make([]float64, len(x)), Bracket{make([]float64, len(x)), make([]float64, len(x))}
		for i := range x {
			step := 0x1p-53 * math.Sqrt(size) * math.Max(1, 1e-307/size)
			b.Sub[i] = max(-step*float64(random.IntN(8)), p.Lower[i]-x[i])
			b.Super[i] = min(step*float64(random.IntN(8)), p.Upper[i]-x[i])
			if around {
				origin[i] = x[i]
			} else {
				b.Sub[i], b.Super[i] = b.Sub[i]+x[i], b.Super[i]+x[i]
			}
		}
		err := Verify(context.Background(), p, b)
		if around {
			err = VerifyAround(context.Background(), p, origin, b)
		}
		want := rationalVerdict(p, origin, b)
		if verdicts[want]++; want != (err == nil) {
			t.Fatalf("trial %d: exact arithmetic says %v, the check %v", trial, want, err)
		}
	}
	if min(verdicts[true], verdicts[false]) < 500 {
		t.Errorf("the trials are one-sided: %v", verdicts)
	}
}

// jumpTerm is a step at 0, whose enclosure says so.
type jumpTerm struct{ TermFunc }

func (j jumpTerm) Enclose(rows []int32, x, value, slope []Interval) {
	j.TermFunc.Enclose(rows, x, value, slope)
	for k := range x {
		if x[k].Lo < 0 && x[k].Hi >= 0 {
			value[k] = Interval{math.NaN(), math.NaN()}
		}
	}
}

func TestVerifyRejectsWhatProvesNothing(t *testing.T) {
	problem := func(link float64, term Term) *Problem { // solved by (1, 1) if link is -1
		m, err := sparse.From(mat.NewDense(2, 2, []float64{2, link, -1, 2}))
		if err != nil {
			t.Fatal(err)
		}
		return &Problem{M: m, Q: []float64{-1, -1}, Lower: []float64{-5, -5}, Term: term}
	}
	pair := func(a, b float64) []float64 { return []float64{a, b} }
	plain, ones, wide := problem(-1, nil), pair(1, 1), Bracket{pair(-4, -4), pair(9, 9)}
	for _, b := range []Bracket{{ones, ones}, wide} {
		if err := Verify(context.Background(), plain, b); err != nil {
			t.Errorf("%v: %v", b, err)
		}
	}
	for name, c := range map[string]struct {
		p *Problem
		b Bracket
	}{
		"super nudged below":    {plain, Bracket{wide.Sub, pair(1, math.Nextafter(1, 0))}},
		"sub nudged above":      {plain, Bracket{pair(math.Nextafter(1, 2), 1), wide.Super}},
		"sub below the floor":   {plain, Bracket{pair(-6, -6), wide.Super}},
		"infinite":              {plain, Bracket{wide.Sub, pair(math.Inf(1), math.Inf(1))}},
		"NaN":                   {plain, Bracket{pair(math.NaN(), 0), wide.Super}},
		"too short":             {plain, Bracket{Sub: ones}},
		"no problem":            {nil, wide},
		"a tiny positive entry": {problem(1e-300, nil), wide},
		"a term moves it out":   {problem(-1, TermFunc(func(int, float64) float64 { return -10 })), wide},
		"a jump with no root":   {problem(-1, jumpTerm{func(_ int, x float64) float64 { return math.Copysign(3, x) }}), wide},
	} {
		if Verify(context.Background(), c.p, c.b) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
