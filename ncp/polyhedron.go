package ncp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// Polyhedron is the set of x with Ax >= B. An equation is a row and its negative.
type Polyhedron struct {
	A *sparse.Matrix
	B []float64
}

// SolveOn solves the affine variational inequality on the points of the polyhedron
// that are within p's bounds: it finds such an x with (Mx + Q)'(y - x) >= 0 for every
// such y. For a symmetric M, that is a stationary point of x'Mx/2 + Q'x.
//
// Of the splittings, Splitting takes any M. If M is diagonal and positive, PSOR,
// SSOR and JOR act on the multipliers, as in [Project]. The bounds hold exactly,
// and at convergence the polyhedron's rows hold to rounding. Otherwise it is like [Solve].
func SolveOn(ctx context.Context, p *Problem, on *Polyhedron, settings *Settings) (*Solution, error) {
	r, err := newRun(p, settings)
	if err != nil {
		return nil, err
	}
	if p.Term != nil {
		return nil, errors.New("a problem on a polyhedron must be linear")
	}
	if err := on.check(len(p.Q), r.Start); err != nil {
		return nil, err
	}
	if r.Method.splits() && r.Method != Splitting {
		if !r.Method.among(PSOR, SSOR, JOR) || !positiveDiagonal(p.M) {
			return nil, fmt.Errorf("%v cannot solve this problem on a polyhedron: use splitting or auto", r.Method)
		}
		if r.Start != nil {
			return nil, fmt.Errorf("on a polyhedron %v iterates on the multipliers, and takes no start", r.Method)
		}
	}
	r.polyhedron = on
	return r.solve(ctx)
}

// Project finds the point of the polyhedron that is nearest to the given one.
//
// PSOR and SSOR are here Hildreth's sequential method, and JOR is its parallel form
// (De Pierro and Iusem, 1990). Every iterate of theirs is point + A'y, where y is the
// iterate of the same method on the dual problem: M = AA', Q = A point - B, y >= 0.
func Project(ctx context.Context, point []float64, onto *Polyhedron, settings *Settings) (*Solution, error) {
	identity, err := linsolve.Identity(len(point))
	if err != nil {
		return nil, err
	}
	return SolveOn(ctx, &Problem{M: identity, Q: floats.ScaleTo(slices.Clone(point), -1, point)}, onto, settings)
}

func (h *Polyhedron) check(n int, start []float64) error {
	if h == nil || h.A == nil {
		return errors.New("the polyhedron has no matrix")
	}
	switch rows, cols := h.A.Dims(); {
	case cols != n:
		return fmt.Errorf("the constraints have %d columns for %d unknowns", cols, n)
	case len(h.B) != rows:
		return fmt.Errorf("the right-hand side has %d entries for %d constraints", len(h.B), rows)
	case !box.Finite(h.B):
		return errors.New("the right-hand side of the constraints is not finite")
	}
	if start == nil {
		return nil
	}
	size := linsolve.MaxNorm(start)
	for i, sum := range linsolve.RowSums(h.A) {
		if slack := box.AccurateRow(h.A, i, start, -h.B[i]); slack < -1e-12*sum*size {
			return fmt.Errorf("the start misses the constraint at index %d by %.3g", i, -slack)
		}
	}
	return nil
}

func positiveDiagonal(m *sparse.Matrix) bool {
	for i, sum := range linsolve.RowSums(m) {
		if sum == 0 || sum != m.At(i, i) {
			return false
		}
	}
	return true
}

// residual is the max norm of the natural residual x - project(x - F(x)). The
// projection is taken relative to x, so that a large x cannot swallow it.
func (h *Polyhedron) residual(ctx context.Context, p *Problem, x, multipliers []float64) float64 {
	n := len(x)
	lower, upper := boxOf(p)
	step, b, miss := make([]float64, n), make([]float64, len(h.B)), 0.0
	for i := range x {
		lower[i], upper[i], step[i] = lower[i]-x[i], upper[i]-x[i], -box.AccurateRow(p.M, i, x, p.Q[i])
	}
	projector := newProjector(h.A, b, lower, upper, linsolve.Filled(n, 1))
	for i := range b {
		b[i] = -box.AccurateRow(h.A, i, x, -h.B[i])
	}
	copy(projector.y, multipliers)
	projector.project(ctx, step, step, projectionPasses)
	// The step is no shorter than the way to any one constraint, even if the projection is unfinished.
	for i, sum := range linsolve.RowSums(h.A) {
		if b[i] > 0 {
			miss = max(miss, b[i]/max(sum, math.SmallestNonzeroFloat64))
		}
	}
	return max(linsolve.MaxNorm(step), miss)
}
