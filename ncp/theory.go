package ncp

import (
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/linsolve"
)

func (r *run) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.solution.Warnings, warning) {
		r.solution.Warnings = append(r.solution.Warnings, warning)
	}
}

// describe names the matrix, as in "symmetric M-matrix".
func (r *run) describe() string {
	switch class := r.solution.Class; {
	case r.symmetric && class == General:
		return "symmetric matrix, not shown to be semidefinite"
	case r.symmetric:
		return "symmetric " + class.String()
	case class == General:
		return "non-symmetric matrix of no known class"
	default:
		return "non-symmetric " + class.String()
	}
}

// proved reports whether a theorem says that method finds a solution if there is
// one, or for an indefinite matrix, if the objective is bounded below.
func (r *run) proved(method Method) bool {
	class, inBox := r.solution.Class, r.polyhedron == nil
	switch {
	case r.given.Term != nil || r.obstacle != nil:
		return false
	case method == Enumeration:
		return true
	case method == ActiveSet:
		return inBox && class == MMatrix
	case method == InteriorPoint || method == Lemke:
		return r.monotone() || inBox && class >= HMatrix
	case method.among(BlockSOR, Mangasarian) && r.Omega > 1 || method == Splitting:
		return r.symmetric
	}
	return r.symmetric || class >= HMatrix
}

func (r *run) warnOfTheory() {
	if r.given.Term == nil && r.obstacle == nil && !r.proved(r.Method) {
		r.warn("no convergence theorem covers %v on this %s", r.Method, r.describe())
	}
}

// warnOfAnswer says what a converged answer is not.
func (r *run) warnOfAnswer() {
	s := &r.solution
	switch {
	case r.given.Term != nil || r.obstacle != nil:
	case s.Class == General && r.symmetric:
		r.warn("the problem is not shown to be convex: x is a stationary point, which need not be a minimum or the only one")
	case s.Class == General:
		r.warn("the problem may have other solutions")
	}
	if s.Certified && s.Width > r.Tol*linsolve.MaxNorm(s.X) {
		r.warn("rounding keeps the proved error bound at %.2g, which is above the tolerance", s.Width)
	}
}
