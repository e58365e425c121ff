package multigrid

import (
	"context"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// Traits is what one pass over a matrix finds out.
type Traits struct {
	Symmetric bool
	// Positive says that some entry off the diagonal is positive.
	Positive bool
	// Deficit and Surplus say that some row's sum is negative, or positive, by more than rounding.
	Deficit, Surplus bool
	// LongestRow counts stored entries.
	LongestRow int
	// Spread is the greatest sum of a row's absolute values over its diagonal: 2 for a Laplacian.
	Spread float64

	// rough says that neighbouring diagonals differ so much that a coefficient must jump.
	rough bool
	// stretched counts the rows that two links rule, as in long thin cells.
	stretched int
}

func (t Traits) merge(u Traits) Traits {
	return Traits{
		Positive: t.Positive || u.Positive, Deficit: t.Deficit || u.Deficit, Surplus: t.Surplus || u.Surplus,
		LongestRow: max(t.LongestRow, u.LongestRow), Spread: max(t.Spread, u.Spread), stretched: t.stretched + u.stretched,
	}
}

// examine returns the traits and the diagonal of a, or an error if that is not positive.
func examine(ctx context.Context, threads int, a *csr) (Traits, []float64, error) {
	diagonal := bulk.Make[float64](a.rows())
	parts := make([]Traits, parallel.Chunks(a.rows(), grain))
	err := parallel.Try(ctx, threads, a.rows(), grain, func(_, lo, hi int) error {
		parts[lo/grain] = examineRows(a, diagonal, int32(lo), int32(hi))
		for i := lo; i < hi; i++ {
			if diagonal[i] <= 0 {
				return fmt.Errorf("the matrix's diagonal is %g at index %d, but must be positive", diagonal[i], i)
			}
		}
		return nil
	})
	var traits Traits
	for _, part := range parts {
		traits = traits.merge(part)
	}
	traits.Symmetric = isSymmetric(threads, a)
	traits.rough = isRough(threads, a, diagonal)
	return traits, diagonal, err
}

func examineRows(a *csr, diagonal []float64, lo, hi int32) Traits {
	var t Traits
	for i := lo; i < hi; i++ {
		col, val := a.row(i)
		var sum, size, squares float64
		for k, j := range col {
			sum, size = sum+val[k], size+math.Abs(val[k])
			if j == i {
				diagonal[i] = val[k]
				continue
			}
			squares += val[k] * val[k]
			t.Positive = t.Positive || val[k] > 0
		}
		// This ratio is 1/k for k equal links, and 0.38 for two that are six times the other two.
		if links := size - diagonal[i]; squares > 0.38*links*links && len(col) > 4 {
			t.stretched++
		}
		if math.Abs(sum) > 0x1p-50*size {
			t.Deficit, t.Surplus = t.Deficit || sum < 0, t.Surplus || sum > 0
		}
		t.LongestRow = max(t.LongestRow, len(col))
		if size > t.Spread*diagonal[i] {
			t.Spread = size / diagonal[i]
		}
	}
	return t
}

// isSymmetric compares a checksum of the entries with one of their mirror images.
// A collision could only cost speed, and has a chance of 2^-64.
func isSymmetric(threads int, a *csr) bool {
	return parallel.Reduce(threads, a.rows(), grain, 0, func(_, lo, hi int) (sum uint64) {
		for i := int32(lo); i < int32(hi); i++ {
			col, val := a.row(i)
			for k, j := range col {
				h := (uint64(min(i, j))<<32 | uint64(max(i, j))) * 0x9e3779b97f4a7c15
				h = (h ^ h>>32 ^ math.Float64bits(val[k])) * 0xbf58476d1ce4e5b9
				sum += (h ^ h>>29) * uint64(int64(i-j))
			}
		}
		return sum
	}, func(x, y uint64) uint64 { return x + y }) == 0
}

func isRough(threads int, a *csr, diagonal []float64) bool {
	const jump = 16
	return parallel.Reduce(threads, a.rows(), grain, false, func(_, lo, hi int) bool {
		least, most := math.Inf(1), 0.0
		for _, d := range diagonal[lo:hi] {
			least, most = min(least, d), max(most, d)
		}
		if most <= jump*least {
			return false
		}
		for i := int32(lo); i < int32(hi); i++ {
			for _, j := range a.columns(i) {
				if diagonal[j] > jump*diagonal[i] {
					return true
				}
			}
		}
		return false
	}, func(x, y bool) bool { return x || y })
}
