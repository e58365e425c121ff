package multigrid

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// denseRows is the size at which a level is factored instead of coarsened.
const denseRows = 48

// denseSolver solves on the coarsest level, and keeps its factors while that level is unchanged.
type denseSolver struct {
	valid, regular bool
	shifted        bool
	factors        blas64.General
	pivots         []int
}

// solve sets x to the solution of (A + shift)x + q = 0 on the rows of l that are not cut, and to 0 on the others.
func (d *denseSolver) solve(l *level, x, q, shift []float64) {
	if !d.valid || d.shifted != (shift != nil) {
		d.factor(l, shift)
	}
	if !d.regular {
		clear(x)
		return
	}
	for i := range x {
		x[i] = -q[i]
		if l.cut[i] || l.diagonal[i] == 0 {
			x[i] = 0
		}
	}
	lapack64.Getrs(blas.NoTrans, d.factors, blas64.General{Rows: l.n, Cols: 1, Stride: 1, Data: x}, d.pivots)
}

func (d *denseSolver) factor(l *level, shift []float64) {
	// Truncated basis functions can be linearly dependent: lean on the diagonal a little.
	const lean = 0x1p-44
	n := l.n
	if d.pivots == nil {
		d.factors, d.pivots = blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}, make([]int, n)
	}
	clear(d.factors.Data)
	for i := range n {
		row := d.factors.Data[i*n : (i+1)*n]
		if l.cut[i] || l.diagonal[i] == 0 {
			row[i] = 1
			continue
		}
		col, val := l.a.row(int32(i))
		for k, j := range col {
			if !l.cut[j] {
				row[j] = val[k]
			}
		}
		row[i] *= 1 + lean
		if l.noise != nil {
			row[i] += l.noise[i]
		}
		if shift != nil {
			row[i] += shift[i]
		}
	}
	d.valid, d.shifted, d.regular = true, shift != nil, lapack64.Getrf(d.factors, d.pivots)
}
