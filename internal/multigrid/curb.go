package multigrid

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/parallel"
)

// Along a Newton step d the slope of the energy is F'd. At the share t of the step it is
// 1 - t times its first value, plus what the Term adds by leaving its tangent. Stopping before that
// sum turns positive lets Newton's method converge from far away. With drift there is no energy, but the rule still serves.

// stride describes the step d from the last tangent's point to X.
type stride struct {
	// descent is -F'd at the start; surprise is d' times the Term's departure from its tangent at the end.
	descent, surprise float64
	noise             float64
}

func (s stride) overshoots(length float64) bool {
	return s.descent > 0 && !(s.surprise <= max(1-length, 0.5)*s.descent+s.noise)
}

// stride needs F to be still that of the tangent's point, and G that of X.
func (r *Run) stride() stride {
	t := r.nonlinear
	return parallel.Reduce(r.h.threads, len(r.X), grain, stride{}, func(_, lo, hi int) (s stride) {
		for i := lo; i < hi; i++ {
			if d := r.X[i] - t.at[i]; d != 0 {
				s.descent -= d * r.F[i]
				s.surprise += d * (r.G[i] - r.tangent(i))
				s.noise += 0x1p-48 * math.Abs(d) * (math.Abs(t.q[i]) + math.Abs(t.shift[i]*r.X[i]))
			}
		}
		return s
	}, func(a, b stride) stride {
		return stride{a.descent + b.descent, a.surprise + b.surprise, a.noise + b.noise}
	})
}

// curb shortens the step to X if the Term has made it overshoot.
func (r *Run) curb() {
	const curvedShare, shortest, bisections = 0.05, 0x1p-60, 3
	whole := r.stride()
	r.remedy.curved = !(math.Abs(whole.surprise) <= curvedShare*math.Abs(whole.descent)+whole.noise)
	if !whole.overshoots(1) {
		return
	}
	at, step := r.nonlinear.at, r.level.work
	r.h.each(len(step), func(lo, hi int) { floats.SubTo(step[lo:hi], r.X[lo:hi], at[lo:hi]) })
	overshoots := func(length float64) bool {
		r.h.each(len(step), func(lo, hi int) { floats.AddScaledTo(r.X[lo:hi], at[lo:hi], length, step[lo:hi]) })
		r.project()
		r.evaluate()
		return r.stride().overshoots(length)
	}
	short, long := 0.25, 1.0
	for overshoots(short) && short > shortest {
		short, long = short/4, short
	}
	for range bisections {
		if middle := math.Sqrt(short * long); overshoots(middle) {
			long = middle
		} else {
			short = middle
		}
	}
	overshoots(short)
}
