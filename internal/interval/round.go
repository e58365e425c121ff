package interval

import "math"

// tiny is the magnitude below which the rounding error of a product may itself
// underflow, so that its sign is lost.
const tiny = 0x1p-900

// down returns the float below x if the exact value x + err lies below x.
// x is not zero unless err is. The sign of err is as good as random, so this is
// written to compile without a branch.
func down(x, err float64) float64 {
	bits := math.Float64bits(x)
	below := bits - uint64(int64(bits)>>63|1)
	if err < 0 {
		bits = below
	}
	return math.Float64frombits(bits)
}

// up is the mirror image of down.
func up(x, err float64) float64 {
	bits := math.Float64bits(x)
	above := bits + uint64(int64(bits)>>63|1)
	if err > 0 {
		bits = above
	}
	return math.Float64frombits(bits)
}

// around encloses a result that was rounded to nearest and whose sign is known.
func around(x float64, negative bool) Interval {
	lo, hi := math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))
	if negative {
		return Interval{lo, min(hi, 0)}
	}
	return Interval{max(lo, 0), hi}
}

// twoSum returns the rounded sum and its exact error (Knuth). The error is not
// finite if anything overflowed.
func twoSum(a, b float64) (s, err float64) {
	s = a + b
	partOfB := s - a
	return s, (a - (s - partOfB)) + (b - partOfB)
}

// sum encloses a + b.
func sum(a, b float64) Interval {
	s, err := twoSum(a, b)
	if err-err != 0 && !math.IsInf(a, 0) && !math.IsInf(b, 0) { // overflow, or NaN
		return around(s, s < 0)
	}
	return Interval{down(s, err), up(s, err)}
}

// product encloses a * b.
func product(a, b float64) Interval {
	p := float64(a * b)
	if p >= tiny || p <= -tiny {
		err := math.FMA(a, b, -p)
		return Interval{down(p, err), up(p, err)}
	}
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return Undefined()
	case a == 0 || b == 0:
		return Interval{}
	}
	return around(p, (a < 0) != (b < 0))
}

// quotient encloses a / b, for b > 0.
func quotient(a, b float64) Interval {
	q := a / b
	switch {
	case a == 0 || math.IsInf(b, 1):
		return Interval{}
	case math.IsInf(a, 0):
		return Point(a)
	case math.Abs(a) < tiny || math.Abs(q) < tiny:
		return around(q, a < 0)
	}
	err := math.FMA(-q, b, a)
	return Interval{down(q, err), up(q, err)}
}

// root encloses the square root of a >= 0.
func root(a float64) Interval {
	s := math.Sqrt(a)
	if a != 0 && a < tiny {
		return around(s, false)
	}
	err := math.FMA(-s, s, a)
	return Interval{down(s, err), up(s, err)}
}
