package ncp_test

import (
	"math"
	"math/big"
	"slices"

	"github.com/obstacle/obstacle/ncp"
)

// condition is a'x + constant >= 0, or = 0, in rationals. The constant is the last coefficient.
type condition struct {
	a     []*big.Rat
	equal bool
}

func newCondition(a []float64, constant, sign float64, equal bool) condition {
	c := condition{equal: equal}
	for _, v := range append(slices.Clone(a), constant) {
		c.a = append(c.a, new(big.Rat).SetFloat64(sign*v))
	}
	return c
}

// without adds to c the multiple of pivot that cancels unknown k.
func (c condition) without(k int, pivot condition) condition {
	factor, sum := new(big.Rat).Quo(c.a[k], pivot.a[k]), condition{equal: c.equal}
	for j, v := range pivot.a {
		term := new(big.Rat).Mul(factor, v)
		sum.a = append(sum.a, term.Sub(c.a[j], term))
	}
	return sum
}

// consistent eliminates by Gauss's method while there are equations, and then by Fourier and Motzkin's.
func consistent(conditions []condition) bool {
	pivot, k := -1, -1
	var open []condition
	for _, c := range conditions {
		last := len(c.a) - 1
		switch first := slices.IndexFunc(c.a[:last], func(v *big.Rat) bool { return v.Sign() != 0 }); {
		case first >= 0:
			if open = append(open, c); pivot < 0 || c.equal {
				pivot, k = len(open)-1, first
			}
		case c.a[last].Sign() < 0 || c.equal && c.a[last].Sign() > 0:
			return false
		}
	}
	if open == nil {
		return true
	}
	var rest []condition
	for _, c := range open {
		switch {
		case c.a[k].Sign() == 0:
			rest = append(rest, c)
		case open[pivot].equal:
			rest = append(rest, c.without(k, open[pivot]))
		case c.a[k].Sign() > 0:
			for _, other := range open {
				if other.a[k].Sign() < 0 {
					rest = append(rest, c.without(k, other))
				}
			}
		}
	}
	return consistent(rest)
}

// solvableIn reports, by trying every contact set exactly, whether the problem has
// a solution between from and to, which may be nil. A polyhedron adds its multipliers as unknowns.
func solvableIn(p *ncp.Problem, on *ncp.Polyhedron, from, to []float64) bool {
	n, size := len(p.Q), len(p.Q)
	if on != nil {
		size += len(on.B)
	}
	at := func(bound []float64, i int, absent float64) float64 {
		if i >= len(bound) {
			return absent
		}
		return bound[i]
	}
	var choices [][][]condition // for each unknown, the conditions of each of its states
	for i := range size {
		lower, upper, q := at(p.Lower, i, math.Inf(-1)), at(p.Upper, i, math.Inf(1)), at(p.Q, i, 0)
		row, unit := make([]float64, size), make([]float64, size)
		for j := range size {
			switch {
			case i < n && j < n:
				row[j] = p.M.At(i, j)
			case i < n:
				row[j] = -on.A.At(j-n, i)
			case j < n:
				row[j], q, lower = on.A.At(i-n, j), -on.B[i-n], 0
			}
		}
		unit[i] = 1
		least, most := max(lower, at(from, i, math.Inf(-1))), min(upper, at(to, i, math.Inf(1)))
		if least > most {
			return false
		}
		free := []condition{newCondition(row, q, 1, true)}
		var states [][]condition
		for _, end := range []struct{ limit, bound, sign float64 }{{least, lower, 1}, {most, upper, -1}} {
			if math.IsInf(end.limit, 0) {
				continue
			}
			if free = append(free, newCondition(unit, -end.limit, end.sign, false)); end.limit == end.bound {
				states = append(states, []condition{newCondition(unit, -end.bound, 1, true), newCondition(row, q, end.sign, false)})
			}
		}
		choices = append(choices, append(states, free))
	}
	return anyConsistent(nil, choices)
}

func anyConsistent(chosen []condition, choices [][][]condition) bool {
	if len(choices) == 0 {
		return consistent(chosen)
	}
	return slices.ContainsFunc(choices[0], func(state []condition) bool {
		return anyConsistent(slices.Concat(chosen, state), choices[1:])
	})
}
