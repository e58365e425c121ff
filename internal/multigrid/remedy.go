package multigrid

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/internal/parallel"
)

// remedy watches a run, and turns on what is too dear for a run that goes well:
// a line search, extrapolation, and as a last resort less of the coarse correction.
type remedy struct {
	// careful asks for a line search along a correction that an obstacle clipped.
	careful bool
	spare   []float64
	// curved says that the last step left the Term's tangent, so that sweeps are not alike enough to extrapolate.
	curved bool
	// damping scales the coarse correction. At 0 projected Gauss-Seidel is left, which converges for any M-matrix.
	damping float64

	sweeps, slow, sinceBest int
	best                    float64
	mixer                   *mixer
}

func (m *remedy) reset() { *m = remedy{spare: m.spare, damping: 1, best: math.Inf(1)} }

// judge takes note of one sweep.
func (m *remedy) judge(before, after Progress, symmetric bool) {
	const slowRate, roundingLevel, patience = 0.4, 0x1p-48, 12
	m.sweeps++
	if after.Residual <= roundingLevel*after.Size {
		m.mixer, m.slow, m.sinceBest = nil, 0, 0
		return
	}
	if m.sweeps > 1 && after.Residual > before.Residual {
		m.careful = true
	}
	settled := after.Moved <= after.Cut/1000
	switch {
	case m.curved:
		m.mixer, m.slow = nil, 0
	case m.mixer != nil && !settled:
		m.mixer.forget()
	case m.mixer == nil && settled && after.Residual > slowRate*before.Residual:
		if m.slow++; m.slow >= 2 {
			m.mixer = new(mixer)
		}
	}
	if m.sinceBest++; after.Residual < m.best {
		m.best, m.sinceBest = after.Residual, 0
	}
	if !symmetric && (m.sinceBest >= patience || after.Residual > 1e4*m.best) {
		m.damping, m.best, m.sinceBest = m.damping/2, after.Residual, 0
		if m.damping < 0.1 {
			m.damping = 0
		}
		if m.mixer != nil {
			m.mixer.forget()
		}
	}
}

// remember notes the iterate before a sweep.
func (m *remedy) remember(x []float64) {
	if m.mixer != nil {
		m.mixer.before = append(m.mixer.before[:0], x...)
	}
}

// extrapolate improves x, the result of a sweep, from earlier sweeps, and reports whether it did.
func (m *remedy) extrapolate(h *Hierarchy, x []float64) bool {
	return m.mixer != nil && m.mixer.mix(h, x)
}

// mixer is Anderson acceleration (Walker and Ni, 2011), which on a linear problem acts like GMRES.
type mixer struct {
	before []float64
	// results[k] came out of a sweep that changed its input by changes[k]; the newest is last.
	results, changes [][]float64
}

const mixerDepth = 6

func (m *mixer) forget() { m.results, m.changes = m.results[:0], m.changes[:0] }

// push appends a copy of x to list, in storage that the list has finished with.
func push(list [][]float64, x []float64) [][]float64 {
	if list == nil {
		list = make([][]float64, 0, mixerDepth)
	}
	if len(list) == mixerDepth {
		oldest := list[0]
		copy(list, list[1:])
		list[mixerDepth-1], list = oldest, list[:mixerDepth-1]
	}
	list = list[:len(list)+1]
	list[len(list)-1] = append(list[len(list)-1][:0], x...)
	return list
}

// mix replaces x by the combination of past results whose changes cancel best.
func (m *mixer) mix(h *Hierarchy, x []float64) bool {
	floats.SubTo(m.before, x, m.before)
	m.results, m.changes = push(m.results, x), push(m.changes, m.before)
	weights, ok := m.weights(h)
	if !ok {
		return false
	}
	h.each(len(x), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			newest := x[i]
			for k, weight := range weights {
				x[i] += weight * (m.results[k][i] - newest)
			}
		}
	})
	return true
}

// weights solves the least-squares problem for the older sweeps by its normal equations.
func (m *mixer) weights(h *Hierarchy) ([]float64, bool) {
	older := len(m.changes) - 1
	if older == 0 {
		return nil, false
	}
	newest := m.changes[older]
	type products [mixerDepth][mixerDepth]float64
	gram := parallel.Reduce(h.threads, len(newest), grain, products{}, func(_, lo, hi int) (sum products) {
		var d [mixerDepth]float64
		for i := lo; i < hi; i++ {
			for k := range older {
				d[k] = m.changes[k][i] - newest[i]
				sum[older][k] -= d[k] * newest[i]
				for j := range k + 1 {
					sum[k][j] += d[k] * d[j]
				}
			}
		}
		return sum
	}, func(a, b products) products {
		for k := range a {
			floats.Add(a[k][:], b[k][:])
		}
		return a
	})
	normal := mat.NewSymDense(older, nil)
	for k := range older {
		gram[k][k] *= 1 + 1e-12
		for j := range k + 1 {
			normal.SetSym(k, j, gram[k][j])
		}
	}
	var factors mat.Cholesky
	var weights mat.VecDense
	if !factors.Factorize(normal) || factors.SolveVecTo(&weights, mat.NewVecDense(older, gram[older][:older])) != nil {
		m.forget()
		return nil, false
	}
	return weights.RawVector().Data, true
}
