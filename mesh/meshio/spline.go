package meshio

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/obstacle/obstacle/mesh"
)

const maxDegree = 15

// A spline is a rational B-spline.
type spline struct {
	degree  int
	control []mesh.Point
	weights []float64
	knots   []float64
}

func newSpline(degree float64, control []mesh.Point, weights, knots []float64) (*spline, error) {
	if !(degree >= 1 && degree <= maxDegree) {
		return nil, fmt.Errorf("its degree is %v, and must be from 1 to %d", degree, maxDegree)
	}
	b := &spline{int(degree), control, weights, knots}
	if weights == nil {
		b.weights = slices.Repeat([]float64{1}, len(control))
	}
	switch n := len(control); {
	case n <= b.degree || len(knots) != n+b.degree+1:
		return nil, fmt.Errorf("%d control points and %d knots do not make a spline of degree %d", n, len(knots), b.degree)
	case !slices.IsSorted(knots) || knots[b.degree] == knots[n]:
		return nil, errors.New("its knots do not rise")
	case len(b.weights) != n || slices.Min(b.weights) <= 0:
		return nil, errors.New("it needs one positive weight for each control point")
	}
	return b, nil
}

// breaks returns the parameters between which the spline is smooth.
func (b *spline) breaks() []float64 {
	return slices.Compact(slices.Clone(b.knots[b.degree : len(b.control)+1]))
}

// at is de Boor's algorithm in homogeneous coordinates.
func (b *spline) at(t float64) mesh.Point {
	p, n := b.degree, len(b.control)
	first := sort.Search(n-p-1, func(i int) bool { return b.knots[p+1+i] > t || b.knots[p+1+i] == b.knots[n] })
	var points [maxDegree + 1]mesh.Point
	var weights [maxDegree + 1]float64
	copy(points[:p+1], b.control[first:])
	copy(weights[:p+1], b.weights[first:])
	for level := 1; level <= p; level++ {
		for j := p; j >= level; j-- {
			lo, hi := b.knots[first+j], b.knots[first+j+1+p-level]
			share := (t - lo) / (hi - lo)
			before, after := (1-share)*weights[j-1], share*weights[j]
			// Going from the nearer point gives the ends exactly.
			if weights[j] = before + after; before <= after {
				points[j] = plus(points[j], before/weights[j], minus(points[j-1], points[j]))
			} else {
				points[j] = plus(points[j-1], after/weights[j], minus(points[j], points[j-1]))
			}
		}
	}
	return points[p]
}

// fitTolerance is how far arcs may stray from the curve that they stand for, as a fraction of its size.
const fitTolerance = 1e-5

// fitArcs makes c of arcs that follow a curve which is smooth between the breaks.
func (r *reader) fitArcs(c *curve, breaks []float64, at func(float64) mesh.Point) error {
	extent := emptyBox().with(at(breaks[0]))
	for i, t := range breaks[1:] {
		extent = extent.with(at(t)).with(at((2*breaks[i] + t) / 3))
		if err := r.step(8); err != nil {
			return err
		}
	}
	if err := cmp.Or(checkPoint(extent.lo), checkPoint(extent.hi)); err != nil {
		return err
	}
	tolerance := fitTolerance*extent.diagonal() + 0x1p-44*extent.reach()
	c.points = []mesh.Point{at(breaks[0])}
	var follow func(from, to float64, depth int) error
	follow = func(from, to float64, depth int) error {
		const deepest = 12
		piece, fits := arcAlong(at, from, to, tolerance)
		if fits || depth == deepest {
			if piece.b != c.last() {
				c.extend(piece.bulge, piece.b)
			}
			if len(c.bulges) > maxDrawn {
				return errTooMuchDrawn
			}
			return r.step(64)
		}
		if err := follow(from, (from+to)/2, depth+1); err != nil {
			return err
		}
		return follow((from+to)/2, to, depth+1)
	}
	for i, t := range breaks[1:] {
		if err := follow(breaks[i], t, 0); err != nil {
			return err
		}
	}
	return nil
}

// arcAlong returns the arc through the ends and the middle of a piece of a
// curve, and whether it stays near the piece. If not, the arc is made straight.
func arcAlong(at func(float64) mesh.Point, from, to, tolerance float64) (piece arc, fits bool) {
	chord := arc{a: at(from), b: at(to)}
	piece = arc{chord.a, chord.b, bulgeThrough(chord.a, at((from+to)/2), chord.b)}
	length := norm(minus(chord.b, chord.a))
	if !(math.Abs(piece.bulge) > 1e-9 && math.Abs(piece.bulge) < 1.01) {
		piece = chord
	}
	for _, share := range [...]float64{0.1, 0.21, 0.35, 0.5, 0.65, 0.79, 0.9} {
		p := at(from + share*(to-from))
		if !(math.Abs(piece.power(p)) <= tolerance*length && norm(minus(p, chord.a)) <= length+tolerance) {
			return chord, false
		}
	}
	return piece, true
}
