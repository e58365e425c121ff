package linsolve

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/sparse"
)

// A factorisation that would need more than this is not made.
const (
	maxFactorEntries = 40e6
	maxFactorWork    = 2e10 // multiplications
	maxTestWork      = 2e9  // for one that only tests definiteness
)

// factor is a sparse factorisation L D U without pivoting, built a row at a time
// along the elimination tree (Liu, 1990). L and the transpose of U share one pattern.
type factor struct {
	sides        [2]*sparse.Matrix // the matrix and its transpose; one pointer twice if symmetric
	order, place []int32           // inverse permutations
	parent       []int32
	start        []int
	work         float64 // multiplications that compute will make; infinite past the limits

	row           []int32
	l, u, d, temp []float64
}

// analyse finds the size of the factors of a, eliminated in the given order.
func analyse(ctx context.Context, a *sparse.Matrix, order []int32) (*factor, error) {
	n := len(order)
	f := &factor{
		sides: [2]*sparse.Matrix{a, a}, order: order,
		place: make([]int32, n), parent: make([]int32, n), start: make([]int, n+1),
	}
	if !a.IsSymmetric() {
		f.sides[1] = a.Transpose()
	}
	for k, i := range order {
		f.place[i], f.parent[k] = int32(k), -1
	}
	seen, stack, entries := make([]int32, n), make([]int32, n), 0
	for k := range n {
		for _, j := range f.reach(k, seen, stack) {
			f.start[j+1]++
			f.work += float64(f.start[j+1])
			entries++
		}
		if f.work > maxFactorWork || entries > maxFactorEntries {
			return &factor{work: math.Inf(1)}, nil
		}
		if k%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for k := range n {
		f.start[k+1] += f.start[k]
	}
	return f, nil
}

// reach returns the columns of row k of L, children before parents, and extends the tree to k.
func (f *factor) reach(k int, seen, stack []int32) []int32 {
	mark, top := int32(k+1), len(stack)
	for _, side := range f.sides {
		col, _ := side.Row(int(f.order[k]))
		for _, original := range col {
			length := 0
			for j := f.place[original]; int(j) < k && seen[j] != mark; j = f.parent[j] {
				if f.parent[j] < 0 {
					f.parent[j] = int32(k)
				}
				seen[j], stack[length] = mark, j
				length++
			}
			top -= length
			copy(stack[top:], stack[:length])
		}
	}
	return stack[top:]
}

// compute factors the matrix plus shift times the identity. It reports whether
// every pivot was positive; if mustBePositive, it stops at the first that is not.
func (f *factor) compute(ctx context.Context, shift float64, mustBePositive bool) (positive bool, err error) {
	n, symmetric := len(f.order), f.sides[0] == f.sides[1]
	f.row, f.l = make([]int32, f.start[n]), make([]float64, f.start[n])
	f.d, f.temp = make([]float64, n), make([]float64, n)
	across, down := make([]float64, n), make([]float64, n) // row k and column k
	if f.u = f.l; !symmetric {
		f.u = make([]float64, len(f.l))
	}
	seen, stack, end := make([]int32, n), make([]int32, n), append([]int(nil), f.start...)
	positive = true
	for k := range n {
		if k%16 == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
		f.scatter(across, f.sides[0], k)
		f.scatter(down, f.sides[1], k)
		pivot := down[k] + shift
		for _, j := range f.reach(k, seen, stack) {
			from, to := f.start[j], end[j]
			subtract(down, f.row[from:to], f.l[from:to], down[j])
			if symmetric {
				across[j] = down[j]
			} else {
				subtract(across, f.row[from:to], f.u[from:to], across[j])
			}
			f.row[to], f.l[to], f.u[to] = int32(k), across[j]/f.d[j], down[j]/f.d[j]
			pivot -= f.l[to] * down[j]
			across[j], down[j], end[j] = 0, 0, to+1
		}
		if positive = positive && pivot > 0; mustBePositive && !positive {
			break
		}
		f.d[k], across[k], down[k] = math.Copysign(max(math.Abs(pivot), math.Abs(shift)/2), pivot), 0, 0
	}
	return positive, nil
}

func (f *factor) scatter(dst []float64, side *sparse.Matrix, k int) {
	col, val := side.Row(int(f.order[k]))
	for p, j := range col {
		if at := f.place[j]; int(at) <= k {
			dst[at] = val[p]
		}
	}
}

func subtract(dst []float64, at []int32, val []float64, times float64) {
	for p, i := range at {
		dst[i] -= val[p] * times
	}
}

// solve replaces b by the solution.
func (f *factor) solve(b []float64) {
	y := f.temp
	for k, i := range f.order {
		y[k] = b[i]
	}
	for j := range y {
		from, to := f.start[j], f.start[j+1]
		subtract(y, f.row[from:to], f.l[from:to], y[j])
	}
	for j := len(y) - 1; j >= 0; j-- {
		sum := y[j] / f.d[j]
		for p := f.start[j]; p < f.start[j+1]; p++ {
			sum -= f.u[p] * y[f.row[p]]
		}
		y[j], b[f.order[j]] = sum, sum
	}
}

// PositiveDefinite reports whether the symmetric matrix a plus shift times the
// identity is so. It is false too if a is too large to factor.
func PositiveDefinite(ctx context.Context, a *sparse.Matrix, shift float64) (bool, error) {
	order, err := dissect(ctx, a)
	if err != nil {
		return false, err
	}
	f, err := analyse(ctx, a, order)
	if err != nil || f.work > maxTestWork {
		return false, err
	}
	return f.compute(ctx, shift, true)
}
