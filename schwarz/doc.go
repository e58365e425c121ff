// Package schwarz solves complementarity problems with an M-function by
// multiplicative Schwarz methods, and encloses the solution in a bracket.
//
// The problem is an [ncp.Problem] whose matrix has no positive entry off the
// diagonal, and whose nonlinear term, if any, falls no faster than the matrix's
// first eigenvalue. The package sees matrices and index sets, never a mesh.
//
//	result, err := schwarz.Solve(ctx, problem, nil)
//
// Both methods keep a sub-solution that only rises and a super-solution that
// only falls, index by index, and stop when the two are within the tolerance.
// [ncp.Verify] then checks the pair. Results are the same to the bit for any
// number of threads.
package schwarz
