package ncp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/sparse"
)

// projector is Hildreth's method for the nearest point with ax >= b within a box.
// Its iterate is clip(point + weight a'y), where it adjusts the multipliers y >= 0.
type projector struct {
	a                       *sparse.Matrix
	b, lower, upper, weight []float64
	norm                    []float64 // the weighted square of each row
	y, unclipped            []float64
}

func newProjector(a *sparse.Matrix, b, lower, upper, weight []float64) *projector {
	h := &projector{
		a: a, b: b, lower: lower, upper: upper, weight: weight,
		norm: make([]float64, len(b)), y: make([]float64, len(b)), unclipped: make([]float64, len(weight)),
	}
	linsolve.Each(a, func(i, j int, value float64) { h.norm[i] += weight[j] * value * value })
	for i, norm := range h.norm {
		h.norm[i] = cmp.Or(norm, 1)
	}
	return h
}

// aim sets the point, and keeps the multipliers.
func (h *projector) aim(point []float64) {
	copy(h.unclipped, point)
	linsolve.Each(h.a, func(i, j int, value float64) { h.unclipped[j] += h.weight[j] * value * h.y[i] })
}

func (h *projector) iterate(dst []float64) {
	for j, v := range h.unclipped {
		dst[j] = min(max(v, h.lower[j]), h.upper[j])
	}
}

// miss returns b - ax in row i, how fast that falls as y_i grows, and its rounding error.
func (h *projector) miss(i int) (miss, slope, rounding float64) {
	col, val := h.a.Row(i)
	for k, j := range col {
		x := min(max(h.unclipped[j], h.lower[j]), h.upper[j])
		if x == h.unclipped[j] {
			slope += h.weight[j] * val[k] * val[k]
		}
		miss, rounding = miss-val[k]*x, rounding+math.Abs(val[k]*x)
	}
	return miss + h.b[i], slope, box.Rounding / 8 * (rounding + slope*h.y[i])
}

// raise adds to y_i, but keeps it from going negative: (6) and (7) of De Pierro and Iusem (1990).
func (h *projector) raise(i int, by float64) {
	by = max(by, -h.y[i])
	h.y[i] += by
	col, val := h.a.Row(i)
	for k, j := range col {
		h.unclipped[j] += by * h.weight[j] * val[k]
	}
}

// settle makes row i complementary to y_i, and reports whether it already was. Without
// a box that is one step; with one, Newton steps that bisect when they overshoot.
func (h *projector) settle(i int) (was bool) {
	const maxSteps = 12
	from, to, boost := math.Inf(-1), math.Inf(1), 1.0
	for step := range maxSteps {
		miss, slope, rounding := h.miss(i)
		if math.Abs(miss) <= rounding || miss < 0 && h.y[i] == 0 {
			return step == 0
		}
		if miss > 0 {
			from = h.y[i]
		} else {
			to = h.y[i]
		}
		if slope == 0 {
			slope, boost = h.norm[i]/boost, 4*boost
		}
		next := h.y[i] + miss/slope
		if next == h.y[i] {
			return step == 0
		}
		if next <= from || next >= to {
			next = (from + to) / 2
		}
		h.raise(i, next-h.y[i])
	}
	return false
}

// projectionPasses bounds a projection that need not be finished.
const projectionPasses = 300

// project sets dst to the projection of point, going on from the multipliers of the
// one before. It returns how many of the passes are left: none if it may be unfinished.
func (h *projector) project(ctx context.Context, dst, point []float64, passes int) (left int) {
	h.aim(point)
	for settled := false; passes > 0 && !settled; passes-- {
		settled = true
		for i := range h.b {
			settled = h.settle(i) && settled
		}
		if ctx.Err() != nil {
			passes = 1
		}
	}
	h.iterate(dst)
	return passes
}

// unconstrained returns M, and the projector onto the feasible set, out of the scaled Kuhn-Tucker problem.
func (r *run) unconstrained() (*sparse.Matrix, *projector, error) {
	n := len(r.given.Q)
	m, err := linsolve.Scale(r.given.M, r.Row[:n], r.Unit[:n])
	if err != nil {
		return nil, nil, err
	}
	a := new(sparse.Matrix)
	if r.polyhedron != nil {
		if a, err = linsolve.Scale(r.polyhedron.A, r.Row[n:], r.Unit[:n]); err != nil {
			return nil, nil, err
		}
	}
	b := slices.Clone(r.Q[n:])
	floats.Scale(-1, b)
	return m, newProjector(a, b, r.Lower[:n], r.Upper[:n], linsolve.Filled(n, 1)), nil
}

// hildreth is the dual of PSOR, SSOR or JOR, for a diagonal M: (6), (7) and (10), (11) of De Pierro and Iusem (1990).
func (r *run) hildreth(method Method) (sweep, error) {
	m, h, err := r.unconstrained()
	if err != nil {
		return nil, err
	}
	weight, point := linsolve.Diagonal(m), slices.Clone(r.given.Q)
	for j, d := range weight {
		weight[j], point[j] = 1/d, -r.Q[j]/d
	}
	h = newProjector(h.a, h.b, h.lower, h.upper, weight)
	omega, moves := cmp.Or(r.Omega, 1), make([]float64, len(h.b))
	step := func(i int) float64 {
		miss, _, _ := h.miss(i)
		return omega * miss / h.norm[i]
	}
	publish := func(x []float64) {
		h.aim(point)
		h.iterate(x)
		copy(x[len(point):], h.y)
	}
	if publish(r.x); method != JOR {
		return r.inOrder(method, len(h.b), func(x []float64, order []int) {
			for _, i := range order {
				h.raise(i, step(i))
			}
			publish(x)
		}), nil
	}
	share := 1 / h.crowding()
	return func(_ context.Context, x []float64) error {
		parallel.For(r.Threads, len(moves), threadRows/8, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				moves[i] = share * step(i)
			}
		})
		for i, move := range moves {
			h.y[i] = max(h.y[i]+move, 0)
		}
		publish(x)
		return nil
	}, nil
}

// crowding is the most rows that share an unknown, which bounds the eigenvalues of the normalised aa'.
func (h *projector) crowding() float64 {
	rows := make([]float64, len(h.weight))
	linsolve.Each(h.a, func(_, j int, _ float64) { rows[j]++ })
	return max(linsolve.MaxNorm(rows), 1)
}
