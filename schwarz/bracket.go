package schwarz

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/multigrid"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

// Any approximation v yields a bracket: with a weight w and t large enough,
// min(upper, v + tw) is a super-solution and max(lower, v - tw) a sub-solution.
// The least of two super-solutions is one too, and so is the greatest of two
// sub-solutions, so keeping the best gives monotone iterates.

// problemAt is a problem with an approximation v = run.X to its solution.
type problemAt struct {
	*ncp.Problem
	run *multigrid.Run
	// offset bounds what has been taken off x before the Term sees it.
	offset float64
}

// force returns how hard an obstacle presses on row i.
func (p *problemAt) force(i int) float64 {
	lower, upper := bounds(p.Problem, i)
	if x, f := p.run.X[i], p.run.F[i]; x <= lower && f > 0 || x >= upper && f < 0 {
		return math.Abs(f)
	}
	return 0
}

func (p *problemAt) usableSlope(i int, diagonal float64) float64 {
	slope := p.run.Slope[i]
	if slope > slopeLimit*diagonal {
		return slopeLimit * diagonal
	}
	if !finite(slope) {
		return 0
	}
	return slope
}

// side is the direction in which a bracket's side lies from the solution.
type side float64

const (
	below side = -1
	above side = 1
)

// obstacle returns the obstacle that a side runs into, or nil.
func (d side) obstacle(p *ncp.Problem) []float64 {
	if d == above {
		return p.Upper
	}
	return p.Lower
}

// enclosure is the best bracket so far.
type enclosure struct {
	ncp.Bracket
	threads  int
	diagonal []float64
	// rounding, times diagonal and max|x|, is the margin by which F must have its sign.
	rounding float64
	// width is infinite until both sides are found. size is the max norm of v moved into the bracket.
	width, size float64
	// margins is the part of the last width that the margins alone account for.
	margins float64
}

func (s *solver) newEnclosure(start ncp.Bracket) *enclosure {
	e := &enclosure{threads: s.Threads, diagonal: s.levels.Diagonal(), rounding: rounding(s.levels.Traits), width: math.Inf(1)}
	if start.Sub != nil {
		e.Sub, e.Super = slices.Clone(start.Sub), slices.Clone(start.Super)
		return e
	}
	e.Sub, e.Super = bulk.Make[float64](s.n), bulk.Make[float64](s.n)
	s.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			e.Sub[i], e.Super[i] = math.Inf(-1), math.Inf(1)
		}
	})
	return e
}

// margin covers the rounding in row i of F(v).
func (e *enclosure) margin(p *problemAt, i int, size float64) float64 {
	margin := e.rounding * e.diagonal[i] * size
	if p.Term != nil {
		change := math.Abs(p.run.Slope[i]) * (math.Abs(p.run.X[i]) + p.offset)
		if !finite(change) {
			change = 0
		}
		margin += 8 * e.rounding * (math.Abs(p.run.G[i]) + change)
	}
	return margin
}

// reach is the range of t for which v + tw, or v - tw, has the right signs to first order.
type reach struct{ least, most float64 }

// require narrows the range for a row where F has the wrong sign by deficit,
// moves by gain*t, and meets its obstacle once t*w is room.
func (r *reach) require(deficit, gain, room, w float64) {
	switch {
	case room <= 0:
	case gain <= 0:
		r.most = min(r.most, deficit/min(gain, -math.SmallestNonzeroFloat64))
	default:
		r.least = max(r.least, min(deficit/gain, room/w))
	}
}

// survey is what one pass over F(v) finds.
type survey struct {
	down, up reach
	// floor is the t that the margins alone ask for.
	floor float64
	// unfit says that the weight does not serve some row that is free of the obstacles.
	unfit bool
}

var emptySurvey = survey{down: reach{0, math.Inf(1)}, up: reach{0, math.Inf(1)}}

func (a survey) merge(b survey) survey {
	return survey{
		down:  reach{max(a.down.least, b.down.least), min(a.down.most, b.down.most)},
		up:    reach{max(a.up.least, b.up.least), min(a.up.most, b.up.most)},
		floor: max(a.floor, b.floor), unfit: a.unfit || b.unfit,
	}
}

