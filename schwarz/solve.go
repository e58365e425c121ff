package schwarz

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/multigrid"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

// Solve solves p. Nil settings are the defaults.
//
// If the tolerance is missed or ctx ends, it returns the last result together
// with an error that matches [ncp.ErrSweepLimit], [ncp.ErrStalled],
// [ncp.ErrNoSolution] or the context's. For a problem or settings that it cannot
// take, the result is nil.
//
// A matrix with positive entries off the diagonal is attempted by [Multilevel],
// but its bracket is only an estimate and is never certified.
func Solve(ctx context.Context, p *ncp.Problem, settings *Settings) (*Result, error) {
	s, err := newSolver(ctx, p, settings)
	if err != nil {
		return nil, err
	}
	return s.solve(ctx)
}

// solver is one call of Solve.
type solver struct {
	Settings
	problem *ncp.Problem
	n       int
	levels  *multigrid.Hierarchy
	result  Result

	// zeroSolves says that 0 is the solution, so that the tolerance is absolute.
	zeroSolves bool
	// afterSubstep lets tests watch MSA between subdomains.
	afterSubstep func(sub, super []float64)
}

func newSolver(ctx context.Context, p *ncp.Problem, settings *Settings) (*solver, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	full, err := settings.withDefaults(len(p.Q))
	if err != nil {
		return nil, err
	}
	s := &solver{Settings: full, problem: p, n: len(p.Q)}
	if s.Bracket.Sub != nil || s.Bracket.Super != nil {
		if err := ncp.Verify(context.WithoutCancel(ctx), p, s.Bracket); err != nil {
			return nil, fmt.Errorf("the starting bracket is not one: %w", err)
		}
	}
	s.zeroSolves = solvedByZero(p)
	s.result.X, err = s.firstGuess()
	return s, err
}

func (s *solver) solve(ctx context.Context) (*Result, error) {
	err := s.Workspace.prepare(ctx, s.problem.M, &s.Settings)
	if s.levels = s.Workspace.levels; err == nil && s.Method == MSA {
		err = s.solveMSA(ctx)
	} else if err == nil {
		err = s.solveMultilevel(ctx)
	}
	switch {
	case err == nil:
		s.result.Status = ncp.Converged
	case ctx.Err() != nil:
		s.result.Status, err = ncp.Interrupted, ctx.Err()
	case errors.Is(err, ncp.ErrSweepLimit):
		s.result.Status = ncp.SweepLimit
	case errors.Is(err, ncp.ErrStalled):
		s.result.Status = ncp.Stalled
	case errors.Is(err, ncp.ErrNoSolution):
		s.result.Status = ncp.NoSolution
	default:
		return nil, err
	}
	s.result.Parts = len(s.result.subdomains)
	result := s.result // a copy, so that the solver's storage can be collected
	return &result, err
}

// grain is how many rows a thread takes at a time.
const grain = 8192

func (s *solver) each(body func(lo, hi int)) {
	parallel.For(s.Threads, s.n, grain, func(_, lo, hi int) { body(lo, hi) })
}

// firstGuess returns the caller's start, or else 0, moved within the bounds and to where the Term is defined.
func (s *solver) firstGuess() ([]float64, error) {
	p, x := s.problem, bulk.Make[float64](s.n)
	if s.zeroSolves {
		return x, nil
	}
	return x, parallel.Try(context.Background(), s.Threads, s.n, grain, func(_, lo, hi int) error {
		if s.Start != nil {
			copy(x[lo:hi], s.Start[lo:hi])
		}
		for i := lo; i < hi; i++ {
			x[i] = clip(p, i, x[i])
			if s.Bracket.Sub != nil {
				x[i] = min(max(x[i], s.Bracket.Sub[i]), s.Bracket.Super[i])
			}
		}
		if p.Term == nil {
			return nil
		}
		return moveIntoDomain(p, x, lo, hi)
	})
}

func moveIntoDomain(p *ncp.Problem, x []float64, lo, hi int) error {
	rows, g := indices(lo, hi), make([]float64, hi-lo)
	first := slices.Clone(x[lo:hi])
	for _, step := range []float64{1, 0.5, -1, -0.5, 1e-3, -1e-3, 1e3, -1e3, 0, 0} {
		p.Term.Eval(rows, x[lo:hi], g, nil)
		if !slices.ContainsFunc(g, notFinite) {
			return nil
		}
		for k := range g {
			if !finite(g[k]) {
				x[lo+k] = clip(p, lo+k, first[k]+step)
			}
		}
	}
	k := slices.IndexFunc(g, notFinite)
	return fmt.Errorf("the nonlinear term is %g at index %d, at %g and at every other value tried", g[k], lo+k, first[k])
}

func notFinite(x float64) bool { return !finite(x) }

func solvedByZero(p *ncp.Problem) bool {
	const batch = 256
	var zero, g [batch]float64
	for lo := 0; lo < len(p.Q); lo += batch {
		hi := min(lo+batch, len(p.Q))
		if p.Term != nil {
			p.Term.Eval(indices(lo, hi), zero[:hi-lo], g[:hi-lo], nil)
		}
		for i := lo; i < hi; i++ {
			lower, upper := bounds(p, i)
			f := p.Q[i] + g[i-lo]
			if lower > 0 || upper < 0 || !finite(f) || f > 0 && lower < 0 || f < 0 && upper > 0 {
				return false
			}
		}
	}
	return true
}

// met reports whether a width meets the tolerance, for an iterate of max norm size.
func (s *solver) met(width, size float64) bool {
	if s.zeroSolves {
		size = 1
	}
	return width <= s.Tol*size
}

// record notes the result's bracket as that of the given sweep, and shows it.
func (s *solver) record(sweep int, x []float64) {
	r := &s.result
	if r.Sweeps = sweep; sweep > 0 {
		r.History = append(r.History, r.Width)
	}
	if s.Observer != nil {
		s.Observer(Iterate{Sweep: sweep, X: x, Sub: r.Sub, Super: r.Super, Width: r.Width})
	}
}

// accept takes the independent check's verdict on the result's bracket.
func (s *solver) accept(verdict error) {
	if s.result.Certified = verdict == nil; verdict != nil {
		s.result.Warnings = append(s.result.Warnings, "the bracket is an estimate, not certified: "+verdict.Error())
	}
}

func (s *solver) sweepLimitError() error {
	return fmt.Errorf("%w: after %d sweeps the bracket is %.3g wide", ncp.ErrSweepLimit, s.result.Sweeps, s.result.Width)
}

func (s *solver) floorError(size float64) error {
	return fmt.Errorf("%w: rounding keeps the bracket %.3g wide, so the tolerance must be above %.2g",
		ncp.ErrStalled, s.result.Width, s.result.Width/size)
}

// bounds returns the obstacles of row i, infinite where there is none.
func bounds(p *ncp.Problem, i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

func clip(p *ncp.Problem, i int, x float64) float64 {
	if p.Lower != nil && x < p.Lower[i] {
		return p.Lower[i]
	}
	if p.Upper != nil && x > p.Upper[i] {
		return p.Upper[i]
	}
	return x
}

func indices(lo, hi int) []int32 {
	rows := make([]int32, hi-lo)
	for k := range rows {
		rows[k] = int32(lo + k)
	}
	return rows
}

func engineProblem(p *ncp.Problem) multigrid.Problem {
	return multigrid.Problem{Q: p.Q, Lower: p.Lower, Upper: p.Upper, Term: p.Term}
}
