package triangulation

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// A cavity is the set of triangles that a new vertex replaces: those whose
// circumcircles hold it, as far as constraints allow (Bowyer, 1981; Watson, 1981).
type cavity struct {
	point     plane.Point
	triangles []int32
	rim       []rimEdge // counter-clockwise
	dug       []uint32  // the last cavity to hold each triangle
	count     uint32
	tangled   bool // it closed around a vertex
	star      []edge
}

type rimEdge struct {
	link
	inner          edge
	from, to, face int32
}

func (m *Mesh) openCavity(p plane.Point) {
	c := &m.cavity
	c.point, c.triangles, c.rim, c.tangled = p, c.triangles[:0], c.rim[:0], false
	c.count++
	for len(c.dug) < len(m.triangles) {
		c.dug = append(c.dug, 0)
	}
}

// enter adds the triangle of e to the cavity and digs on through its other sides.
func (m *Mesh) enter(e edge) {
	c, t := &m.cavity, e.triangle()
	if c.dug[t] == c.count {
		c.tangled = true
		return
	}
	c.dug[t] = c.count
	c.triangles = append(c.triangles, t)
	m.digThrough(e.next())
	m.digThrough(e.prev())
}

func (m *Mesh) digThrough(e edge) {
	l := m.across(e)
	if l.curve == none && l.twin != none && m.encircles(l.twin.triangle(), m.cavity.point) {
		m.enter(l.twin)
		return
	}
	m.cavity.rim = append(m.cavity.rim, rimEdge{l, e, m.from(e), m.to(e), m.triangles[e>>2].face})
}

// dig finds the cavity of p, which lies in the circumcircle of t.
func (m *Mesh) dig(p plane.Point, t int32) {
	m.openCavity(p)
	m.enter(side(t, 0))
	m.digThrough(side(t, 0))
}

// fillable reports whether the cavity's point sees all of its rim.
func (m *Mesh) fillable() bool {
	for _, r := range m.cavity.rim {
		if plane.Orient(m.at(r.from), m.at(r.to), m.cavity.point) <= 0 {
			return false
		}
	}
	return !m.cavity.tangled
}

// fill replaces the cavity by a fan around v. Afterwards cavity.triangles[i]
// stands on rim[i], with its side 1 running to v and its side 2 from v.
func (m *Mesh) fill(v int32) {
	c := &m.cavity
	for len(c.triangles) < len(c.rim) {
		c.triangles = append(c.triangles, int32(len(m.triangles)))
		m.triangles = append(m.triangles, triangle{v: [3]int32{none}})
	}
	before := c.triangles[len(c.triangles)-1]
	for i, r := range c.rim {
		t := c.triangles[i]
		m.place(t, r.face, r.from, r.to, v)
		m.attach(side(t, 0), r.link)
		m.attach(side(t, 2), link{side(before, 1), none})
		before = t
	}
}

// addVertex appends a vertex at the cavity's point, with the prices of another.
func (m *Mesh) addVertex(like int32, size float64) int32 {
	v := m.vertices[like]
	v.Point, v.size, v.curve, v.edge = m.cavity.point, size, none, none
	m.vertices = append(m.vertices, v)
	return int32(len(m.vertices) - 1)
}

// split puts a vertex on the constrained edge e, a fraction s of the way along
// its curve. It returns none if the vertex does not fit.
func (m *Mesh) split(e edge, s float64) int32 {
	id, f := m.curve(e), m.twin(e)
	t0, t1 := m.span(e)
	t := t0 + s*(t1-t0)
	m.openCavity(m.curves[id].At(t))
	m.enter(e)
	c := &m.cavity
	half := len(c.rim)
	if f != none {
		m.enter(f)
	}
	if m.square(e) < 4*m.shortest*m.shortest || !m.fillable() {
		return none
	}
	v := m.addVertex(m.from(e), (m.vertices[m.from(e)].size+m.vertices[m.to(e)].size)/2)
	m.vertices[v].curve, m.vertices[v].t = id, t
	m.fill(v)
	for _, spoke := range [2]edge{side(c.triangles[0], 2), side(c.triangles[half-1], 1)} {
		l := link{none, id}
		if f != none {
			l.twin = m.twin(spoke)
		}
		m.attach(spoke, l)
	}
	return v
}

// collapse merges v into its neighbour w, unless that would fold a triangle or
// take v off its curve.
func (m *Mesh) collapse(v, w int32) bool {
	if m.vertices[v].curve == corner {
		return false
	}
	star := m.star(m.cavity.star[:0], v)
	m.cavity.star = star
	if !m.collapsible(star, v, w) {
		return false
	}
	var kept edge
	for _, e := range star {
		if m.to(e) != w && m.apex(e) != w {
			m.editTriangle(e.triangle()).v[e&3] = w
			kept = e
		}
	}
	m.editVertex(w).edge = kept
	for _, e := range star {
		if m.from(e) != v {
			continue
		}
		near, far := m.across(e.prev()), m.across(e.next())
		third := m.apex(e)
		if m.to(e) != w {
			near, third = m.across(e), m.to(e)
		}
		m.attach(near.twin, far)
		if m.from(near.twin) == third {
			m.editVertex(third).edge = near.twin
		} else {
			m.editVertex(third).edge = near.twin.next()
		}
		m.editTriangle(e.triangle()).v[0] = none
	}
	m.editVertex(v).edge = none
	return true
}

func (m *Mesh) collapsible(star []edge, v, w int32) bool {
	turn := 0.0
	for _, e := range star {
		_, a, b := m.points(e)
		joint, other := e, e.prev()
		if m.apex(e) == w {
			joint, other = other, joint
		}
		switch {
		case m.to(e) != w && m.apex(e) != w:
			if plane.Orient(m.at(w), a, b) <= 0 {
				return false
			}
		case m.curve(joint) != m.vertices[v].curve || m.curve(other) != none:
			return false
		}
		turn = max(turn, math.Abs(m.turn(e)), math.Abs(m.turn(e.prev())))
	}
	return 2*turn <= maxTurn && slices.ContainsFunc(star, func(e edge) bool { return m.to(e) != w && m.apex(e) != w })
}
