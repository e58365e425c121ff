package ncp

import (
	"context"
	"errors"
	"fmt"
)

// Implicit is a problem with a further lower bound that depends on the solution, x >= m(x).
type Implicit struct {
	// Problem has F and the fixed bounds.
	Problem Problem
	// Obstacle sets m to m(x). It must not keep either slice, or change x.
	Obstacle func(m, x []float64)
}

// SolveImplicit solves p by the fixed-point scheme (1) of Pang (1980), in which each
// sweep of a splitting has the obstacle of the iterate before. [Contraction] tests
// whether that must converge. The start need not be above the obstacle.
//
// Nothing is known of the obstacle's slope, so whatever Tol is, sweeps go on until
// the residual is down to rounding. Otherwise it is like [Solve].
func SolveImplicit(ctx context.Context, p *Implicit, settings *Settings) (*Solution, error) {
	if p == nil || p.Obstacle == nil {
		return nil, errors.New("the implicit problem has no obstacle")
	}
	r, err := newRun(&p.Problem, settings)
	if err != nil {
		return nil, err
	}
	if r.Method != Auto && !r.Method.splits() {
		return nil, fmt.Errorf("%v cannot follow a moving obstacle: use a splitting, such as psor", r.Method)
	}
	r.obstacle = p.Obstacle
	return r.solve(ctx)
}
