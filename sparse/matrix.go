package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/internal/parallel"
)

// maxIndex bounds rows, columns and entries, which are counted in 32 bits.
const maxIndex = math.MaxInt32 - 1

// Matrix is a sparse matrix of finite numbers. The zero value is 0 by 0.
type Matrix struct {
	rows, cols int
	start, col []int32
	val        []float64
}

// New returns the matrix whose row i has the values val[start[i]:start[i+1]] in
// the columns col[start[i]:start[i+1]], which must ascend. It keeps the three
// slices: the caller must not change them afterwards.
func New(rows, cols int, start, col []int32, val []float64) (*Matrix, error) {
	if err := checkDims(rows, cols); err != nil {
		return nil, err
	}
	if len(start) != rows+1 || start[0] != 0 || int(start[rows]) != len(col) || len(col) != len(val) {
		return nil, fmt.Errorf("sparse: %d row starts, %d columns and %d values do not describe %d rows",
			len(start), len(col), len(val), rows)
	}
	m := &Matrix{rows: rows, cols: cols, start: start, col: col, val: val}
	if err := parallel.Try(context.Background(), 0, rows, 1<<15, m.checkRows); err != nil {
		return nil, err
	}
	return m, nil
}

func checkDims(rows, cols int) error {
	if rows < 0 || cols < 0 || rows > maxIndex || cols > maxIndex {
		return fmt.Errorf("sparse: a matrix cannot be %d by %d", rows, cols)
	}
	return nil
}

func (m *Matrix) checkRows(_, lo, hi int) error {
	for i := lo; i < hi; i++ {
		from, to := m.start[i], m.start[i+1]
		if from < 0 || to < from || int(to) > len(m.col) {
			return fmt.Errorf("sparse: row %d runs from entry %d to %d of %d", i, from, to, len(m.col))
		}
		last, val := int32(-1), m.val[from:to]
		for k, j := range m.col[from:to] {
			if j <= last || int(j) >= m.cols {
				return fmt.Errorf("sparse: column %d in row %d is out of order or not below %d", j, i, m.cols)
			}
			if val[k]-val[k] != 0 {
				return fmt.Errorf("sparse: entry (%d, %d) is %v", i, j, val[k])
			}
			last = j
		}
	}
	return nil
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// At returns entry (i, j). As mat.Matrix requires, it panics outside the matrix.
func (m *Matrix) At(i, j int) float64 {
	if uint(i) >= uint(m.rows) || uint(j) >= uint(m.cols) {
		panic(mat.ErrIndexOutOfRange)
	}
	col, val := m.Row(i)
	if k, found := slices.BinarySearch(col, int32(j)); found {
		return val[k]
	}
	return 0
}

// T returns the transpose as a view, for gonum. See also [Matrix.Transpose].
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// Row returns the ascending columns of row i and their values, for reading only.
func (m *Matrix) Row(i int) (col []int32, val []float64) {
	from, to := m.start[i], m.start[i+1]
	return m.col[from:to:to], m.val[from:to:to]
}

// CSR returns the three slices that [New] describes, for reading only.
func (m *Matrix) CSR() (start, col []int32, val []float64) {
	if m.start == nil {
		return []int32{0}, nil, nil
	}
	return m.start, m.col, m.val
}

// MulVec sets dst to m times x. The two must not overlap, and must have as many
// entries as m has rows and columns.
func (m *Matrix) MulVec(dst, x []float64) {
	for i := range m.rows {
		col, val := m.Row(i)
		sum := 0.0
		for k, j := range col {
			sum += val[k] * x[j]
		}
		dst[i] = sum
	}
}

// Transpose returns the transpose in rows of its own.
func (m *Matrix) Transpose() *Matrix {
	t := &Matrix{
		rows: m.cols, cols: m.rows,
		start: make([]int32, m.cols+1), col: make([]int32, len(m.col)), val: make([]float64, len(m.val)),
	}
	for _, j := range m.col {
		t.start[j+1]++
	}
	next := accumulate(t.start)
	for i := range m.rows {
		col, val := m.Row(i)
		for k, j := range col {
			t.col[next[j]], t.val[next[j]] = int32(i), val[k]
			next[j]++
		}
	}
	return t
}

// IsSymmetric reports whether m equals its transpose exactly.
func (m *Matrix) IsSymmetric() bool {
	if m.rows != m.cols {
		return false
	}
	for i := range m.rows {
		col, val := m.Row(i)
		for k, j := range col {
			if int(j) != i && m.At(int(j), i) != val[k] {
				return false
			}
		}
	}
	return true
}

// accumulate turns row lengths, stored one place late, into row starts, and returns a copy of those.
func accumulate(start []int32) []int32 {
	for i := 1; i < len(start); i++ {
		start[i] += start[i-1]
	}
	return slices.Clone(start)
}

var errNilMatrix = errors.New("sparse: the matrix is nil")
