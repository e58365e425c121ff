package sparse_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/sparse"
)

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
