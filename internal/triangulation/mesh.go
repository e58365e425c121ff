package triangulation

import (
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// none stands for a missing edge, vertex or curve.
const none = -1

// corner is the curve of a vertex that may neither move nor go.
const corner = -2

// A Mesh is a triangulation that can be edited.
type Mesh struct {
	vertices  []vertex
	triangles []triangle
	curves    []curve
	faces     []Face
	tips      map[int32]bool // sharp corners
	shortest  float64        // rounding leaves no room for a shorter edge
	flips     int
	sizing    Sizing
	sizeErr   error // the first failure of sizing.At

	cavity  cavity
	journal journal
}

type vertex struct {
	plane.Point
	size  float64 // the edge length wanted here
	t     float64 // how far along its curve
	edge  edge    // some edge that leaves it; none once it is removed
	curve int32   // the curve it slides on, none or corner
	// What the search pays here for large angles and long edges, and for small angles.
	bluntPrice, slimPrice float32
	floor                 float64 // edges here cost when their square is below this
}

// A triangle runs counter-clockwise. Its side i goes from v[i] to v[i+1].
type triangle struct {
	v     [3]int32 // v[0] is none once it is removed
	twin  [3]edge  // the same side, seen from the neighbour; none on the boundary
	curve [3]int32 // the curve that constrains the side, or none
	face  int32
}

// An edge is side i of triangle t, as 4t + i.
type edge int32

func side(t int32, i int) edge { return edge(t<<2) + edge(i) }
func (e edge) triangle() int32 { return int32(e >> 2) }
func (e edge) next() edge      { return e&^3 | 0b00_10_01>>(2*(e&3))&3 }
func (e edge) prev() edge      { return e&^3 | 0b01_00_10>>(2*(e&3))&3 }

func (m *Mesh) from(e edge) int32      { return m.triangles[e>>2].v[e&3] }
func (m *Mesh) to(e edge) int32        { return m.from(e.next()) }
func (m *Mesh) apex(e edge) int32      { return m.from(e.prev()) }
func (m *Mesh) twin(e edge) edge       { return m.triangles[e>>2].twin[e&3] }
func (m *Mesh) curve(e edge) int32     { return m.triangles[e>>2].curve[e&3] }
func (m *Mesh) at(v int32) plane.Point { return m.vertices[v].Point }
func (m *Mesh) alive(t int32) bool     { return m.triangles[t].v[0] != none }

// edges yields the sides of every triangle.
func (m *Mesh) edges(yield func(edge) bool) {
	for t := int32(0); int(t) < len(m.triangles); t++ {
		for i := range 3 {
			if m.alive(t) && !yield(side(t, i)) {
				return
			}
		}
	}
}

// constraints yields the constrained edges, interior ones from both sides.
func (m *Mesh) constraints(yield func(edge) bool) {
	for e := range m.edges {
		if m.curve(e) != none && !yield(e) {
			return
		}
	}
}

// points returns the start and end of e, and the apex that faces it.
func (m *Mesh) points(e edge) (from, to, apex plane.Point) {
	return m.at(m.from(e)), m.at(m.to(e)), m.at(m.apex(e))
}

func (m *Mesh) square(e edge) float64 { return m.at(m.from(e)).Sub(m.at(m.to(e))).Square() }

// extremes returns the shortest and the longest side of a triangle.
func (m *Mesh) extremes(t int32) (shortest, longest edge) {
	least, most := math.Inf(1), -1.0
	for i := range 3 {
		square := m.square(side(t, i))
		if square < least {
			least, shortest = square, side(t, i)
		}
		if square > most {
			most, longest = square, side(t, i)
		}
	}
	return shortest, longest
}

// cotangent returns that of the angle that faces e.
func (m *Mesh) cotangent(e edge) float64 {
	a, b, apex := m.points(e)
	a, b = a.Sub(apex), b.Sub(apex)
	return a.Dot(b) / a.Cross(b)
}

// along returns how far along curve c one of its vertices lies.
func (m *Mesh) along(v, c int32) float64 {
	switch v {
	case m.curves[c].a:
		return 0
	case m.curves[c].b:
		return 1
	}
	return m.vertices[v].t
}

// span returns where a constrained edge starts and ends on its curve.
func (m *Mesh) span(e edge) (t0, t1 float64) {
	return m.along(m.from(e), m.curve(e)), m.along(m.to(e), m.curve(e))
}

// turn returns the signed angle through which the arc over e turns.
func (m *Mesh) turn(e edge) float64 {
	c := m.curve(e)
	if c == none || m.curves[c].Turn == 0 || m.curves[c].shield {
		return 0
	}
	t0, t1 := m.span(e)
	return m.curves[c].Turn * (t1 - t0)
}

// star appends the edges that leave v. Where the domain touches itself at a
// corner, they are those of one fan only.
func (m *Mesh) star(edges []edge, v int32) []edge {
	first := m.vertices[v].edge
	for e := first; e != none; {
		edges = append(edges, e)
		if e = m.twin(e.prev()); e == first {
			return edges
		}
	}
	for e := m.twin(first); e != none; e = m.twin(e.next()) {
		edges = append(edges, e.next())
	}
	return edges
}

// A link is what lies across a side.
type link struct {
	twin  edge
	curve int32
}

func (m *Mesh) across(e edge) link { return link{m.twin(e), m.curve(e)} }

// attach makes e and l.twin each other's twins.
func (m *Mesh) attach(e edge, l link) {
	t := m.editTriangle(e.triangle())
	t.twin[e&3], t.curve[e&3] = l.twin, l.curve
	if l.twin != none {
		t = m.editTriangle(l.twin.triangle())
		t.twin[l.twin&3], t.curve[l.twin&3] = e, l.curve
	}
}

// place gives triangle t its vertices. The caller attaches its sides.
func (m *Mesh) place(t, face, a, b, c int32) {
	placed := m.editTriangle(t)
	placed.v, placed.face = [3]int32{a, b, c}, face
	for i, v := range placed.v {
		m.editVertex(v).edge = side(t, i)
	}
}

// flip swaps the diagonal e of a convex quadrilateral. The new diagonal is side
// 2 of both triangles.
func (m *Mesh) flip(e edge) {
	m.flips++
	f := m.twin(e)
	a, b, c, d := m.from(e), m.to(e), m.apex(e), m.apex(f)
	bc, ca, ad, db := m.across(e.next()), m.across(e.prev()), m.across(f.next()), m.across(f.prev())
	s, t := e.triangle(), f.triangle()
	face := m.triangles[s].face
	m.place(s, face, c, a, d)
	m.place(t, face, d, b, c)
	m.attach(side(s, 0), ca)
	m.attach(side(s, 1), ad)
	m.attach(side(t, 0), db)
	m.attach(side(t, 1), bc)
	m.attach(side(s, 2), link{side(t, 2), none})
}

// flippable reports whether e is the unconstrained diagonal of a convex quadrilateral.
func (m *Mesh) flippable(e edge) bool {
	if m.curve(e) != none || m.twin(e) == none {
		return false
	}
	a, b, c := m.points(e)
	d := m.at(m.apex(m.twin(e)))
	return plane.Orient(c, a, d) > 0 && plane.Orient(d, b, c) > 0
}

// encircles reports whether p lies strictly inside the circumcircle of t.
func (m *Mesh) encircles(t int32, p plane.Point) bool {
	v := &m.triangles[t].v
	return plane.InCircle(m.at(v[0]), m.at(v[1]), m.at(v[2]), p) > 0
}

// illegal reports whether the Delaunay condition calls for flipping e.
func (m *Mesh) illegal(e edge) bool {
	f := m.twin(e)
	return f != none && m.curve(e) == none && m.encircles(e.triangle(), m.at(m.apex(f)))
}

// legalize flips edges, from triangle t outwards, until those it meets are
// Delaunay (Lawson, 1977). It returns the stack for reuse.
func (m *Mesh) legalize(stack []int32, t int32) []int32 {
	for stack = append(stack[:0], t); len(stack) > 0; {
		t, stack = stack[len(stack)-1], stack[:len(stack)-1]
		for i := range 3 {
			if e := side(t, i); m.illegal(e) {
				stack = append(stack, t, m.twin(e).triangle())
				m.flip(e)
				break
			}
		}
	}
	return stack
}
