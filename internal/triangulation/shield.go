package triangulation

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// The thin triangle in a sharp corner has two long sides. Where one of them has
// the domain on its other side too, the triangles there would have it split, and
// then its halves, without end. Such a corner gets a shield: a circle about it,
// constrained like a curve. Inside is a fan of isosceles triangles, acute however
// the circle is split, and outside no sharp corner is left.
const (
	shieldCot  = 1.7         // of the widest corner that needs one, 30 degrees
	shieldTurn = math.Pi / 3 // the widest triangle of a new fan
)

// shieldTips shields the corners that need it. No edge may be encroached.
func (r *refiner) shieldTips(ctx context.Context) error {
	// An edit may move a corner's triangle behind the scan.
	for found := true; found; {
		found = false
		for e := range r.constraints {
			if !r.needsShield(e) || !r.shield(e) {
				continue
			}
			found = true
			if err := r.conform(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// needsShield judges the corner at the start of the constrained edge e.
func (m *Mesh) needsShield(e edge) bool {
	return m.curve(e.prev()) != none && (m.twin(e) != none || m.twin(e.prev()) != none) &&
		m.cotangent(e.next()) > shieldCot && !m.isShield(e.next()) && !m.isShield(e) && !m.isShield(e.prev())
}

func (m *Mesh) isShield(e edge) bool { return m.curve(e) != none && m.curves[m.curve(e)].shield }

// facesTip reports whether the angle that faces e is one that the outline makes small.
func (m *Mesh) facesTip(e edge) bool {
	if m.isShield(e) && m.curves[m.curve(e)].centre == m.apex(e) {
		return true
	}
	return m.curve(e.next()) != none && m.curve(e.prev()) != none
}

// shield puts a circle about the start of e, unless rounding leaves no room.
func (r *refiner) shield(e edge) bool {
	tip, centre := r.from(e), r.at(r.from(e))
	r.vertices[tip].edge = e // of several fans that touch here, this one
	// Half way to the nearest vertex is clear of every edge that is not encroached.
	radius := r.vertices[tip].size
	for _, spoke := range r.star(nil, tip) {
		radius = min(radius, centre.Distance(r.at(r.to(spoke)))/2, centre.Distance(r.at(r.apex(spoke)))/2)
	}
	if radius < 16*r.shortest*r.cotangent(e.next()) {
		return false
	}
	onCircle := func(v int32) bool { return centre.Distance(r.at(v)) < 1.1*radius }
	for leg := r.longLeg(tip, onCircle); leg != none; leg = r.longLeg(tip, onCircle) {
		v := r.split(leg, r.fractionAt(leg, tip, radius))
		if v == none {
			return false
		}
		r.pin(v)
	}
	for _, p := range r.fanPoints(tip) {
		if !r.addToFan(tip, p) {
			return false
		}
	}
	for _, spoke := range r.star(nil, tip) {
		if a, b := r.to(spoke), r.apex(spoke); onCircle(a) && onCircle(b) {
			arc := plane.Arc{A: r.at(a), B: r.at(b), Turn: centre.Angle(r.at(a), r.at(b))}
			r.attach(spoke.next(), link{r.twin(spoke.next()), int32(len(r.curves))})
			r.curves = append(r.curves, curve{Arc: arc, a: a, b: b, shield: true, centre: tip})
			r.inspect(r.twin(spoke.next()).triangle())
		}
	}
	return true
}

func (r *refiner) pin(v int32) {
	r.vertices[v].curve = corner
	r.added(v, false)
}

// longLeg returns a constrained edge at the tip that does not end on the circle, or none.
func (m *Mesh) longLeg(tip int32, onCircle func(v int32) bool) edge {
	for _, e := range m.star(nil, tip) {
		if m.curve(e) != none && !onCircle(m.to(e)) {
			return e
		}
		if m.curve(e.prev()) != none && !onCircle(m.apex(e)) {
			return e.prev()
		}
	}
	return none
}

// fanPoints returns the points that divide the wide angles between the tip's legs.
func (m *Mesh) fanPoints(tip int32) (points []plane.Point) {
	centre := m.at(tip)
	for _, leg := range m.star(nil, tip) {
		if m.curve(leg) == none {
			continue
		}
		angle := 0.0
		for e := leg; ; e = m.twin(e.prev()) {
			if angle += centre.Angle(m.at(m.to(e)), m.at(m.apex(e))); m.curve(e.prev()) != none {
				break
			}
		}
		for k, parts := 1.0, math.Ceil(angle/shieldTurn); k < parts; k++ {
			points = append(points, centre.Add(m.at(m.to(leg)).Sub(centre).Rotate(angle*k/parts)))
		}
	}
	return points
}

func (r *refiner) addToFan(tip int32, p plane.Point) bool {
	for _, e := range r.star(nil, tip) {
		if centre, a, b := r.points(e); plane.Orient(centre, a, p) >= 0 && plane.Orient(centre, b, p) < 0 {
			if r.dig(p, e.triangle()); !r.fillable() {
				return false
			}
			v := r.addVertex(tip, 0)
			r.fill(v)
			r.pin(v)
			return true
		}
	}
	return false
}
