package linsolve

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Dense is an LU factorisation with complete pivoting, which stops at the numerical rank.
type Dense struct {
	n, rank  int
	lu, work []float64
	row, col []int
}

// rankTolerance is the pivot, relative to the first, that counts as zero.
const rankTolerance = 0x1p-47

// NewDense factors the n by n matrix a, stored by rows, in place.
func NewDense(n int, a []float64) *Dense {
	d := &Dense{n: n, lu: a, work: make([]float64, n), row: make([]int, n), col: make([]int, n)}
	for i := range n {
		d.row[i], d.col[i] = i, i
	}
	for k := range n {
		i, j := d.largest(k)
		d.swap(k, i, j)
		pivot := a[k*n+k]
		if !(math.Abs(pivot) > rankTolerance*math.Abs(a[0])) {
			break
		}
		for i := k + 1; i < n; i++ {
			if a[i*n+k] != 0 {
				a[i*n+k] /= pivot
				floats.AddScaled(a[i*n+k+1:(i+1)*n], -a[i*n+k], a[k*n+k+1:(k+1)*n])
			}
		}
		d.rank++
	}
	return d
}

func (d *Dense) largest(k int) (row, col int) {
	row, col = k, k
	best := 0.0
	for i := k; i < d.n; i++ {
		for j, v := range d.lu[i*d.n+k : (i+1)*d.n] {
			if v = math.Abs(v); v > best {
				best, row, col = v, i, k+j
			}
		}
	}
	return row, col
}

// swap brings entry (i, j) to (k, k).
func (d *Dense) swap(k, i, j int) {
	n, a := d.n, d.lu
	for c := range n {
		a[k*n+c], a[i*n+c] = a[i*n+c], a[k*n+c]
	}
	for r := range n {
		a[r*n+k], a[r*n+j] = a[r*n+j], a[r*n+k]
	}
	d.row[k], d.row[i] = d.row[i], d.row[k]
	d.col[k], d.col[j] = d.col[j], d.col[k]
}

// Solve replaces b by a solution, in which the unknowns past the rank are zero.
func (d *Dense) Solve(b []float64) {
	n, y := d.n, d.work[:d.rank]
	for k := range y {
		y[k] = b[d.row[k]] - Dot(d.lu[k*n:k*n+k], y)
	}
	clear(b)
	for k := d.rank - 1; k >= 0; k-- {
		y[k] = (y[k] - Dot(d.lu[k*n+k+1:k*n+d.rank], y[k+1:])) / d.lu[k*n+k]
		b[d.col[k]] = y[k]
	}
}

// Dot returns the inner product of a with the start of b. Unlike gonum's, its
// rounding does not depend on where the slices lie in memory.
func Dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range b[:len(a)] {
		sum += a[i] * v
	}
	return sum
}

// Norm returns the Euclidean norm of a vector of moderate entries.
func Norm(v []float64) float64 { return math.Sqrt(Dot(v, v)) }

// MaxNorm returns the largest absolute entry of v, or NaN if there is one.
func MaxNorm(v []float64) float64 {
	norm := 0.0
	for _, x := range v {
		norm = max(norm, math.Abs(x))
	}
	return norm
}
