package ncp

import "math"

// Interval is the set of numbers from Lo to Hi.
type Interval struct{ Lo, Hi float64 }

// Term is the nonlinear part g of a [Problem], where g_i depends on x_i alone.
//
// Both methods take a batch of any length, whose k-th entry belongs to row
// rows[k]. They fill value, and slope unless it is nil, keep none of the slices,
// and may be called concurrently. [TermFunc] makes a Term of a plain function.
type Term interface {
	// Eval computes g and its derivative at x.
	Eval(rows []int32, x, value, slope []float64)

	// Enclose bounds g and its derivative over the intervals x, rounding
	// included. Where g may be undefined or discontinuous on the interval, the
	// value's bounds are NaN. A slope's bounds may be infinite.
	Enclose(rows []int32, x, value, slope []Interval)
}

// TermFunc is a [Term] given by a function that returns g_i(x).
//
// Nothing can be proved of a plain function, so two things are taken on trust:
// that it is continuous, and that the values it returns are exact. Its slopes
// are difference quotients, and its ranges come from samples.
type TermFunc func(i int, x float64) float64

// Eval implements [Term].
func (f TermFunc) Eval(rows []int32, x, value, slope []float64) {
	for k, i := range rows {
		value[k] = f(int(i), x[k])
		if slope != nil {
			slope[k] = f.slope(int(i), x[k], value[k])
		}
	}
}

// slope is a one-sided quotient, since f may be undefined beyond an obstacle.
// The step is relative to x, and grows while rounding hides the difference.
func (f TermFunc) slope(i int, x, value float64) float64 {
	const rootEpsilon = 0x1p-26
	step, longest := rootEpsilon*max(math.Abs(x), 0x1p-100), rootEpsilon*max(math.Abs(x), 1)
	for {
		there := x + step
		rise := f(i, there) - value
		if rise-rise != 0 {
			there = x - step
			rise = f(i, there) - value
		}
		if !(step < longest) || math.Abs(rise) > 0x1p-36*math.Abs(value) {
			return rise / (there - x)
		}
		step = min(step*0x1p16, longest)
	}
}

// Enclose implements [Term], from the ends of each interval and, for slopes, points between.
func (f TermFunc) Enclose(rows []int32, x, value, slope []Interval) {
	const pieces = 8
	for k, row := range rows {
		i, lo, hi := int(row), x[k].Lo, x[k].Hi
		first := f(i, lo)
		last := first
		if hi != lo {
			last = f(i, hi)
		}
		value[k] = Interval{min(first, last), max(first, last)}
		if slope == nil {
			continue
		}
		slope[k] = Interval{math.Inf(1), math.Inf(-1)}
		for piece := range pieces + 1 {
			at := min(lo+(hi-lo)*float64(piece)/pieces, hi)
			s := f.slope(i, at, f(i, at))
			slope[k] = Interval{min(slope[k].Lo, s), max(slope[k].Hi, s)}
		}
	}
}
