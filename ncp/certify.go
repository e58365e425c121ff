package ncp

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/box"
)

// certify gives r a bracket if [Verify] accepts one. For an H-matrix, x is within
// t w of the solution once the comparison matrix times t w covers the residual.
func certify(ctx context.Context, p *Problem, r *Result) error {
	w, err := comparisonWeight(ctx, p.M)
	if w == nil {
		return err
	}
	b, reach := Bracket{make([]float64, len(w)), make([]float64, len(w))}, errorReach(p, r.X, w)
	for _, safety := range []float64{1.1, 16} {
		width := 0.0
		for i, x := range r.X {
			lower, upper := p.bounds(i)
			b.Sub[i], b.Super[i] = max(x-safety*reach*w[i], lower), min(x+safety*reach*w[i], upper)
			width = max(width, b.Super[i]-b.Sub[i])
		}
		if Verify(ctx, p, b) == nil {
			r.Bracket, r.Width, r.Certified = b, width, true
			break
		}
	}
	return ctx.Err()
}

// errorReach returns that t, with a margin for rounding the bracket itself.
func errorReach(p *Problem, x, w []float64) float64 {
	g := make([]float64, len(x))
	if p.Term != nil {
		p.Term.Eval(rowRange(nil, 0, len(x)), x, g, nil)
	}
	reach := 0.0
	for i := range x {
		f, size := box.AccurateRow(p.M, i, x, p.Q[i])+g[i], 4*math.Abs(g[i])
		col, val := p.M.Row(i)
		for k, j := range col {
			size += math.Abs(val[k] * x[j])
		}
		margin, excess := 0x1p-52*size, comparisonRow(p.M, i, w)
		lower, upper := p.bounds(i)
		if x[i] > lower {
			reach = max(reach, (margin+f)/excess)
		}
		if x[i] < upper {
			reach = max(reach, (margin-f)/excess)
		}
	}
	return reach
}
