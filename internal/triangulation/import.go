package triangulation

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// FromLists makes a valid mesh editable. Its lines must cover the boundary, and
// its Faces may be nil. Edges between two faces are constrained as well, by
// curves numbered after the lines.
func FromLists(ctx context.Context, l Lists) (*Mesh, error) {
	lo, hi := plane.Bounds(l.Points)
	m := &Mesh{
		vertices: make([]vertex, len(l.Points)), triangles: make([]triangle, len(l.Triangles)),
		shortest: snapOfCoordinate / 8 * max(-lo.X, -lo.Y, hi.X, hi.Y),
	}
	for v, p := range l.Points {
		m.vertices[v] = vertex{Point: p, curve: corner, size: unlimited}
	}
	for t, v := range l.Triangles {
		m.place(int32(t), 0, v[0], v[1], v[2])
		m.triangles[t].curve = [3]int32{none, none, none}
		if l.Faces != nil {
			m.triangles[t].face = max(l.Faces[t], none)
		}
	}
	between := m.indexEdges()
	for _, line := range l.Lines {
		a, b := line.Nodes[0], line.Nodes[1]
		m.addCurve(between(a, b), between(b, a), line.Bulge)
	}
	for t := range int32(len(m.triangles)) {
		if err := poll(ctx, int(t)); err != nil {
			return nil, err
		}
		for i := range 3 {
			e := side(t, i)
			twin := between(m.to(e), m.from(e))
			m.triangles[t].twin[i] = twin
			if m.curve(e) == none && m.triangles[twin>>2].face != m.triangles[t].face {
				m.addCurve(e, twin, 0)
			}
		}
	}
	return m, nil
}

func (m *Mesh) addCurve(e, twin edge, bulge float64) {
	a, b := m.from(e), m.to(e)
	m.attach(e, link{twin, int32(len(m.curves))})
	m.curves = append(m.curves, curve{Arc: plane.Bulged(m.at(a), m.at(b), bulge), a: a, b: b})
}

// indexEdges returns a function that finds the edge from a to b, or none.
func (m *Mesh) indexEdges() func(a, b int32) edge {
	start := make([]int32, len(m.vertices)+1)
	for _, t := range m.triangles {
		for _, v := range t.v {
			start[v]++
		}
	}
	for v := range m.vertices {
		start[v+1] += start[v]
	}
	edges := make([]edge, 3*len(m.triangles))
	for t := range m.triangles {
		for i, v := range m.triangles[t].v {
			start[v]--
			edges[start[v]] = side(int32(t), i)
		}
	}
	for v := range m.vertices {
		slices.SortFunc(edges[start[v]:start[v+1]], func(e, f edge) int { return int(m.to(e) - m.to(f)) })
	}
	return func(a, b int32) edge {
		row := edges[start[a]:start[a+1]]
		if k, found := slices.BinarySearchFunc(row, b, func(e edge, b int32) int { return int(m.to(e) - b) }); found {
			return row[k]
		}
		return none
	}
}

// InterfacesConform reports whether no obtuse angle faces an edge between two faces.
func (m *Mesh) InterfacesConform() bool {
	for e := range m.constraints {
		if twin := m.twin(e); twin != none && m.triangles[twin>>2].face != m.triangles[e>>2].face && m.encroached(e) {
			return false
		}
	}
	return true
}

// Flips counts the edges that have been flipped.
func (m *Mesh) Flips() int { return m.flips }
