package ncp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// maxInnerSteps bounds the projection steps of one sweep.
const maxInnerSteps = 2000

// proximal is the matrix splitting algorithm of Luo and Tseng (1992), with
// B = S + (deficit + margin) I. S is the symmetric part of M, and S + deficit I is
// semidefinite, so B - C has no eigenvalue below gamma = deficit + 2 margin.
type proximal struct {
	m, s *sparse.Matrix
	q    []float64
	*projector

	greatest, deficit   float64
	margin, leastMargin float64
	lastStep            float64
}

func (r *run) luoTseng(ctx context.Context) (sweep, error) {
	m, h, err := r.unconstrained()
	if err != nil {
		return nil, err
	}
	n := len(r.given.Q)
	p := &proximal{m: m, q: r.Q[:n], projector: h, lastStep: math.Inf(1)}
	if p.s, err = linsolve.SymmetricPart(m); err != nil {
		return nil, err
	}
	least, greatest, err := spectrum(ctx, p.s)
	if !r.monotone() {
		p.deficit = max(-1.1*least, 0)
	}
	p.greatest = max(greatest, 0)
	p.margin = 0.1 * max(greatest, 1)
	if p.leastMargin = 1e-7 * p.margin; !r.symmetric { // the skew part is in C, and B must outweigh it
		p.margin = 2 * linsolve.MaxNorm(linsolve.RowSums(m))
		p.leastMargin = p.margin
	}
	h.project(ctx, r.x, r.x[:n])
	clear(h.y)
	return p.sweep, err
}

// sweep solves the subproblem (3.7) by projection steps with Nesterov's momentum, until (3.8) holds.
func (p *proximal) sweep(ctx context.Context, all []float64) error {
	n := len(p.q)
	x, shift := all[:n], p.deficit+p.margin
	norm, gamma := p.greatest+shift, p.deficit+2*p.margin
	lagged, trial := make([]float64, n), make([]float64, n) // Cx + q, and y - (By + Cx + q)/norm
	for i := range x {
		lagged[i] = linsolve.RowDot(p.m, i, x) - linsolve.RowDot(p.s, i, x) + p.q[i]
	}
	y, next, last := slices.Clone(x), make([]float64, n), slices.Clone(x)
	for age, steps := 0.0, 1; ; steps++ {
		for i := range y {
			trial[i] = y[i] - (linsolve.RowDot(p.s, i, y)+shift*(y[i]-x[i])+lagged[i])/norm
		}
		exact := p.project(ctx, next, trial)
		if err := ctx.Err(); err != nil {
			return err
		}
		// next solves the subproblem with the error h = (norm I - B)(y - next). Epsilon is gamma/4.
		gap, step := distance(y, next), distance(x, next)
		met := norm*gap <= gamma/4*step || gap <= 0x1p-50*linsolve.Norm(next)
		if met || !exact || steps == maxInnerSteps || math.IsNaN(gap) {
			p.adapt(met, step)
			copy(x, next)
			floats.ScaleTo(all[n:], norm, p.y)
			return nil
		}
		age = extrapolate(y, next, last, age)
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

// adapt lowers the margin while sweeps gain little, and raises it for good if a
// subproblem was too hard. It settles, so the theorem holds from then on.
func (p *proximal) adapt(met bool, step float64) {
	switch {
	case !met:
		p.margin = min(4*p.margin, max(p.margin, p.greatest, 1))
		p.leastMargin = p.margin
	case step > p.lastStep/2:
		p.margin = max(p.margin/4, p.leastMargin)
	}
	p.lastStep = step
}

func distance(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}
