package schwarz

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/multigrid"
	"github.com/obstacle/obstacle/internal/parallel"
)

// weight is a vector w > 0 along which F rises (Jiang and Zeng, Lemma 4.3).
// Adding a multiple of it to any approximation gives a super-solution.
type weight struct {
	w []float64
	// gain is Mw, less a bound on its rounding error.
	gain    []float64
	largest float64
}

// slopeLimit, times the diagonal, is as much of a Term's slope as a weight relies on.
const slopeLimit = 2

// rounding returns c such that c * diagonal * max|x| covers the rounding of a row of Mx, and of x itself.
func rounding(t multigrid.Traits) float64 {
	terms := float64(t.LongestRow)
	if terms > 16 {
		terms = 4 * math.Sqrt(terms) // the errors of a long sum partly cancel, and the final check is exact anyway
	}
	return 0x1p-53 * (terms + 4) / 2 * max(t.Spread, 2)
}

// findWeight solves (M + shift)w = diagonal roughly. It returns nil if that gives no
// weight, which for a matrix with the right signs means that it is no M-matrix.
func (s *solver) findWeight(ctx context.Context, shift []float64, runFor func(multigrid.Problem, []float64) *multigrid.Run) *weight {
	const enough, patience = 0.7, 15
	diagonal := s.levels.Diagonal()
	found := &weight{w: bulk.Make[float64](s.n), gain: bulk.Make[float64](s.n)}
	load := found.gain
	s.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			load[i] = -diagonal[i]
		}
	})
	run := runFor(multigrid.Problem{Q: load, Shift: shift}, found.w)
	progress := run.Start(ctx)
	best, sinceBest := math.Inf(1), 0
	for s.worstShare(run.F) > enough {
		if sinceBest++; progress.Residual < best*0.7 {
			best, sinceBest = progress.Residual, 0
		}
		if sinceBest > patience || !progress.Finite() || ctx.Err() != nil {
			return nil
		}
		progress = run.Sweep(ctx)
	}
	found.largest = progress.Size
	noise := rounding(s.levels.Traits) * found.largest
	if !(noise < (1-enough)/2) || !s.positive(found.w) {
		return nil
	}
	s.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			found.gain[i] = run.F[i] + diagonal[i]*(1-noise)
			if shift != nil {
				found.gain[i] -= shift[i] * found.w[i]
			}
		}
	})
	return found
}

func (s *solver) positive(w []float64) bool {
	return parallel.Reduce(s.Threads, s.n, grain, true, func(_, lo, hi int) bool { return floats.Min(w[lo:hi]) > 0 },
		func(a, b bool) bool { return a && b })
}

// worstShare returns how far the residual f falls short of the load at worst, as a share of it.
// An excess only makes the weight larger than it need be, and counts for less.
func (s *solver) worstShare(f []float64) float64 {
	diagonal := s.levels.Diagonal()
	return parallel.Reduce(s.Threads, s.n, grain, 0, func(_, lo, hi int) (worst float64) {
		for i := lo; i < hi; i++ {
			if !(-f[i] <= worst*diagonal[i] && f[i] <= 16*worst*diagonal[i]) {
				worst = max(-f[i], f[i]/16) / diagonal[i]
				if math.IsNaN(worst) {
					return math.Inf(1)
				}
			}
		}
		return worst
	}, math.Max)
}

// plainWeight gives the workspace the weight of the matrix alone, if it has none and there is one.
func (s *solver) plainWeight(ctx context.Context) {
	space := s.Workspace
	if space.weight != nil || space.plainFailed || s.n > 0 && !s.levels.Surplus {
		return
	}
	space.weight = s.findWeight(ctx, nil, space.runFor)
	space.plainFailed = space.weight == nil && ctx.Err() == nil
}

// weightShift returns what, besides M, makes F rise near the run's iterate: the
// Term's slope and, if M may be singular, the obstacles where they press.
// It also reports whether the Term falls anywhere.
func (s *solver) weightShift(p *problemAt) (shift []float64, falls bool) {
	diagonal := s.levels.Diagonal()
	shift = bulk.Make[float64](s.n)
	for i := range p.run.Slope {
		shift[i] = p.usableSlope(i, diagonal[i])
		falls = falls || shift[i] < 0
	}
	if falls || s.levels.Deficit {
		return shift, falls
	}
	floats.Scale(0.5, shift) // a weight that needed all of the slope would fail once that changed a little
	strongest := 0.0
	for i := range shift {
		strongest = max(strongest, p.force(i)/diagonal[i])
	}
	if strongest > 0 {
		for i := range shift {
			shift[i] += p.force(i) / strongest
		}
	}
	return shift, false
}
