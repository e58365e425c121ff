package multigrid

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
)

// Start finds a start by solving each level roughly from the one below, since
// sweeps move the edge of the contact set by only a few rows each. X is only
// used as the point at which a Term is first linearised.
func (r *Run) Start(ctx context.Context) Progress {
	r.warm = false
	r.remedy.reset()
	if len(r.h.levels) > 1 && r.solveCoarseLevels(ctx) {
		return r.interpolate(ctx)
	}
	return r.begin()
}

// solveCoarseLevels reports whether the level below now holds a rough solution.
func (r *Run) solveCoarseLevels(ctx context.Context) bool {
	r.h.restore(0)
	r.h.refresh(0)
	r.project()
	problems := r.coarseProblems()
	for k := len(problems) - 1; k > 0; k-- {
		if !r.solveCoarse(ctx, k, problems[k]) || ctx.Err() != nil {
			return false
		}
	}
	return true
}

// solveCoarse solves p on level k roughly, and reports whether the result is finite. It works in
// that level's correction vectors and in F, which are all idle until a finer level is solved.
func (r *Run) solveCoarse(ctx context.Context, k int, p Problem) bool {
	h, l := r.h, r.h.levels[k]
	s := &l.correction
	run := h.newRun(k, p, s.x, r.F[:l.n], s.inverse)
	if k+1 < len(h.levels) {
		run.interpolate(ctx)
	} else {
		run.Resume()
	}
	run.settle(ctx)
	if p.Shift != nil || s.shift != nil {
		h.each(l.n, func(lo, hi int) { l.invert(s.inverse, s.shift, lo, hi) })
	}
	return run.progress.Finite()
}

// interpolate starts from the solution of the level below, added to the lift that X holds.
func (r *Run) interpolate(ctx context.Context) Progress {
	below := r.h.levels[r.k+1].correction.x
	r.h.each(len(r.X), func(lo, hi int) { multiply(&r.level.prolong, r.X, below, r.X, lo, hi) })
	r.project()
	if r.linearise(false); r.G != nil {
		r.h.each(len(r.X), r.nonlinearResidual) // which the step is judged by
	}
	r.level.cover.visit(ctx, r.h.threads, &r.linear, r.level.schedule().finest)
	r.linearise(true)
	return r.assess()
}

// settle sweeps until the contact set nearly rests. Small levels are cheap, and get many more sweeps.
func (r *Run) settle(ctx context.Context) {
	share := r.h.levels[0].n / max(r.level.n, 1)
	limit := min(max(2*share, 8), 100)
	first := r.progress.Residual
	for sweep := 1; sweep <= limit && ctx.Err() == nil; sweep++ {
		p := r.Sweep(ctx)
		if !p.Finite() || p.resting() && (p.Residual <= first*restDrop || p.Residual <= 1e-12*p.Size) {
			return
		}
	}
}

// A level is left once the contact set rests (see Progress.resting) and the residual has fallen to restDrop of its start.
const restShare, restDrop = 0.5, 0.3

// coarseProblems restricts the load to every level and injects the obstacles.
// A Term's linearisation at X is restricted too, and only the rest of it is sampled.
// Each level's x is left holding its lift, and the coarsest's holding X.
func (r *Run) coarseProblems() []Problem {
	h := r.h
	problems := make([]Problem, len(h.levels))
	problems[0] = r.problem
	above := system{q: r.problem.Q, shift: r.problem.Shift, x: r.X}
	var sampled *sampledTerm
	if r.problem.Term != nil {
		sampled, above.q, above.shift = r.splitTerm()
	}
	for k := 1; k < len(h.levels); k++ {
		fine, coarse := h.levels[k-1], &h.levels[k].correction
		if fine.twin == nil {
			fine.twin = h.twins(fine)
		}
		twin := fine.twin
		h.inject(coarse.x, above.x, twin)
		above.a = fine.a
		h.lift(fine, &above)
		h.apply(&fine.restrict, coarse.q, fine.work)
		above = system{q: coarse.q, shift: h.restricted(fine, above.shift), x: coarse.x}
		h.levels[k].soften(above.shift)
		problems[k] = Problem{Q: above.q, Shift: above.shift, Lower: h.injected(problems[k-1].Lower, twin), Upper: h.injected(problems[k-1].Upper, twin)}
		if sampled != nil {
			sampled = sampled.coarser(h, fine, twin, above.shift)
			problems[k].Term = sampled
		}
	}
	return problems
}

// lift sets s.x to the part of a smooth solution that interpolation cannot give, and l.work to the residual there.
// Beside a fixed boundary the weights sum to less than 1: the missing parent's value has gone into q,
// and is about -q over the row's sum. Without it the start is wrong by that value along the whole boundary.
func (h *Hierarchy) lift(l *level, s *system) {
	const leastMissing, leastSum = 1e-3, 0.02
	h.each(l.n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s.x[i] = 0
			missing := 1 - l.prolong.rowSum(i)
			if missing < leastMissing {
				continue
			}
			sum := l.a.rowSum(i)
			if s.shift != nil {
				sum += max(s.shift[i], 0)
			}
			if sum > leastSum*l.diagonal[i] && sum > 0 {
				s.x[i] = -missing * s.q[i] / sum
			}
		}
	})
	h.each(l.n, func(lo, hi int) { s.residual(l.work, lo, hi) })
}

// twins returns, for each node below fine, the node of fine that takes most of its value.
func (h *Hierarchy) twins(fine *level) []int32 {
	twin := bulk.Make[int32](fine.restrict.rows())
	h.each(len(twin), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			col, val := fine.restrict.row(int32(i))
			nearest := math.Inf(1)
			for k, j := range col {
				// A fine node with one parent may have the weight 1 as well; then either will do.
				if distance := math.Abs(val[k] - 1); distance < nearest {
					twin[i], nearest = j, distance
				}
			}
		}
	})
	return twin
}

func (h *Hierarchy) restricted(fine *level, v []float64) []float64 {
	if v == nil {
		return nil
	}
	coarse := bulk.Make[float64](fine.restrict.rows())
	h.apply(&fine.restrict, coarse, v)
	return coarse
}

func (h *Hierarchy) injected(v []float64, twin []int32) []float64 {
	if v == nil {
		return nil
	}
	coarse := bulk.Make[float64](len(twin))
	h.inject(coarse, v, twin)
	return coarse
}

func (h *Hierarchy) inject(coarse, v []float64, twin []int32) {
	h.each(len(twin), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			coarse[i] = v[twin[i]]
		}
	})
}
