package schwarz_test

import (
	"context"
	"fmt"
	"log"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
	"github.com/obstacle/obstacle/sparse"
)

// chain is a string of n beads, pulled down onto a floor at -1, with a cubic spring under each.
func chain(n int) *ncp.Problem {
	var entries []sparse.Entry
	load, floor := make([]float64, n), make([]float64, n)
	for i := range n {
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: 2})
		if i > 0 {
			entries = append(entries, sparse.Entry{Row: i, Col: i - 1, Value: -1}, sparse.Entry{Row: i - 1, Col: i, Value: -1})
		}
		load[i], floor[i] = 0.01, -1
	}
	m, err := sparse.FromEntries(n, n, entries)
	if err != nil {
		log.Fatal(err)
	}
	spring := ncp.TermFunc(func(_ int, x float64) float64 { return 0.002 * x * x * x })
	return &ncp.Problem{M: m, Q: load, Term: spring, Lower: floor}
}

func ExampleSolve() {
	result, err := schwarz.Solve(context.Background(), chain(100), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("certified %v; bead 5 at %.4f, bead 50 at %g\n", result.Certified, result.X[5], result.X[50])
	// Output: certified true; bead 5 at -0.6484, bead 50 at -1
}

func ExampleSettings_msa() {
	falling, last := true, 0.0
	settings := &schwarz.Settings{
		Method: schwarz.MSA, Parts: 3, Overlap: 4,
		Observer: func(it schwarz.Iterate) {
			falling = falling && (it.Sweep == 0 || it.Super[5] <= last)
			last = it.Super[5]
		},
	}
	result, err := schwarz.Solve(context.Background(), chain(100), settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("super only fell:", falling, "- gamma below 1:", result.Contraction < 1)
	// Output: super only fell: true - gamma below 1: true
}
