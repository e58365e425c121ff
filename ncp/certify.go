package ncp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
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
	b, reach := Bracket{make([]float64, len(w)), make([]float64, len(w))}, errorReach(p, s.X, w)
	for _, safety := range []float64{1.1, 16} {
		width := 0.0
		for i, x := range s.X {
			lower, upper := p.bounds(i)
			b.Sub[i], b.Super[i] = max(x-safety*reach*w[i], lower), min(x+safety*reach*w[i], upper)
			width = max(width, b.Super[i]-b.Sub[i])
		}
		if check(ctx, p, b) == nil {
			s.Bracket, s.Width, s.Certified = b, width, true
			break
		}
	}
	return ctx.Err()
}

// verifyMirrored is [Verify] for a linear problem with positive entries off the
// diagonal. In the problem for (x, -x) they become negative ones, and its signs at
// (Super, -Sub) say that F points inwards on every face of the box b, as Brouwer's theorem needs.
func verifyMirrored(ctx context.Context, p *Problem, b Bracket) error {
	n := len(p.Q)
	var entries []sparse.Entry
	linsolve.Each(p.M, func(i, j int, value float64) {
		if i != j && value > 0 {
			j, value = j+n, -value
		}
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: value}, sparse.Entry{Row: i + n, Col: (j + n) % (2 * n), Value: value})
	})
	m, err := sparse.FromEntries(2*n, 2*n, entries)
	if err != nil {
		return err
	}
	join := func(x, mirrored []float64) []float64 {
		both := slices.Concat(x, mirrored)
		floats.Scale(-1, both[n:])
		return both
	}
	lower, upper := box.Bound(p.Lower, n, -1), box.Bound(p.Upper, n, 1)
	return Verify(ctx, &Problem{M: m, Q: join(p.Q, p.Q), Lower: join(lower, upper), Upper: join(upper, lower)},
		Bracket{Sub: join(b.Sub, b.Super), Super: join(b.Super, b.Sub)})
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