func (e *enclosure) survey(p *problemAt, w *weight) survey {
	const fitShare = 0.05
	size := p.run.Progress().Size
	return parallel.Reduce(e.threads, len(w.w), grain, emptySurvey, func(_, lo, hi int) survey {
		s := emptySurvey
		s.floor = e.rounding * size
		for i := lo; i < hi; i++ {
			f, gain, margin := p.run.F[i], w.gain[i], e.rounding*e.diagonal[i]*size
			if p.Term != nil {
				gain, margin = gain+p.usableSlope(i, e.diagonal[i])*w.w[i], e.margin(p, i, size)
				if margin > s.floor*gain && gain > 0 {
					s.floor = margin / gain
				}
			}
			weak := gain < fitShare*e.diagonal[i]
			if weak && p.force(i) == 0 {
				s.unfit = true
			}
			if weak || margin+f > s.down.least*gain {
				lower, _ := bounds(p.Problem, i)
				s.down.require(margin+f, gain, p.run.X[i]-lower, w.w[i])
			}
			if weak || margin-f > s.up.least*gain {
				_, upper := bounds(p.Problem, i)
				s.up.require(margin-f, gain, upper-p.run.X[i], w.w[i])
			}
		}
		return s
	}, survey.merge)
}

// tighten narrows the bracket from v, moving each side by at least the given
// multiple of w. It reports whether w still suits the problem at v.
func (e *enclosure) tighten(p *problemAt, w *weight, atLeast float64) (fit bool) {
	s := e.survey(p, w)
	e.margins = 2 * s.floor * w.largest
	e.keepBest(p, w, e.step(p, w, below, s.down, atLeast), e.step(p, w, above, s.up, atLeast))
	return !s.unfit
}

// step returns the t for one side, or +Inf if none will do.
func (e *enclosure) step(p *problemAt, w *weight, d side, r reach, atLeast float64) float64 {
	const attempts = 8
	t := max(r.least*(1+0x1p-20), atLeast)
	if p.Term == nil {
		if t <= r.most {
			return t
		}
		return math.Inf(1)
	}
	t *= 1.05
	for range attempts {
		needed := e.stepNeeded(p, w, d, t)
		if needed <= t {
			return t
		}
		if t = max(1.25*needed, 1.5*t); !finite(t) {
			break
		}
	}
	return math.Inf(1)
}

// stepNeeded tries the side at t with the Term itself. If a row has the wrong
// sign there, it returns the larger t that the row's secant asks for.
func (e *enclosure) stepNeeded(p *problemAt, w *weight, d side, t float64) float64 {
	const batch = 1024
	size, sign, obstacle := p.run.Progress().Size, float64(d), d.obstacle(p.Problem)
	type scratch struct {
		rows [batch]int32
		x, g [batch]float64
	}
	scratches := make([]scratch, min(parallel.Workers(e.threads), parallel.Chunks(len(w.w), batch)))
	return parallel.Reduce(e.threads, len(w.w), batch, 0, func(worker, lo, hi int) (needed float64) {
		s, count := &scratches[worker], 0
		for i := lo; i < hi; i++ {
			x := p.run.X[i] + sign*t*w.w[i]
			if obstacle == nil || sign*x < sign*obstacle[i] {
				s.rows[count], s.x[count] = int32(i), x
				count++
			}
		}
		p.Term.Eval(s.rows[:count], s.x[:count], s.g[:count], nil)
		for k, row := range s.rows[:count] {
			i := int(row)
			deficit := e.margin(p, i, size) - sign*p.run.F[i]
			rise := t*w.gain[i] + sign*(s.g[k]-p.run.G[i]) - 8*e.rounding*math.Abs(s.g[k]-p.run.G[i])
			switch {
			case rise >= deficit:
			case rise > 0:
				needed = max(needed, t*deficit/rise*(1+0x1p-20))
			default:
				return math.Inf(1)
			}
		}
		return needed
	}, math.Max)
}

// keepBest takes v - down*w and v + up*w, where finite, into the bracket, and measures it.
func (e *enclosure) keepBest(p *problemAt, w *weight, down, up float64) {
	type measures struct{ width, size float64 }
	haveSub, haveSuper := finite(down), finite(up)
	m := parallel.Reduce(e.threads, len(e.Sub), grain, measures{}, func(_, lo, hi int) (m measures) {
		for i := lo; i < hi; i++ {
			v, sub, super := p.run.X[i], e.Sub[i], e.Super[i]
			if haveSub {
				sub = greater(sub, clip(p.Problem, i, v-down*w.w[i]))
			}
			if haveSuper {
				super = lesser(super, clip(p.Problem, i, v+up*w.w[i]))
			}
			e.Sub[i], e.Super[i] = sub, super
			m.width, m.size = greater(m.width, math.Abs(super-sub)), greater(m.size, math.Abs(lesser(greater(v, sub), super)))
		}
		return m
	}, func(a, b measures) measures { return measures{max(a.width, b.width), max(a.size, b.size)} })
	e.width, e.size = m.width, m.size
}

// measure brings width and size up to date.
func (e *enclosure) measure(p *problemAt) { e.keepBest(p, nil, math.Inf(1), math.Inf(1)) }

// greater and lesser are max and min without their costly care for NaN and signed zeros.
func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
