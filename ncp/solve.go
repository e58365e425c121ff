package ncp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
)

// Solution is what a solve of this package reached. It has a bracket only for an
// H-matrix with box bounds, and no History.
type Solution struct {
	Result

	// Method made X, and Why says why [Auto] chose it.
	Method Method
	Why    string
	// Class is that of M.
	Class Class

	// Residual is the max norm of the natural residual at X, recomputed on the problem as given.
	Residual float64
	// Rate is the factor by which the later sweeps of a splitting shortened its step, or 0.
	Rate float64
	// Multipliers y >= 0 belong to the rows of a [Polyhedron]: Mx + Q = A'y off the bounds.
	Multipliers []float64
}

// Solve solves p. Bad input gives nil and an error. Any other ending but
// [Converged] gives the last iterate, and an error that says why.
//
// Converged means that X solves p to rounding, as [Settings].Tol describes. If M
// is symmetric but not semidefinite, X is a stationary point of x'Mx/2 + Q'x and
// need not be a minimum. A Term needs PSOR, SSOR, JOR, Mangasarian, Aganagic, ActiveSet or Auto.
func Solve(ctx context.Context, p *Problem, settings *Settings) (*Solution, error) {
	r, err := newRun(p, settings)
	if err != nil {
		return nil, err
	}
	return r.solve(ctx)
}

// run is one solve. It works on the scaled problem, in which x ends with the multipliers.
type run struct {
	Settings
	given      *Problem
	polyhedron *Polyhedron          // or nil
	obstacle   func(m, x []float64) // or nil
	symmetric  bool

	*box.Problem
	x        []float64
	solution Solution
	searched bool // the search for a proof of infeasibility has been made
}

func newRun(p *Problem, settings *Settings) (*run, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	s, err := settings.resolve(len(p.Q), p.Lower, p.Upper)
	if err != nil {
		return nil, err
	}
	if p.Term != nil && !s.Method.among(Auto, PSOR, SSOR, JOR, Mangasarian, Aganagic, ActiveSet) {
		return nil, fmt.Errorf("%v is for linear problems: use psor", s.Method)
	}
	r := &run{Settings: s, given: p, symmetric: linsolve.NearlySymmetric(p.M)}
	r.solution.Method = s.Method
	return r, nil
}

func (r *run) solve(ctx context.Context) (*Solution, error) {
	err := r.prepare(ctx)
	switch {
	case err != nil || len(r.x) == 0:
	case r.Method == Auto:
		err = r.auto(ctx)
	default:
		r.warnOfTheory()
		err = r.apply(ctx, r.Method, r.MaxSweeps)
	}
	if statusOf(err) == "" {
		return nil, err
	}
	return r.finish(ctx, err)
}

// statusOf returns the status that goes with the outcome of a solve, or "" for bad input.
func statusOf(err error) Status {
	switch {
	case err == nil:
		return Converged
	case errors.Is(err, ErrSweepLimit):
		return SweepLimit
	case errors.Is(err, ErrStalled):
		return Stalled
	case errors.Is(err, ErrNoSolution):
		return NoSolution
	case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		return Interrupted
	}
	return ""
}

// prepare classifies and scales the problem, and sets the start.
func (r *run) prepare(ctx context.Context) (err error) {
	p := r.given
	if err := ctx.Err(); err != nil {
		return err
	}
	if r.solution.Class, err = Classify(ctx, p.M); err != nil {
		return err
	}
	data := box.Data{M: p.M, Q: p.Q, Lower: p.Lower, Upper: p.Upper, Obstacle: r.obstacle}
	if p.Term != nil {
		rows := linsolve.Indices(len(p.Q))
		data.Term = func(x, value, slope []float64) { p.Term.Eval(rows, x, value, slope) }
	} else if r.polyhedron == nil && r.obstacle == nil {
		data.Lower, data.Upper = pinEmptyRows(p)
	}
	if r.Problem, err = r.scale(data); err != nil {
		return err
	}
	if ctx.Err() == nil && r.obstacle == nil && (r.polyhedron != nil || r.solution.Class < PositiveDefinite) {
		r.JudgeByParts()
	}
	r.x = r.Origin()
	copy(r.x, r.Scaled(r.Start))
	if r.obstacle == nil {
		r.Clip(r.x)
	}
	return ctx.Err()
}

