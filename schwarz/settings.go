package schwarz

import (
	"errors"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// Method chooses the algorithm.
type Method int

const (
	// Multilevel visits small overlapping subdomains and corrects from coarse
	// subspaces. Its number of sweeps hardly depends on the problem's size.
	Multilevel Method = iota
	// MSA is the one-level algorithm of Jiang and Zeng (2010), with local problems
	// solved to rounding, run down from a super-solution and up from a sub-solution.
	MSA
)

// String returns the name that [ParseMethod] reads.
func (m Method) String() string {
	switch m {
	case Multilevel:
		return "multilevel"
	case MSA:
		return "msa"
	}
	return fmt.Sprintf("Method(%d)", int(m))
}

// ParseMethod returns the method called "multilevel" or "msa".
func ParseMethod(name string) (Method, error) {
	for _, m := range []Method{Multilevel, MSA} {
		if name == m.String() {
			return m, nil
		}
	}
	return 0, fmt.Errorf("unknown method %.40q: choose multilevel or msa", name)
}

// NoOverlap asks for subdomains that do not overlap, since an Overlap of 0 means the default.
const NoOverlap = -1

// Settings says how to solve. The zero value of each field is its default.
type Settings struct {
	Method Method

	// Tol stops the sweeps once max(Super - Sub) <= Tol max|X|, or <= Tol if the
	// solution is 0 throughout. The default is 1e-6.
	Tol float64
	// MaxSweeps defaults to 1,000 for Multilevel and 100,000 for MSA.
	MaxSweeps int
	// Threads for the sweeps; the default is GOMAXPROCS.
	Threads int

	// Prolongations lead from each coarse level to the next finer one, finest
	// first. Without them, below them, or if they do not suit the matrix, levels
	// come from algebraic coarsening.
	Prolongations []*sparse.Matrix

	// Subdomains are index sets that together hold every index, and may overlap.
	// MSA visits them in the order given. If nil, the matrix's graph is cut into
	// Parts pieces, each grown by Overlap layers of neighbours. By default these
	// are cache-sized with two layers for Multilevel, and four wide bands for MSA.
	Subdomains     [][]int
	Parts, Overlap int

	// Start is a guess at the solution. It is moved within the bounds.
	Start []float64
	// Bracket is where the monotone iterates begin; by default one is found. It must pass [ncp.Verify].
	Bracket ncp.Bracket

	// Workspace saves setup between solves with one matrix.
	Workspace *Workspace

	// Observer is called, on the caller's goroutine, with the first bracket and after each sweep.
	Observer func(Iterate)
}

// Iterate is the state after a sweep. Its slices are only lent: copy what you keep, and change nothing.
type Iterate struct {
	// Sweep is 0 for the start.
	Sweep int
	// X is the present approximation. Until the last sweep it may stray outside the bracket.
	X          []float64
	Sub, Super []float64
	Width      float64
}

// Result is what [Solve] reached.
type Result struct {
	ncp.Result

	// Parts counts the subdomains of the finest level.
	Parts int
	// Contraction is, for MSA, the factor gamma by which each sweep is proved to
	// shrink the error in a weighted max norm (Jiang and Zeng, Theorem 4.12).
	Contraction float64

	subdomains [][]int32
}

// Subdomains returns the subdomains of the finest level, in the order of their visits.
func (r *Result) Subdomains() [][]int {
	sets := make([][]int, len(r.subdomains))
	for k, rows := range r.subdomains {
		sets[k] = make([]int, len(rows))
		for at, i := range rows {
			sets[k][at] = int(i)
		}
	}
	return sets
}

// withDefaults checks s against a problem of n unknowns, and returns it completed.
func (s *Settings) withDefaults(n int) (Settings, error) {
	var full Settings
	if s != nil {
		full = *s
	}
	if err := errors.Join(full.checkNumbers(n), full.checkLevels(n), checkSubdomains(full.Subdomains, n)); err != nil {
		return full, err
	}
	if full.Tol == 0 {
		full.Tol = 1e-6
	}
	if full.MaxSweeps == 0 {
		full.MaxSweeps = 1000
		if full.Method == MSA {
			full.MaxSweeps = 100_000
		}
	}
	if full.Workspace == nil {
		full.Workspace = new(Workspace)
	}
	return full, nil
}

func (s *Settings) checkNumbers(n int) error {
	switch {
	case s.Method != Multilevel && s.Method != MSA:
		return fmt.Errorf("unknown method %v", s.Method)
	case !(s.Tol >= 0) || !finite(s.Tol):
		return fmt.Errorf("the tolerance must be a positive number, not %g", s.Tol)
	case s.MaxSweeps < 0 || s.Threads < 0 || s.Parts < 0 || s.Overlap < NoOverlap:
		return errors.New("the numbers of sweeps, threads, subdomains and layers of overlap cannot be negative")
	case s.Subdomains != nil && (s.Parts != 0 || s.Overlap != 0):
		return errors.New("give either Subdomains, or Parts and Overlap")
	case s.Start != nil && len(s.Start) != n:
		return fmt.Errorf("the start has %d entries for %d unknowns", len(s.Start), n)
	}
	if i := slices.IndexFunc(s.Start, func(x float64) bool { return !finite(x) }); i >= 0 {
		return fmt.Errorf("the start is %g at index %d", s.Start[i], i)
	}
	return nil
}

func (s *Settings) checkLevels(n int) error {
	for k, p := range s.Prolongations {
		if p == nil {
			return fmt.Errorf("prolongation %d is nil", k)
		}
		rows, cols := p.Dims()
		if rows != n || cols > rows {
			return fmt.Errorf("prolongation %d is %d by %d, but must have %d rows and no more columns", k, rows, cols, n)
		}
		n = cols
	}
	return nil
}

func checkSubdomains(sets [][]int, n int) error {
	if sets == nil {
		return nil
	}
	covered := bulk.Make[bool](n)
	for k, set := range sets {
		for _, i := range set {
			if i < 0 || i >= n {
				return fmt.Errorf("subdomain %d holds index %d, but there are %d unknowns", k, i, n)
			}
			covered[i] = true
		}
	}
	if i := slices.Index(covered, false); i >= 0 {
		return fmt.Errorf("no subdomain holds index %d", i)
	}
	return nil
}

func finite(x float64) bool { return x-x == 0 }
