package box

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/linsolve"
)

// region is the linear part of what a solution must satisfy: x between lower and
// upper, F_i >= 0 where nonNegative, and F_i <= 0 where nonPositive.
type region struct {
	lower, upper             []float64
	nonNegative, nonPositive []bool
}

// feasibleRegion holds every solution: F_i can be negative only against an upper bound.
func (p *Problem) feasibleRegion() region {
	r := region{slices.Clone(p.Lower), slices.Clone(p.Upper), make([]bool, len(p.Q)), make([]bool, len(p.Q))}
	for i := range p.Q {
		r.nonNegative[i], r.nonPositive[i] = math.IsInf(p.Upper[i], 1), math.IsInf(p.Lower[i], -1)
	}
	return r
}

// Infeasible reports whether it is proved, to rounding, that no x within the
// bounds gives F the signs that the absent bounds demand. A monotone problem has
// a solution unless that is so. The problem must be linear.
func (p *Problem) Infeasible(ctx context.Context) (bool, error) {
	return p.provedEmpty(ctx, p.feasibleRegion())
}

// provedEmpty looks for a proof among all rows, and then among those of ever
// lighter parts, whose miss the rounding of the heavy ones would hide.
func (p *Problem) provedEmpty(ctx context.Context, r region) (bool, error) {
	const lighter, maxSearches = 0x1p-10, 6
	loads := p.loads(p.origin)
	for range maxSearches {
		if _, empty, err := p.explore(ctx, r); empty || err != nil {
			return empty, err
		}
		heaviest := linsolve.MaxNorm(loads)
		for i, load := range loads {
			if load >= lighter*heaviest {
				loads[i], r.nonNegative[i], r.nonPositive[i] = 0, false, false
			}
		}
	}
	return false, nil
}

// InfeasibleAlong is a cheap [Problem.Infeasible] that tries one proof: the direction in which
// iterates run off. For a monotone problem that is near a null vector of M, to which it is moved.
func (p *Problem) InfeasibleAlong(ctx context.Context, direction []float64, monotone bool) (bool, error) {
	const rounds = 12
	r, y, size := p.feasibleRegion(), slices.Clone(direction), linsolve.MaxNorm(direction)
	if !(size > 0 && Finite(y)) {
		return false, nil
	}
	floats.Scale(PowerOfTwo(1/size), y)
	var system *linsolve.System
	support, image := make([]bool, len(y)), make([]float64, len(y))
	for round := 0; !p.refutes(r, y); round++ {
		if !monotone || round == rounds || linsolve.MaxNorm(y) < 1e-4 {
			return false, nil
		}
		for i, v := range y {
			if image[i] = AccurateRow(p.M, i, y, 0); support[i] != (v != 0) {
				support[i], system = v != 0, nil
			}
		}
		if system == nil {
			system = p.family.System(support, nil)
		}
		if err := system.Solve(ctx, image, p.goal(y, image, support)); err != nil {
			return false, err
		}
		floats.Sub(y, image)
	}
	return true, nil
}

// EmptyPolyhedron reports whether it is proved, to rounding, that no x within the bounds meets the linear constraints.
func (p *Problem) EmptyPolyhedron(ctx context.Context) (bool, error) {
	r, n := p.feasibleRegion(), len(p.Q)-p.Multipliers
	clear(r.nonNegative[:n])
	clear(r.nonPositive[:n])
	clear(r.upper[n:])
	return p.provedEmpty(ctx, r)
}

// explore returns a point that misses r's signs by least squares, or nil, and whether r is proved empty.
//
// With y the miss, the least squares are a monotone problem in (x, y) whose F is
// (-M'y, Mx + Q + y). It always has a solution, and a y that is not zero refutes r.
func (p *Problem) explore(ctx context.Context, r region) (x []float64, empty bool, err error) {
	n := len(p.Q)
	d := Data{Q: append(make([]float64, n), p.Q...), Lower: slices.Concat(r.lower, make([]float64, n)), Upper: slices.Concat(r.upper, make([]float64, n))}
	signed := make([]float64, n) // 1 for a row that has a sign to keep
	for i := range n {
		if r.nonNegative[i] {
			d.Upper[n+i] = math.Inf(1)
		}
		if r.nonPositive[i] {
			d.Lower[n+i] = math.Inf(-1)
		}
		if r.nonNegative[i] || r.nonPositive[i] {
			signed[i] = 1
		}
	}
	if !slices.Contains(signed, 1) {
		return (&Problem{Data: Data{Lower: r.lower, Upper: r.upper}}).Clip(make([]float64, n)), false, nil
	}
	rows, err := linsolve.Select(p.M, func(i, _ int) bool { return signed[i] == 1 })
	if err == nil {
		d.M, err = linsolve.Saddle(nil, rows, signed)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, false, err
	}
	both, err := SolveMonotone(ctx, d, nil)
	if both == nil {
		return nil, false, err
	}
	return both[:n], p.refutes(r, both[n:]), nil
}

// refutes reports whether y, which it tidies, is a Farkas certificate: r's signs
// make y'F(x) >= 0, yet y'F(x) < 0 on all of r's box. A slope of y'F that is zero
// to rounding counts as zero towards an absent bound.
func (p *Problem) refutes(r region, y []float64) bool {
	negligible := 1e-13 * linsolve.MaxNorm(y)
	var greatest, size float64
	for i, v := range y {
		if !(v > negligible && r.nonNegative[i] || v < -negligible && r.nonPositive[i]) {
			y[i] = 0
		}
		greatest, size = greatest+y[i]*p.Q[i], size+math.Abs(y[i]*p.Q[i])
	}
	transpose := p.M.Transpose()
	for j := range y {
		slope, slopeSize := AccurateRow(transpose, j, y, 0), 0.0
		col, val := transpose.Row(j)
		for k, i := range col {
			slopeSize += math.Abs(val[k] * y[i])
		}
		bound := r.lower[j]
		if slope > 0 {
			bound = r.upper[j]
		}
		if slope == 0 || math.IsInf(bound, 0) && math.Abs(slope) <= Rounding*slopeSize {
			bound = min(max(0, r.lower[j]), r.upper[j])
		}
		greatest, size = greatest+slope*bound, size+slopeSize*math.Abs(bound)
	}
	return greatest < -64*Rounding*size
}
