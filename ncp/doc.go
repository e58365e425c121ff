// Package ncp states complementarity problems and verifies their solutions.
//
// A [Problem] asks for x with Lower <= x <= Upper such that, for
// F(x) = Mx + Q + g(x) and at every index i,
//
//	F_i(x) >= 0  if x_i = Lower_i
//	F_i(x) <= 0  if x_i = Upper_i
//	F_i(x)  = 0  otherwise.
//
// [Verify] proves that a solution lies in a [Bracket].
package ncp
