package ncp

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/internal/parallel"
)

// cheapPasses is how many Gauss-Seidel passes may try to meet the error rule before the blocks are solved exactly.
const cheapPasses = 3

// blockJacobi is Algorithm 2.1 of Mangasarian (1990) with the splitting (3.2).
func (r *run) blockJacobi(ctx context.Context) (sweep, error) {
	shift, err := r.regularShift(ctx)
	if err != nil {
		return nil, err
	}
	blocks, err := r.newBlocks(ctx, shift)
	t, f := r.newTangent(), make([]float64, len(r.x))
	rule := errorRule{allowed: r.Residual(r.x) * math.Sqrt(float64(len(f))), product: math.Inf(1)}
	return func(ctx context.Context, x []float64) error {
		t.evaluate(f, x)
		for _, b := range blocks {
			b.pose(r.Problem, x, func(i int) float64 { return f[i] })
		}
		sigma := r.distanceBound(x, f)
		for pass, done := 0, false; !done; pass++ {
			exact := pass == cheapPasses || rule.allowed <= box.Rounding*linsolve.MaxNorm(x)
			miss, step, err := r.improveBlocks(ctx, blocks, exact)
			if err != nil {
				return err
			}
			next := rule.next(step + sigma)
			if done = exact || miss <= next.allowed; done {
				rule = next
			}
		}
		for _, b := range blocks {
			b.apply(r.Problem, x, 1)
		}
		return nil
	}, err
}

// regularShift is a lambda above the greatest eigenvalue of M/2 - D, for D the blocks: (3.3).
// It is a condition for symmetric matrices, and other H-matrices converge without it.
func (r *run) regularShift(ctx context.Context) (float64, error) {
	if !r.symmetric && r.solution.Class >= HMatrix {
		return 0, nil
	}
	owner := make([]int, len(r.x))
	for k, index := range r.partition() {
		for _, i := range index {
			owner[i] = k
		}
	}
	m, err := linsolve.Map(r.M, func(i, j int, value float64) float64 {
		if owner[i] == owner[j] {
			return -value / 2
		}
		return value / 2
	})
	if err != nil {
		return 0, err
	}
	_, greatest, err := spectrum(ctx, m)
	return max(greatest+0.01+0.1*math.Abs(greatest), 0), err
}

// improveBlocks works on all blocks in parallel. It returns the Euclidean norms of
// their natural residual, the computable error (2.16), and of their move.
func (r *run) improveBlocks(ctx context.Context, blocks []*block, exact bool) (miss, step float64, err error) {
	misses, steps := make([]float64, len(blocks)), make([]float64, len(blocks))
	err = parallel.Try(ctx, r.Threads, len(blocks), max(len(blocks)*1024/len(r.x), 1), func(_, lo, hi int) error {
		for k := lo; k < hi; k++ {
			b := blocks[k]
			if exact {
				b.solve()
			} else {
				b.relax()
				for j, move := range b.move {
					b.work[j] = box.Natural(move, b.row(j), b.down[j], b.up[j])
				}
				misses[k] = linsolve.Norm(b.work)
			}
			steps[k] = linsolve.Norm(b.move)
		}
		return nil
	})
	return linsolve.Norm(misses), linsolve.Norm(steps), err
}

// errorRule is Lemma 2.6: the error allowed, and its product with the step plus sigma, both halve in each sweep.
type errorRule struct{ allowed, product float64 }

func (e errorRule) next(stepPlusSigma float64) errorRule {
	allowed := e.allowed / 2
	for allowed > 0 && allowed*stepPlusSigma > e.product/2 {
		allowed /= 2
	}
	return errorRule{allowed, allowed * stepPlusSigma}
}

// distanceBound is sigma of Remark 2.5, for box bounds: a multiple of it bounds the distance to the solutions.
func (r *run) distanceBound(x, f []float64) float64 {
	var gap, infeasible float64
	for i := range x {
		room := r.Upper[i] - x[i]
		if f[i] > 0 {
			room = x[i] - r.Lower[i]
		}
		if math.IsInf(room, 0) {
			infeasible += f[i] * f[i]
		} else {
			gap += room * math.Abs(f[i])
		}
	}
	infeasible = math.Sqrt(infeasible)
	return math.Hypot(gap, infeasible) + math.Sqrt(gap+infeasible)
}
