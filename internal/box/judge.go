package box

import (
	"math"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

const (
	// Rounding is the relative residual that counts as none: 64 units of roundoff.
	Rounding = 0x1p-47

	// A point that has run off to infinity makes any residual look like rounding.
	// So a solution's residual is also at most this part of that at the origin,
	runawayResidual = 1e-6
	// and above this part the solution is Doubtful.
	doubtfulResidual = 1e-11
)

// AccurateRow returns start plus row i of m times x, as if in twice the precision
// (Ogita, Rump and Oishi, 2005), so that a large x cannot swallow start.
func AccurateRow(m *sparse.Matrix, i int, x []float64, start float64) float64 {
	col, val := m.Row(i)
	sum, rest := start, 0.0
	for k, j := range col {
		product := float64(val[k] * x[j]) // the conversion forbids fusing
		next := sum + product
		part := next - sum
		rest += math.FMA(val[k], x[j], -product) + ((sum - (next - part)) + (product - part))
		sum = next
	}
	return sum + rest
}

// point is F at some x, with the slope of the Term and the size of what is not Mx.
type point struct{ f, slope, size []float64 }

func (p *Problem) at(x []float64) point {
	at := point{f: make([]float64, len(x)), size: make([]float64, len(x))}
	if p.Term != nil {
		at.slope = make([]float64, len(x))
		p.Term(x, at.f, at.slope)
	}
	for i, g := range at.f {
		at.f[i], at.size[i] = AccurateRow(p.M, i, x, p.Q[i])+g, math.Abs(p.Q[i])+math.Abs(g)
		if at.slope != nil {
			at.size[i] += math.Abs(at.slope[i] * x[i])
		}
	}
	return at
}

// F returns F(x), accurately.
func (p *Problem) F(x []float64) []float64 { return p.at(x).f }

// Natural returns one entry of the natural residual x - clip(x - f).
func Natural(x, f, lower, upper float64) float64 { return max(min(f, x-lower), x-upper) }

// Residual returns the max norm of the natural residual, in the problem's own units.
func (p *Problem) Residual(x []float64) float64 {
	norm := 0.0
	for i, f := range p.F(x) {
		norm = max(norm, math.Abs(Natural(x[i], f, p.Lower[i], p.Upper[i])))
	}
	return norm
}

func (p *Problem) measureOrigin() {
	p.load, p.noise = p.Residual(p.origin), p.at(p.origin).size
	linsolve.Each(p.M, func(i, j int, value float64) { p.noise[i] += math.Abs(value * p.origin[j]) })
	for i := range p.noise {
		p.noise[i] *= Rounding
	}
	if !Finite(p.noise) || math.IsNaN(p.load) { // a function that is undefined there
		p.load = math.Inf(1)
		clear(p.noise)
	}
}

// OriginSolves reports whether the point nearest to 0 is a solution exactly.
func (p *Problem) OriginSolves() bool { return p.load == 0 }

// Solved reports whether x solves the problem to rounding: whether each row of
// it holds after a relative change of [Rounding] in the row's data.
func (p *Problem) Solved(x []float64) bool { return p.solvedWithin(x, runawayResidual) }

// Doubtful reports whether a Solved x is so large that its rounding could hide a
// slight infeasibility of the problem.
func (p *Problem) Doubtful(x []float64) bool { return !p.solvedWithin(x, doubtfulResidual) }

func (p *Problem) solvedWithin(x []float64, partOfLoad float64) bool {
	at, size, loads := p.at(x), p.sizes(x), p.loads(x)
	if !Finite(at.f) || !Finite(x) {
		return false
	}
	for i, f := range at.f {
		allowed, ceiling := at.size[i], partOfLoad*loads[i]
		if p.OriginSolves() {
			ceiling = math.Inf(1)
		}
		col, val := p.M.Row(i)
		for k, j := range col {
			allowed += math.Abs(val[k]) * size[j]
		}
		allowed = min(Rounding*allowed, ceiling+p.noise[i])
		near := min(Rounding*size[i], ceiling+Rounding*math.Abs(p.origin[i]))
		above, below := x[i]-p.Lower[i], p.Upper[i]-x[i]
		if !(above >= -near && below >= -near) || f > allowed && above > near || f < -allowed && below > near {
			return false
		}
	}
	return true
}

// sizes returns what the rounding of each unknown is relative to. A size that is
// too large excuses a wrong x, so where it can be, that is the unknown's own.
// Iterative solves and unknown functions can only be held to the largest unknown,
// in the problem's units or the given ones, whichever is stricter.
func (p *Problem) sizes(x []float64) []float64 {
	n, part := len(x)-p.Multipliers, 1.0
	if len(x) <= linsolve.MaxDense && p.Term == nil && p.Obstacle == nil {
		part = 0x1p-30
	}
	size, scaled, given := make([]float64, len(x)), linsolve.MaxNorm(x[:n]), p.Size(x)
	for j, v := range x {
		if size[j] = math.Abs(v); j < n && (p.Obstacle != nil || v != p.Lower[j] && v != p.Upper[j]) {
			size[j] = max(size[j], part*min(scaled, given/p.Unit[j]))
		}
	}
	return size
}
