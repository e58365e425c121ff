package interval

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// anyFloat draws small whole numbers, ordinary numbers and extreme ones.
func anyFloat(r *rand.Rand) float64 {
	switch r.IntN(4) {
	case 0:
		return float64(r.IntN(9) - 4)
	case 1:
		return math.Ldexp(2*r.Float64()-1, r.IntN(2100)-1076)
	}
	return r.NormFloat64()
}

func between(a, b float64) Interval { return Interval{min(a, b), max(a, b)} }

func TestArithmeticEnclosesRationalResults(t *testing.T) {
	operations := []struct {
		name    string
		enclose func(a, b Interval) Interval
		exact   func(z, a, b *big.Rat) *big.Rat
	}{
		{"+", Interval.Add, (*big.Rat).Add}, {"-", Interval.Sub, (*big.Rat).Sub},
		{"*", Interval.Mul, (*big.Rat).Mul}, {"/", Interval.Div, (*big.Rat).Quo},
		{"^5", func(a, _ Interval) Interval { return a.PowInt(5) }, func(z, a, _ *big.Rat) *big.Rat {
			z.Mul(a, a)
			return z.Mul(z.Mul(z, z), a)
		}},
	}
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	r := rand.New(rand.NewPCG(1, 2))
	for range 4000 {
		x, y := anyFloat(r), anyFloat(r)
		a, b := between(x, anyFloat(r)), between(y, anyFloat(r))
		if r.IntN(2) == 0 {
			a, b = Point(x), Point(y)
		}
		for _, op := range operations {
			got := op.enclose(a, b)
			if op.name == "/" && b.Contains(0) {
				if got.Defined() {
					t.Fatalf("%v / %v = %v", a, b, got)
				}
				continue
			}
			want := op.exact(new(big.Rat), rat(x), rat(y))
			if !got.Defined() || !math.IsInf(got.Lo, -1) && rat(got.Lo).Cmp(want) > 0 || !math.IsInf(got.Hi, 1) && rat(got.Hi).Cmp(want) < 0 {
				t.Fatalf("%v %s %v = %v misses the result for %g and %g", a, op.name, b, got, x, y)
			}
			nearest, exact := want.Float64()
			ordinary := math.Abs(nearest) > 1e-200 && math.Abs(nearest) < 1e200 && math.Abs(x) > 1e-200
			tight := got.IsPoint() || !exact && got.Hi == math.Nextafter(got.Lo, math.Inf(1))
			if a.IsPoint() && b.IsPoint() && ordinary && op.name != "^5" && !tight {
				t.Fatalf("%v %s %v = %v is wider than rounding needs", a, op.name, b, got)
			}
		}
	}
}

func TestBatchesAgreeWithTheMethods(t *testing.T) {
	const n = 20000
	r := rand.New(rand.NewPCG(7, 8))
	draw := func() []Interval {
		all := make([]Interval, n)
		for k := range all {
			x, y := anyFloat(r), anyFloat(r)
			all[k] = []Interval{Point(x), between(x, y), between(x, y), between(x, math.Inf(1)), Entire(), Undefined()}[r.IntN(6)]
		}
		return all
	}
	a, b, out := draw(), draw(), make([]Interval, n)
	check := func(name string, method func(a, b Interval) Interval) {
		for k, got := range out {
			if want := method(a[k], b[k]); got != want && (got.Defined() || want.Defined()) {
				t.Fatalf("%s of %v and %v: %v, want %v", name, a[k], b[k], got, want)
			}
		}
	}
	AddEach(out, a, b, 1)
	check("sum", Interval.Add)
	AddEach(out, a, b, -1)
	check("difference", Interval.Sub)
	MulEach(out, a, b)
	check("product", Interval.Mul)
	for power := range 5 {
		PowEach(out, a, power)
		check(fmt.Sprint("power ", power), func(a, _ Interval) Interval { return a.PowInt(power) })
	}
}

