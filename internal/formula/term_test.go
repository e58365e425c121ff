package formula

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/obstacle/obstacle/ncp"
)

func bound(t testing.TB, text string, n int) (*term, []int32) {
	t.Helper()
	g, err := compile(t, nil, text).bind(Inputs{At: line(n)})
	if err != nil {
		t.Fatal(err)
	}
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(n - 1 - i)
	}
	return g, rows
}

func TestSlopesMatchDifferenceQuotients(t *testing.T) {
	texts := []string{
		"x - u^3*y", "1/u", "x/(u + u^2)", "sqrt(u)", "u^1.7", "u^0.3", "u^u", "2^u", "abs(x - u)", "min(u, x^2, u^2)", "max(-u, x)",
		"hypot(u, x*u)", "atan2(u, x + u^2)", "where(x > 0, u^2, -u)", "where(u > 0.5, u^2, 3*u)", "acosh(1 + u)", "u^100",
		"u*x + u*x^2 + u*x^3 + u*x^4 + u*x^5 + u*x^6 + u*x^7 + u*x^8 + u*x^9 + u*x^10",
	}
	for _, f := range functions {
		if f.name != "acosh" {
			texts = append(texts, f.name+"(0.9*u)")
		}
	}
	const n, h = 300, 1e-6
	r := rand.New(rand.NewPCG(1, 1))
	for _, text := range texts {
		g, rows := bound(t, text, n)
		var u, after, value, slope, next [n]float64
		var box, values, slopes [n]ncp.Interval
		for k := range u {
			u[k] = 0.1 + 0.8*r.Float64()
			after[k] = u[k] + h
			box[k] = ncp.Interval{Lo: u[k], Hi: after[k]}
		}
		g.Eval(rows, u[:], value[:], slope[:])
		g.Eval(rows, after[:], next[:], nil)
		g.Enclose(rows, box[:], values[:], slopes[:])
		for k, row := range rows {
			var plain [1]float64
			_ = g.Formula.Eval(Inputs{At: g.in.At[row : row+1], U: u[k : k+1]}, plain[:])
			quotient := (next[k] - value[k]) / h
			near := 1e-3 * (1 + math.Abs(quotient))
			if plain[0] != value[k] || !(math.Abs(slope[k]-quotient) < near) ||
				!(slopes[k].Lo-1e-5*near <= quotient && quotient <= slopes[k].Hi+1e-5*near && slopes[k].Hi-slopes[k].Lo < near) {
				t.Fatalf("%s at u = %g: value %g (plain %g), slope %g in %v, quotient %g", text, u[k], value[k], plain[0], slope[k], slopes[k], quotient)
			}
		}
	}
}

