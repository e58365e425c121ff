// Package linsolve solves the linear systems that arise inside the
// complementarity solvers, and estimates spectra.
//
// Its matrices are scaled to have entries of about 1, and may be singular. A
// solve therefore returns its best effort, and the caller judges the result.
package linsolve
