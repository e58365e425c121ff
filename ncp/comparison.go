package ncp

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// comparison is the comparison matrix of a matrix with a positive diagonal, ready for solves.
type comparison struct {
	scaled    *sparse.Matrix
	system    *linsolve.System
	row, unit []float64
}

// newComparison returns nil if the diagonal of m is not positive, or is lost beside the rest.
func newComparison(m *sparse.Matrix) *comparison {
	d := linsolve.Diagonal(m)
	if slices.ContainsFunc(d, func(d float64) bool { return d <= 0 }) {
		return nil
	}
	c := &comparison{row: d, unit: d}
	if m.IsSymmetric() {
		for i := range d {
			d[i] = box.PowerOfTwo(1 / math.Sqrt(d[i]))
		}
	} else {
		c.row, c.unit = box.UnitDiagonal(m)
	}
	scaled, err := linsolve.Map(m, func(i, j int, value float64) float64 { return compared(i, j, value) * (c.row[i] * c.unit[j]) })
	if err != nil {
		return nil
	}
	c.scaled, c.system = scaled, linsolve.NewFamily(scaled).System(nil, nil)
	return c
}

func compared(i, j int, value float64) float64 {
	if i == j {
		return value
	}
	return -math.Abs(value)
}

// plainlyIndefinite spares most matrices that are no H-matrices a linear solve. It
// looks for a v >= 0, not 0, whose image is at most 0.
func (c *comparison) plainlyIndefinite(ctx context.Context) bool {
	const passes = 20
	n := len(c.row)
	v, image := linsolve.Filled(n, 1), make([]float64, n)
	for pass := 0; pass < passes && n > 0 && ctx.Err() == nil; pass++ {
		c.scaled.MulVec(image, v)
		if floats.Max(image) <= 0 {
			return floats.Max(v) > 0
		}
		for i := range v { // Jacobi's step, taken only downwards
			v[i] = max(v[i]-1.2*max(image[i], 0)/c.scaled.At(i, i), 0)
		}
	}
	return false
}

// solve replaces b by the solution, aiming at the given relative residual.
func (c *comparison) solve(ctx context.Context, b []float64, residual float64) error {
	floats.Mul(b, c.row)
	err := c.system.Solve(ctx, b, residual*linsolve.MaxNorm(b))
	floats.Mul(b, c.unit)
	return err
}

// comparisonWeight returns a w > 0 that the comparison matrix of m makes positive,
// beyond rounding, or nil. There is one exactly if m is an H-matrix with a positive diagonal.
func comparisonWeight(ctx context.Context, m *sparse.Matrix) ([]float64, error) {
	c := newComparison(m)
	if c == nil || c.plainlyIndefinite(ctx) {
		return nil, ctx.Err()
	}
	w := linsolve.Filled(len(c.row), 1)
	floats.Div(w, c.row)
	if err := c.solve(ctx, w, 0.1); err != nil {
		return nil, err
	}
	for i := range w {
		if surplus := comparisonRow(m, i, w); !(w[i] > 0 && surplus > box.Rounding*m.At(i, i)*w[i]) {
			return nil, nil
		}
	}
	return w, nil
}

func comparisonRow(m *sparse.Matrix, i int, w []float64) float64 {
	col, val := m.Row(i)
	sum := 0.0
	for k, j := range col {
		sum += compared(i, int(j), val[k]) * w[j]
	}
	return sum
}

var errNotH = errors.New("not an H-matrix with a positive diagonal")

// SafeOmega returns a bound below which every omega makes [PSOR] converge on the
// H-matrix m, symmetric or not. It is 2/(1 + r), for r a close upper bound on the
// spectral radius of the Jacobi matrix of m's absolute values (Pang, 1980, Corollary 3.8).
func SafeOmega(ctx context.Context, m *sparse.Matrix) (float64, error) {
	if !isSquare(m) {
		return 0, errNotSquare
	}
	diagonal, err := linsolve.Select(m, func(i, j int) bool { return i == j })
	if err != nil {
		return 0, err
	}
	radius, err := Contraction(ctx, m, diagonal, nil)
	if err != nil {
		return 0, err
	}
	if radius >= 1 {
		return 0, errNotH
	}
	return 2 / (1 + radius), nil
}

// Contraction is the convergence test of Pang (1980, Theorem 3.2) for the splitting
// m = b + c, where b must be an H-matrix with a positive diagonal. If the result is
// below 1, the iteration converges from any start, in the end at least that fast.
//
// For an [Implicit] problem, lipschitz is a matrix with
// |Obstacle(u) - Obstacle(v)| <= lipschitz |u - v|; for others it is nil. The result
// is a close upper bound on the spectral radius of inverse(comparison(b)) times
// max(diagonal(b) lipschitz, |c|).
func Contraction(ctx context.Context, m, b, lipschitz *sparse.Matrix) (float64, error) {
	if !isSquare(m) || !sameSize(m, b) || lipschitz != nil && !sameSize(m, lipschitz) {
		return 0, errors.New("the matrices must be square and of one size")
	}
	if n, _ := m.Dims(); n == 0 {
		return 0, nil
	}
	w, err := comparisonWeight(ctx, b)
	if err != nil {
		return 0, err
	}
	if w == nil {
		return 0, errNotH
	}
	rest, difference, err := contractionMatrices(m, b, lipschitz)
	if err != nil {
		return 0, err
	}
	// By Proposition 3.4, a weight of the difference exists just if the radius is below 1, and it shows that.
	if better, err := comparisonWeight(ctx, difference); err != nil {
		return 0, err
	} else if better != nil {
		w = better
	}
	return radiusBound(ctx, newComparison(b), rest, w)
}

func sameSize(square, other *sparse.Matrix) bool {
	if !isSquare(other) {
		return false
	}
	n, _ := square.Dims()
	size, _ := other.Dims()
	return n == size
}

// contractionMatrices returns max(diagonal(b) lipschitz, |m - b|), and the comparison matrix of b less that.
func contractionMatrices(m, b, lipschitz *sparse.Matrix) (rest, difference *sparse.Matrix, err error) {
	if rest, err = linsolve.Combine(m, b, func(x, y float64) float64 { return math.Abs(x - y) }); err != nil {
		return nil, nil, err
	}
	if lipschitz != nil {
		moved, err := linsolve.Map(lipschitz, func(i, _ int, value float64) float64 { return b.At(i, i) * math.Abs(value) })
		if err == nil {
			rest, err = linsolve.Combine(rest, moved, math.Max)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if difference, err = linsolve.Map(b, compared); err == nil {
		difference, err = linsolve.Combine(difference, rest, func(x, y float64) float64 { return x - y })
	}
	return rest, difference, err
}

// radiusBound bounds the spectral radius of G = inverse(c) rest by the largest
// (Gw)/w, which holds for any w > 0 (Collatz and Wielandt) and falls as G is applied to w.
func radiusBound(ctx context.Context, c *comparison, rest *sparse.Matrix, w []float64) (float64, error) {
	const powers = 60
	bound, image := math.Inf(1), make([]float64, len(w))
	for range powers {
		rest.MulVec(image, w)
		if err := c.solve(ctx, image, 1e-13); err != nil {
			return 0, err
		}
		largest := 0.0
		for i := range w {
			largest = max(largest, image[i]/w[i])
		}
		if bound = min(bound, largest); bound == 0 {
			break
		}
		for i := range w {
			w[i] = (w[i] + max(image[i], 0)/largest) / 2
		}
	}
	return bound, nil
}
