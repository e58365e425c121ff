package ncp

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
)

// certify gives s a bracket if [Verify] accepts one. For an H-matrix, x is within
// t w of the solution once the comparison matrix times t w covers the residual.
func certify(ctx context.Context, p *Problem, s *Solution) error {
	if s.Class == HMatrix && p.Term != nil {
		return nil
	}
	w, err := comparisonWeight(ctx, p.M)
	if w == nil {
		return err
	}
	check := Verify
	if s.Class == HMatrix {
		check = verifyMirrored
	}
	lower, upper := boxOf(p)
	b, reach := Bracket{make([]float64, len(w)), make([]float64, len(w))}, errorReach(p, s.X, w)
	for _, safety := range []float64{1.1, 16} {
		width := 0.0
		for i, x := range s.X {
			b.Sub[i], b.Super[i] = max(x-safety*reach*w[i], lower[i]), min(x+safety*reach*w[i], upper[i])
			width = max(width, b.Super[i]-b.Sub[i])
		}
		if check(ctx, p, b) == nil {
			s.Bracket, s.Width, s.Certified = b, width, true
			break
		}
	}
	return ctx.Err()
}

// errorReach returns that t, with a margin for rounding the bracket itself.
func errorReach(p *Problem, x, w []float64) float64 {
	g := make([]float64, len(x))
	if p.Term != nil {
		p.Term.Eval(linsolve.Indices(len(x)), x, g, nil)
	}
	lower, upper := boxOf(p)
	reach := 0.0
	for i := range x {
		f, size := box.AccurateRow(p.M, i, x, p.Q[i])+g[i], 4*math.Abs(g[i])
		col, val := p.M.Row(i)
		for k, j := range col {
			size += math.Abs(val[k] * x[j])
		}
		margin, surplus := 0x1p-52*size, comparisonRow(p.M, i, w)
		if x[i] > lower[i] {
			reach = max(reach, (margin+f)/surplus)
		}
		if x[i] < upper[i] {
			reach = max(reach, (margin-f)/surplus)
		}
	}
	return reach
}
