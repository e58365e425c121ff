package obstacle

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/ncp"
)

// An evolution takes the time steps of a discrete problem.
type evolution struct {
	*discrete
	euler   *euler
	initial *state
	// shown is the last step that the observer has seen.
	shown int
}

// lostShare of the largest max|u| so far is a width at which a carried bracket is given up.
const lostShare = 1e-3

var errLost = errors.New("the evolution amplifies the smallest errors")

// evolve takes all the time steps. Each adds to the width, so each gets a share of
// the tolerance. That is relative to the size at the end, which is not known
// beforehand: if u shrinks faster than the bracket, the steps are taken again.
func (d *discrete) evolve(ctx context.Context) (_ *state, err error) {
	steps := d.steps
	e := &evolution{discrete: d, euler: &euler{step: d.Time.End / float64(steps)}}
	if e.initial, err = d.initialState(); err != nil {
		return nil, err
	}
	d.tell(e.initial.progress(Stepped, 0, steps))
	last, err := e.marchWithin(ctx)
	if errors.Is(err, errLost) {
		last, err = e.marchWithoutBracket(ctx, err)
	} else if err == nil && !d.meets(last) {
		if e.dieOut(last); !d.meets(last) {
			err = d.tooWide(last, "the bracket carried through the time steps")
		}
	}
	if last != nil && len(last.steps) > steps {
		d.tell(last.progress(Stepped, steps, steps))
	}
	return last, err
}

// marchWithin marches until the tolerance is met, or tighter steps no longer help.
func (e *evolution) marchWithin(ctx context.Context) (*state, error) {
	const passes, safety = 3, 8
	tol := e.settings.Tol / float64(safety*e.steps)
	best, err := e.march(ctx, tol)
	if errors.Is(err, errLost) {
		return e.march(ctx, 0)
	}
	for pass := 1; err == nil && pass < passes && !e.meets(best) && !errors.Is(e.missed, ncp.ErrSweepLimit); pass++ {
		tol *= e.allowed(best.X) / (safety * best.Width)
		next, failure := e.march(ctx, tol)
		if failure != nil || next.Width > best.Width/2 && !e.meets(next) {
			return best, ctx.Err()
		}
		best = next
	}
	return best, err
}

// marchWithoutBracket gives the user what an ordinary solver would, and the reason why no more.
func (e *evolution) marchWithoutBracket(ctx context.Context, reason error) (*state, error) {
	e.rough = true
	last, err := e.march(ctx, 0)
	if err == nil {
		err = fmt.Errorf("%w: %w; u is given with no bracket", ncp.ErrStalled, reason)
	}
	return last, err
}

// march goes from the initial state to the end, and tells of each step but the
// last. If a step fails, it returns the state before it.
func (e *evolution) march(ctx context.Context, tol float64) (*state, error) {
	now, before := e.initial, e.initial.X
	e.peak = maxNorm(now.X)
	for k := 1; k <= e.steps; k++ {
		t, sweeps := e.Time.End, e.sweeps
		if k < e.steps {
			t = t * float64(k) / float64(e.steps)
		}
		e.euler.previous = now
		next, err := e.step(ctx, t, tol, before)
		switch {
		case ctx.Err() != nil:
			return now, ctx.Err()
		case errors.Is(err, ncp.ErrNoSolution) && e.given == nil:
			return now, fmt.Errorf("%w (in step %d of %d, to t = %.9g; unless u blows up there, a shorter step may help)",
				cmp.Or(e.whyUndefined(err, now.X), err), k, e.steps, t)
		case isMiss(err):
			return now, fmt.Errorf("%w (in step %d of %d, to t = %.9g)", err, k, e.steps, t)
		case err != nil:
			return nil, err
		}
		next.time, e.peak = t, max(e.peak, maxNorm(next.X))
		if e.rough {
			next.Result = ncp.Result{X: next.X}
		} else if next.Width > max(lostShare, e.settings.Tol)*e.peak && e.peak > 0 {
			return now, fmt.Errorf("%w, and by t = %.9g the bracket is %.3g wide", errLost, t, next.Width)
		}
		e.holdOpen(next)
		next.follow(now)
		next.steps = append(now.steps, e.sumUp(next, e.sweeps-sweeps))
		before, now = now.X, next
		switch {
		case k == e.steps:
		case k > e.shown:
			e.shown = k
			e.tell(now.progress(Stepped, k, e.steps))
		default:
			e.tell(now.progress(Tightening, k, e.steps))
		}
	}
	return now, nil
}

// holdOpen keeps the bracket of a dying solution at a negligible width, short of underflow.
func (e *evolution) holdOpen(s *state) {
	const negligible = 1e-120
	least := negligible * e.peak
	if s.Width == 0 || max(maxNorm(s.Sub), maxNorm(s.Super)) >= least {
		return
	}
	p := s.system.Problem()
	for i := range s.X {
		s.Sub[i], s.Super[i] = min(s.Sub[i], withinObstacles(p, i, -least)), max(s.Super[i], withinObstacles(p, i, least))
		s.Width = max(s.Width, s.Super[i]-s.Sub[i])
	}
}

// dieOut takes 0 for a solution that has shrunk until its bracket cannot tell it from 0.
// No width is small beside such a solution.
func (e *evolution) dieOut(s *state) {
	zero := bulk.Make[float64](len(s.X))
	if s.Width <= e.settings.Tol*e.peak && contains(s.Bracket, ncp.Bracket{Sub: zero, Super: zero}) {
		s.X = zero
		s.steps[e.steps] = e.sumUp(s, s.steps[e.steps].Sweeps)
	}
}

// step takes one time step, starting from a straight line through the last two.
func (e *evolution) step(ctx context.Context, t, tol float64, before []float64) (_ *state, err error) {
	d := e.discrete
	d.given.lift()
	if d.system, err = d.system.At(ctx, t); err != nil {
		return nil, err
	}
	steady, now := d.system.Problem(), e.euler.previous
	if err := e.euler.prepare(steady.M, d.system.Masses()); err != nil {
		return nil, err
	}
	ahead := func(x []float64) []float64 {
		guess := bulk.Make[float64](len(x))
		for i := range x {
			guess[i] = x[i] + (now.X[i] - before[i])
		}
		return guess
	}
	var r *ncp.Result
	switch {
	case d.given != nil:
		return (&fixedPoint{discrete: d, euler: e.euler, time: t, tol: tol}).solve(ctx, ahead(now.X))
	case d.rough:
		r, err = d.solveWithin(ctx, e.euler.problem(steady), tol, ahead(now.X))
	default:
		r, err = d.enclose(ctx, e.euler.family(steady, steady), tol, ncp.Bracket{Sub: ahead(now.Sub), Super: ahead(now.Super)})
	}
	if err != nil {
		return nil, err
	}
	return newState(r, d.system, e.euler)
}

func (d *discrete) sumUp(s *state, sweeps int) Step {
	step := Step{Time: s.time, Width: s.Width, Sweeps: sweeps, Contact: d.contact(s)}
	if len(d.settings.Probes) > 0 {
		step.Probes = probe(s.solution(), d.settings.Probes)
	}
	return step
}
