package ncp

import "errors"

// Status says how a solve ended.
type Status string

// Every status but Converged comes with an error as well as a result.
const (
	Converged   Status = "converged"
	SweepLimit  Status = "sweep-limit" // the error is ErrSweepLimit
	Stalled     Status = "stalled"     // the error is ErrStalled
	NoSolution  Status = "no-solution" // the error is ErrNoSolution
	Interrupted Status = "interrupted" // the error is the context's
)

// The errors of a solve that missed its tolerance, for errors.Is. They are
// wrapped in the particular reason.
var (
	ErrSweepLimit = errors.New("sweep limit reached")
	ErrStalled    = errors.New("stalled")
	ErrNoSolution = errors.New("no solution found")
)

// Bracket is a sub-solution and a super-solution, which enclose a solution at
// every index if [Verify] accepts them.
type Bracket struct{ Sub, Super []float64 }

// Result is what a solve reached. The caller owns its slices.
type Result struct {
	// X is the last iterate. It is finite and within the bounds.
	X      []float64
	Status Status
	Sweeps int

	// Bracket encloses X. Its slices are nil if none was found.
	Bracket
	// Width is max(Super - Sub), and History is that after each sweep.
	Width   float64
	History []float64
	// Certified says that an independent check proved, rounding included, that
	// a solution of the problem as given lies in the bracket.
	Certified bool

	Warnings []string
}
