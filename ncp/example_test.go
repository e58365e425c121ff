package ncp_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// dense returns the matrix with the given entries, row by row. Any gonum matrix converts in this way.
func dense(rows, cols int, entries ...float64) *sparse.Matrix {
	m, err := sparse.From(mat.NewDense(rows, cols, entries))
	if err != nil {
		log.Fatal(err)
	}
	return m
}

func ExampleSolve() {
	problem := &ncp.Problem{
		M:     dense(3, 3, 4, 1, 0, 1, 4, 1, 0, 1, 4),
		Q:     []float64{-2, 3, -8},
		Lower: []float64{0, 0, 0},
	}
	solution, err := ncp.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.3f, certified: %v\n%s\n", solution.X, solution.Certified, solution.Why)
	// Output:
	// x = [0.500 0.000 2.000], certified: true
	// symmetric H-matrix: psor is proved to converge on it
}

// The two entries of Mx + Q add up to -2, so they cannot both be at least 0.
func ExampleSolve_infeasible() {
	problem := &ncp.Problem{M: dense(2, 2, 1, -1, -1, 1), Q: []float64{-1, -1}, Lower: []float64{0, 0}}
	solution, err := ncp.Solve(context.Background(), problem, &ncp.Settings{Method: ncp.SSOR, Omega: 1.5})
	fmt.Println(solution.Status, errors.Is(err, ncp.ErrNoSolution))
	// Output: no-solution true
}

// The portfolio of two assets with the least variance.
func ExampleSolveOn() {
	variance := &ncp.Problem{M: dense(2, 2, 4, 1, 1, 2), Q: []float64{0, 0}, Lower: []float64{0, 0}}
	invested := &ncp.Polyhedron{A: dense(1, 2, 1, 1), B: []float64{1}}
	solution, err := ncp.SolveOn(context.Background(), variance, invested, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %.3f\n", solution.X, solution.Multipliers)
	// Output: [0.250 0.750] [1.750]
}

// The nearest rising sequence, by Hildreth's method.
func ExampleProject() {
	rising := &ncp.Polyhedron{A: dense(2, 3, -1, 1, 0, 0, -1, 1), B: []float64{0, 0}}
	solution, err := ncp.Project(context.Background(), []float64{1, 5, 3}, rising, &ncp.Settings{Method: ncp.PSOR})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", solution.X)
	// Output: [1.000 4.000 4.000]
}

// Each unknown must be at least half of the other.
func ExampleSolveImplicit() {
	problem := &ncp.Implicit{
		Problem:  ncp.Problem{M: dense(2, 2, 1, 0, 0, 1), Q: []float64{-6, -1}},
		Obstacle: func(m, x []float64) { m[0], m[1] = x[1]/2, x[0]/2 },
	}
	solution, err := ncp.SolveImplicit(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", solution.X)
	// Output: [6.000 3.000]
}

func ExampleSolveNonlinear() {
	problem := &ncp.Nonlinear{
		Unknowns: 2,
		F:        func(f, x []float64) { f[0], f[1] = math.Exp(x[0])+x[1]-2, x[0]*x[1]+1 },
		Lower:    []float64{0, 0},
	}
	solution, err := ncp.SolveNonlinear(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", solution.X)
	// Output: [0.693147 0.000000]
}

func ExampleClassify() {
	fmt.Println(ncp.Classify(context.Background(), dense(2, 2, 1, 1, 1, 1)))
	// Output: positive semidefinite matrix <nil>
}

func ExampleSafeOmega() {
	omega, err := ncp.SafeOmega(context.Background(), dense(2, 2, 4, 1, -1, 4))
	fmt.Printf("%.3f %v\n", omega, err)
	// Output: 1.600 <nil>
}

// Jacobi's splitting takes the diagonal.
func ExampleContraction() {
	factor, err := ncp.Contraction(context.Background(), dense(2, 2, 4, 1, -1, 4), dense(2, 2, 4, 0, 0, 4), nil)
	fmt.Printf("%.3f %v\n", factor, err)
	// Output: 0.250 <nil>
}