// scale treats rows and columns alike wherever a theorem rests on symmetry or definiteness.
func (r *run) scale(data box.Data) (*box.Problem, error) {
	if r.polyhedron == nil && !r.symmetric && !r.monotone() {
		scales := box.Equilibrate
		if r.solution.Class >= HMatrix {
			scales = box.UnitDiagonal
		}
		row, unit := scales(data.M)
		return box.New(data, row, unit)
	}
	scale := box.Balance(data.M, r.symmetric && r.solution.Class != General)
	if r.polyhedron != nil {
		return box.Constrain(data, scale, r.polyhedron.A, r.polyhedron.B)
	}
	return box.New(data, scale, scale)
}

// monotone reports whether x'Mx >= 0 is known.
func (r *run) monotone() bool {
	class := r.solution.Class
	return class == PositiveSemidefinite || class == PositiveDefinite || r.symmetric && class != General
}

// boxOf returns a copy of the bounds, infinite where there is none.
func boxOf(p *Problem) (lower, upper []float64) {
	return slices.Clone(box.Bound(p.Lower, len(p.Q), -1)), slices.Clone(box.Bound(p.Upper, len(p.Q), 1))
}

// pinEmptyRows returns the bounds with an unknown whose F is constant fixed on
// one of them, since nothing would give its steps a length.
func pinEmptyRows(p *Problem) (lower, upper []float64) {
	lower, upper = boxOf(p)
	for i, sum := range linsolve.RowSums(p.M) {
		if sum == 0 && p.Q[i] > 0 && !math.IsInf(lower[i], 0) {
			upper[i] = lower[i]
		} else if sum == 0 && p.Q[i] < 0 && !math.IsInf(upper[i], 0) {
			lower[i] = upper[i]
		}
	}
	return lower, upper
}

// finish reports in the given units, and certifies what it can.
func (r *run) finish(ctx context.Context, outcome error) (*Solution, error) {
	s, p := &r.solution, r.given
	s.X = make([]float64, len(p.Q))
	if copy(s.X, r.Start); r.Problem != nil {
		if x := r.Given(r.x); box.Finite(x) {
			s.X, s.Multipliers = r.split(x)
		} else if outcome == nil {
			outcome = fmt.Errorf("%w: the solution is too large for 64-bit numbers", ErrStalled)
		}
	}
	lower, upper := boxOf(p)
	for i, x := range s.X {
		s.X[i] = min(max(x, lower[i]), upper[i])
	}
	s.Residual = min(r.residual(ctx), math.MaxFloat64)
	if math.IsNaN(s.Residual) {
		s.Residual = math.MaxFloat64
	}
	if outcome == nil && r.Tol < 0x1p-53 && s.Residual > 0 {
		outcome = fmt.Errorf("%w: the answer is right to rounding, which is more than the tolerance of %g", ErrStalled, r.Tol)
	}
	if s.Class >= HMatrix && r.polyhedron == nil && r.obstacle == nil && ctx.Err() == nil {
		if err := certify(ctx, p, s); err != nil {
			outcome = err
		}
	}
	if outcome == nil {
		r.warnOfAnswer()
	}
	s.Status = statusOf(outcome)
	solution := *s // a copy, so that it does not keep the run alive
	return &solution, outcome
}

// split cuts a point into unknowns and multipliers.
func (r *run) split(x []float64) (unknowns, multipliers []float64) {
	n := len(r.given.Q)
	if len(x) == n {
		return x, nil
	}
	return x[:n:n], x[n:]
}

func (r *run) residual(ctx context.Context) float64 {
	p, x := *r.given, r.solution.X
	if r.obstacle != nil {
		p.Lower = make([]float64, len(x))
		r.obstacle(p.Lower, x)
		for i, lower := range r.given.Lower {
			p.Lower[i] = max(p.Lower[i], lower)
		}
	}
	if r.polyhedron != nil {
		return r.polyhedron.residual(ctx, &p, x, r.solution.Multipliers)
	}
	return p.Residual(x)
}
