package linsolve

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/sparse"
)

// Diagonal returns the diagonal of a square matrix.
func Diagonal(a *sparse.Matrix) []float64 {
	n, _ := a.Dims()
	d := make([]float64, n)
	for i := range d {
		d[i] = a.At(i, i)
	}
	return d
}

// Each calls visit for every stored entry of a, by rows.
func Each(a *sparse.Matrix, visit func(i, j int, value float64)) {
	rows, _ := a.Dims()
	for i := range rows {
		col, val := a.Row(i)
		for k, j := range col {
			visit(i, int(j), val[k])
		}
	}
}

// Map returns a with f applied to every stored entry. It fails on a value that is not finite.
func Map(a *sparse.Matrix, f func(i, j int, value float64) float64) (*sparse.Matrix, error) {
	start, col, val := a.CSR()
	mapped := make([]float64, 0, len(val))
	Each(a, func(i, j int, value float64) { mapped = append(mapped, f(i, j, value)) })
	rows, cols := a.Dims()
	return sparse.New(rows, cols, start, col, mapped)
}

// Scale returns a with its rows and columns multiplied by the given factors.
func Scale(a *sparse.Matrix, row, col []float64) (*sparse.Matrix, error) {
	// The order of the products keeps a symmetric matrix so to the bit.
	return Map(a, func(i, j int, value float64) float64 { return value * min(row[i], col[j]) * max(row[i], col[j]) })
}

// NearlySymmetric reports whether a square matrix is symmetric but for the
// rounding that a product such as A D A' leaves.
func NearlySymmetric(a *sparse.Matrix) bool {
	if a.IsSymmetric() {
		return true
	}
	root, near := Diagonal(a), true
	for i, d := range root {
		root[i] = math.Sqrt(math.Abs(d))
	}
	Each(a, func(i, j int, value float64) {
		near = near && math.Abs(value-a.At(j, i)) <= 0x1p-48*max(math.Abs(value), root[i]*root[j])
	})
	return near
}

// RowDot returns the inner product of row i of a with x.
func RowDot(a *sparse.Matrix, i int, x []float64) float64 {
	col, val := a.Row(i)
	sum := 0.0
	for k, j := range col {
		sum += val[k] * x[j]
	}
	return sum
}

// RowSums returns the sum of the absolute values in each row.
func RowSums(a *sparse.Matrix) []float64 {
	rows, _ := a.Dims()
	sums := make([]float64, rows)
	Each(a, func(i, _ int, value float64) { sums[i] += math.Abs(value) })
	return sums
}

// Filled returns n copies of value.
func Filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// Indices returns 0 to n-1.
func Indices(n int) []int32 {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(i)
	}
	return index
}

// Identity returns the identity matrix of size n.
func Identity(n int) (*sparse.Matrix, error) {
	index := Indices(n + 1)
	return sparse.New(n, n, index, index[:n], Filled(n, 1))
}
