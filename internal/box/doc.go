// Package box holds a complementarity problem with box bounds in units where its
// numbers are about 1, decides what counts as a solution of it, and has the
// methods that are not splittings: Newton steps on a contact set, an interior-point
// method, Lemke's pivoting, enumeration, and proofs that no solution exists.
//
// Every scale factor is a power of two, so the scaled problem is the given one
// exactly, and a residual of one is a residual of the other.
package box
