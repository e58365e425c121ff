package ncp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// stage is a method that Auto tries for at most so many sweeps, and the reason.
type stage struct {
	method Method
	sweeps int
	why    string
}

const unlimited = math.MaxInt

// plan lists what to try, the cheap before the sure.
func (r *run) plan(ctx context.Context) []stage {
	var (
		inBox     = r.polyhedron == nil
		newton    = stage{ActiveSet, 25, "psor was slow, so Newton steps finished from its contact set"}
		interior  = stage{InteriorPoint, unlimited, "the path of an interior-point method leads to a solution, and conditioning hardly slows it"}
		pivoting  = stage{Lemke, unlimited, "iteration did not finish, and pivoting is proved for it"}
		enumerate = stage{Enumeration, unlimited, "other methods did not finish, so the contact sets were searched"}
		descent   = stage{PSOR, unlimited, "psor is proved to reach a stationary point if the objective is bounded below"}
	)
	if !inBox {
		descent = stage{Splitting, unlimited, "splitting is proved to reach a stationary point if the objective is bounded below"}
	}
	try := func(method Method, sweeps int) stage {
		return stage{method, sweeps, fmt.Sprintf("no theorem applies, so methods were tried in turn, and this is from %v", method)}
	}
	brief := func(s stage, sweeps int) stage { s.sweeps = sweeps; return s }
	switch {
	case r.obstacle != nil:
		return []stage{{PSOR, unlimited, "the obstacle moves, so psor is Pang's fixed-point scheme"}}
	case r.given.Term != nil:
		return []stage{try(PSOR, 100), newton, try(PSOR, unlimited)}
	case inBox && r.proved(PSOR) && r.solution.Class != General:
		sure := stage{PSOR, unlimited, "psor is proved to converge on it"}
		return []stage{brief(sure, 100), newton, interior, pivoting, sure}
	case r.monotone() && r.symmetric:
		return []stage{interior, pivoting, enumerate, descent}
	case r.monotone():
		return []stage{interior, pivoting, try(ActiveSet, 50), enumerate}
	case r.symmetric && r.seemsConvex(ctx):
		if inBox {
			return []stage{brief(descent, 300), newton, try(InteriorPoint, unlimited), descent}
		}
		return []stage{try(InteriorPoint, unlimited), descent}
	case r.symmetric:
		return []stage{brief(descent, 2000), try(ActiveSet, 25), brief(descent, 20_000), try(Lemke, unlimited), enumerate, try(InteriorPoint, unlimited)}
	case inBox:
		return []stage{try(PSOR, 200), try(ActiveSet, 25), try(Lemke, unlimited), enumerate, try(InteriorPoint, unlimited), try(PSOR, unlimited)}
	}
	return []stage{try(Lemke, unlimited), enumerate, try(InteriorPoint, unlimited), try(ActiveSet, 50)}
}

// seemsConvex reports whether M may be semidefinite, but too large for [Classify] to show it.
func (r *run) seemsConvex(ctx context.Context) bool {
	const large = 2000
	if len(r.given.Q) < large {
		return false
	}
	least, _, err := r.jacobiSpectrum(ctx)
	return err == nil && least > -1e-9
}

// auto follows the plan until a stage solves the problem or proves that nothing
// can. Failing that, it keeps the point with the least residual.
func (r *run) auto(ctx context.Context) error {
	var (
		start, best = slices.Clone(r.x), slices.Clone(r.x)
		least       = r.Residual(r.x)
		unbounded   error
		tried       []Method
	)
	for _, s := range r.plan(ctx) {
		if unbounded != nil && s.method.splits() {
			continue
		}
		r.solution.Why = r.describe() + ": " + s.why
		err := r.apply(ctx, s.method, min(s.sweeps, r.MaxSweeps-r.solution.Sweeps))
		status := statusOf(err)
		switch {
		case errors.Is(err, errUnbounded):
			unbounded = err
		case err == nil && unbounded != nil:
			r.warn("the objective is unbounded below")
			return nil
		case status == NoSolution && !(r.Residual(r.x) < least):
			r.x = best
			return err
		case status != Stalled && status != SweepLimit || r.solution.Sweeps >= r.MaxSweeps:
			return err
		}
		if residual := r.Residual(r.x); residual < least {
			best, least = slices.Clone(r.x), residual
		}
		if status != SweepLimit {
			copy(r.x, start)
		}
		if !slices.Contains(tried, s.method) {
			tried = append(tried, s.method)
		}
	}
	if r.x = best; unbounded != nil {
		return unbounded
	}
	return fmt.Errorf("%w: none of the methods %v found a solution, or proved that there is none", ErrStalled, tried)
}

// apply runs one method from r.x for at most the given number of sweeps.
func (r *run) apply(ctx context.Context, method Method, limit int) error {
	r.solution.Method, r.solution.Rate = method, 0
	if !method.splits() {
		return r.direct(ctx, method, limit)
	}
	sweep, err := r.sweeper(ctx, method)
	if err != nil {
		return err
	}
	return r.iterate(ctx, sweep, limit)
}

// coveringVectors is how many times Lemke's method starts afresh.
const coveringVectors = 20

// direct runs a method that ends with a solution or with nothing.
func (r *run) direct(ctx context.Context, method Method, limit int) (err error) {
	var (
		x, last []float64
		sweeps  int
		none    bool
	)
	if r.OriginSolves() && method != ActiveSet {
		return r.accept(ctx, r.Origin())
	}
	switch method {
	case ActiveSet:
		x, sweeps, err = r.ActiveSet(ctx, r.x, min(limit, 100+2*len(r.x)))
	case InteriorPoint:
		x, last, sweeps, err = r.InteriorPoint(ctx, limit)
	case Lemke:
		x, sweeps, err = r.Lemke(ctx, coveringVectors, limit)
	default:
		x, none, sweeps, err = r.Enumerate(ctx, limit)
	}
	r.solution.Sweeps += sweeps
	if err != nil {
		return err
	}
	if x == nil && r.Solved(r.x) {
		x = r.x
	}
	if x != nil {
		return r.accept(ctx, x)
	}
	if r.Method == Auto && method == ActiveSet { // a cheap try, whose failure says little
		return ErrSweepLimit
	}
	if err := r.refuteAlong(ctx, last, true); err != nil {
		return err
	}
	switch {
	case none:
		return fmt.Errorf("%w: the conditions of every possible contact set are inconsistent", ErrNoSolution)
	case sweeps >= limit:
		return fmt.Errorf("%w: %v found no solution in %d sweeps", ErrSweepLimit, method, sweeps)
	}
	return fmt.Errorf("%w: %v ended without a solution, or the problem is too large for it", ErrStalled, method)
}
