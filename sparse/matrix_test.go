package sparse_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/sparse"
)

func TestMatrixAgreesWithDense(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		rows, cols := 1+random.IntN(6), 1+random.IntN(6)
		dense := mat.NewDense(rows, cols, nil)
		entries := make([]sparse.Entry, random.IntN(30))
		for k := range entries {
			e := sparse.Entry{Row: random.IntN(rows), Col: random.IntN(cols), Value: float64(random.IntN(5) - 2)}
			entries[k] = e
			dense.Set(e.Row, e.Col, dense.At(e.Row, e.Col)+e.Value)
		}
		m, err := sparse.FromEntries(rows, cols, entries)
		if err != nil || !mat.Equal(m, dense) || !mat.Equal(m.Transpose(), dense.T()) {
			t.Fatalf("entries %v give %v, %v", entries, m, err)
		}
		for _, source := range []mat.Matrix{dense, dense.T(), m, m.T(), mat.NewDiagDense(2, []float64{3, 0})} {
			if copied, err := sparse.From(source); err != nil || !mat.Equal(copied, source) {
				t.Fatalf("From(%v) = %v, %v", source, copied, err)
			}
		}
		x, got := mat.NewVecDense(cols, nil), mat.NewVecDense(rows, nil)
		for j := range cols {
			x.SetVec(j, float64(random.IntN(9)))
		}
		m.MulVec(got.RawVector().Data, x.RawVector().Data)
		var want mat.VecDense
		if want.MulVec(dense, x); !mat.Equal(got, &want) {
			t.Fatalf("product %v, want %v", got, want)
		}
	}
}

func TestNewRefusesBrokenRows(t *testing.T) {
	for name, c := range map[string]struct {
		start, col []int32
		val        []float64
	}{
		"no starts":       {nil, nil, nil},
		"start too large": {[]int32{0, 5, 2}, []int32{0, 1}, []float64{1, 1}},
		"unsorted":        {[]int32{0, 2, 2}, []int32{1, 0}, []float64{1, 1}},
		"repeated":        {[]int32{0, 2, 2}, []int32{1, 1}, []float64{1, 1}},
		"outside":         {[]int32{0, 1, 2}, []int32{0, 2}, []float64{1, 1}},
		"NaN":             {[]int32{0, 1, 2}, []int32{0, 1}, []float64{1, math.NaN()}},
		"infinite":        {[]int32{0, 1, 2}, []int32{0, 1}, []float64{math.Inf(1), 1}},
	} {
		if _, err := sparse.New(2, 2, c.start, c.col, c.val); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}
