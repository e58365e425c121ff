// Package ncp states complementarity problems, solves them, and verifies solutions.
//
// A [Problem] asks for x with Lower <= x <= Upper such that, for
// F(x) = Mx + Q + g(x) and at every index i,
//
//	F_i(x) >= 0  if x_i = Lower_i
//	F_i(x) <= 0  if x_i = Upper_i
//	F_i(x)  = 0  otherwise.
//
// [Solve] finds such an x by a [Method] that suits the [Class] of M. Its variants are
// [SolveOn] and [Project] for a polyhedron, [SolveImplicit] for an obstacle that depends
// on x, and [SolveNonlinear] for an F that has no matrix. For a large M-matrix, package
// schwarz is much faster.
//
// [Verify] proves that a solution lies in a [Bracket].
package ncp
