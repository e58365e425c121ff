package interval

import "math"

// The functions of this file apply an operation to whole slices, and give the
// same intervals as its method. They work the ordinary case in line, rounding
// each end one way only, and leave the rest to the method.

// AddEach sets out[k] to a[k] + sign*b[k], for sign 1 or -1.
func AddEach(out, a, b []Interval, sign float64) {
	a, b = a[:len(out)], b[:len(out)]
	for k := range out {
		x, y := a[k], b[k]
		if sign < 0 {
			y = y.Neg()
		}
		lo, loErr := twoSum(x.Lo, y.Lo)
		hi, hiErr := twoSum(x.Hi, y.Hi)
		if errs := loErr + hiErr; errs-errs != 0 {
			out[k] = x.Add(y)
			continue
		}
		out[k] = Interval{down(lo, loErr), up(hi, hiErr)}
	}
}

// MulEach sets out[k] to a[k] * b[k]. out may be a or b.
func MulEach(out, a, b []Interval) {
	a, b = a[:len(out)], b[:len(out)]
	for k := range out {
		x, y := a[k], b[k]
		if x.Hi < 0 {
			x, y = x.Neg(), y.Neg()
		}
		forLo, forHi := x.Lo, x.Hi
		if y.Lo < 0 {
			forLo = x.Hi
		}
		if y.Hi < 0 {
			forHi = x.Lo
		}
		lo, hi := float64(forLo*y.Lo), float64(forHi*y.Hi)
		switch {
		case x.Lo > 0 && (lo >= tiny || lo <= -tiny) && (hi >= tiny || hi <= -tiny):
			out[k] = Interval{down(lo, math.FMA(forLo, y.Lo, -lo)), up(hi, math.FMA(forHi, y.Hi, -hi))}
		case lo == 0 && hi == 0 && (x == Interval{} || y == Interval{}): // as on a floor at 0
			out[k] = Interval{}
		default:
			out[k] = x.Mul(y)
		}
	}
}

// PowEach sets out[k] to a[k] to the power n >= 0. out must not be a.
func PowEach(out, a []Interval, n int) {
	a = a[:len(out)]
	if n != 2 && n != 3 {
		for k := range out {
			out[k] = a[k].PowInt(n)
		}
		return
	}
	MulEach(out, a, a)
	if n == 3 {
		MulEach(out, out, a)
	}
	for k, x := range a {
		if x.Lo < 0 && x.Hi > 0 { // the factors are not independent
			out[k] = x.PowInt(n)
		}
	}
}
