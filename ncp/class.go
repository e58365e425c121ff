package ncp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// Class is a kind of square matrix, which decides the theorems that apply. None implies symmetry.
type Class int

// A matrix has the last of these classes that can be established to rounding.
const (
	// General is any other matrix, or one too large to factor.
	General Class = iota
	// PositiveSemidefinite has x'Mx >= 0. A feasible problem has solutions, which form a convex set.
	PositiveSemidefinite
	// PositiveDefinite has x'Mx > 0 unless x is 0. From here on, a problem has exactly one solution.
	PositiveDefinite
	// HMatrix has a positive diagonal, and becomes an M-matrix if its other entries are made negative.
	HMatrix
	// MMatrix has no positive entry off the diagonal, and Mw > 0 for some w > 0.
	MMatrix
)

// String returns the class in words.
func (c Class) String() string {
	if c < General || c > MMatrix {
		return fmt.Sprintf("Class(%d)", int(c))
	}
	return [...]string{"general matrix", "positive semidefinite matrix", "positive definite matrix", "H-matrix", "M-matrix"}[c]
}

var errNotSquare = errors.New("the matrix is missing or not square")

func isSquare(m *sparse.Matrix) bool {
	if m == nil {
		return false
	}
	rows, cols := m.Dims()
	return rows == cols
}

// Classify returns the class of m. That takes a few passes over a diagonally
// dominant matrix, and otherwise up to a linear solve and two factorisations.
func Classify(ctx context.Context, m *sparse.Matrix) (Class, error) {
	if !isSquare(m) {
		return General, errNotSquare
	}
	isH, err := isHMatrix(ctx, m)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return General, err
	}
	if !isH {
		return definiteness(ctx, m)
	}
	class := MMatrix
	linsolve.Each(m, func(i, j int, value float64) {
		if i != j && value > 0 {
			class = HMatrix
		}
	})
	return class, nil
}

func isHMatrix(ctx context.Context, m *sparse.Matrix) (bool, error) {
	if slices.ContainsFunc(linsolve.Diagonal(m), func(d float64) bool { return d <= 0 }) {
		return false, nil
	}
	transpose := m.Transpose()
	if chainedDominant(m, transpose) || chainedDominant(transpose, m) {
		return true, nil
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	w, err := comparisonWeight(ctx, m)
	return w != nil, err
}

// chainedDominant reports whether every row of m is weakly dominant, and a path of
// entries leads from it to a strictly dominant one. That makes an H-matrix.
func chainedDominant(m, transpose *sparse.Matrix) bool {
	const distinct = 1e-8 // of the diagonal
	diagonal := linsolve.Diagonal(m)
	reached, queue := make([]bool, len(diagonal)), make([]int32, 0, len(diagonal))
	for i, sum := range linsolve.RowSums(m) {
		margin := 2 - sum/diagonal[i]
		if margin < -box.Rounding {
			return false
		}
		if reached[i] = margin > distinct; reached[i] {
			queue = append(queue, int32(i))
		}
	}
	for k := 0; k < len(queue); k++ {
		rows, val := transpose.Row(int(queue[k]))
		for p, i := range rows {
			if !reached[i] && math.Abs(val[p]) > distinct*diagonal[i] {
				queue, reached[i] = append(queue, i), true
			}
		}
	}
	return len(queue) == len(diagonal)
}

// definiteness factors the symmetric part of m, scaled to a unit diagonal and shifted a little each way.
func definiteness(ctx context.Context, m *sparse.Matrix) (Class, error) {
	const margin = 1e-12
	s, err := linsolve.SymmetricPart(m)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return General, err
	}
	scale, sums := linsolve.Diagonal(s), linsolve.RowSums(s)
	dominant := true
	for i, d := range scale {
		if d <= 0 && sums[i] != 0 {
			return General, nil
		}
		scale[i], dominant = box.PowerOfTwo(1/math.Sqrt(d)), dominant && sums[i] <= (2+box.Rounding)*d
	}
	if s, err = linsolve.Scale(s, scale, scale); err != nil {
		return General, nil // entries so far above the diagonal rule definiteness out
	}
	if least, _ := linsolve.Spectrum(ctx, s); least < -1e-6 {
		return General, ctx.Err()
	}
	if definite, err := linsolve.PositiveDefinite(ctx, s, -margin); definite || err != nil {
		return PositiveDefinite, err
	}
	if dominant {
		return PositiveSemidefinite, nil
	}
	if semidefinite, err := linsolve.PositiveDefinite(ctx, s, margin); semidefinite || err != nil {
		return PositiveSemidefinite, err
	}
	return General, nil
}
