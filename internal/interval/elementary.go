package interval

import "math"

// Allowance is the relative error granted to the functions of Go's math
// package: at least 64 units in the last place, where they are good to a few.
// Go states no bound, so this is an assumption, which the tests check against
// math/big on the processor that runs them.
const Allowance = 0x1p-46

// underflow is the absolute error granted to results near the underflow
// threshold. It is a normal number, since subnormal arithmetic is slow.
const underflow = 0x1p-1022

// widen encloses the number that the math package computed as y.
func widen(y float64) Interval {
	// Exp, Sinh and Cosh overflow a little early.
	switch {
	case y > math.MaxFloat64/2:
		return Interval{math.MaxFloat64 / 4, math.Inf(1)}
	case y < -math.MaxFloat64/2:
		return Interval{math.Inf(-1), -math.MaxFloat64 / 4}
	}
	margin := float64(math.Abs(y)*Allowance) + underflow
	return Interval{y - margin, y + margin}
}

// rising encloses an increasing function f that is computed exactly at one
// argument, and so knows on which side of that value it lies.
func (a Interval) rising(f func(float64) float64, exactAt, exact float64) Interval {
	at := func(x float64) Interval {
		if x == exactAt {
			return Point(exact)
		}
		y := widen(f(x))
		if x > exactAt {
			return y.Max(Point(exact))
		}
		return y.Min(Point(exact))
	}
	if a.IsPoint() {
		return at(a.Lo)
	}
	if y := (Interval{at(a.Lo).Lo, at(a.Hi).Hi}); y.Defined() {
		return y
	}
	return Undefined()
}

// within cuts a down to a range that is known to hold the result.
func (a Interval) within(lo, hi float64) Interval { return a.Max(Point(lo)).Min(Point(hi)) }

// Exp encloses e to the power a.
func (a Interval) Exp() Interval { return a.rising(math.Exp, 0, 1).Max(Point(0)) }

// Log encloses the natural logarithm of a.
func (a Interval) Log() Interval {
	if a.Lo <= 0 {
		return Undefined()
	}
	return a.rising(logarithm, 1, 0)
}

// logarithm is math.Log, whose amd64 assembly mishandles subnormal numbers.
func logarithm(x float64) float64 {
	if x < underflow {
		return math.Log(x*0x1p100) - 100*math.Ln2
	}
	return math.Log(x)
}

// Log10 encloses the decimal logarithm of a.
func (a Interval) Log10() Interval { return a.Log().Div(Point(10).Log()) }

// Pow encloses a to the power b. A negative a needs a whole number for b.
func (a Interval) Pow(b Interval) Interval {
	if n := b.Lo; b.IsPoint() && n == math.Trunc(n) && math.Abs(n) <= 1<<30 {
		if n < 0 {
			return Point(1).Div(a).PowInt(int(-n))
		}
		return a.PowInt(int(n))
	}
	if a.Lo == 0 && b.Lo > 0 {
		if a.Hi == 0 {
			return a
		}
		return Point(a.Hi).Pow(b).Hull(Point(0))
	}
	return a.Log().Mul(b).Exp()
}

// Sinh encloses the hyperbolic sine of a.
func (a Interval) Sinh() Interval { return a.rising(math.Sinh, 0, 0) }

// Cosh encloses the hyperbolic cosine of a.
func (a Interval) Cosh() Interval { return a.Abs().rising(math.Cosh, 0, 1) }

// Tanh encloses the hyperbolic tangent of a.
func (a Interval) Tanh() Interval { return a.rising(math.Tanh, 0, 0).within(-1, 1) }

// Asinh encloses the inverse hyperbolic sine of a.
func (a Interval) Asinh() Interval { return a.rising(math.Asinh, 0, 0) }

// Acosh encloses the inverse hyperbolic cosine of a.
func (a Interval) Acosh() Interval { return a.rising(math.Acosh, 1, 0) }

// Atanh encloses the inverse hyperbolic tangent of a.
func (a Interval) Atanh() Interval {
	if a.Lo <= -1 || a.Hi >= 1 {
		return Undefined()
	}
	return a.rising(math.Atanh, 0, 0)
}

// Erf encloses the error function of a.
func (a Interval) Erf() Interval { return a.rising(math.Erf, 0, 0).within(-1, 1) }

// Erfc encloses the complementary error function of a.
func (a Interval) Erfc() Interval {
	return a.Neg().rising(func(x float64) float64 { return math.Erfc(-x) }, 0, 1).within(0, 2)
}

// Atan encloses the inverse tangent of a.
func (a Interval) Atan() Interval { return a.rising(math.Atan, 0, 0) }

// Asin encloses the inverse sine of a. It avoids math.Asin and math.Acos,
// which lose digits near 1.
func (a Interval) Asin() Interval {
	return a.rising(func(x float64) float64 { return math.Atan2(x, math.Sqrt((1-x)*(1+x))) }, 0, 0)
}

// Acos encloses the inverse cosine of a.
func (a Interval) Acos() Interval {
	return a.Neg().rising(func(x float64) float64 { return math.Atan2(math.Sqrt((1-x)*(1+x)), -x) }, -1, 0)
}

// Atan2 encloses the angle of the point (x, a). It is undefined at the origin
// and where the negative x axis is met from below, for the angle jumps there.
func (a Interval) Atan2(x Interval) Interval {
	right := widen(math.Pi / 2)
	switch {
	case x.Lo > 0:
		return a.Div(x).Atan()
	case a.Lo > 0:
		return right.Sub(x.Div(a).Atan())
	case a.Hi < 0:
		return right.Neg().Sub(x.Div(a).Atan())
	}
	return Undefined()
}

// Sin encloses the sine of a.
func (a Interval) Sin() Interval { return a.wave(math.Sin, 0.25) }

// Cos encloses the cosine of a.
func (a Interval) Cos() Interval { return a.wave(math.Cos, 0) }

// Tan encloses the tangent of a.
func (a Interval) Tan() Interval {
	if !a.Defined() || a.Cos().Contains(0) {
		return Undefined()
	}
	lo, hi := Point(a.Lo), Point(a.Hi)
	return Interval{lo.Sin().Div(lo.Cos()).Lo, hi.Sin().Div(hi.Cos()).Hi}
}

// wave encloses the sine or cosine f, which peaks at the given part of a turn.
func (a Interval) wave(f func(float64) float64, peak float64) Interval {
	// Reducing the argument leaves an absolute error near the zeros of f.
	at := func(x float64) Interval {
		if x == 0 {
			return Point(f(0))
		}
		margin := Allowance * min(math.Abs(x), 1)
		return widen(f(x)).Add(Interval{-margin, margin})
	}
	switch {
	case !a.Defined():
		return Undefined()
	case a.IsPoint():
		return at(a.Lo).within(-1, 1)
	case a.Hi-a.Lo > 2*math.Pi:
		return Interval{-1, 1}
	}
	y := at(a.Lo).Hull(at(a.Hi))
	turns := a.Div(widen(2 * math.Pi)).Sub(Point(peak))
	if turns.holdsInteger() {
		y.Hi = 1
	}
	if turns.Sub(Point(0.5)).holdsInteger() {
		y.Lo = -1
	}
	return y.within(-1, 1)
}

func (a Interval) holdsInteger() bool { return math.Ceil(a.Lo) <= a.Hi }
