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
)

// errUnbounded, unlike the other reasons for ErrNoSolution, leaves room for stationary points elsewhere.
var errUnbounded = errors.New("the objective is unbounded below along the path of the iterates")

// mayBeInfeasible reports whether a proof of infeasibility could exist.
func (r *run) mayBeInfeasible() bool {
	switch {
	case r.given.Term != nil || r.obstacle != nil:
		return false
	case r.polyhedron != nil:
		return true
	}
	return r.solution.Class < PositiveDefinite && (!box.Finite(r.Lower) || !box.Finite(r.Upper))
}

// accept makes x the answer, unless it is so large that it hides an infeasibility.
func (r *run) accept(ctx context.Context, x []float64) error {
	if r.mayBeInfeasible() && r.Doubtful(x) {
		if err := r.refute(ctx); err != nil {
			return err
		}
		r.warn("x is so large that its rounding could hide a slight infeasibility, though no proof of one was found")
	}
	r.x = x
	if r.obstacle == nil {
		return nil
	}
	m := make([]float64, len(x))
	r.Obstacle(m, x)
	for i := range m {
		if m[i]-r.Upper[i] > box.Rounding*linsolve.MaxNorm(x) {
			return fmt.Errorf("%w: at the limit of the iterates, the obstacle is above the upper bound at index %d", ErrNoSolution, i)
		}
	}
	return nil
}

// explain returns why the iterates have not settled since they were at earlier, or else fallback.
func (r *run) explain(ctx context.Context, earlier []float64, fallback error) error {
	if !r.mayBeInfeasible() {
		return fallback
	}
	direction := floats.SubTo(make([]float64, len(earlier)), r.x, earlier)
	// While there is hope, a large problem is spared the full search.
	search := fallback != nil || len(r.x) <= 200 || r.solution.Sweeps >= 2048
	if err := r.refuteAlong(ctx, direction, search); err != nil {
		return err
	}
	if r.symmetric && r.solution.Class < PositiveDefinite && r.fallsForever(direction) {
		return fmt.Errorf("%w: %w", ErrNoSolution, errUnbounded)
	}
	return fallback
}

// refuteAlong is refute, after a try at the proof that the direction of the iterates suggests.
func (r *run) refuteAlong(ctx context.Context, direction []float64, search bool) error {
	if r.mayBeInfeasible() && r.polyhedron == nil {
		if proved, err := r.InfeasibleAlong(ctx, direction, r.monotone()); err != nil {
			return err
		} else if proved {
			return r.infeasible()
		}
	}
	if !search {
		return nil
	}
	return r.refute(ctx)
}

// refute looks, once in a run, for a proof that the problem is infeasible, and returns that as an error.
func (r *run) refute(ctx context.Context) error {
	if r.searched || !r.mayBeInfeasible() {
		return nil
	}
	r.searched = true
	if r.polyhedron != nil {
		if empty, err := r.EmptyPolyhedron(ctx); err != nil {
			return err
		} else if empty {
			return fmt.Errorf("%w: the problem is infeasible: no x within the bounds satisfies Ax >= b", ErrNoSolution)
		}
		if r.monotone() && r.solution.Class >= PositiveDefinite {
			return nil
		}
	}
	infeasible, err := r.Infeasible(ctx)
	if infeasible {
		return r.infeasible()
	}
	return err
}

func (r *run) infeasible() error {
	reason := "the problem is infeasible: no x within the bounds gives Mx + q the signs that a solution needs"
	switch {
	case r.symmetric && r.polyhedron != nil:
		reason = "the objective is unbounded below on the polyhedron, and has no stationary point there"
	case r.symmetric:
		reason += ", so the objective is unbounded below"
	case r.polyhedron != nil:
		reason = "the problem is infeasible: at no x in the polyhedron can the constraints balance Mx + q"
	}
	return fmt.Errorf("%w: %s", ErrNoSolution, reason)
}

// fallsForever reports whether the part of direction that no bound stops is a
// feasible ray from the iterate along which the objective falls without end.
func (r *run) fallsForever(direction []float64) bool {
	n := len(r.given.Q)
	d, x := slices.Clone(direction), slices.Clone(r.x)
	clear(d[n:])
	clear(x[n:])
	size, reach := linsolve.MaxNorm(d), 1+linsolve.MaxNorm(x)
	for i := range n {
		d[i] /= size
		if !(d[i] > 1e-9 && math.IsInf(r.Upper[i], 1) || d[i] < -1e-9 && math.IsInf(r.Lower[i], -1)) {
			d[i] = 0
		}
	}
	var curvature, curvatureSize, slope, slopeSize float64
	for i, sum := range linsolve.RowSums(r.M) {
		md, f := box.AccurateRow(r.M, i, d, 0), box.AccurateRow(r.M, i, x, r.Q[i])
		if i >= n && min(md, f/reach) < -1e-12*sum {
			return false
		}
		curvature, curvatureSize = curvature+d[i]*md, curvatureSize+d[i]*d[i]*sum
		slope, slopeSize = slope+d[i]*f, slopeSize+math.Abs(d[i])*(math.Abs(r.Q[i])+math.Abs(f))
	}
	return curvature < -1e-10*curvatureSize || curvature <= 0 && slope < -1e-6*slopeSize
}
