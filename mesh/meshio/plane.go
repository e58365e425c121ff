package meshio

import (
	"math"

	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/mesh"
)

func minus(a, b mesh.Point) mesh.Point { return mesh.Point{X: a.X - b.X, Y: a.Y - b.Y} }

// plus returns a + s v.
func plus(a mesh.Point, s float64, v mesh.Point) mesh.Point {
	return mesh.Point{X: a.X + s*v.X, Y: a.Y + s*v.Y}
}

func dot(a, b mesh.Point) float64   { return a.X*b.X + a.Y*b.Y }
func cross(a, b mesh.Point) float64 { return a.X*b.Y - a.Y*b.X }
func norm(a mesh.Point) float64     { return math.Hypot(a.X, a.Y) }

// left turns v a quarter counter-clockwise.
func left(v mesh.Point) mesh.Point { return mesh.Point{X: -v.Y, Y: v.X} }

// bulgeThrough returns the bulge of the arc from a through m to b. By the
// inscribed angle theorem the path a, m, b turns by half the arc's angle.
func bulgeThrough(a, m, b mesh.Point) float64 {
	in, out := minus(m, a), minus(b, m)
	return math.Tan(math.Atan2(cross(in, out), dot(in, out)) / 2)
}

// An arc runs from a to b. It lies to the right of its chord if bulge is
// positive, and is straight if that is zero.
type arc struct {
	a, b  mesh.Point
	bulge float64
}

func (c arc) inPlane() plane.Arc { return plane.Bulged(plane.Point(c.a), plane.Point(c.b), c.bulge) }

// at returns the point and the tangent a fraction t along the arc.
func (c arc) at(t float64) (p, tangent mesh.Point) {
	a := c.inPlane()
	return mesh.Point(a.At(t)), mesh.Point(a.Tangent(t))
}

// power is negative inside the arc's circle and positive outside, times the sign
// of the bulge. Near the arc it is about the distance times the chord's length.
func (c arc) power(p mesh.Point) float64 {
	u, v, square := minus(c.a, p), minus(c.b, p), c.bulge*c.bulge
	return (2*c.bulge*dot(u, v) - (1-square)*cross(u, v)) / (1 + square)
}

// box encloses the arc, loosely.
func (c arc) box() box {
	height := math.Abs(c.bulge) * norm(minus(c.b, c.a)) / 2
	b := emptyBox().with(c.a).with(c.b)
	return box{plus(b.lo, -height, mesh.Point{X: 1, Y: 1}), plus(b.hi, height, mesh.Point{X: 1, Y: 1})}
}

// edgeOf returns edge i of a ring.
func edgeOf(ring *mesh.Ring, i int) arc {
	edge := arc{a: ring.Points[i], b: ring.Points[(i+1)%len(ring.Points)]}
	if ring.Bulges != nil {
		edge.bulge = ring.Bulges[i]
	}
	return edge
}

type box struct{ lo, hi mesh.Point }

func emptyBox() box {
	return box{mesh.Point{X: math.Inf(1), Y: math.Inf(1)}, mesh.Point{X: math.Inf(-1), Y: math.Inf(-1)}}
}

func (b box) with(p mesh.Point) box { return b.union(box{p, p}) }

func (b box) union(c box) box {
	return box{
		mesh.Point{X: min(b.lo.X, c.lo.X), Y: min(b.lo.Y, c.lo.Y)},
		mesh.Point{X: max(b.hi.X, c.hi.X), Y: max(b.hi.Y, c.hi.Y)},
	}
}

func (b box) diagonal() float64 { return norm(minus(b.hi, b.lo)) }

// reach returns the largest size of a coordinate in the box.
func (b box) reach() float64 { return max(-b.lo.X, -b.lo.Y, b.hi.X, b.hi.Y) }
