package box

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/linsolve"
)

// SolveMonotone returns a solution of d, whose rows and columns are already
// balanced, or nil. The guess may be nil. The only error is that of ctx.
func SolveMonotone(ctx context.Context, d Data, guess []float64) (x []float64, err error) {
	const small = 60
	n := len(d.Q)
	p, outOfRange := New(d, linsolve.Filled(n, 1), linsolve.Filled(n, 1))
	if outOfRange != nil {
		return nil, nil
	}
	if guess != nil {
		x, err = p.Refine(ctx, p.Scaled(guess), 6)
	}
	if x == nil && err == nil && n <= small {
		x, _, err = p.Lemke(ctx, 1, math.MaxInt32)
	}
	if x == nil && err == nil {
		x, _, _, err = p.InteriorPoint(ctx, maxInteriorSteps)
	}
	if x == nil && err == nil && n <= 10*small {
		x, _, err = p.Lemke(ctx, 3, math.MaxInt32)
	}
	if x == nil {
		return nil, err
	}
	return p.Given(x), err
}
