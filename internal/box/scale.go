package box

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// PowerOfTwo returns the power of two nearest to x, or 1 unless x is positive and finite.
func PowerOfTwo(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return 1
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		exponent--
	}
	return math.Ldexp(1, min(max(exponent, -1022), 1022))
}

// Balance returns one scale for both rows and columns of m, which keeps symmetry
// and definiteness, and brings the largest entry of each row or its column near 1
// (Ruiz, 2001). If the diagonal dominates, starting from it finds the best such scale.
func Balance(m *sparse.Matrix, fromDiagonal bool) []float64 {
	n, _ := m.Dims()
	_, _, val := m.CSR()
	scale := linsolve.Filled(n, PowerOfTwo(1/math.Sqrt(linsolve.MaxNorm(val))))
	if fromDiagonal {
		for i, d := range linsolve.Diagonal(m) {
			if d > 0 {
				scale[i] = PowerOfTwo(1 / math.Sqrt(d))
			}
		}
	}
	const maxPasses = 12
	largest := make([]float64, n)
	for pass, changed := 0, true; changed && pass < maxPasses; pass++ {
		clear(largest)
		linsolve.Each(m, func(i, j int, value float64) {
			value = math.Abs(value) * scale[i] * scale[j]
			largest[i], largest[j] = max(largest[i], value), max(largest[j], value)
		})
		changed = false
		for i, value := range largest {
			if value > 4 || 0 < value && value < 0.25 {
				scale[i], changed = scale[i]*PowerOfTwo(1/math.Sqrt(value)), true
			}
		}
	}
	return scale
}

// Equilibrate returns scales that bring the largest entry of each row, and then of each column, near 1.
func Equilibrate(m *sparse.Matrix) (row, unit []float64) {
	n, _ := m.Dims()
	_, _, all := m.CSR()
	row, unit = linsolve.Filled(n, PowerOfTwo(1/linsolve.MaxNorm(all))), make([]float64, n)
	for i := range row {
		if _, val := m.Row(i); linsolve.MaxNorm(val) > 0 {
			row[i] = PowerOfTwo(1 / linsolve.MaxNorm(val))
		}
	}
	linsolve.Each(m, func(i, j int, value float64) { unit[j] = max(unit[j], math.Abs(value)*row[i]) })
	for j, largest := range unit {
		unit[j] = PowerOfTwo(1 / largest)
	}
	return row, unit
}

// UnitDiagonal returns scales that bring the positive diagonal of m near 1, and even
// out each row with its column where either is far above that (Osborne, 1960).
func UnitDiagonal(m *sparse.Matrix) (row, unit []float64) {
	const maxPasses, large = 20, 4
	diagonal, transpose := linsolve.Diagonal(m), m.Transpose()
	row, unit = make([]float64, len(diagonal)), linsolve.Filled(len(diagonal), 1)
	rest := func(a *sparse.Matrix, i int, weight func(j int) float64) (sum float64) {
		col, val := a.Row(i)
		for k, j := range col {
			if int(j) != i {
				sum += math.Abs(val[k]) * weight(int(j))
			}
		}
		return sum
	}
	for pass, changed := 0, true; changed && pass < maxPasses; pass++ {
		changed = false
		for i, d := range diagonal {
			across := rest(m, i, func(j int) float64 { return unit[j] }) / (d * unit[i])
			down := rest(transpose, i, func(j int) float64 { return 1 / (diagonal[j] * unit[j]) }) * unit[i]
			if max(across, down) > large {
				factor := PowerOfTwo(min(max(math.Sqrt(across/down), min(1/down, 1)), max(across, 1)))
				unit[i], changed = unit[i]*factor, changed || factor != 1
			}
		}
	}
	for i, d := range diagonal {
		row[i] = PowerOfTwo(1 / (d * unit[i]))
	}
	return row, unit
}

// Constrain returns the Kuhn-Tucker conditions of d on the polyhedron ax >= b, a
// problem in x and the multipliers y >= 0 whose F is (Mx + Q - a'y, ax - b).
// It is monotone if d is. The scale is that of x, from [Balance].
func Constrain(d Data, scale []float64, a *sparse.Matrix, b []float64) (*Problem, error) {
	n, m := len(d.Q), len(b)
	matrix, err := linsolve.Saddle(d.M, a, nil)
	if err != nil {
		return nil, err
	}
	q := slices.Concat(d.Q, b)
	floats.Scale(-1, q[n:])
	scale = constrainedScale(d, scale, a, b)
	return New(Data{
		M: matrix, Q: q, Multipliers: m,
		Lower: slices.Concat(Bound(d.Lower, n, -1), make([]float64, m)),
		Upper: slices.Concat(Bound(d.Upper, n, 1), Bound(nil, m, 1)),
	}, scale, scale)
}

// constrainedScale adds the multipliers to the scale of x. The unknowns that M
// weighs size the constraints, and those in turn size the other unknowns.
func constrainedScale(d Data, scale []float64, a *sparse.Matrix, b []float64) []float64 {
	weighed := make([]bool, len(scale))
	linsolve.Each(d.M, func(i, j int, value float64) {
		if value != 0 {
			weighed[i], weighed[j] = true, true
		}
	})
	if scale = slices.Clone(scale); !slices.Contains(weighed, true) {
		scale = linsolve.Filled(len(scale), linearProgramScale(d, a, b))
	}
	rowSizes := func(all bool) []float64 {
		sizes := make([]float64, len(b))
		linsolve.Each(a, func(i, j int, value float64) {
			if all || weighed[j] {
				sizes[i] = max(sizes[i], math.Abs(value)*scale[j])
			}
		})
		return sizes
	}
	preferred, fallback, columns := rowSizes(false), rowSizes(true), make([]float64, len(scale))
	linsolve.Each(a, func(i, j int, value float64) {
		columns[j] = max(columns[j], math.Abs(value)/cmp.Or(preferred[i], fallback[i], 1))
	})
	load := 0.0
	for j, size := range columns {
		if !weighed[j] && size > 0 {
			scale[j] = PowerOfTwo(1 / size)
		}
		load = max(load, math.Abs(d.Q[j])*scale[j])
	}
	for i, size := range rowSizes(true) {
		scale = append(scale, PowerOfTwo(1/cmp.Or(size, math.Abs(b[i])/cmp.Or(load, 1))))
	}
	return scale
}

// linearProgramScale weighs x against the multipliers when there is no M to do it.
func linearProgramScale(d Data, a *sparse.Matrix, b []float64) float64 {
	length := 0.0
	for i, sum := range linsolve.RowSums(a) {
		if sum > 0 {
			length = max(length, math.Abs(b[i])/sum)
		}
	}
	for _, bounds := range [][]float64{d.Lower, d.Upper} {
		for _, bound := range bounds {
			if length == 0 && !math.IsInf(bound, 0) {
				length = math.Abs(bound)
			}
		}
	}
	if length == 0 {
		length = 1
	}
	return PowerOfTwo(math.Sqrt(length) / math.Sqrt(linsolve.MaxNorm(d.Q)))
}
