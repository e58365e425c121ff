package lcp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
)

// Settings says how to solve. Each zero value is a default.
type Settings struct {
	Method     string
	Omega, Tol float64
	MaxSweeps  int
}

// Methods lists the values of Settings.Method.
func Methods() []string {
	names := []string{ncp.Auto.String(), schwarz.Multilevel.String(), schwarz.MSA.String()}
	for m := ncp.PSOR; m <= ncp.Enumeration; m++ {
		names = append(names, m.String())
	}
	return names
}

func (s *Settings) check(onPolyhedron bool) error {
	if s.Method != "" && !slices.Contains(Methods(), s.Method) {
		return fmt.Errorf("--method: there is no %.40q; choose from %s", s.Method, strings.Join(Methods(), ", "))
	}
	_, err := schwarz.ParseMethod(s.Method)
	switch isSchwarz := err == nil; {
	case isSchwarz && onPolyhedron:
		return fmt.Errorf("%s takes no --constraints: use auto or splitting", s.Method)
	case isSchwarz && s.Omega != 0:
		return fmt.Errorf("%s takes no --omega", s.Method)
	}
	return nil
}

// answer is a solution of either package.
type answer struct {
	ncp.Solution
	method string
}

// solve returns nil for bad input, and otherwise what it reached.
func (p *problem) solve(ctx context.Context, s Settings) (*answer, error) {
	if method, err := schwarz.ParseMethod(s.Method); err == nil {
		return p.bySchwarz(ctx, method, s)
	}
	method, err := ncp.ParseMethod(cmp.Or(s.Method, ncp.Auto.String()))
	if err != nil {
		return nil, err
	}
	if method == ncp.Auto && p.polyhedron == nil && s.Omega == 0 {
		class, err := ncp.Classify(ctx, p.M)
		if err != nil {
			return nil, err
		}
		if class == ncp.MMatrix {
			return p.withMMatrix(ctx, s)
		}
	}
	return p.byNCP(ctx, method, s)
}

// multilevelPatience is how many sweeps auto gives multilevel, which mostly needs under 30.
const multilevelPatience = 150

// withMMatrix is auto for an M-matrix. The other methods take over where coarsening or rounding defeats multilevel.
func (p *problem) withMMatrix(ctx context.Context, s Settings) (*answer, error) {
	brief := s
	brief.MaxSweeps = min(cmp.Or(s.MaxSweeps, multilevelPatience), multilevelPatience)
	first, err := p.enclose(ctx, schwarz.Multilevel, brief)
	if first == nil {
		return p.byNCP(ctx, ncp.Auto, s)
	}
	first.Why = "M-matrix: multilevel is the fastest method for it, and proves a bracket"
	if err == nil && first.Certified || ctx.Err() != nil {
		return first, err
	}
	second, secondErr := p.carryOn(ctx, first, ncp.Auto, s)
	if second == nil || secondErr != nil && first.Certified {
		return first, cmp.Or(err, secondErr)
	}
	second.Why += "; multilevel had not finished"
	return second, secondErr
}

// bySchwarz believes only a certified bracket. Newton steps must confirm any other answer.
func (p *problem) bySchwarz(ctx context.Context, method schwarz.Method, s Settings) (*answer, error) {
	first, err := p.enclose(ctx, method, s)
	if first == nil || first.Certified || first.Status == ncp.Interrupted || first.Status == ncp.SweepLimit {
		return first, err
	}
	s.MaxSweeps = first.Sweeps + confirmingSteps
	second, secondErr := p.carryOn(ctx, first, ncp.ActiveSet, s)
	if second == nil {
		return nil, secondErr
	}
	second.Warnings = append([]string{method.String() + " proved no bracket, which needs an M-matrix, so Newton steps went on from its answer"}, second.Warnings...)
	if errors.Is(secondErr, ncp.ErrSweepLimit) {
		second.Status, secondErr = ncp.Stalled, fmt.Errorf("%w: %v found no solution; try auto", ncp.ErrStalled, method)
	}
	return second, secondErr
}

const confirmingSteps = 25

// carryOn runs a method of ncp from an earlier answer, with the sweeps that are left.
func (p *problem) carryOn(ctx context.Context, from *answer, method ncp.Method, s Settings) (*answer, error) {
	if s.MaxSweeps != 0 {
		if s.MaxSweeps -= from.Sweeps; s.MaxSweeps <= 0 {
			from.Status = ncp.SweepLimit
			return nil, fmt.Errorf("%w: no solution after %d sweeps", ncp.ErrSweepLimit, from.Sweeps)
		}
	}
	resumed := *p
	resumed.start = from.X
	a, err := resumed.byNCP(ctx, method, s)
	if a != nil {
		a.Sweeps += from.Sweeps
	}
	return a, err
}

func (p *problem) enclose(ctx context.Context, method schwarz.Method, s Settings) (*answer, error) {
	result, err := schwarz.Solve(ctx, &p.Problem, &schwarz.Settings{Method: method, Tol: s.Tol, MaxSweeps: s.MaxSweeps, Start: p.start})
	if result == nil {
		return nil, err
	}
	return &answer{ncp.Solution{Result: result.Result, Residual: p.Residual(result.X)}, method.String()}, err
}

func (p *problem) byNCP(ctx context.Context, method ncp.Method, s Settings) (*answer, error) {
	var (
		settings = &ncp.Settings{Method: method, Omega: s.Omega, Tol: s.Tol, MaxSweeps: s.MaxSweeps, Start: p.start}
		solution *ncp.Solution
		err      error
	)
	if p.polyhedron != nil {
		solution, err = ncp.SolveOn(ctx, &p.Problem, p.polyhedron, settings)
	} else {
		solution, err = ncp.Solve(ctx, &p.Problem, settings)
	}
	if solution == nil {
		return nil, err
	}
	return &answer{*solution, solution.Method.String()}, err
}
