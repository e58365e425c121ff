package interval

import "math"

// Interval is the set of real numbers from Lo to Hi.
type Interval struct{ Lo, Hi float64 }

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Entire returns the whole real line.
func Entire() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Undefined returns the interval that stands for no statement. It spreads
// through every operation, like NaN.
func Undefined() Interval { return Point(math.NaN()) }

// Defined reports whether a is a true interval.
func (a Interval) Defined() bool { return a.Lo <= a.Hi }

// IsPoint reports whether a holds just one number.
func (a Interval) IsPoint() bool { return a.Lo == a.Hi }

// Contains reports whether x lies in a.
func (a Interval) Contains(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Hull returns the smallest interval that holds a and b.
func (a Interval) Hull(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Min encloses min(a, b).
func (a Interval) Min(b Interval) Interval { return Interval{min(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Max encloses max(a, b).
func (a Interval) Max(b Interval) Interval { return Interval{max(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Neg encloses -a.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Abs encloses |a|.
func (a Interval) Abs() Interval {
	switch {
	case a.Lo >= 0:
		return a
	case a.Hi <= 0:
		return a.Neg()
	}
	return Interval{0 * max(a.Lo, -1), max(-a.Lo, a.Hi)} // the product keeps a NaN
}

// Add encloses a + b.
func (a Interval) Add(b Interval) Interval {
	return Interval{sum(a.Lo, b.Lo).Lo, sum(a.Hi, b.Hi).Hi}
}

// Sub encloses a - b.
func (a Interval) Sub(b Interval) Interval {
	return Interval{sum(a.Lo, -b.Hi).Lo, sum(a.Hi, -b.Lo).Hi}
}

// Scale encloses a * c.
func (a Interval) Scale(c float64) Interval {
	switch {
	case a.IsPoint():
		return product(a.Lo, c)
	case c < 0:
		return Interval{product(a.Hi, c).Lo, product(a.Lo, c).Hi}
	}
	return Interval{product(a.Lo, c).Lo, product(a.Hi, c).Hi}
}

// Mul encloses a * b.
func (a Interval) Mul(b Interval) Interval {
	switch {
	case a.IsPoint():
		return b.Scale(a.Lo)
	case b.IsPoint():
		return a.Scale(b.Lo)
	case a.Lo >= 0 && b.Lo >= 0:
		return Interval{product(a.Lo, b.Lo).Lo, product(a.Hi, b.Hi).Hi}
	}
	return a.Scale(b.Lo).Hull(a.Scale(b.Hi))
}

// Div encloses a / b. It is undefined if b holds zero.
func (a Interval) Div(b Interval) Interval {
	if b.Hi < 0 {
		a, b = a.Neg(), b.Neg()
	}
	if !a.Defined() || !b.Defined() || b.Lo <= 0 {
		return Undefined()
	}
	forLo, forHi := b.Hi, b.Lo
	if a.Lo < 0 {
		forLo = b.Lo
	}
	if a.Hi < 0 {
		forHi = b.Hi
	}
	return Interval{quotient(a.Lo, forLo).Lo, quotient(a.Hi, forHi).Hi}
}

// Reciprocal encloses 1 / a for a >= 0, and is unbounded if a reaches zero.
// It serves slopes, such as that of the square root.
func (a Interval) Reciprocal() Interval {
	switch {
	case !a.Defined() || a.Lo < 0:
		return Undefined()
	case a.Hi == 0:
		return Interval{math.MaxFloat64, math.Inf(1)}
	case a.Lo == 0:
		return Interval{quotient(1, a.Hi).Lo, math.Inf(1)}
	}
	return Point(1).Div(a)
}

// Sqrt encloses the square root of a.
func (a Interval) Sqrt() Interval {
	switch {
	case !a.Defined() || a.Lo < 0:
		return Undefined()
	case a.IsPoint():
		return root(a.Lo)
	}
	return Interval{root(a.Lo).Lo, root(a.Hi).Hi}
}

// PowInt encloses a to the power n >= 0.
func (a Interval) PowInt(n int) Interval {
	if !a.Defined() {
		return Undefined()
	}
	if a.IsPoint() {
		return power(a.Lo, n)
	}
	if n%2 == 0 {
		a = a.Abs()
	}
	return Interval{power(a.Lo, n).Lo, power(a.Hi, n).Hi}
}

// power encloses x to the power n >= 0, by repeated squaring.
func power(x float64, n int) Interval {
	switch {
	case n == 0:
		return Point(1)
	case n == 1:
		return Point(x)
	case n == 2:
		return product(x, x)
	case n%2 == 1:
		return power(x, n-1).Scale(x)
	}
	half := power(math.Abs(x), n/2)
	return half.Mul(half)
}

// Hypot encloses the length of the vector (a, b).
func (a Interval) Hypot(b Interval) Interval { return a.PowInt(2).Add(b.PowInt(2)).Sqrt() }

// Floor encloses the floor of a. It is undefined across a step.
func (a Interval) Floor() Interval {
	if floor := math.Floor(a.Lo); floor == math.Floor(a.Hi) {
		return Point(floor)
	}
	return Undefined()
}
