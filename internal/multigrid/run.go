package multigrid

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// Term is a nonlinear term g, each row of which depends on its own unknown alone.
type Term interface {
	Eval(rows []int32, x, value, slope []float64)
}

// Problem is (A + Shift)x + Q + g(x) between Lower and Upper. All but Q may be nil.
type Problem struct {
	Q, Shift, Lower, Upper []float64
	Term                   Term
}

// Progress describes the current iterate.
type Progress struct {
	// Residual is the max norm of the natural residual, each row divided by its diagonal.
	Residual float64
	// Size is max|X|. It and Residual are infinite if the iterate is not finite.
	Size float64
	// Moved counts the rows that came into contact or left it in the last sweep; Cut those in contact.
	Moved, Cut int
}

// resting reports whether only a small part of the contact set's edge has moved.
func (p Progress) resting() bool { return float64(p.Moved) <= restShare*math.Sqrt(float64(p.Cut)) }

// Finite reports whether the iterate and the function there are numbers.
func (p Progress) Finite() bool { return p.Size <= math.MaxFloat64 }

// Run iterates on one problem.
type Run struct {
	// X is the iterate and F the problem's function there. G and Slope are the
	// Term and its derivative at X, or nil. Callers only read them.
	X, F, G, Slope []float64

	h       *Hierarchy
	k       int // the level of the problem
	level   *level
	problem Problem
	linear  system // the problem, linearised at X

	progress Progress
	wanted   []bool    // the rows to cut in the next sweep
	toggled  [][]int32 // by chunk

	// plain turns off the remedies for slow convergence.
	plain bool
	// warm says that the start was the caller's.
	warm   bool
	remedy remedy
	hot    hotSpots
	// nonlinear is nil without a Term.
	nonlinear *linearisation
}

// NewRun returns a run that iterates in x. Call [Run.Start] or [Run.Resume] first.
func (h *Hierarchy) NewRun(p Problem, x []float64) *Run {
	return h.newRun(0, p, x, bulk.Make[float64](len(x)), bulk.Make[float64](len(x)))
}

// newRun returns a run on level k, which keeps F and its inverse diagonal in the given vectors.
func (h *Hierarchy) newRun(k int, p Problem, x, f, inverse []float64) *Run {
	l := h.levels[k]
	r := &Run{F: f, h: h, k: k, level: l, wanted: bulk.Make[bool](l.n), toggled: make([][]int32, parallel.Chunks(l.n, grain))}
	r.linear.inverse = inverse
	r.Reset(p, x)
	return r
}

// Progress describes the current iterate.
func (r *Run) Progress() Progress { return r.progress }

// Converge sweeps until the residual is at most goal, and reports whether it got there before progress ceased.
func (r *Run) Converge(ctx context.Context, goal float64) bool {
	const patience, limit = 20, 1000
	best, sinceBest := math.Inf(1), 0
	for sweep := 0; r.progress.Residual > goal; sweep++ {
		if ctx.Err() != nil || !r.progress.Finite() || sinceBest > patience || sweep == limit {
			return false
		}
		if sinceBest++; r.Sweep(ctx).Residual < 0.9*best || r.progress.Moved > 0 && r.progress.Residual > 1e3*goal {
			best, sinceBest = min(best, r.progress.Residual), 0
		}
	}
	return true
}

// Reset turns the run to another problem with the same matrix, and keeps its storage.
func (r *Run) Reset(p Problem, x []float64) {
	r.problem, r.X, r.G, r.Slope = p, x, nil, nil
	r.linear = system{a: r.level.a, inverse: r.linear.inverse, q: p.Q, shift: p.Shift, lower: p.Lower, upper: p.Upper, x: x}
	r.warm = false
	r.remedy.reset()
	r.hot.reset()
	if p.Term != nil {
		r.prepareLinearisation()
		return
	}
	r.h.each(len(x), func(lo, hi int) { r.level.invert(r.linear.inverse, p.Shift, lo, hi) })
}

// Resume takes X as the start, once moved within the bounds.
func (r *Run) Resume() Progress {
	r.warm = true
	return r.begin()
}

func (r *Run) begin() Progress {
	r.project()
	r.linearise(false)
	return r.assess()
}

func (r *Run) project() {
	r.h.each(len(r.X), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r.X[i] = clip(r.X[i], r.problem.Lower, r.problem.Upper, i)
		}
	})
}

// Sweep corrects X from the coarser levels and then visits every subdomain.
// If ctx ends it does less, but leaves the run consistent.
func (r *Run) Sweep(ctx context.Context) Progress {
	const warmSweeps = 3
	if r.warm && r.k == 0 && r.remedy.sweeps == warmSweeps && r.progress.Moved > 8 && !r.progress.resting() {
		r.Start(ctx) // the contact set has far to go, which only coarse levels do quickly
	}
	before := r.progress
	r.remedy.remember(r.X)
	if r.h.fixedSteps = r.remedy.mixer != nil; !r.h.fixedSteps {
		r.findHotSpots()
	}
	r.correct(ctx)
	r.hot.visit(ctx, r.h.threads, &r.linear, r.level.schedule().hot)
	r.level.cover.visit(ctx, r.h.threads, &r.linear, r.level.schedule().finest)
	if r.remedy.extrapolate(r.h, r.X) {
		r.project()
	}
	r.linearise(true)
	r.assess()
	if !r.plain {
		r.remedy.judge(before, r.progress, r.h.Symmetric)
	}
	return r.progress
}

