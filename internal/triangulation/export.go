package triangulation

import (
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// Lists is a mesh as plain lists. Some points may be unused.
type Lists struct {
	Points    []plane.Point
	Triangles [][3]int32 // counter-clockwise
	Faces     []int32    // of each triangle
	Lines     []Line
}

// A Line is a constrained edge.
type Line struct {
	Nodes [2]int32
	Bulge float64
	Curve int32 // for [Mesh.Sources], or the index of the line given to [FromLists]
}

// Lists returns the mesh as it stands.
func (m *Mesh) Lists() Lists {
	count := m.Triangles()
	l := Lists{Points: make([]plane.Point, len(m.vertices)), Triangles: make([][3]int32, 0, count), Faces: make([]int32, 0, count)}
	for v := range m.vertices {
		l.Points[v] = m.vertices[v].Point
	}
	for _, t := range m.triangles {
		if t.v[0] != none {
			l.Triangles, l.Faces = append(l.Triangles, t.v), append(l.Faces, t.face)
		}
	}
	for e := range m.constraints {
		if m.twin(e) < e && !m.isShield(e) {
			l.Lines = append(l.Lines, Line{[2]int32{m.from(e), m.to(e)}, math.Tan(m.turn(e) / 4), m.curve(e)})
		}
	}
	return l
}

// Faces returns the faces that Lists.Faces refers to.
func (m *Mesh) Faces() []Face { return m.faces }

// Sources returns the edges of the outline that run along a curve.
func (m *Mesh) Sources(curve int32) []int {
	sources := make([]int, len(m.curves[curve].uses))
	for k, u := range m.curves[curve].uses {
		sources[k] = int(u.edge)
	}
	return sources
}

// Triangles counts the triangles.
func (m *Mesh) Triangles() (count int) {
	for _, t := range m.triangles {
		if t.v[0] != none {
			count++
		}
	}
	return count
}

// Extent returns the area of the domain and the length of its boundary, with arcs as arcs.
func (m *Mesh) Extent() (area, perimeter float64) {
	for t := range int32(len(m.triangles)) {
		if m.alive(t) {
			a, b, c := m.points(side(t, 0))
			area += b.Sub(a).Cross(c.Sub(a)) / 2
		}
	}
	for e := range m.constraints {
		if m.twin(e) == none {
			arc := m.arc(chord{m.from(e), m.to(e), m.curve(e)})
			area, perimeter = area+arc.Lens(), perimeter+arc.Length()
		}
	}
	return area, perimeter
}

// Demand estimates how many equilateral triangles of the size asked for would
// cover the domain. It errs low where the mesh does not resolve the size.
func (m *Mesh) Demand() float64 {
	demand := 0.0
	for t := range int32(len(m.triangles)) {
		if m.alive(t) {
			v := m.triangles[t].v
			a, b, c := &m.vertices[v[0]], &m.vertices[v[1]], &m.vertices[v[2]]
			size := (a.size + b.size + c.size) / 3
			demand += b.Sub(a.Point).Cross(c.Sub(a.Point)) / (size * size)
		}
	}
	return demand * 2 / math.Sqrt(3)
}
