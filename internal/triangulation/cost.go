package triangulation

import (
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// Angles are judged by their cotangents, which fall through zero at a right angle.
const (
	softCot       = 0.3 // angles cost a little from 73 degrees on
	hardCot       = 0.1 // and at the vertices' price from 84
	gainCot       = 1.5 // a corner of the outline is a tip below 34 degrees
	stretchedEdge = 1.3 // edges cost from this many sizes on
	// arcMargin times an arc's turn is kept clear of a right angle, since splitting
	// moves new nodes onto the arc and turns edges by up to half the turn.
	arcMargin = 0.6
)

// An element is a triangle seen from its first corner, with all that its cost
// depends on besides that corner's place.
type element struct {
	a, b        plane.Point
	blunt, slim float64    // prices
	stretched   [3]float64 // the edges that face the corners cost when their squares are more
	floor       float64    // an edge costs when its square is less
	margin      float64    // taken off the cotangents
	comfort     float64    // the least cotangent that costs nothing
	// At a sharp corner of the outline, the tip, a small angle is free, and the
	// other two cannot be far from right: gain magnifies their cotangents.
	tip  int
	gain float64
	slat bool // it is pinned, and fine as it is
}

// describe sets el to the triangle of e, seen from the start of e.
func (m *Mesh) describe(el *element, e edge) {
	t := &m.triangles[e>>2]
	p, a, b := &m.vertices[t.v[e&3]], &m.vertices[t.v[e.next()&3]], &m.vertices[t.v[e.prev()&3]]
	el.a, el.b = a.Point, b.Point
	el.blunt = float64(p.bluntPrice + a.bluntPrice + b.bluntPrice)
	el.slim = float64(p.slimPrice + a.slimPrice + b.slimPrice)
	ab, pb, pa := stretchedEdge*m.edgeSize(a, b), stretchedEdge*m.edgeSize(p, b), stretchedEdge*m.edgeSize(p, a)
	el.stretched[0], el.stretched[1], el.stretched[2] = ab*ab, pb*pb, pa*pa
	el.floor = min(p.floor, a.floor, b.floor)
	el.comfort, el.margin, el.tip, el.gain, el.slat = softCot, 0, none, 1, false
	if t.curve[0]&t.curve[1]&t.curve[2] == none {
		return
	}
	el.slat = p.curve == corner && a.curve == corner && b.curve == corner && m.isSlat(e.triangle())
	sharpest := gainCot
	for k, facing := range [3]edge{e.next(), e.prev(), e} {
		el.margin += arcMargin * math.Abs(m.turn(facing))
		if m.facesTip(facing) {
			if cot := m.cotangent(facing); cot > sharpest {
				sharpest, el.tip, el.gain = cot, k, cot/gainCot
			}
		}
	}
	el.comfort = softCot/el.gain + el.margin
}

// A model is a sum of squares near a point, to second order (Gauss and Newton).
type model struct {
	gradient   plane.Point
	xx, xy, yy float64
}

// add takes in a term of the cost with the given slope and curvature in a
// quantity whose gradient is g. A nil model takes in nothing.
func (q *model) add(slope, curvature float64, g plane.Point) {
	if q == nil {
		return
	}
	q.gradient = q.gradient.Add(g.Scale(slope))
	q.xx, q.xy, q.yy = q.xx+curvature*g.X*g.X, q.xy+curvature*g.X*g.Y, q.yy+curvature*g.Y*g.Y
}

// cost returns what the element costs with its first corner at p: nothing if its
// angles and edges are all comfortable. If q is not nil, it adds to that model.
func (el *element) cost(p plane.Point, q *model) float64 {
	a, b := el.a.Sub(p), el.b.Sub(p)
	base := b.Sub(a)
	area := a.Cross(b)
	if !(area > 0) {
		return math.Inf(1)
	}
	inverse, cost := 1/area, 0.0
	atP, atA, atB := a.Dot(b), -a.Dot(base), b.Dot(base)
	// The gradient of a cotangent is that of its scalar product, less that of the area.
	outward := base.Left().Scale(inverse)
	if cot := atP * inverse; cot < el.comfort || cot > thinCot {
		cost += el.angleCost(0, cot, a.Add(b).Scale(-inverse).Sub(outward.Scale(cot)), q)
	}
	if cot := atA * inverse; cot < el.comfort || cot > thinCot {
		cost += el.angleCost(1, cot, base.Scale(inverse).Sub(outward.Scale(cot)), q)
	}
	if cot := atB * inverse; cot < el.comfort || cot > thinCot {
		cost += el.angleCost(2, cot, base.Scale(-inverse).Sub(outward.Scale(cot)), q)
	}
	if square := atA + atB; square > el.stretched[0] || square < el.floor {
		cost += el.edgeCost(0, square, plane.Point{}, q)
	}
	if square := atP + atB; square > el.stretched[1] || square < el.floor {
		cost += el.edgeCost(1, square, b.Scale(-2), q)
	}
	if square := atP + atA; square > el.stretched[2] || square < el.floor {
		cost += el.edgeCost(2, square, a.Scale(-2), q)
	}
	return cost
}

// angleCost prices a large or a small angle at corner k, whose cotangent has the gradient g.
func (el *element) angleCost(k int, cot float64, g plane.Point, q *model) float64 {
	if cot < el.comfort {
		soft := (el.comfort - cot) * el.gain
		cost, slope, curvature := soft*soft, soft, 1.0
		if hard := soft - (softCot - hardCot); hard > 0 {
			cost, slope, curvature = cost+el.blunt*hard*hard, slope+el.blunt*hard, 1+el.blunt
		}
		q.add(-slope*el.gain, curvature*el.gain*el.gain, g)
		return cost
	}
	if k == el.tip {
		return 0
	}
	root := math.Sqrt(cot * (1 / thinCot))
	if q != nil {
		rate := root / (2 * cot)
		q.add(el.slim*(root-1)*rate, el.slim*rate*rate, g)
	}
	return el.slim * (root - 1) * (root - 1)
}

// edgeCost prices a long or a short edge that faces corner k, whose square has the gradient g.
func (el *element) edgeCost(k int, square float64, g plane.Point, q *model) float64 {
	excess, rate, price := square/el.stretched[k]-1, 1/el.stretched[k], el.blunt/8
	if excess <= 0 {
		excess, rate = el.floor/square-1, -el.floor/(square*square)
	}
	q.add(price*excess, price, g.Scale(rate))
	return price * excess * excess
}

func (m *Mesh) triangleCost(t int32) float64 {
	var el element
	m.describe(&el, side(t, 0))
	if el.slat {
		return 0
	}
	return el.cost(m.at(m.triangles[t].v[0]), nil)
}

// A flaw is what is wrong with a triangle, the worst last.
type flaw int

const (
	sound flaw = iota
	slim       // an angle under 20 degrees
	long       // an edge over longestEdge
	blunt      // an angle too near 90 degrees, or over it
)

// slimCot is the cotangent of 20.3 degrees.
const slimCot = 2.7

// flaw judges triangle t, whose cotangents should exceed clearance.
func (m *Mesh) flaw(t int32, clearance float64) flaw {
	var el element
	m.describe(&el, side(t, 0))
	if el.slat {
		return sound
	}
	p := m.at(m.triangles[t].v[0])
	a, b := el.a.Sub(p), el.b.Sub(p)
	base, area, worst := b.Sub(a), a.Cross(b), sound
	dots := [3]float64{a.Dot(b), -a.Dot(base), b.Dot(base)}
	for k, dot := range dots {
		switch {
		case (dot/area-el.margin)*el.gain < clearance:
			return blunt
		case dots[0]+dots[1]+dots[2]-dot > longestEdge*longestEdge/(stretchedEdge*stretchedEdge)*el.stretched[k]:
			worst = long
		case dot > slimCot*area && k != el.tip:
			worst = max(worst, slim)
		}
	}
	return worst
}
