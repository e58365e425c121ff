package ncp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/parallel"
)

// Verify returns nil if it can prove that a solution of p lies in b, and
// otherwise the first reason why not. It shares no code with the solvers.
//
// It checks that M has no positive entry off the diagonal, that
// Lower <= Sub <= Super <= Upper, that the Term is continuous between Sub and
// Super, that F(Super) >= 0 wherever Super is below Upper, and that F(Sub) <= 0
// wherever Sub is above Lower. A solution of the problem on the box [Sub, Super]
// exists by Brouwer's theorem, and these signs make it a solution of p.
//
// The signs of a linear problem are decided exactly, and those of a nonlinear
// one as exactly as its Term encloses g.
func Verify(ctx context.Context, p *Problem, b Bracket) error {
	return verify(ctx, p, nil, b)
}

// VerifyAround is [Verify] for the bracket origin + b.Sub, origin + b.Super,
// with the sums taken exactly. That doubles the precision, which is needed when
// no float64 vector near the solution has the right signs, as with entries of M
// that differ by a factor of a million.
func VerifyAround(ctx context.Context, p *Problem, origin []float64, b Bracket) error {
	if p != nil && len(origin) != len(p.Q) {
		return fmt.Errorf("the origin has %d entries for %d unknowns", len(origin), len(p.Q))
	}
	return verify(ctx, p, origin, b)
}

func verify(ctx context.Context, p *Problem, origin []float64, b Bracket) error {
	if err := p.Validate(); err != nil {
		return err
	}
	n := len(p.Q)
	if len(b.Sub) != n || len(b.Super) != n {
		return fmt.Errorf("the bracket has %d and %d entries for %d unknowns", len(b.Sub), len(b.Super), n)
	}
	checkers := make([]checker, parallel.Workers(0))
	return parallel.Try(ctx, len(checkers), n, rowBatch, func(worker, lo, hi int) error {
		c := &checkers[worker]
		c.problem, c.origin, c.Bracket = p, origin, b
		return c.checkRows(lo, hi)
	})
}

// checker verifies batches of rows.
type checker struct {
	Bracket
	problem *Problem
	origin  []float64 // nil for zero

	rows                       []int32
	x, atSub, atSuper, between []Interval
}

func (c *checker) checkRows(lo, hi int) error {
	nonlinear := c.problem.Term != nil
	if nonlinear {
		c.rows = rowRange(c.rows, lo, hi)
		c.atSub = c.enclose(c.atSub, c.Sub, c.Sub)
		c.atSuper = c.enclose(c.atSuper, c.Super, c.Super)
		c.between = c.enclose(c.between, c.Sub, c.Super)
	}
	for i := lo; i < hi; i++ {
		var atSub, atSuper float64
		if nonlinear {
			atSub, atSuper = c.atSub[i-lo].Hi, c.atSuper[i-lo].Lo
			if g := c.between[i-lo]; !(g.Lo <= g.Hi) || !finite(atSub) || !finite(atSuper) {
				return fmt.Errorf("index %d: the nonlinear term may be undefined or discontinuous between %g and %g",
					i, c.Sub[i], c.Super[i])
			}
		}
		if err := c.checkRow(i, atSub, atSuper); err != nil {
			return fmt.Errorf("index %d: %w", i, err)
		}
	}
	return nil
}

// enclose bounds g between from and to on the current rows.
func (c *checker) enclose(value []Interval, from, to []float64) []Interval {
	if value == nil {
		c.x, value = make([]Interval, rowBatch), make([]Interval, rowBatch)
	}
	for k, i := range c.rows {
		c.x[k] = Interval{from[i], to[i]}
		if c.origin != nil {
			c.x[k] = Interval{sumDown(c.origin[i], from[i]), -sumDown(-c.origin[i], -to[i])}
		}
	}
	count := len(c.rows)
	c.problem.Term.Enclose(c.rows, c.x[:count], value[:count], nil)
	return value
}

var (
	errDisorder = errors.New("lower <= sub <= super <= upper does not hold in finite numbers")
	errPositive = errors.New("the matrix has a positive entry off the diagonal")
	errNotSuper = errors.New("F(super) is negative below the upper obstacle")
	errNotSub   = errors.New("F(sub) is positive above the lower obstacle")
)

// checkRow checks row i, given bounds on g from above at Sub and from below at Super.
func (c *checker) checkRow(i int, atSub, atSuper float64) error {
	lower, upper := c.problem.bounds(i)
	sub, super := c.Sub[i], c.Super[i]
	aboveLower, belowUpper := sub-lower, upper-super // a rounded difference has the exact sign
	if c.origin != nil {
		aboveLower, belowUpper = excess(c.origin[i], sub, lower), -excess(c.origin[i], super, upper)
	}
	if !(finite(sub) && finite(super) && aboveLower >= 0 && sub <= super && belowUpper >= 0) {
		return errDisorder
	}

	col, val := c.problem.M.Row(i)
	q := c.problem.Q[i]
	low, lowSize := q+atSub, math.Abs(q)+math.Abs(atSub)
	high, highSize := q+atSuper, math.Abs(q)+math.Abs(atSuper)
	for k, j := range col {
		if val[k] > 0 && int(j) != i {
			return errPositive
		}
		a, b := val[k]*c.Sub[j], val[k]*c.Super[j]
		low, lowSize = low+a, lowSize+math.Abs(a)
		high, highSize = high+b, highSize+math.Abs(b)
	}
	terms := len(col) + 2
	if aboveLower > 0 && (c.origin != nil || !(low < -roundingBound(terms, lowSize))) {
		if sign, ok := c.exactSign(i, c.Sub, atSub); !ok || sign > 0 {
			return errNotSub
		}
	}
	if belowUpper > 0 && (c.origin != nil || !(high > roundingBound(terms, highSize))) {
		if sign, ok := c.exactSign(i, c.Super, atSuper); !ok || sign < 0 {
			return errNotSuper
		}
	}
	return nil
}
