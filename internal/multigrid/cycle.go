package multigrid

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/obstacle/obstacle/internal/parallel"
)

// schedule says how many passes each visit makes. The numbers took the least time on the benchmarks.
type schedule struct {
	finest, hot int
	// before and after count the passes around a coarse level's own correction.
	before, after int
	// twice is after for the first coarse level, which is corrected twice. Below it
	// a W-cycle gains nothing over the step of least energy.
	twice int
}

var (
	diffusiveSchedule = schedule{finest: 4, hot: 12, after: 4, twice: 2}
	// Downwind passes do more each, but cost more too.
	driftingSchedule = schedule{finest: 2, hot: 3, before: 1, after: 1, twice: 1}
)

func (l *level) schedule() *schedule {
	if l.drifting {
		return &driftingSchedule
	}
	return &diffusiveSchedule
}

// cycle solves the correction problem of level k roughly, from zero. Depth counts from the level being solved.
func (h *Hierarchy) cycle(ctx context.Context, k, depth int) {
	l := h.levels[k]
	s, passes := &l.correction, l.schedule()
	if l.n <= denseRows {
		h.dense.solve(l, s.x, s.q, s.shift)
		return
	}
	if k+1 == len(h.levels) || passes.before > 0 {
		h.each(l.n, func(lo, hi int) { clear(s.x[lo:hi]) })
	}
	if k+1 == len(h.levels) {
		l.cover.visit(ctx, h.threads, s, passes.finest)
		return
	}
	visits, after := 1, passes.after
	if depth == 1 && l.n*3 < h.levels[k-1].n {
		visits, after = 2, passes.twice
	}
	l.cover.visit(ctx, h.threads, s, passes.before)
	for visit := range visits {
		residual, sofar := s.q, []float64(nil)
		if visit > 0 || passes.before > 0 {
			residual, sofar = l.work, s.x
			h.each(l.n, func(lo, hi int) { s.residual(residual, lo, hi) })
		}
		below := h.descend(ctx, k, depth, residual, 1)
		h.each(l.n, func(lo, hi int) { multiply(&l.prolong, s.x, below, sofar, lo, hi) })
		l.cover.visit(ctx, h.threads, s, after)
	}
}

// descend returns the correction that the level below k finds for the residual, times damping.
func (h *Hierarchy) descend(ctx context.Context, k, depth int, residual []float64, damping float64) []float64 {
	below := h.levels[k+1]
	s := &below.correction
	h.apply(&h.levels[k].restrict, s.q, residual)
	h.cycle(ctx, k+1, depth+1)
	if h.Symmetric && below.n > denseRows && !h.fixedSteps {
		// An inexact coarse solve falls short; the step of least energy makes up for it.
		damping *= min(h.bestStep(&s.a, s.shift, s.q, s.x, below.work), 2)
	}
	if damping != 1 {
		h.each(below.n, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				s.x[i] *= damping
			}
		})
	}
	return s.x
}

// bestStep returns the t >= 0 at which t gradient'd + t^2 d'(A + shift)d/2 is least, or 1 if there is none.
func (h *Hierarchy) bestStep(a *csr, shift, gradient, d, work []float64) float64 {
	type sums struct{ slope, curvature float64 }
	total := parallel.Reduce(h.threads, len(d), grain, sums{}, func(_, lo, hi int) (part sums) {
		(&system{a: *a, shift: shift, x: d}).residual(work, lo, hi)
		for i := lo; i < hi; i++ {
			part.slope += gradient[i] * d[i]
			part.curvature += work[i] * d[i]
		}
		return part
	}, func(a, b sums) sums { return sums{a.slope + b.slope, a.curvature + b.curvature} })
	step := -total.slope / total.curvature
	if !(total.curvature > 0) || step-step != 0 {
		return 1
	}
	return max(step, 0)
}

// convergesWell tries the cycle on a small level, where a few cycles cost next to nothing.
func (h *Hierarchy) convergesWell(ctx context.Context) bool {
	const trialRows, cycles, worstRate = 6000, 5, 0.3
	k := 0
	for k+1 < len(h.levels) && h.levels[k].n > trialRows {
		k++
	}
	if k+1 == len(h.levels) {
		return true
	}
	n := h.levels[k].n
	x := make([]float64, n)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range x {
		x[i] = random.Float64() - 0.5
	}
	trial := h.newRun(k, Problem{Q: make([]float64, n)}, x, make([]float64, n), make([]float64, n))
	trial.plain = true
	trial.assess()
	first, before := trial.progress.Residual, math.Inf(1)
	for range cycles {
		before = trial.progress.Residual
		trial.Sweep(ctx)
	}
	return trial.progress.Residual <= max(worstRate*before, 1e-12*first)
}
