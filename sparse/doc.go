// Package sparse holds matrices in compressed rows with 32-bit indices, and
// reads and writes them in the Matrix Market format.
//
// A [Matrix] never changes once built, so it is safe for concurrent use. It is
// a gonum mat.Matrix, and [From] turns any gonum matrix into one.
package sparse
