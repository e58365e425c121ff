package ncp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// innerPasses is how many passes over the constraints one sweep may take, at least one a projection.
const innerPasses = 2000

// proximal is the matrix splitting algorithm of Luo and Tseng (1992), with
// B = S + (deficit + margin) I. S is the symmetric part of M, and S + deficit I is
// semidefinite, so B - C has no eigenvalue below gamma = deficit + 2 margin.
type proximal struct {
	run       *run
	m, s      *sparse.Matrix
	projector *projector

	greatest, deficit   float64
	margin, leastMargin float64
	lastStep            float64
	hard                bool // projection steps have failed on a subproblem
}

func (r *run) luoTseng(ctx context.Context) (sweep, error) {
	m, h, err := r.unconstrained()
	if err != nil {
		return nil, err
	}
	p := &proximal{run: r, m: m, projector: h, lastStep: math.Inf(1)}
	if p.s, err = linsolve.SymmetricPart(m); err != nil {
		return nil, err
	}
	least, greatest, err := spectrum(ctx, p.s)
	if !r.monotone() {
		p.deficit = max(-1.1*least, 0)
	}
	p.greatest = max(greatest, 0)
	p.margin = 0.1 * max(greatest, 1)
	if p.leastMargin = 1e-9 * p.margin; !r.symmetric { // the skew part is in C, and B must outweigh it
		p.margin = 2 * linsolve.MaxNorm(linsolve.RowSums(m))
		p.leastMargin = p.margin
	}
	h.project(ctx, r.x, r.x[:len(r.given.Q)], projectionPasses)
	clear(h.y)
	return p.sweep, err
}

// sweep solves the subproblem (3.7), and lowers the margin while sweeps gain
// little. The margin settles, so the theorem holds from then on.
func (p *proximal) sweep(ctx context.Context, all []float64) error {
	x := slices.Clone(all[:len(p.run.given.Q)])
	lagged := make([]float64, len(x)) // Cx + q, but for the shift
	for i := range x {
		lagged[i] = linsolve.RowDot(p.m, i, x) - linsolve.RowDot(p.s, i, x) + p.run.Q[i]
	}
	if p.hard = p.hard || !p.solveRoughly(ctx, all, x, lagged); p.hard {
		if err := p.solveExactly(ctx, all, x, lagged); err != nil {
			return err
		}
	}
	step := distance(x, all)
	if step > p.lastStep/2 {
		p.margin = max(p.margin/4, p.leastMargin)
	}
	p.lastStep = step
	return nil
}

// solveRoughly takes projection steps with Nesterov's momentum, and reports whether they came to meet (3.8).
func (p *proximal) solveRoughly(ctx context.Context, all, x, lagged []float64) bool {
	shift := p.deficit + p.margin
	norm, gamma := p.greatest+shift, p.deficit+2*p.margin
	y, last, next, trial := slices.Clone(x), slices.Clone(x), make([]float64, len(x)), make([]float64, len(x))
	for age, passes := 0.0, innerPasses; ; age = extrapolate(y, next, last, age) {
		for i := range y {
			trial[i] = y[i] - (linsolve.RowDot(p.s, i, y)+shift*(y[i]-x[i])+lagged[i])/norm
		}
		if passes = p.projector.project(ctx, next, trial, passes); passes == 0 {
			return false
		}
		// next solves the subproblem with the error h = (norm I - B)(y - next). Epsilon is gamma/4.
		if gap := distance(y, next); norm*gap <= gamma/4*distance(x, next) || gap <= 0x1p-50*linsolve.Norm(next) {
			copy(all, next)
			floats.ScaleTo(all[len(x):], norm, p.projector.y)
			return true
		}
	}
}

// extrapolate sets y beyond next, away from last, and starts afresh when that
// went uphill (O'Donoghue and Candes, 2015). It returns the new age of the momentum.
func extrapolate(y, next, last []float64, age float64) float64 {
	uphill := 0.0
	for i := range y {
		uphill += (y[i] - next[i]) * (next[i] - last[i])
	}
	if uphill > 0 {
		age = 0
	}
	for i := range y {
		y[i], last[i] = next[i]+age/(age+3)*(next[i]-last[i]), next[i]
	}
	return age + 1
}

// solveExactly has no error h. It solves the subproblem's Kuhn-Tucker conditions, which are monotone.
func (p *proximal) solveExactly(ctx context.Context, all, x, lagged []float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	r, n, shift := p.run, len(x), p.deficit+p.margin
	d := box.Data{Q: slices.Concat(lagged, r.Q[n:]), Lower: r.Lower, Upper: r.Upper, Multipliers: r.Multipliers}
	floats.AddScaled(d.Q[:n], -shift, x)
	identity, err := linsolve.Identity(n)
	if err == nil {
		d.M, err = linsolve.Combine(p.s, identity, func(s, one float64) float64 { return s + shift*one })
	}
	if err == nil && r.polyhedron != nil {
		d.M, err = linsolve.Saddle(d.M, p.projector.a, nil)
	}
	if err != nil {
		return err
	}
	next, err := box.SolveMonotone(ctx, d, all)
	if copy(all, next); next != nil || err != nil {
		return err
	}
	return r.explain(ctx, make([]float64, len(all)), fmt.Errorf("%w: a subproblem of splitting could not be solved", ErrStalled))
}

// distance is the Euclidean one between a and the start of b.
func distance(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}