func TestEnclosuresAtEdgesAndThresholds(t *testing.T) {
	nan, inf := ncp.Interval{Lo: math.NaN(), Hi: math.NaN()}, math.Inf(1)
	in := func(lo, hi float64) ncp.Interval { return ncp.Interval{Lo: lo, Hi: hi} }
	all := in(-inf, inf)
	for _, c := range []struct {
		text            string
		u, value, slope ncp.Interval
	}{
		{"-12*sqrt(u)", in(0, 0), in(0, 0), in(-inf, -math.MaxFloat64)},
		{"-12*sqrt(u)", in(0, 4), in(-24, 0), in(-inf, -3)},
		{"sqrt(u)", in(-1e-300, 4), nan, all},
		{"sqrt(max(u, 0))", in(-2, -1), in(0, 0), in(0, 0)},
		{"sqrt(max(u, 0))", in(-2, 1), in(0, 1), in(0, inf)},
		{"u^0.25", in(0, 1), in(0, 1), in(0.25, inf)},
		{"abs(u)", in(-2, 1), in(0, 2), in(-1, 1)},
		{"1 + 15*u", all, all, in(15, 15)},
		{"1/u", in(0, 1), nan, all},
		{"where(u > 0, sqrt(u), 0)", in(-1, 4), in(0, 2), in(0, inf)},
		{"where(u <= 0, 0, sqrt(u))", in(0, 4), in(0, 2), in(0, inf)},
		{"(u > 0)*u", in(-1, 4), in(0, 4), in(0, 1)},
		{"where(u > y, 3*(u - y), 0)", in(0, 1), in(0, 2.25), in(0, 3)},
		{"where(1 - 2*u > 0, sqrt(1 - 2*u), 0)", in(0, 1), in(0, 1), in(-inf, 0)},
		{"where(0 < u < 1, u*(1 - u), 0)", in(-1, 2), in(0, 1), in(-1, 1)},
		{"where(u < 0, 0, where(u < 1, u, 1))", in(-1, 2), in(0, 1), in(0, 1)},
		{"where(u < 0, 0, where(u < 1, u, 2))", in(-1, 2), nan, all},
		{"where(u > 0, 1, 0)", in(0, 1), nan, all},
		{"where(u > 0, 1, 0)", in(-1, 0), in(0, 0), in(0, 0)},
		{"where(u > 0, u + 1e-300, 0)", in(-1, 1), nan, all},
		{"where(u >= 0, where(u > 0, 1, 0), 0)", in(-1, 1), nan, all},
		{"where(u == 0, 1, 0)", in(-1, 1), nan, all},
		{"where(u, 1, 0)", in(-1, 1), nan, all},
		{"where(sqrt(u) > 1, 1, 1)", in(-1, 4), nan, all},
		{"where(u > sqrt(-y), 1, 1)", in(-1, 4), nan, all},
		{"where(y > 0, u, log(u))", in(-1, 1), in(-1, 1), in(1, 1)},
		{"u > 0", in(-1, 1), nan, all},
	} {
		g, rows := bound(t, c.text, 1)
		var value, slope [1]ncp.Interval
		g.Enclose(rows, []ncp.Interval{c.u}, value[:], slope[:])
		if value[0] != c.value && fmt.Sprint(value[0]) != fmt.Sprint(c.value) || slope[0] != c.slope {
			t.Errorf("%s on %v: %v with slope %v; want %v with %v", c.text, c.u, value[0], slope[0], c.value, c.slope)
		}
	}
}

// randomFormula returns a formula in u and its exact value, nil where it has none.
func randomFormula(r *rand.Rand, depth int) (string, func(u *big.Rat) *big.Rat) {
	if depth == 0 {
		return "u", func(u *big.Rat) *big.Rat { return u }
	}
	a, exactA := randomFormula(r, depth-1)
	b, exactB := randomFormula(r, r.IntN(depth))
	constant := float64(r.IntN(41)-20) / 10
	c, exactC := fmt.Sprintf("(%g)", constant), new(big.Rat).SetFloat64(constant)
	kind := r.IntN(10)
	text := [...]string{
		a + " + " + b, c + " - " + a, a + " * " + b, a + " / " + b, c + " * " + a, a + "^3", "abs" + a, "max(" + a + ", " + b + ")",
		fmt.Sprintf("where(%s > %s, (%[1]s - %[2]s)*%s, 0)", a, c, b), fmt.Sprintf("where(%s > %s, %s, 0)", a, c, b),
	}[kind]
	if kind == 6 {
		text = "abs(" + a + ")"
	}
	return "(" + text + ")", func(u *big.Rat) *big.Rat {
		x, y, z := exactA(u), exactB(u), new(big.Rat)
		switch {
		case x == nil || y == nil || kind == 3 && y.Sign() == 0:
			return nil
		case kind >= 8 && x.Cmp(exactC) <= 0:
			return z
		case kind == 7 && x.Cmp(y) > 0:
			return x
		}
		return [...]func() *big.Rat{
			func() *big.Rat { return z.Add(x, y) }, func() *big.Rat { return z.Sub(exactC, x) },
			func() *big.Rat { return z.Mul(x, y) }, func() *big.Rat { return z.Quo(x, y) },
			func() *big.Rat { return z.Mul(exactC, x) }, func() *big.Rat { return z.Mul(z.Mul(x, x), x) },
			func() *big.Rat { return z.Abs(x) }, func() *big.Rat { return y },
			func() *big.Rat { return z.Mul(z.Sub(x, exactC), y) }, func() *big.Rat { return y },
		}[kind]()
	}
}

func within(a ncp.Interval, x *big.Rat) bool {
	return (math.IsInf(a.Lo, -1) || new(big.Rat).SetFloat64(a.Lo).Cmp(x) <= 0) &&
		(math.IsInf(a.Hi, 1) || x.Cmp(new(big.Rat).SetFloat64(a.Hi)) <= 0)
}

