package triangulation

import (
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// A relaxer moves single vertices downhill.
type relaxer struct {
	*Mesh
	edges    []edge
	elements []element
	stack    []int32
	work     int // triangles that relax has weighed, which is where the time goes
}

// movable reports whether v is in the mesh and no corner of the outline.
func (m *Mesh) movable(v int32) bool {
	return m.vertices[v].curve != corner && m.vertices[v].edge != none
}

// relax takes one damped Gauss-Newton step with v, along its curve if it has
// one, and returns the fall in cost. It leaves the star of v in r.edges.
func (r *relaxer) relax(v int32) float64 {
	r.edges = r.star(r.edges[:0], v)
	r.work += len(r.edges)
	for len(r.elements) < len(r.edges) {
		r.elements = append(r.elements, element{})
	}
	elements, old := r.elements[:len(r.edges)], &r.vertices[v]
	var q model
	before, nearest := 0.0, math.Inf(1)
	for k, e := range r.edges {
		r.describe(&elements[k], e)
		before += elements[k].cost(old.Point, &q)
		nearest = min(nearest, elements[k].a.Sub(old.Point).Square())
	}
	if before < 1e-4 {
		return 0
	}
	step, slide := r.newtonStep(old, q, nearest)
	for range 3 {
		p, t := old.Add(step), old.t+slide
		step, slide = step.Scale(0.35), slide*0.35
		if old.curve != none {
			if p = r.curves[old.curve].At(t); r.overturns(v, t) {
				continue
			}
		}
		after := 0.0
		for k := 0; k < len(elements) && after < before; k++ {
			after += elements[k].cost(p, nil)
		}
		if after < before {
			r.move(v, p, t)
			return before - after
		}
	}
	return 0
}

// newtonStep returns the move that minimises q, or the slide along the vertex's
// curve that does. nearest is the squared distance to its nearest neighbour.
func (r *relaxer) newtonStep(v *vertex, q model, nearest float64) (step plane.Point, slide float64) {
	damping := 0.1/nearest + 1e-9*(q.xx+q.yy)
	q.xx, q.yy = q.xx+damping, q.yy+damping
	g := q.gradient
	if v.curve == none {
		step = plane.Point{X: q.xy*g.Y - q.yy*g.X, Y: q.xy*g.X - q.xx*g.Y}.Scale(1 / (q.xx*q.yy - q.xy*q.xy))
		return step, 0
	}
	d := r.curves[v.curve].Tangent(v.t)
	return step, -g.Dot(d) / (q.xx*d.X*d.X + 2*q.xy*d.X*d.Y + q.yy*d.Y*d.Y)
}

// overturns reports whether sliding v to t would bend one of its edges too far.
func (r *relaxer) overturns(v int32, t float64) bool {
	id := r.vertices[v].curve
	turn := math.Abs(r.curves[id].Turn)
	if !(t > 0 && t < 1) || turn == 0 || r.curves[id].shield {
		return !(t > 0 && t < 1)
	}
	for _, e := range r.edges {
		if r.curve(e) == id && turn*math.Abs(r.along(r.to(e), id)-t) > maxTurn ||
			r.curve(e.prev()) == id && turn*math.Abs(r.along(r.apex(e), id)-t) > maxTurn {
			return true
		}
	}
	return false
}

// move puts v, whose star is in r.edges, at p.
func (r *relaxer) move(v int32, p plane.Point, t float64) {
	moved := r.editVertex(v)
	moved.Point, moved.t = p, t
	for _, e := range r.edges {
		r.editTriangle(e.triangle())
	}
}

// obtuseSide returns the side of t that faces an obtuse angle, or none.
func (m *Mesh) obtuseSide(t int32) edge {
	a, b, c := m.points(side(t, 0))
	ab, bc, ca := b.Sub(a), c.Sub(b), a.Sub(c)
	switch {
	case bc.Dot(ca) > 0:
		return side(t, 0)
	case ca.Dot(ab) > 0:
		return side(t, 1)
	case ab.Dot(bc) > 0:
		return side(t, 2)
	}
	return none
}

// unfold makes the mesh Delaunay around t. Only an edge that faces an obtuse angle can be illegal.
func (r *relaxer) unfold(t int32) {
	if !r.alive(t) {
		return
	}
	if e := r.obtuseSide(t); e != none && r.illegal(e) {
		r.stack = r.legalize(r.stack, t)
	}
}
