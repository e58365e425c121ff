package lcp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
	"github.com/obstacle/obstacle/sparse"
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
	if method != ncp.Auto || p.polyhedron != nil || s.Omega != 0 {
		return p.byNCP(ctx, method, s)
	}
	switch positive := positivePart(p.M); {
	case positive == 0:
		// If that was interrupted, so is the solve, which then says so.
		if class, _ := ncp.Classify(ctx, p.M); class == ncp.MMatrix {
			return p.multilevelFirst(ctx, s, "M-matrix: multilevel is the fastest method for it, and proves a bracket")
		}
	case positive < slightlyPositive && len(p.Q) >= large:
		return p.multilevelFirst(ctx, s, "large matrix, nearly an M-matrix: multilevel finds the contact set")
	}
	return p.byNCP(ctx, method, s)
}

const (
	// A large matrix whose positive part is below slightlyPositive is like that of a mesh with obtuse angles.
	slightlyPositive = 0.1
	large            = 20_000

	// multilevelPatience is how many sweeps auto gives multilevel, which mostly needs under 30.
	multilevelPatience = 100
	// confirmingSteps is how many Newton steps may follow a bracket that is not certified.
	confirmingSteps = 25
)

// positivePart is the mean, over the rows, of the positive entries off the diagonal
// as a part of the diagonal one. It is infinite unless the diagonal is positive.
func positivePart(m *sparse.Matrix) float64 {
	diagonal, sum := linsolve.Diagonal(m), 0.0
	for i, d := range diagonal {
		if d <= 0 {
			return math.Inf(1)
		}
		col, val := m.Row(i)
		for k, value := range val {
			if value > 0 && int(col[k]) != i {
				sum += value / d
			}
		}
	}
	return sum / float64(max(len(diagonal), 1))
}

// multilevelFirst hands over to the other methods wherever multilevel does not end with a certified answer.
func (p *problem) multilevelFirst(ctx context.Context, s Settings, why string) (*answer, error) {
	brief := s
	brief.MaxSweeps = min(cmp.Or(s.MaxSweeps, multilevelPatience), multilevelPatience)
	a, err := p.bySchwarz(ctx, schwarz.Multilevel, brief)
	if a == nil {
		return p.byNCP(ctx, ncp.Auto, s)
	}
	if a.Why = why; err == nil || a.Status == ncp.Interrupted || s.MaxSweeps != 0 && a.Sweeps >= s.MaxSweeps {
		return a, err
	}
	if !a.Certified { // it may have run far away
		a.X = p.start
	}
	return p.carryOn(ctx, a, ncp.Auto, s)
}

// bySchwarz believes only a certified bracket. Newton steps must confirm any other answer.
func (p *problem) bySchwarz(ctx context.Context, method schwarz.Method, s Settings) (*answer, error) {
	a, err := p.enclose(ctx, method, s)
	if a == nil || a.Certified || a.Status == ncp.Interrupted || a.Status == ncp.SweepLimit {
		return a, err
	}
	allowed := s.MaxSweeps
	s.MaxSweeps = max(min(a.Sweeps+confirmingSteps, cmp.Or(allowed, math.MaxInt)), a.Sweeps+1)
	if a, err = p.carryOn(ctx, a, ncp.ActiveSet, s); a == nil {
		return nil, err
	}
	a.Warnings = slices.Insert(a.Warnings, 0, method.String()+" proved no bracket, so Newton steps went on from its answer")
	if a.Status == ncp.SweepLimit && s.MaxSweeps != allowed {
		a.Status, err = ncp.Stalled, fmt.Errorf("%w: %v found no solution", ncp.ErrStalled, method)
	}
	return a, err
}

// carryOn runs a method of ncp from an earlier answer, with the sweeps that are left.
func (p *problem) carryOn(ctx context.Context, from *answer, method ncp.Method, s Settings) (*answer, error) {
	if s.MaxSweeps != 0 {
		s.MaxSweeps -= from.Sweeps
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
