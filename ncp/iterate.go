package ncp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
)

// sweep replaces an iterate by the next.
type sweep func(ctx context.Context, x []float64) error

// sweeper sets a splitting up.
func (r *run) sweeper(ctx context.Context, method Method) (sweep, error) {
	switch {
	case method == Splitting:
		return r.luoTseng(ctx)
	case r.polyhedron != nil:
		return r.hildreth(method)
	case method == PSOR || method == SSOR:
		return r.sor(ctx, method)
	case method == JOR:
		return r.jor(ctx)
	case method == BlockSOR:
		return r.blockSOR(ctx)
	case method == BlockJacobi:
		return r.blockJacobi(ctx)
	case method == Mangasarian:
		return r.mangasarian(ctx)
	}
	return r.aganagic(ctx)
}

const (
	// diverged is the size, in scaled units, at which iterates are given up.
	diverged = 1e100
	// firstCheckup and hopeless are the sweeps from which steps that do not shrink
	// prompt a search for the cause, and end a run that no theorem covers.
	firstCheckup = 32
	hopeless     = 8192
	// refineSteps is how many Newton steps may confirm an iterate.
	refineSteps = 12
)

// pace follows the length of the steps, as measured at each power of two.
type pace struct {
	sweep       int
	step        float64
	mark, older struct {
		sweep int
		step  float64
	}
}

// add records a step. At a power of two it reports whether the steps have stopped shrinking.
func (p *pace) add(step float64) (marked, flat bool) {
	p.sweep, p.step = p.sweep+1, step
	if p.sweep&(p.sweep-1) != 0 {
		return false, false
	}
	p.older = p.mark
	p.mark.sweep, p.mark.step = p.sweep, step
	return true, p.sweep >= firstCheckup && step > 0.9*p.older.step
}

// rate is the mean ratio of successive steps over the last half or more of the sweeps, or 0.
func (p *pace) rate() float64 {
	if p.older.step == 0 {
		return 0
	}
	return math.Pow(p.step/p.older.step, 1/float64(p.sweep-p.older.sweep))
}

// iterate sweeps until the iterate is confirmed, or cannot be.
func (r *run) iterate(ctx context.Context, sweep sweep, limit int) error {
	var (
		pace             pace
		previous, marked = slices.Clone(r.x), slices.Clone(r.x)
		stop             = stopping{run: r, startSize: r.Size(r.x)}
	)
	r.observe()
	for r.MoveObstacle(r.x); pace.sweep < limit; copy(previous, r.x) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := sweep(ctx, r.x); err != nil {
			copy(r.x, previous)
			return err
		}
		if !(linsolve.MaxNorm(r.x) < diverged) {
			copy(r.x, previous)
			return r.explain(ctx, marked, fmt.Errorf("%w: the iterates diverge, or reach values where the problem is undefined", ErrStalled))
		}
		r.MoveObstacle(r.x)
		atMark, flat := pace.add(floats.Distance(r.x, previous, math.Inf(1)))
		r.solution.Sweeps, r.solution.Rate = r.solution.Sweeps+1, pace.rate()
		r.observe()
		if z, err := stop.confirm(ctx, &pace, r.Distance(r.x, previous), pace.sweep == limit); err != nil {
			return err
		} else if z != nil {
			return r.accept(ctx, z)
		}
		if err := r.checkup(ctx, &pace, flat, marked); err != nil {
			return err
		}
		if atMark {
			copy(marked, r.x)
		}
	}
	return fmt.Errorf("%w: %v had not converged after %d sweeps", ErrSweepLimit, r.solution.Method, r.solution.Sweeps)
}

// checkup returns a reason to give up, if there is one.
func (r *run) checkup(ctx context.Context, pace *pace, flat bool, earlier []float64) error {
	switch {
	case pace.step == 0:
		return r.explain(ctx, earlier, fmt.Errorf("%w: the steps are lost in rounding, short of a solution", ErrStalled))
	case flat && pace.sweep >= hopeless && !r.proved(r.solution.Method) && r.Residual(r.x) > 0.999*r.Residual(earlier):
		return r.explain(ctx, earlier, fmt.Errorf("%w: the iterates do not settle", ErrStalled))
	case flat:
		return r.explain(ctx, earlier, nil)
	}
	return nil
}

func (r *run) observe() {
	if r.Observer != nil {
		x, multipliers := r.split(r.Given(r.x))
		r.Observer(Iterate{r.solution.Sweeps, x, multipliers})
	}
}

// stopping decides when a splitting has converged. Short steps and a small
// residual are only hints, since a slow mode gives both far from any solution.
type stopping struct {
	*run
	startSize float64
	target    []float64 // the solution that the last Newton steps found
	nextTry   int
}

// reach is how far from z an iterate may be.
func (s *stopping) reach(z []float64) float64 {
	if s.OriginSolves() && s.Size(z) <= s.Tol*s.startSize {
		return s.Tol * s.startSize
	}
	return max(s.Tol, box.Rounding) * s.Size(z)
}

func (s *stopping) near(z []float64) bool { return z != nil && s.Distance(s.x, z) <= s.reach(z) }

// confirm returns the answer if the iterate, reached by a step of the given length, is near one.
func (s *stopping) confirm(ctx context.Context, pace *pace, step float64, last bool) (z []float64, err error) {
	if s.obstacle != nil {
		return s.fixedPoint(step), nil
	}
	if s.near(s.target) {
		return s.target, nil
	}
	rate := pace.rate()
	promising := step <= max(box.Rounding*s.Size(s.x), (1-rate)*s.reach(s.x))
	if due := promising && (pace.sweep >= s.nextTry || last); !due && pace.step != 0 {
		return nil, nil
	}
	s.nextTry = pace.sweep + 1 + pace.sweep/4
	if s.target, err = s.Refine(ctx, s.x, refineSteps); err != nil || s.near(s.target) {
		return s.target, err
	}
	switch {
	case s.target != nil && (pace.step == 0 || s.Solved(s.x)): // sweeps in this precision can do no more
		return s.target, nil
	case s.Solved(s.x):
		return slices.Clone(s.x), nil
	}
	return nil, nil
}

// fixedPoint is confirm for a moving obstacle, whose slope Newton steps would need.
func (s *stopping) fixedPoint(step float64) []float64 {
	switch origin := s.Origin(); {
	case s.OriginSolves() && s.near(origin):
		return origin
	case step <= 64*box.Rounding*s.Size(s.x) && s.Solved(s.x):
		return s.Clip(slices.Clone(s.x))
	}
	return nil
}