// stiffRatio is the size of a row's shift, over its diagonal, from which the
// row is cut like one in contact: lumped onto a coarse level it would freeze its neighbours.
const stiffRatio = 2

// assess computes F, the progress, and the rows to cut.
func (r *Run) assess() Progress {
	r.progress = parallel.Reduce(r.h.threads, len(r.X), grain, Progress{}, r.assessRows, func(a, b Progress) Progress {
		return Progress{max(a.Residual, b.Residual), max(a.Size, b.Size), a.Moved + b.Moved, a.Cut + b.Cut}
	})
	return r.progress
}

func (r *Run) assessRows(_, lo, hi int) (p Progress) {
	s := &r.linear
	if r.G == nil {
		s.residual(r.F, lo, hi)
	} else {
		r.nonlinearResidual(lo, hi)
	}
	poison := 0.0
	for i := lo; i < hi; i++ {
		x, f := s.x[i], r.F[i]
		poison += f - f
		cut := s.lower != nil && x <= s.lower[i] && f > 0 || s.upper != nil && x >= s.upper[i] && f < 0
		if size := math.Abs(x); size > p.Size {
			p.Size = size
		}
		if cut {
			p.Cut++
		} else if step := math.Abs(f * s.inverse[i]); step > p.Residual {
			p.Residual = step
		}
		cut = cut || s.shift != nil && s.shift[i] > stiffRatio*r.level.diagonal[i]
		if cut != r.wanted[i] {
			r.wanted[i] = cut
			p.Moved++
		}
	}
	if poison != 0 {
		p.Residual, p.Size = math.Inf(1), math.Inf(1)
	}
	return p
}

// truncate brings the coarser levels into line with the rows to cut, and zeroes F on those.
func (r *Run) truncate() {
	h, l := r.h, r.level
	shift := r.linear.shift
	h.each(l.n, func(lo, hi int) {
		toggled := r.toggled[lo/grain][:0]
		for i := lo; i < hi; i++ {
			if r.wanted[i] {
				r.F[i] = 0
			}
			if r.wanted[i] != l.cut[i] {
				toggled = append(toggled, int32(i))
			}
		}
		r.toggled[lo/grain] = toggled
		if shift != nil {
			copy(r.level.work[lo:hi], shift[lo:hi])
			zeroWhere(r.level.work[lo:hi], r.wanted[lo:hi])
		}
	})
	for _, rows := range r.toggled {
		h.toggle(r.k, rows)
	}
	h.refresh(r.k)
	if shift != nil {
		shift = r.level.work
	}
	h.spreadShift(r.k, shift)
}

func zeroWhere(x []float64, mask []bool) {
	for i, masked := range mask {
		if masked {
			x[i] = 0
		}
	}
}

// correct adds the coarse correction to X, within the bounds.
func (r *Run) correct(ctx context.Context) {
	h, l, s := r.h, r.level, &r.linear
	coarsest := r.k+1 == len(h.levels)
	if coarsest && l.n > denseRows || l.n == 0 || r.remedy.damping == 0 {
		return
	}
	r.truncate()
	step := r.level.work
	var below []float64
	if coarsest {
		h.dense.solve(l, step, r.F, s.shift)
	} else {
		below = h.descend(ctx, r.k, 0, r.F, r.remedy.damping)
	}
	clipped := parallel.Reduce(h.threads, l.n, grain, false, func(_, lo, hi int) (clipped bool) {
		if !coarsest {
			multiply(&l.prolong, step, below, nil, lo, hi)
		}
		for i := lo; i < hi; i++ {
			if r.wanted[i] {
				step[i] = 0
				continue
			}
			free := s.x[i] + step[i]
			moved := clip(free, s.lower, s.upper, i)
			if moved != free {
				step[i], clipped = moved-s.x[i], true
			}
			s.x[i] = moved
		}
		return clipped
	}, func(a, b bool) bool { return a || b })
	if clipped && h.Symmetric && r.remedy.careful {
		r.shorten(step)
	}
}

// shorten takes back so much of a clipped step as lowers the energy, which is what makes the method converge from anywhere.
func (r *Run) shorten(step []float64) {
	s := &r.linear
	if r.remedy.spare == nil {
		r.remedy.spare = bulk.Make[float64](len(step))
	}
	length := r.h.bestStep(&s.a, s.shift, r.F, step, r.remedy.spare)
	if length >= 1 {
		return
	}
	r.h.each(len(step), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			s.x[i] = clip(s.x[i]-(1-length)*step[i], s.lower, s.upper, i)
		}
	})
}
