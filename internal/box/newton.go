package box

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/linsolve"
)

// Refine looks for a Solved point by at most the given number of Newton steps
// from x, each of which guesses the contact set and solves the equations off it.
// It returns nil if it finds none. The only error is that of ctx.
func (p *Problem) Refine(ctx context.Context, x []float64, limit int) ([]float64, error) {
	solution, _, err := p.ActiveSet(ctx, x, limit)
	return solution, err
}

// ActiveSet is [Problem.Refine] that also counts its steps.
func (p *Problem) ActiveSet(ctx context.Context, x []float64, limit int) (best []float64, steps int, err error) {
	var (
		z, free = slices.Clone(x), make([]bool, len(x))
		system  *linsolve.System
		last    = math.Inf(1) // the length of the step before
	)
	for steps < limit {
		steps++
		if changed := p.guessContact(z, free); changed {
			system, last = nil, math.Inf(1)
		}
		at := p.at(z)
		if !Finite(at.f) {
			break
		}
		if system == nil || at.slope != nil {
			system = p.family.System(free, at.slope)
		}
		if err := system.Solve(ctx, at.f, p.goal(z, at.f, free)); err != nil {
			return nil, steps, err
		}
		floats.Sub(z, at.f)
		length, candidate := linsolve.MaxNorm(at.f), p.Clip(slices.Clone(z))
		if p.OriginSolves() && p.Distance(candidate, p.origin) <= 1e-6*p.Distance(x, p.origin) {
			return p.Origin(), steps, nil
		}
		solved := p.Solved(candidate) || p.Solved(p.dropNoise(candidate))
		if solved {
			best = candidate
		}
		if solved && length <= Rounding*linsolve.MaxNorm(z) || !(length < last) {
			break
		}
		last = length
	}
	return best, steps, nil
}

// dropNoise puts zeros in x where its entries may be rounding alone, and returns it.
func (p *Problem) dropNoise(x []float64) []float64 {
	noise := Rounding * linsolve.MaxNorm(x)
	for i, v := range x {
		if math.Abs(v) <= noise {
			x[i] = 0
		}
	}
	return p.Clip(x)
}

// guessContact puts z on each bound that the natural residual points to, marks
// the other unknowns as free, and reports whether that changed anything.
func (p *Problem) guessContact(z []float64, free []bool) (changed bool) {
	for i, f := range p.F(z) {
		was, wasFree := z[i], free[i]
		switch free[i] = false; {
		case f > z[i]-p.Lower[i] || p.Lower[i] == p.Upper[i] && f >= 0:
			z[i] = p.Lower[i]
		case f < z[i]-p.Upper[i] || p.Lower[i] == p.Upper[i]:
			z[i] = p.Upper[i]
		case f == 0 && (z[i] == p.Lower[i] || z[i] == p.Upper[i]):
			free[i] = wasFree
		default:
			free[i] = true
		}
		changed = changed || z[i] != was || free[i] != wasFree
	}
	return changed
}

// goal is the residual at which an iterative solve for the step from z may stop:
// about that which rounding leaves in the lightest part of z, or what one solve can be expected to gain.
func (p *Problem) goal(z, f []float64, free []bool) float64 {
	var rounding, residual float64
	for i, isFree := range free {
		if isFree {
			size := 0.0
			col, val := p.M.Row(i)
			for k, j := range col {
				size += math.Abs(val[k] * z[j])
			}
			rounding, residual = rounding+size*size, residual+f[i]*f[i]
		}
	}
	return max(0x1p-54*math.Sqrt(rounding)*p.lightest(), 1e-11*math.Sqrt(residual))
}
