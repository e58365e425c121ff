// Package plane holds the plane geometry under the mesher: points, arcs, exact
// predicates, convex hulls and a search tree.
package plane

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A Point is a position or a vector.
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p - q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns s p.
func (p Point) Scale(s float64) Point { return Point{s * p.X, s * p.Y} }

// Dot returns the scalar product.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Cross is positive when q points to the left of p.
func (p Point) Cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }

// Left returns p turned counter-clockwise by a right angle.
func (p Point) Left() Point { return Point{-p.Y, p.X} }

// Square returns the squared length.
func (p Point) Square() float64 { return p.Dot(p) }

// Distance returns the length of p - q.
func (p Point) Distance(q Point) float64 { return math.Sqrt(p.Sub(q).Square()) }

// Towards returns the point a fraction t of the way from p to q.
func (p Point) Towards(q Point, t float64) Point { return p.Add(q.Sub(p).Scale(t)) }

// Rotate returns p turned counter-clockwise by an angle in radians.
func (p Point) Rotate(angle float64) Point {
	sin, cos := math.Sincos(angle)
	return p.Scale(cos).Add(p.Left().Scale(sin))
}

// Angle returns the angle at p between the rays to a and b, from 0 to pi.
func (p Point) Angle(a, b Point) float64 {
	a, b = a.Sub(p), b.Sub(p)
	return math.Atan2(math.Abs(a.Cross(b)), a.Dot(b))
}

// String prints enough digits to find a place on a map.
func (p Point) String() string { return fmt.Sprintf("(%.10g, %.10g)", p.X+0, p.Y+0) }

// Bounds returns the corners of the box around one or more points.
func Bounds(points []Point) (lo, hi Point) {
	lo, hi = points[0], points[0]
	for _, p := range points {
		lo = Point{min(lo.X, p.X), min(lo.Y, p.Y)}
		hi = Point{max(hi.X, p.X), max(hi.Y, p.Y)}
	}
	return lo, hi
}

// Hull returns the corners of the convex hull, counter-clockwise (Andrew's
// monotone chain). Collinear points give fewer than three.
func Hull(points []Point) []Point {
	sorted := slices.Clone(points)
	slices.SortFunc(sorted, func(a, b Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
	sorted = slices.Compact(sorted)
	if len(sorted) < 2 {
		return sorted
	}
	var hull []Point
	for range 2 {
		start := len(hull)
		for _, p := range sorted {
			for len(hull) >= start+2 && Orient(hull[len(hull)-2], hull[len(hull)-1], p) <= 0 {
				hull = hull[:len(hull)-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(sorted)
	}
	return hull
}
