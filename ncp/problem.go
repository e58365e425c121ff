package ncp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/sparse"
)

// Problem asks for x between Lower and Upper such that F(x) = Mx + Q + g(x) is
// at least 0 where x touches Lower, at most 0 where it touches Upper, and 0
// elsewhere. Solvers only read it.
type Problem struct {
	M *sparse.Matrix
	Q []float64

	// Term is g, or nil for a linear problem.
	Term Term

	// Lower and Upper are the obstacles. Nil, or an infinite entry, is no bound.
	Lower, Upper []float64
}

// rowBatch is how many rows a pass takes at a time.
const rowBatch = 2048

// Validate reports the first thing that makes p no problem at all: sizes that
// disagree, a number that is not finite, or bounds that cross.
func (p *Problem) Validate() error {
	if p == nil || p.M == nil {
		return errors.New("the problem has no matrix")
	}
	n, cols := p.M.Dims()
	switch {
	case n != cols:
		return fmt.Errorf("the matrix is %d by %d, not square", n, cols)
	case len(p.Q) != n:
		return fmt.Errorf("q has %d entries, but the matrix has %d rows", len(p.Q), n)
	case p.Lower != nil && len(p.Lower) != n:
		return fmt.Errorf("the lower bound has %d entries, but the matrix has %d rows", len(p.Lower), n)
	case p.Upper != nil && len(p.Upper) != n:
		return fmt.Errorf("the upper bound has %d entries, but the matrix has %d rows", len(p.Upper), n)
	}
	return parallel.Try(context.Background(), 0, n, 8*rowBatch, p.validateRows)
}

func (p *Problem) validateRows(_, lo, hi int) error {
	for i := lo; i < hi; i++ {
		if q := p.Q[i]; q-q != 0 {
			return fmt.Errorf("q is %v at index %d", q, i)
		}
		if lower, upper := p.bounds(i); !(lower <= upper && lower <= math.MaxFloat64 && upper >= -math.MaxFloat64) {
			return fmt.Errorf("no number lies between the lower bound %v and the upper bound %v at index %d", lower, upper, i)
		}
	}
	return nil
}

// bounds returns the obstacles of row i, infinite where there is none.
func (p *Problem) bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

// Eval sets dst to F(x). The problem must be valid, and dst and x must be
// separate slices of its size.
func (p *Problem) Eval(dst, x []float64) {
	parallel.For(0, len(p.Q), 8*rowBatch, func(_, lo, hi int) {
		if p.Term == nil {
			clear(dst[lo:hi])
		} else {
			p.Term.Eval(rowRange(nil, lo, hi), x[lo:hi], dst[lo:hi], nil)
		}
		for i := lo; i < hi; i++ {
			col, val := p.M.Row(i)
			sum := p.Q[i]
			for k, j := range col {
				sum += val[k] * x[j]
			}
			dst[i] += sum
		}
	})
}

// Residual returns the max norm of the natural residual x - clip(x - F(x)),
// where clip projects onto the bounds. It is zero exactly at a solution, but a
// small value alone does not put x near one (Luo and Tseng, 1992, Example 2.1).
func (p *Problem) Residual(x []float64) float64 {
	f := make([]float64, len(x))
	p.Eval(f, x)
	norm := 0.0
	for i, xi := range x {
		// In this form a large x cannot swallow a small F.
		lower, upper := p.bounds(i)
		norm = max(norm, math.Abs(max(min(f[i], xi-lower), xi-upper)))
	}
	return norm
}

// rowRange returns lo, ..., hi-1, in buffer if that has room.
func rowRange(buffer []int32, lo, hi int) []int32 {
	if cap(buffer) < hi-lo {
		buffer = make([]int32, hi-lo)
	}
	buffer = buffer[:hi-lo]
	for k := range buffer {
		buffer[k] = int32(lo + k)
	}
	return buffer
}
