package sparse_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/sparse"
)

func ExampleFromEntries() {
	m, err := sparse.FromEntries(2, 2, []sparse.Entry{
		{Row: 0, Col: 0, Value: 2}, {Row: 1, Col: 0, Value: -1}, {Row: 1, Col: 1, Value: 1}, {Row: 1, Col: 1, Value: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(m, mat.FormatPython()))
	// Output: [[2, 0], [-1, 2]]
}

// Row 0 has the first two entries, and row 1 the last.
func ExampleNew() {
	m, err := sparse.New(2, 3, []int32{0, 2, 3}, []int32{0, 2, 1}, []float64{5, 6, 7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(m, mat.FormatPython()))
	fmt.Println(m.Transpose().CSR())
	// Output:
	// [[5, 0, 6], [0, 7, 0]]
	// [0 1 2 3] [0 1 0] [5 7 6]
}

func ExampleFrom() {
	m, err := sparse.From(mat.NewDense(2, 2, []float64{2, 0, -1, 3}))
	if err != nil {
		log.Fatal(err)
	}
	product := make([]float64, 2)
	m.MulVec(product, []float64{1, 10})
	fmt.Println(product, m.IsSymmetric())
	fmt.Println(m.Row(0))
	// Output:
	// [2 29] false
	// [0] [2]
}

func ExampleWriteMatrix() {
	m, err := sparse.From(mat.NewDense(2, 2, []float64{2, -1, -1, 0}))
	if err != nil {
		log.Fatal(err)
	}
	if err := sparse.WriteMatrix(context.Background(), os.Stdout, m); err != nil {
		log.Fatal(err)
	}
	// Output:
	// %%MatrixMarket matrix coordinate real symmetric
	// 2 2 2
	// 1 1 2
	// 2 1 -1
}

func ExampleWriteVector() {
	if err := sparse.WriteVector(context.Background(), os.Stdout, []float64{0.1, math.Inf(-1)}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// %%MatrixMarket matrix array real general
	// 2 1
	// 0.1
	// -inf
}

func ExampleReadMatrix() {
	m, err := sparse.ReadMatrix(context.Background(), "testdata/symmetric.mtx")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(m))
	// Output:
	// ⎡ 2  -1⎤
	// ⎣-1   3⎦
}

func ExampleReadVector() {
	fmt.Println(sparse.ReadVector(context.Background(), "testdata/bound.txt"))
	// Output: [0.5 -Inf] <nil>
}
