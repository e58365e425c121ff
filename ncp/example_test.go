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

// The iterates of a chosen method, which come down from above.
func ExampleSettings() {
	method, err := ncp.ParseMethod("psor")
	if err != nil {
		log.Fatal(err)
	}
	problem := &ncp.Problem{M: dense(2, 2, 2, -1, -1, 2), Q: []float64{-2, 4}, Lower: []float64{0, 0}}
	_, err = ncp.Solve(context.Background(), problem, &ncp.Settings{
		Method: method, Omega: 1, Start: []float64{16, 16}, MaxSweeps: 2,
		Observer: func(it ncp.Iterate) { fmt.Println(it.Sweep, it.X) },
	})
	fmt.Println(err)
	// Output:
	// 0 [16 16]
	// 1 [9 2.5]
	// 2 [2.25 0]
	// sweep limit reached: psor had not converged after 2 sweeps
}

// At the solution, F is 0 off the bound and positive on it.
func ExampleProblem() {
	problem := &ncp.Problem{M: dense(2, 2, 2, -1, -1, 2), Q: []float64{-2, 4}, Lower: []float64{0, 0}}
	if err := problem.Validate(); err != nil {
		log.Fatal(err)
	}
	x, f := []float64{1, 0}, make([]float64, 2)
	problem.Eval(f, x)
	fmt.Println(f, problem.Residual(x))
	// Output: [0 3] 0
}

// The equation x + x^3 = 10.
func ExampleTermFunc() {
	cube := ncp.TermFunc(func(_ int, x float64) float64 { return x * x * x })
	solution, err := ncp.Solve(context.Background(), &ncp.Problem{M: dense(1, 1, 1), Q: []float64{-10}, Term: cube}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", solution.X)
	// Output: [2.000000]
}

// The solution of 3x = 1 is in the first bracket, and not in the second.
func ExampleVerify() {
	problem := &ncp.Problem{M: dense(1, 1, 3), Q: []float64{-1}}
	fmt.Println(ncp.Verify(context.Background(), problem, ncp.Bracket{Sub: []float64{0.33}, Super: []float64{0.34}}))
	fmt.Println(ncp.Verify(context.Background(), problem, ncp.Bracket{Sub: []float64{0.32}, Super: []float64{0.33}}))
	// Output:
	// <nil>
	// index 0: F(super) is negative below the upper obstacle
}

// A third is 1.85e-17 above the nearest float64, in a bracket that no two of those could span.
func ExampleVerifyAround() {
	problem := &ncp.Problem{M: dense(1, 1, 3), Q: []float64{-1}}
	offsets := ncp.Bracket{Sub: []float64{1.8e-17}, Super: []float64{1.9e-17}}
	fmt.Println(ncp.VerifyAround(context.Background(), problem, []float64{1.0 / 3}, offsets))
	// Output: <nil>
}
