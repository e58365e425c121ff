package triangulation

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// outside is the face that holds the frame.
const outside = 0

// A Face is a connected part of the plane between curves.
type Face struct {
	Polygon int   // the polygon it belongs to, or -1
	Seeds   []int // the Outline.Seeds that lie in it
	shells  int   // how many outer rings surround it
}

// classify numbers the faces of m, and returns which belong to the domain.
func (g *Graph) classify(ctx context.Context, m *Mesh) ([]bool, error) {
	for _, e := range g.outline.Edges {
		if e.Ring != Loose && g.ringArea[e.Ring] == 0 {
			return nil, fmt.Errorf("the ring through %v encloses no area, or turns inside out", e.A)
		}
	}
	start := m.vertices[len(m.vertices)-1].edge.triangle()
	if err := g.findFaces(m, start); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// A face of no polygon is inside if loose edges cut it off and it is no hole.
	exposed := make([]bool, len(m.triangles))
	inside := make([]bool, len(m.faces))
	m.flood(start, exposed, func(int32) {}, func(e edge) bool { return !g.loose(m.curve(e)) })
	for t, triangle := range m.triangles {
		face := m.faces[triangle.face]
		inside[triangle.face] = face.Polygon != none || face.shells == 0 && !exposed[t]
	}
	err := m.eachFaceAt(ctx, g.outline.Holes, func(_ int32, face int32) { inside[face] = false })
	if err != nil {
		return nil, err
	}
	return inside, m.eachFaceAt(ctx, g.outline.Seeds, func(seed int32, face int32) {
		m.faces[face].Seeds = append(m.faces[face].Seeds, int(seed))
	})
}

func (m *Mesh) eachFaceAt(ctx context.Context, points []plane.Point, visit func(point, face int32)) error {
	random, t := rand.NewPCG(1, 2), int32(0)
	tree, err := plane.NewTree(ctx, points)
	if err != nil {
		return err
	}
	for k, i := range tree.Order() {
		if err := poll(ctx, k); err != nil {
			return err
		}
		t = m.locate(points[i], t, random)
		visit(i, m.faceAt(points[i], t))
	}
	return nil
}

// faceAt returns the face of a point in triangle t. Between a side and its arc,
// that is the face across the side.
func (m *Mesh) faceAt(p plane.Point, t int32) int32 {
	for i := range 3 {
		e := side(t, i)
		if a, b, _ := m.points(e); m.turn(e) < 0 && p.Angle(a, b) > math.Pi+m.turn(e)/2 {
			return m.triangles[m.twin(e).triangle()].face
		}
	}
	return m.triangles[t].face
}

// flood visits the triangles not yet seen that start reaches. It asks cross
// before it passes a constrained edge.
func (m *Mesh) flood(start int32, seen []bool, visit func(t int32), cross func(edge) bool) {
	seen[start] = true
	for stack := []int32{start}; len(stack) > 0; {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		visit(t)
		for i := range 3 {
			e := side(t, i)
			if f := m.twin(e); f != none && !seen[f.triangle()] && (m.curve(e) == none || cross(e)) {
				seen[f.triangle()] = true
				stack = append(stack, f.triangle())
			}
		}
	}
}

// findFaces labels the triangles face by face, from the outside in.
func (g *Graph) findFaces(m *Mesh, start int32) error {
	seen := make([]bool, len(m.triangles))
	var doors []edge
	add := func(t int32, face Face) {
		m.flood(t, seen,
			func(t int32) { m.triangles[t].face = int32(len(m.faces)) },
			func(e edge) bool { doors = append(doors, e); return false })
		m.faces = append(m.faces, face)
	}
	add(start, Face{Polygon: none})
	for k := 0; k < len(doors); k++ {
		if t := m.twin(doors[k]).triangle(); !seen[t] {
			face, err := g.beyond(m, doors[k])
			if err != nil {
				return err
			}
			add(t, face)
		}
	}
	return nil
}

// beyond returns the face across e. With outer rings taken counter-clockwise and
// holes clockwise, a valid outline winds once around a face for at most one
// polygon, and not at all for the others.
func (g *Graph) beyond(m *Mesh, e edge) (Face, error) {
	near := m.faces[m.triangles[e>>2].face]
	far := Face{Polygon: none, shells: near.shells}
	winding, polygons := map[int]int{}, []int{}
	if near.Polygon != none {
		winding[near.Polygon], polygons = 1, append(polygons, near.Polygon)
	}
	t0, t1 := m.span(e)
	for _, u := range g.curves[m.curve(e)].uses {
		id := g.outline.Edges[u.edge].Ring
		if id == Loose {
			continue
		}
		step := 1 // into the ring
		if ringOnLeft := (t0 < t1) == u.forward == (g.ringArea[id] > 0); ringOnLeft {
			step = -1
		}
		ring := g.outline.Rings[id]
		if ring.Hole {
			step = -step
		} else {
			far.shells += step
		}
		winding[ring.Polygon] += step
		polygons = append(polygons, ring.Polygon)
	}
	slices.Sort(polygons)
	at := m.at(m.from(e))
	for _, p := range slices.Compact(polygons) {
		switch turns := winding[p]; {
		case turns > 1 || far.shells < 0:
			return far, fmt.Errorf("the outline crosses or overlaps itself near %v", at)
		case turns < 0 && far.shells == 0:
			return far, fmt.Errorf("the hole through %v lies outside its polygon", at)
		case turns < 0:
			return far, fmt.Errorf("the hole through %v overlaps another hole or lies outside its polygon", at)
		case turns == 1 && far.Polygon != none:
			return far, fmt.Errorf("polygons %d and %d overlap near %v", far.Polygon+1, p+1, at)
		case turns == 1:
			far.Polygon = p
		}
	}
	return far, nil
}

// carve removes the triangles of the faces that are not inside.
func (m *Mesh) carve(inside []bool) {
	for v := range m.vertices {
		m.vertices[v].edge = none
	}
	for t := range m.triangles {
		triangle := &m.triangles[t]
		if !inside[triangle.face] {
			triangle.v[0] = none
			continue
		}
		for i, twin := range triangle.twin {
			m.vertices[triangle.v[i]].edge = side(int32(t), i)
			if !inside[m.triangles[twin.triangle()].face] {
				triangle.twin[i] = none
			}
		}
	}
}
