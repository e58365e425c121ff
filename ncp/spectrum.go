package ncp

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// spectrum estimates the least eigenvalue of the symmetric part of m, from above, and
// bounds the greatest: by Gershgorin's discs, or by the Lanczos estimate with a margin.
func spectrum(ctx context.Context, m *sparse.Matrix) (least, greatest float64, err error) {
	s, err := linsolve.SymmetricPart(m)
	if err != nil {
		return 0, 0, err
	}
	discs := math.Inf(-1)
	for i, sum := range linsolve.RowSums(s) {
		discs = max(discs, sum+2*min(s.At(i, i), 0))
	}
	least, greatest = linsolve.Spectrum(ctx, s)
	return least, min(discs, greatest+0.02*(greatest-least)), ctx.Err()
}

// jacobiSpectrum is the spectrum of M divided by its pivots.
func (r *run) jacobiSpectrum(ctx context.Context) (least, greatest float64, err error) {
	t, scale := r.newTangent(), make([]float64, len(r.x))
	for i := range scale {
		scale[i] = 1 / math.Sqrt(max(t.pivot(i), 1e-100))
	}
	m, err := linsolve.Scale(r.M, scale, scale)
	if err != nil {
		return 0, 0, err
	}
	return spectrum(ctx, m)
}