// A jump that was taken for continuous would show as a quotient outside the slope.
func TestEnclosuresHoldExactValuesAndQuotients(t *testing.T) {
	const n = 12
	r := rand.New(rand.NewPCG(5, 6))
	checked := 0
	for range 1500 {
		text, exact := randomFormula(r, 1+r.IntN(4))
		g, rows := bound(t, text, n)
		var box, value, slope [n]ncp.Interval
		for k := range box {
			lo := 4*r.Float64() - 2
			box[k] = ncp.Interval{Lo: lo, Hi: lo + math.Pow(r.Float64(), float64(k))}
		}
		g.Enclose(rows, box[:], value[:], slope[:])
		for k, u := range box {
			lo, hi := new(big.Rat).SetFloat64(u.Lo), new(big.Rat).SetFloat64(u.Hi)
			atLo, atHi := exact(lo), exact(hi)
			if math.IsNaN(value[k].Lo) || atLo == nil || atHi == nil || u.Lo == u.Hi {
				continue
			}
			checked++
			quotient := new(big.Rat).Quo(new(big.Rat).Sub(atHi, atLo), new(big.Rat).Sub(hi, lo))
			if !within(value[k], atLo) || !within(value[k], atHi) || !within(slope[k], quotient) {
				t.Fatalf("%s on %v: %v with slope %v", text, u, value[k], slope[k])
			}
		}
	}
	if checked < 1500*n*3/4 {
		t.Errorf("only %d enclosures were defined", checked)
	}
}

func FuzzFormula(f *testing.F) {
	for _, text := range []string{
		"where(0 < u < 1, u*(1 - u), ball)", "not x > 1e-3 and y != .5 ? -u^2^x : min(u, 1, a)", "atan2(u, t) / hypot(u, 2)**1.5",
		"exp(u) - tan(r*u) + acos(u/3)", "(u >= 0)*sqrt(u) || !floor(u)",
	} {
		f.Add(text, 0.5)
	}
	scope, _ := NewScope(ballDefinitions())
	f.Fuzz(func(t *testing.T, text string, u float64) {
		formula, err := scope.Compile("", text)
		if err != nil {
			if fault, ok := err.(*Error); !ok || len(fault.Error()) > 500 || fault.Column > len(text)+1 { //nolint:errorlint // it must not be wrapped
				t.Fatalf("bad error %v", err)
			}
			return
		}
		if formula.Uses()&D != 0 || math.IsNaN(u-u) {
			return
		}
		g, _ := formula.bind(Inputs{At: line(1)})
		var value, slope [2]float64
		var values, slopes [2]ncp.Interval
		g.Eval([]int32{0, 0}, []float64{u, u}, value[:], slope[:])
		g.Enclose([]int32{0, 0}, []ncp.Interval{{Lo: u, Hi: u}, {Lo: u - 1, Hi: u + 1}}, values[:], slopes[:])
		if values[0].Hi < values[1].Lo || values[0].Lo > values[1].Hi {
			t.Fatalf("the enclosure at %g, %v, is outside that around it, %v", u, values[0], values[1])
		}
	})
}

func BenchmarkTerm(b *testing.B) {
	const n = 4096
	for _, text := range []string{"x + 50*(y - u^3)", "-12*sqrt(u)", "-exp(u)"} {
		g, rows := bound(b, text, n)
		u, value, slope := make([]float64, n), make([]float64, n), make([]float64, n)
		point, box, values, slopes := make([]ncp.Interval, n), make([]ncp.Interval, n), make([]ncp.Interval, n), make([]ncp.Interval, n)
		for k := range u {
			u[k] = 2 + math.Sin(float64(k))
			point[k], box[k] = ncp.Interval{Lo: u[k], Hi: u[k]}, ncp.Interval{Lo: u[k], Hi: u[k] + 1e-7}
		}
		for _, c := range []struct {
			name string
			call func()
		}{
			{"eval", func() { g.Eval(rows, u, value, slope) }},
			{"point", func() { g.Enclose(rows, point, values, nil) }},
			{"box", func() { g.Enclose(rows, box, values, nil) }},
			{"slope", func() { g.Enclose(rows, box, values, slopes) }},
		} {
			b.Run(text+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					c.call()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/node")
			})
		}
	}
}
