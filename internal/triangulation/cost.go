package triangulation

import (
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// Angles are judged by their cotangents, which fall through zero at a right angle.
const (
	softCot       = 0.3 // angles cost a little from 73 degrees on
	hardCot       = 0.1 // and at the vertices' price from 84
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
	sizes       [3]float64 // squared, of the edges that face the corners
	floor       float64    // an edge costs when its square is less
	margin      float64    // taken off the cotangents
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
	ab, pb, pa := m.edgeSize(a, b), m.edgeSize(p, b), m.edgeSize(p, a)
	el.sizes = [3]float64{ab * ab, pb * pb, pa * pa}
	el.floor = min(p.floor, a.floor, b.floor)
	el.margin, el.tip, el.gain, el.slat = 0, none, 1, false
	if t.curve[0]&t.curve[1]&t.curve[2] == none {
		return
	}
	el.slat = p.curve == corner && a.curve == corner && b.curve == corner && m.isSlat(e.triangle())
	sharpest := 1.5
	for k, facing := range [3]edge{e.next(), e.prev(), e} {
		el.margin += arcMargin * math.Abs(m.turn(facing))
		if m.facesTip(facing) {
			if cot := m.cotangent(facing); cot > sharpest {
				sharpest, el.tip, el.gain = cot, k, cot/1.5
			}
		}
	}
}

// A model is a sum of squares near a point, to second order (Gauss and Newton).
type model struct {
	gradient   plane.Point
	xx, xy, yy float64
}

// add takes in a term of the cost with the given slope and curvature in a
// quantity whose gradient is g.
func (q *model) add(slope, curvature float64, g plane.Point) {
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
	dots := [3]float64{a.Dot(b), -a.Dot(base), b.Dot(base)}
	for k, dot := range &dots {
		cot := dot * inverse
		var slope, curvature float64
		if short := softCot - (cot-el.margin)*el.gain; short > 0 {
			cost += short * short
			slope, curvature = short, 1
			if short -= softCot - hardCot; short > 0 {
				cost += el.blunt * short * short
				slope, curvature = slope+el.blunt*short, 1+el.blunt
			}
			slope, curvature = -slope*el.gain, curvature*el.gain*el.gain
		} else if cot > thinCot && k != el.tip {
			root := math.Sqrt(cot / thinCot)
			cost += el.slim * (root - 1) * (root - 1)
			rate := root / (2 * cot)
			slope, curvature = el.slim*(root-1)*rate, el.slim*rate*rate
		} else {
			continue
		}
		if q != nil {
			g := [3]plane.Point{a.Add(b).Scale(-1), base, base.Scale(-1)}[k]
			q.add(slope, curvature, g.Sub(base.Left().Scale(cot)).Scale(inverse))
		}
	}
	for k, square := range [3]float64{dots[1] + dots[2], dots[0] + dots[2], dots[0] + dots[1]} {
		if limit := stretchedEdge * stretchedEdge * el.sizes[k]; square > limit {
			excess, price := square/limit-1, el.blunt/8
			cost += price * excess * excess
			if q != nil {
				q.add(price*excess, price, [3]plane.Point{{}, b, a}[k].Scale(-2/limit))
			}
		} else if square < el.floor {
			excess, price := el.floor/square-1, el.blunt/8
			cost += price * excess * excess
			if q != nil {
				q.add(price*excess, price, [3]plane.Point{{}, b, a}[k].Scale(2*el.floor/(square*square)))
			}
		}
	}
	return cost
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
		case dots[0]+dots[1]+dots[2]-dot > longestEdge*longestEdge*el.sizes[k]:
			worst = long
		case dot > slimCot*area && k != el.tip:
			worst = max(worst, slim)
		}
	}
	return worst
}