func TestFunctionsEncloseWideResults(t *testing.T) {
	functions := []struct {
		name     string
		enclose  func(Interval) Interval
		exact    func(wide) wide
		from, to float64
	}{
		{"sqrt", Interval.Sqrt, sqrt, 0, 1e300},
		{"exp", Interval.Exp, exp, -760, 720},
		{"log", Interval.Log, log, 5e-324, 1e300},
		{"log10", Interval.Log10, func(x wide) wide { return div(log(x), log(of(10))) }, 5e-324, 1e300},
		{"sin", Interval.Sin, sin, -1e12, 1e12},
		{"cos", Interval.Cos, cos, -1e8, 1e8},
		{"tan", Interval.Tan, func(x wide) wide { return div(sin(x), cos(x)) }, -1.57, 1.57},
		{"asin", Interval.Asin, asin, -1, 1},
		{"acos", Interval.Acos, func(x wide) wide { return mul(of(2), asin(sqrt(div(sub(of(1), x), of(2))))) }, -1, 1},
		{"atan", Interval.Atan, atan, -1e20, 1e20},
		{"sinh", Interval.Sinh, sinh, -711, 711},
		{"cosh", Interval.Cosh, cosh, -711, 711},
		{"tanh", Interval.Tanh, func(x wide) wide { return div(sinh(x), cosh(x)) }, -60, 60},
		{"asinh", Interval.Asinh, func(x wide) wide { return log(add(x, sqrt(add(mul(x, x), of(1))))) }, -1e10, 1e300},
		{"acosh", Interval.Acosh, func(x wide) wide { return log(add(x, sqrt(sub(mul(x, x), of(1))))) }, 1, 1e300},
		{"atanh", Interval.Atanh, func(x wide) wide { return div(log(div(add(of(1), x), sub(of(1), x))), of(2)) }, -1 + 1e-16, 1 - 1e-16},
		{"erf", Interval.Erf, erf, -7, 7},
		{"erfc", Interval.Erfc, func(x wide) wide { return sub(of(1), erf(x)) }, -7, 10},
		{"^1.7", func(a Interval) Interval { return a.Pow(Point(1.7)) }, func(x wide) wide { return exp(mul(log(x), of(1.7))) }, 1e-300, 1e300},
		{"^-3", func(a Interval) Interval { return a.Pow(Point(-3)) }, func(x wide) wide { return div(of(1), mul(x, mul(x, x))) }, -1e100, -1e-200},
		{"hypot", Point(3).Hypot, func(x wide) wide { return sqrt(add(mul(x, x), of(9))) }, -1e200, 1e200},
		{"atan2", Point(2).Atan2, func(x wide) wide { return sub(div(pi(), of(2)), atan(div(x, of(2)))) }, -1e9, 1e9},
	}
	r := rand.New(rand.NewPCG(3, 4))
	for _, f := range functions {
		draw := func() float64 {
			near := []float64{0, 1, -1, f.from, f.to, float64(r.IntN(100)) * math.Pi / 2}[r.IntN(6)]
			x := near + math.Ldexp(r.NormFloat64(), r.IntN(60)-54)
			if r.IntN(4) == 0 {
				x = f.from + r.Float64()*(f.to-f.from)
			}
			return min(max(x, f.from), f.to)
		}
		for range 400 {
			x := draw()
			want := f.exact(of(x))
			for _, a := range []Interval{Point(x), between(x, draw()).Hull(Point(draw())), between(max(x-1, f.from), min(x+1, f.to))} {
				if got := f.enclose(a); !holds(got, want) {
					t.Fatalf("%s(%v) = %v misses %.20g at %g", f.name, a, got, want, x)
				}
			}
			nearest, _ := want.Float64()
			if got := f.enclose(Point(x)); math.Abs(nearest) < 1e150 && got.Hi-got.Lo > 1e-10*max(1, math.Abs(nearest)) {
				t.Fatalf("%s(%g) = %v is too wide", f.name, x, got)
			}
		}
	}
}

func TestExactAndUndefinedCases(t *testing.T) {
	inf, nan := math.Inf(1), Undefined()
	for i, c := range [][2]Interval{
		{Interval{0, 4}.Sqrt(), {0, 2}},
		{Point(0).Scale(0.1), {}},
		{Point(0).Mul(Entire()), {}},
		{Point(1).Sub(Point(1).PowInt(2)).Sqrt(), {}},
		{Interval{-2, 3}.PowInt(2), {0, 9}},
		{Interval{-2, 3}.PowInt(3), {-8, 27}},
		{Interval{0, 1}.Pow(Point(0.3)), {0, 1}},
		{Point(0).Exp(), {1, 1}},
		{Interval{0, 2}.Reciprocal(), {0.5, inf}},
		{Interval{1, inf}.Div(Interval{2, inf}), {0, inf}},
		{Entire().Add(Point(1)), Entire()},
		{Entire().Sin(), {-1, 1}},
		{Interval{1.25, 1.5}.Floor(), {1, 1}},
		{Interval{0.5, 1}.Floor(), nan},
		{Interval{-1e-300, 1}.Sqrt(), nan},
		{Interval{0, 1}.Log(), nan},
		{Interval{1, 2}.Tan(), nan},
		{Interval{0, 1.1}.Asin(), nan},
		{Interval{-1, 1}.Pow(Point(0.3)), nan},
		{Interval{-1, 1}.Pow(Point(-1)), nan},
		{Interval{-1, 1}.Atan2(Point(-1)), nan},
		{nan.Mul(Point(0)), nan},
		{Point(0).Div(nan), nan},
		{Point(0).Pow(nan), nan},
		{nan.Abs(), nan},
		{nan.Max(Point(1)), nan},
		{nan.Exp(), nan},
		{nan.Add(Point(1)), nan},
	} {
		if got, want := c[0], c[1]; got != want && (got.Defined() || want.Defined()) {
			t.Errorf("case %d: got %v, want %v", i, got, want)
		}
	}
}

func Example() {
	fmt.Println(Point(1).Div(Point(4)), Point(1).Div(Point(3)))
	// Output: {0.25 0.25} {0.3333333333333333 0.33333333333333337}
}
