package multigrid

import "math"

// rootSearch solves diagonal*x + rest + g(x) = 0 between two bounds, for an
// increasing g, by Newton's method kept inside a shrinking interval.
type rootSearch struct {
	place          int
	row            int32
	diagonal, rest float64
	// The root lies between lower and upper, which start as the obstacles.
	lower, upper float64
	// x is the point to evaluate next; safe is one where g is a number.
	x, safe float64

	goal                   float64
	steps                  int
	triedLower, triedUpper bool
}

// begin takes g at the start, and reports whether there is anything to do.
func (s *rootSearch) begin(g, slope float64) bool {
	// Solving far beyond the row's present error would be wasted: its neighbours move too.
	if f := s.diagonal*s.x + s.rest + g; f-f == 0 {
		s.goal = 1e-3 * min(math.Abs(f), math.Abs(s.diagonal*s.x)+math.Abs(s.rest))
	}
	return s.advance(g, slope)
}

// advance takes g at x, and moves x unless the search is over.
func (s *rootSearch) advance(g, slope float64) bool {
	const maxSteps = 100
	s.steps++
	x := s.x
	f := s.diagonal*x + s.rest + g
	if math.IsNaN(f) { // x is outside the domain of g, so the root is on the side of safe
		f = math.Inf(1)
		if x < s.safe {
			f = math.Inf(-1)
		}
	}
	noise := 0x1p-51 * (math.Abs(s.diagonal*x) + math.Abs(s.rest))
	if math.Abs(f) <= s.goal+noise || s.steps > maxSteps {
		return false
	}
	// As g increases, the root is no further away than it would be with g frozen.
	frozen := x - f/s.diagonal
	if f > 0 {
		s.upper, s.triedUpper = x, true
		if frozen > s.lower {
			s.lower, s.triedLower = frozen, false
		}
	} else {
		s.lower, s.triedLower = x, true
		if frozen < s.upper {
			s.upper, s.triedUpper = frozen, false
		}
	}
	s.x = s.next(x - f/(s.diagonal+max(slope, 0)))
	return s.x != x
}

// next takes Newton's point if it is inside. Every third step it halves the
// interval instead, as Newton's method crawls down an exponential.
func (s *rootSearch) next(newton float64) float64 {
	switch {
	case newton == s.x && newton != 0 && s.steps > 1:
		return newton
	case s.steps%3 != 0 && s.lower < newton && newton < s.upper:
		return newton
	case newton <= s.lower && !s.triedLower && s.lower >= -math.MaxFloat64:
		return s.lower
	case newton >= s.upper && !s.triedUpper && s.upper <= math.MaxFloat64:
		return s.upper
	}
	middle := midpoint(s.lower, s.upper)
	if middle <= s.lower || middle >= s.upper {
		return s.x
	}
	return middle
}

// midpoint halves the count of floating-point numbers between a and b, which finds a root of any magnitude in 64 steps.
func midpoint(a, b float64) float64 {
	switch {
	case a < 0 && b > 0:
		return 0
	case a < 0:
		return -midpoint(math.Abs(b), -a)
	}
	return math.Float64frombits((math.Float64bits(math.Abs(a)) + math.Float64bits(math.Abs(b))) / 2)
}
