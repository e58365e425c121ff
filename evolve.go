package obstacle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// evolve takes all the time steps. Each adds to the width, so each gets a share of
// the tolerance. That is relative to the size at the end, which is not known
// beforehand: if u shrinks faster than the bracket, the steps are taken again.
func (d *discrete) evolve(ctx context.Context) (*state, error) {
	const passes, safety = 3, 8
	steps, err := d.Time.Steps()
	if err != nil {
		return nil, err
	}
	initial, err := d.initialState()
	if err != nil {
		return nil, err
	}
	e := &euler{step: d.Time.End / float64(steps)}
	tol := d.settings.Tol / float64(safety*steps)
	d.tell(initial.progress(Stepped, 0, steps))
	best, err := d.march(ctx, e, initial, steps, tol, Stepped)
	if err != nil {
		return best, err
	}
	for pass := 1; pass < passes && !d.meets(best) && !errors.Is(d.missed, ncp.ErrSweepLimit); pass++ {
		tol *= d.allowed(best.X) / (safety * best.Width)
		next, err := d.march(ctx, e, initial, steps, tol, Tightening)
		if ctx.Err() != nil {
			return best, ctx.Err()
		}
		if err != nil || next.Width > best.Width/2 && !d.meets(next) {
			break
		}
		best = next
	}
	d.tell(best.progress(Stepped, steps, steps))
	if !d.meets(best) {
		return best, d.tooWide(best, "the bracket carried through the time steps")
	}
	return best, nil
}

// march goes from the initial state to the end, and tells of each step but the
// last. If a step fails, it returns the state before it.
func (d *discrete) march(ctx context.Context, e *euler, now *state, steps int, tol float64, event Event) (*state, error) {
	before := now.X
	for k := 1; k <= steps; k++ {
		t, sweeps := d.Time.End*(float64(k)/float64(steps)), d.sweeps
		e.previous = now
		next, err := d.step(ctx, e, t, tol, before)
		switch {
		case ctx.Err() != nil:
			return now, ctx.Err()
		case isMiss(err):
			return now, fmt.Errorf("%w (in step %d of %d, to t = %g)", err, k, steps, t)
		case err != nil:
			return nil, err
		}
		next.time = t
		next.follow(now)
		next.steps = now.steps
		before, now = now.X, next
		now.steps = append(now.steps, d.sumUp(now, d.sweeps-sweeps))
		if k < steps {
			d.tell(now.progress(event, k, steps))
		}
	}
	return now, nil
}

// step takes one time step, starting from a straight line through the last two.
func (d *discrete) step(ctx context.Context, e *euler, t, tol float64, before []float64) (_ *state, err error) {
	d.given.lift()
	if d.system, err = d.system.At(ctx, t); err != nil {
		return nil, err
	}
	steady, now := d.system.Problem(), e.previous
	if err := e.prepare(steady.M, d.system.Masses()); err != nil {
		return nil, err
	}
	ahead := func(x []float64) []float64 {
		guess := make([]float64, len(x))
		for i := range x {
			guess[i] = x[i] + (now.X[i] - before[i])
		}
		return guess
	}
	var r *ncp.Result
	switch {
	case d.given != nil:
		return (&fixedPoint{discrete: d, euler: e, time: t, tol: tol}).solve(ctx, ahead(now.X))
	case d.rough:
		r, err = d.solveWithin(ctx, e.problem(steady), tol, ahead(now.X))
	default:
		r, err = d.enclose(ctx, e.family(steady, steady), tol, ncp.Bracket{Sub: ahead(now.Sub), Super: ahead(now.Super)})
	}
	if err != nil {
		return nil, err
	}
	return newState(r, d.system, e)
}

// follow makes s answer for the steps before it too. Of the warnings, which
// mostly recur with another time in them, it keeps the first few.
func (s *state) follow(previous *state) {
	const most = 4
	if !previous.Certified {
		s.Certified, s.Warnings = false, nil
	}
	kept := previous.Warnings
	if len(kept) < most && len(previous.system.Warnings()) < len(s.system.Warnings()) {
		kept = slices.Concat(kept, s.system.Warnings())
	}
	s.Warnings, s.History = slices.Concat(kept, s.Warnings), nil
}

func (d *discrete) sumUp(s *state, sweeps int) Step {
	step := Step{Time: s.time, Width: s.Width, Sweeps: sweeps}
	if !d.rough {
		step.Contact = s.system.Contact(s.X, s.Bracket)
	}
	if len(d.settings.Probes) > 0 {
		step.Probes = probe(s.solution(), d.settings.Probes)
	}
	return step
}

func (d *discrete) initialState() (*state, error) {
	nodes := d.system.Nodes()
	at, x := make([]mesh.Point, len(nodes)), make([]float64, len(nodes))
	for i, node := range nodes {
		at[i] = d.mesh.Points()[node]
	}
	if initial := d.Time.Initial; !absent(initial) {
		if err := initial.Sample(at, 0, x); err != nil {
			return nil, fmt.Errorf("initial value: %w", err)
		}
	}
	if i := slices.IndexFunc(x, func(v float64) bool { return !finite(v) }); i >= 0 {
		return nil, fmt.Errorf("initial value is %g at %v", x[i], at[i])
	}
	s := &state{Result: ncp.Result{X: x, Bracket: ncp.Bracket{Sub: x, Super: x}, Certified: true}, system: d.system}
	s.Warnings = slices.Concat(d.system.Warnings(), pastObstacles(d.system.Problem(), x, at))
	s.steps = []Step{d.sumUp(s, 0)} // full, so that each pass appends to its own copy
	return s, nil
}

// absent reports whether a field is nil, or a nil function.
func absent(field fem.Field) bool {
	switch f := field.(type) {
	case fem.Func:
		return f == nil
	case fem.TimeFunc:
		return f == nil
	case fem.NonlinearFunc:
		return f == nil
	case ImplicitFunc:
		return f == nil
	}
	return field == nil
}

// pastObstacles warns if the initial value crosses an obstacle by more than rounding.
func pastObstacles(p *ncp.Problem, x []float64, at []mesh.Point) []string {
	worst, where := 1e-10*maxNorm(x), -1
	for i := range x {
		excess := math.Inf(-1)
		if p.Lower != nil {
			excess = p.Lower[i] - x[i]
		}
		if p.Upper != nil {
			excess = max(excess, x[i]-p.Upper[i])
		}
		if excess > worst {
			worst, where = excess, i
		}
	}
	if where < 0 {
		return nil
	}
	return []string{fmt.Sprintf("the initial value crosses an obstacle, by %.3g at %v: the first step moves it back", worst, at[where])}
}
