package ncp

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/sparse"
)

const (
	defaultTol       = 1e-6
	defaultMaxSweeps = 100_000
	defaultLambda    = 0.9
	defaultBlockSize = 32
	maxBlockSize     = 500 // blocks are dense
)

// Settings says how to solve. Each zero value is a default, and a setting that
// the method has no use for is an error.
type Settings struct {
	Method Method

	// Tol says when a splitting has converged: when Newton steps from its iterate x
	// reach a point z that solves the problem to rounding, and
	// max|x - z| <= Tol max|z|. The answer is then z. Where z is 0, max|Start| stands
	// in for max|z|. The default is 1e-6.
	Tol float64
	// MaxSweeps defaults to 100,000.
	MaxSweeps int
	// Threads defaults to GOMAXPROCS. It does not change the result.
	Threads int
	// Start must be feasible. It defaults to the point within the bounds that is nearest to 0.
	Start []float64

	// Omega is the relaxation factor, below 2 for PSOR, SSOR, JOR and BlockSOR.
	// The default is worked out from M.
	Omega float64
	// Order returns the unknowns that PSOR visits in a sweep, counted from 1. It
	// must name each at least once, which makes the order almost cyclic.
	Order func(sweep int) []int
	// Blocks is a partition of the unknowns for BlockSOR and BlockJacobi, into sets
	// of at most 500. The default is runs of 32.
	Blocks [][]int

	// Lambda, at most 1, damps Mangasarian (default 0.9) and Aganagic (default 1).
	Lambda float64
	// E is the positive diagonal of Mangasarian's scheme; by default that of M, inverted.
	E []float64
	// K is by default the strictly lower part of M. Unless it is triangular,
	// I + Lambda Omega E K must be an H-matrix.
	K *sparse.Matrix

	// Observer is called at the start and after each sweep of a splitting.
	Observer func(Iterate)
}

// Iterate is the state after a sweep; 0 is the start. Its slices are lent for the call.
type Iterate struct {
	Sweep          int
	X, Multipliers []float64
}

// resolve checks s for a problem of n unknowns with these bounds, and fills in the defaults that need no matrix.
func (s *Settings) resolve(n int, lower, upper []float64) (Settings, error) {
	var r Settings
	if s != nil {
		r = *s
	}
	if err := cmp.Or(r.checkNumbers(), r.checkUses(), r.checkScheme(n), r.checkBlocks(n), r.checkStart(n, lower, upper)); err != nil {
		return r, err
	}
	r.Tol, r.MaxSweeps = cmp.Or(r.Tol, defaultTol), cmp.Or(r.MaxSweeps, defaultMaxSweeps)
	return r, nil
}

func (s *Settings) checkNumbers() error {
	switch {
	case s.Method < Auto || s.Method > Enumeration:
		return fmt.Errorf("there is no %v", s.Method)
	case !(s.Tol >= 0 && s.Tol < 1):
		return fmt.Errorf("the tolerance is %v, not between 0 and 1", s.Tol)
	case s.MaxSweeps < 0:
		return fmt.Errorf("the sweep limit is %d, which is negative", s.MaxSweeps)
	case s.Threads < 0:
		return fmt.Errorf("the number of threads is %d, which is negative", s.Threads)
	case !(s.Omega >= 0 && s.Omega <= math.MaxFloat64):
		return fmt.Errorf("omega is %v, not a positive number", s.Omega)
	case s.Omega >= 2 && s.Method.among(Auto, PSOR, SSOR, JOR, BlockSOR):
		return fmt.Errorf("omega is %v, but %v needs it between 0 and 2", s.Omega, s.Method)
	case !(s.Lambda >= 0 && s.Lambda <= 1):
		return fmt.Errorf("lambda is %v, not between 0 and 1", s.Lambda)
	}
	return nil
}

func (s *Settings) checkUses() error {
	for _, use := range []struct {
		name  string
		given bool
		by    []Method
	}{
		{"omega", s.Omega != 0, []Method{Auto, PSOR, SSOR, JOR, BlockSOR, Mangasarian, Aganagic}},
		{"lambda", s.Lambda != 0, []Method{Mangasarian, Aganagic}},
		{"order", s.Order != nil, []Method{PSOR}},
		{"blocks", s.Blocks != nil, []Method{BlockSOR, BlockJacobi}},
		{"E or K", s.E != nil || s.K != nil, []Method{Mangasarian}},
	} {
		if use.given && !s.Method.among(use.by...) {
			return fmt.Errorf("%v takes no %s", s.Method, use.name)
		}
	}
	return nil
}

func (s *Settings) checkScheme(n int) error {
	if s.E != nil && len(s.E) != n {
		return fmt.Errorf("there are %d entries in E for %d unknowns", len(s.E), n)
	}
	for i, e := range s.E {
		if !(e > 0 && e <= math.MaxFloat64) {
			return fmt.Errorf("at index %d, E is %v, not a positive number", i, e)
		}
	}
	if s.K != nil {
		if rows, cols := s.K.Dims(); rows != n || cols != n {
			return fmt.Errorf("for %d unknowns, K cannot be %d by %d", n, rows, cols)
		}
	}
	if lambda := cmp.Or(s.Lambda, defaultLambda); s.Method == Mangasarian && s.E == nil && s.K == nil && lambda*s.Omega >= 2 {
		return fmt.Errorf("omega is %v, but with lambda = %v mangasarian needs it between 0 and %.4g", s.Omega, lambda, 2/lambda)
	}
	return nil
}

func (s *Settings) checkBlocks(n int) error {
	if s.Blocks == nil {
		return nil
	}
	var all []int
	for _, block := range s.Blocks {
		if len(block) > maxBlockSize {
			return fmt.Errorf("a block has %d unknowns, more than the limit of %d", len(block), maxBlockSize)
		}
		all = append(all, block...)
	}
	if len(all) != n || !covers(all, n) {
		return errors.New("the blocks must hold each unknown exactly once")
	}
	return nil
}

// covers reports whether indices holds each of 0 to n-1, and nothing else.
func covers(indices []int, n int) bool {
	seen, missing := make([]bool, n), n
	for _, i := range indices {
		if i < 0 || i >= n {
			return false
		}
		if !seen[i] {
			seen[i], missing = true, missing-1
		}
	}
	return missing == 0
}

func (s *Settings) checkStart(n int, lower, upper []float64) error {
	if s.Start == nil {
		return nil
	}
	if len(s.Start) != n {
		return fmt.Errorf("the start has %d entries for %d unknowns", len(s.Start), n)
	}
	lower, upper = box.Bound(lower, n, -1), box.Bound(upper, n, 1)
	for i, x := range s.Start {
		if !(lower[i] <= x && x <= upper[i]) || math.IsInf(x, 0) {
			return fmt.Errorf("the start is %v at index %d, not a finite number between the bounds %v and %v", x, i, lower[i], upper[i])
		}
	}
	return nil
}
