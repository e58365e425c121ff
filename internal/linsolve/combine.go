package linsolve

import (
	"math"

	"github.com/obstacle/obstacle/sparse"
)

// builder makes a matrix row by row, in columns that ascend. Unlike a list of
// entries it needs no sorting, which on a large matrix would delay cancellation.
type builder struct {
	start, col []int32
	val        []float64
}

// newBuilder has room for as many entries as the given matrices have.
func newBuilder(rows int, like ...*sparse.Matrix) *builder {
	room := 0
	for _, a := range like {
		_, col, _ := a.CSR()
		room += len(col)
	}
	return &builder{make([]int32, 1, rows+1), make([]int32, 0, room), make([]float64, 0, room)}
}

func (b *builder) add(j int32, value float64) {
	if value != 0 {
		b.col, b.val = append(b.col, j), append(b.val, value)
	}
}

// addRow adds factor times row i of a, moved right by offset.
func (b *builder) addRow(a *sparse.Matrix, i, offset int, factor float64) {
	col, val := a.Row(i)
	for k, j := range col {
		b.add(j+int32(offset), factor*val[k])
	}
}

func (b *builder) endRow() { b.start = append(b.start, int32(len(b.col))) }

func (b *builder) matrix(cols int) (*sparse.Matrix, error) {
	return sparse.New(len(b.start)-1, cols, b.start, b.col, b.val)
}

// Select returns the entries of a that keep chooses.
func Select(a *sparse.Matrix, keep func(i, j int) bool) (*sparse.Matrix, error) {
	rows, cols := a.Dims()
	b := newBuilder(rows, a)
	for i := range rows {
		col, val := a.Row(i)
		for k, j := range col {
			if keep(i, int(j)) {
				b.add(j, val[k])
			}
		}
		b.endRow()
	}
	return b.matrix(cols)
}

// Combine returns the matrix whose entries are f of those of a and c, which are of one size, wherever either has one.
func Combine(a, c *sparse.Matrix, f func(x, y float64) float64) (*sparse.Matrix, error) {
	rows, cols := a.Dims()
	b := newBuilder(rows, a, c)
	first := func(col []int32) int32 {
		if len(col) == 0 {
			return math.MaxInt32
		}
		return col[0]
	}
	for i := range rows {
		aCol, aVal := a.Row(i)
		cCol, cVal := c.Row(i)
		for len(aCol)+len(cCol) > 0 {
			j, x, y := min(first(aCol), first(cCol)), 0.0, 0.0
			if first(aCol) == j {
				x, aCol, aVal = aVal[0], aCol[1:], aVal[1:]
			}
			if first(cCol) == j {
				y, cCol, cVal = cVal[0], cCol[1:], cVal[1:]
			}
			b.add(j, f(x, y))
		}
		b.endRow()
	}
	return b.matrix(cols)
}

// SymmetricPart returns half the sum of a and its transpose.
func SymmetricPart(a *sparse.Matrix) (*sparse.Matrix, error) {
	if a.IsSymmetric() {
		return a, nil
	}
	return Combine(a, a.Transpose(), func(x, y float64) float64 { return x/2 + y/2 })
}

// Saddle returns [m -a'; a D], where D is the given diagonal. A nil m or diagonal is zero.
func Saddle(m, a *sparse.Matrix, diagonal []float64) (*sparse.Matrix, error) {
	rows, n := a.Dims()
	transpose, like := a.Transpose(), []*sparse.Matrix{a, a, m}
	if m == nil {
		like[2] = a // room for the diagonal
	}
	b := newBuilder(n+rows, like...)
	for i := range n {
		if m != nil {
			b.addRow(m, i, 0, 1)
		}
		b.addRow(transpose, i, n, -1)
		b.endRow()
	}
	for i := range rows {
		if b.addRow(a, i, 0, 1); diagonal != nil {
			b.add(int32(n+i), diagonal[i])
		}
		b.endRow()
	}
	return b.matrix(n + rows)
}
