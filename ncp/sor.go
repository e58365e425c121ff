package ncp

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/linsolve"
)

// tangent is F with its Term replaced by the tangent at some point. As g_i depends
// on x_i alone, relaxing row i with it is a Newton step, wherever the others have moved.
type tangent struct {
	*run
	diagonal, q, slope []float64
}

func (r *run) newTangent() *tangent {
	t := &tangent{run: r, diagonal: linsolve.Diagonal(r.M), q: r.Q, slope: make([]float64, len(r.Q))}
	if r.Term != nil {
		t.q = make([]float64, len(r.Q))
	}
	t.touch(r.x)
	return t
}

// touch moves the point of tangency to x.
func (t *tangent) touch(x []float64) {
	if t.Term == nil {
		return
	}
	t.Term(x, t.q, t.slope)
	for i := range x {
		t.q[i] += t.Q[i] - t.slope[i]*x[i]
	}
}

func (t *tangent) f(i int, x []float64) float64 {
	return linsolve.RowDot(t.M, i, x) + t.q[i] + t.slope[i]*x[i]
}

// pivot is the slope of F_i in x_i. If that is not positive, any positive number keeps the splitting regular.
func (t *tangent) pivot(i int) float64 {
	if d := t.diagonal[i] + t.slope[i]; d > 0 {
		return d
	}
	return 1
}

// sor is Algorithm I of Pang (1980), in the almost cyclic order of De Pierro and Iusem (1990, (4) and (5)).
func (r *run) sor(ctx context.Context, method Method) (sweep, error) {
	t := r.newTangent()
	omega, err := r.relaxation(ctx, method)
	relax := func(x []float64, order []int) {
		t.touch(x)
		for _, i := range order {
			x[i] = min(max(x[i]-omega*t.f(i, x)/t.pivot(i), r.Lower[i]), r.Upper[i])
		}
	}
	return r.inOrder(method, len(r.x), relax), err
}

// inOrder makes a sweep of a function that relaxes the given rows, out of n, one after another.
func (r *run) inOrder(method Method, n int, relax func(x []float64, order []int)) sweep {
	forwards, backwards := make([]int, n), make([]int, n)
	for i := range n {
		forwards[i], backwards[n-1-i] = i, i
	}
	return func(_ context.Context, x []float64) error {
		order := forwards
		if r.Order != nil {
			if order = r.Order(r.solution.Sweeps + 1); !covers(order, n) {
				return fmt.Errorf("the order of sweep %d must name each index from 0 to %d, and no other", r.solution.Sweeps+1, n-1)
			}
		}
		if relax(x, order); method == SSOR {
			relax(x, backwards)
		}
		return nil
	}
}

// relaxation returns the user's omega, with a warning if Corollary 3.8 of Pang
// (1980) does not cover it, or else the default.
func (r *run) relaxation(ctx context.Context, method Method) (float64, error) {
	class := r.solution.Class
	if r.Omega > 1 && !r.symmetric && class >= HMatrix && method != Mangasarian {
		if safe, err := SafeOmega(ctx, r.given.M); err == nil && r.Omega >= safe {
			r.warn("on this non-symmetric matrix, convergence is proved only for omega below %.6g", safe)
		}
	}
	if r.Omega != 0 || !r.symmetric || class != MMatrix || r.Term != nil || r.obstacle != nil {
		return cmp.Or(r.Omega, 1), ctx.Err()
	}
	// Young's formula, from an estimate that errs towards 1.
	least, _, err := r.jacobiSpectrum(ctx)
	radius := min(max(1-least, 0), 1)
	omega := min(2/(1+math.Sqrt(1-radius*radius)), 1.95)
	if method == BlockSOR {
		omega = 1 + 0.8*(omega-1)
	}
	return omega, err
}
