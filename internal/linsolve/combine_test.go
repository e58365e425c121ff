package linsolve

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/sparse"
)

func TestCombinations(t *testing.T) {
	must := func(m *sparse.Matrix, err error) *sparse.Matrix {
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
	m, a := must(sparse.From(mat.NewDense(2, 2, []float64{1, 4, 0, 3}))), must(sparse.From(mat.NewDense(1, 2, []float64{0, 5})))
	for want, got := range map[string]*sparse.Matrix{
		"[0 4; 0 0]":             must(Select(m, func(i, j int) bool { return i < j })),
		"[1 2; 2 3]":             must(SymmetricPart(m)),
		"[1 4 0; 0 3 -5; 0 5 0]": must(Saddle(m, a, nil)),
		"[0 0 0; 0 0 -5; 0 5 7]": must(Saddle(nil, a, []float64{7})),
	} {
		if shown := fmt.Sprint(mat.Formatted(got, mat.FormatMATLAB())); shown != want {
			t.Errorf("got %s, want %s", shown, want)
		}
	}
}
