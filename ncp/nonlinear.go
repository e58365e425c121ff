package ncp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
)

// Nonlinear is a [Problem] whose F is any function of all the unknowns.
type Nonlinear struct {
	Unknowns int
	// F sets f to F(x), for an x within the bounds. It must not keep either slice, or change x.
	F func(f, x []float64)
	// Lower and Upper are the obstacles. Nil, or an infinite entry, is no bound.
	Lower, Upper []float64
}

// SolveNonlinear solves p by x = clip(x - omega F(x)), which converges if
// x - omega F(x) is a contraction (Pang, 1980, Corollary 3.6). The method is Aganagic,
// or Auto. Unless Omega is set, it follows the slopes of F that the steps reveal.
//
// Whatever Tol is, sweeps go on until the residual is down to rounding. Otherwise it is like [Solve].
func SolveNonlinear(ctx context.Context, p *Nonlinear, settings *Settings) (*Solution, error) {
	if p == nil || p.F == nil || p.Unknowns < 0 {
		return nil, errors.New("the nonlinear problem needs a function and a number of unknowns")
	}
	identity, err := linsolve.Identity(p.Unknowns)
	if err != nil {
		return nil, err
	}
	r, err := newRun(&Problem{M: identity, Q: make([]float64, p.Unknowns), Lower: p.Lower, Upper: p.Upper}, settings)
	if err != nil {
		return nil, err
	}
	if !r.Method.among(Auto, Aganagic) {
		return nil, fmt.Errorf("%v needs a matrix: use aganagic", r.Method)
	}
	n := p.Unknowns
	s := &projection{Settings: r.Settings, function: p.F, lower: box.Bound(p.Lower, n, -1), upper: box.Bound(p.Upper, n, 1)}
	solution := &Solution{Method: Aganagic}
	if r.Method == Auto {
		solution.Why = "F is a function, and this method needs no matrix"
	}
	err = s.solve(ctx, solution)
	if solution.Status = statusOf(err); solution.Status == "" {
		return nil, err
	}
	return solution, err
}

// projection is the iteration of SolveNonlinear.
type projection struct {
	Settings
	function     func(f, x []float64)
	lower, upper []float64
}

// sample is a point, F there, and the max norm of the part of F that no bound holds.
type sample struct {
	x, f []float64
	push float64
}

// at samples F where x - length f is clipped.
func (s *projection) at(x, f []float64, length float64) sample {
	next := sample{x: make([]float64, len(x)), f: make([]float64, len(x))}
	for i := range x {
		next.x[i] = min(max(x[i]-length*f[i], s.lower[i]), s.upper[i])
	}
	s.function(next.f, next.x)
	for i := range next.f {
		next.push = max(next.push, s.push(next, i))
	}
	return next
}

// push is the size of F_i, unless a bound holds it.
func (s *projection) push(at sample, i int) float64 {
	if f := at.f[i]; f > 0 && at.x[i] == s.lower[i] || f < 0 && at.x[i] == s.upper[i] {
		return 0
	}
	return math.Abs(at.f[i])
}

// eachRowHolds reports whether each F_i is down to the rounding that its own slope
// explains, as a few short moves reveal that. Else a steep row would excuse a flat one.
func (s *projection) eachRowHolds(now sample) bool {
	const probes, reach = 8, 0x1p-26
	random := rand.New(rand.NewPCG(1, 1))
	direction, rise := make([]float64, len(now.x)), make([]float64, len(now.x))
	for range probes {
		for i := range direction {
			direction[i] = random.NormFloat64()
		}
		holds := true
		for i, f := range s.at(now.x, direction, reach*linsolve.MaxNorm(now.x)).f {
			if change := math.Abs(f - now.f[i]); change <= math.MaxFloat64 {
				rise[i] = max(rise[i], change)
			}
			holds = holds && s.push(now, i) <= 16*box.Rounding/reach*rise[i]
		}
		if holds {
			return true
		}
	}
	return false
}

func (p sample) defined() bool { return box.Finite(p.f) && linsolve.MaxNorm(p.x) < diverged }

func (s *projection) solve(ctx context.Context, solution *Solution) error {
	zero := make([]float64, len(s.lower))
	origin := s.at(zero, zero, 0)
	now := origin
	if s.Start != nil {
		now = s.at(s.Start, zero, 0)
	}
	if !now.defined() {
		return errors.New("the function is not finite at the start")
	}
	var pace pace
	startDistance, slope := distance(now.x, origin.x), 0.0
	length := cmp.Or(s.Lambda, 1) * cmp.Or(s.Omega, 1e-3*cmp.Or(linsolve.MaxNorm(now.x), 1)/now.push)
	for {
		if origin.push == 0 && distance(now.x, origin.x) <= box.Rounding*startDistance {
			now = origin
		}
		s.report(solution, now, &pace)
		switch {
		case now.push <= 4*box.Rounding*slope*linsolve.MaxNorm(now.x) && s.eachRowHolds(now):
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case pace.sweep == s.MaxSweeps:
			return fmt.Errorf("%w: the iterates had not converged after %d sweeps", ErrSweepLimit, pace.sweep)
		}
		next, err := s.step(now, &length, &slope)
		if err != nil {
			return err
		}
		pace.add(distance(next.x, now.x))
		now = next
	}
}

// step takes one step, and updates its length and the slope of F near x.
func (s *projection) step(now sample, length, slope *float64) (sample, error) {
	const maxTries = 200
	for range maxTries {
		next := s.at(now.x, now.f, *length)
		if !next.defined() && s.Omega == 0 && linsolve.MaxNorm(now.x) < diverged/8 {
			*length /= 4
			continue
		}
		if !next.defined() {
			return now, fmt.Errorf("%w: the iterates diverge, or reach values where the function is undefined", ErrStalled)
		}
		if slices.Equal(next.x, now.x) {
			break
		}
		step, secant := distance(next.x, now.x), s.secant(now, next)
		if step < 1e-10*linsolve.Norm(now.x) && *slope > 0 { // a shorter secant is mostly rounding
			return next, nil
		}
		if s.Omega == 0 && *length*secant > 1 {
			*length = max(0.7/secant, *length/16)
			continue
		}
		if *slope = secant; s.Omega == 0 {
			*length = min(2**length, cmp.Or(s.Lambda, 1)*0.7/secant)
		}
		return next, nil
	}
	return now, fmt.Errorf("%w: the steps are lost in rounding, short of a solution", ErrStalled)
}

// secant is the slope of F between two samples, in the unknowns that moved.
func (s *projection) secant(from, to sample) float64 {
	var rise float64
	for i := range from.x {
		if from.x[i] != to.x[i] {
			rise = math.Hypot(rise, to.f[i]-from.f[i])
		}
	}
	return rise / distance(from.x, to.x)
}

func (s *projection) report(solution *Solution, now sample, pace *pace) {
	solution.X, solution.Sweeps, solution.Rate, solution.Residual = now.x, pace.sweep, pace.rate(), 0
	for i, x := range now.x {
		solution.Residual = max(solution.Residual, math.Abs(box.Natural(x, now.f[i], s.lower[i], s.upper[i])))
	}
	if s.Observer != nil {
		s.Observer(Iterate{Sweep: pace.sweep, X: now.x})
	}
}
