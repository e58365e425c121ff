package ncp

import (
	"context"

	"github.com/obstacle/obstacle/sparse"
)

// verifyMirrored is [Verify] for a valid linear problem with positive entries off the
// diagonal. In the problem for (x, -x) they become negative ones, and its signs at
// (Super, -Sub) say that F points inwards on every face of the box b, as Brouwer's theorem needs.
func verifyMirrored(ctx context.Context, p *Problem, b Bracket) (err error) {
	n := len(p.Q)
	vector := func() []float64 { return make([]float64, 2*n) }
	both, around := Problem{Q: vector(), Lower: vector(), Upper: vector()}, Bracket{vector(), vector()}
	for i, q := range p.Q {
		lower, upper := p.bounds(i)
		both.Q[i], both.Lower[i], both.Upper[i], around.Sub[i], around.Super[i] = q, lower, upper, b.Sub[i], b.Super[i]
		both.Q[n+i], both.Lower[n+i], both.Upper[n+i], around.Sub[n+i], around.Super[n+i] = -q, -upper, -lower, -b.Super[i], -b.Sub[i]
	}
	if both.M, err = mirror(ctx, p.M); err != nil {
		return err
	}
	return Verify(ctx, &both, around)
}

// mirror returns [A -B; -B A], where B is the positive part of m off the diagonal, and A the rest.
func mirror(ctx context.Context, m *sparse.Matrix) (*sparse.Matrix, error) {
	n, _ := m.Dims()
	_, _, all := m.CSR()
	start, cols, vals := make([]int32, 1, 2*n+1), make([]int32, 0, 2*len(all)), make([]float64, 0, 2*len(all))
	for row := range 2 * n {
		if row%rowBatch == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		col, val := m.Row(row % n)
		for half := range 2 {
			for k, j := range col {
				switch inB := val[k] > 0 && int(j) != row%n; {
				case inB && half != row/n:
					cols, vals = append(cols, int32(half*n)+j), append(vals, -val[k])
				case !inB && half == row/n:
					cols, vals = append(cols, int32(half*n)+j), append(vals, val[k])
				}
			}
		}
		start = append(start, int32(len(cols)))
	}
	return sparse.New(2*n, 2*n, start, cols, vals)
}
