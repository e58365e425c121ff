// Package interval is interval arithmetic on float64. Each operation returns
// an interval that holds its exact result for all real operands in the given
// intervals, or [Undefined] if it may be undefined or discontinuous on them.
//
// Sums, products, quotients and square roots are rounded outward only when they
// are inexact, which an error-free transformation decides. Every product is
// converted explicitly, so a compiler that fuses multiplications and additions
// gives the same bits. The other functions rest on Go's math package and are
// widened by [Allowance].
//
// An infinite end means "unbounded": zero times it is zero.
package interval
