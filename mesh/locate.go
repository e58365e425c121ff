package mesh

import (
	"context"
	"math"
)

// Interpolate returns the value at p of the piecewise linear function with the
// given nodal values. It reports false if p is outside the domain, or if there
// is not one value for each node. A point that is outside the triangles only by
// rounding, or lies between a chord and its arc, takes the value on that edge.
func (m *Mesh) Interpolate(values []float64, p Point) (float64, bool) {
	if m.empty() || len(values) != len(m.Points()) || !usablePoint(p) {
		return 0, false
	}
	g := m.geometry()
	tree := m.triangles.get(func() boxTree { return g.indexTriangles(context.Background()) })
	nodes, weights, found := g.locate(&tree, p)
	if !found {
		nodes, weights, found = m.locateOnBoundary(p)
	}
	sum := 0.0
	for k, weight := range weights {
		// Skipping zeros keeps an infinite value from spreading beyond its triangles.
		if weight > 0 {
			sum += weight * values[nodes[k]]
		}
	}
	return sum, found
}

func (g *geometry) indexTriangles(ctx context.Context) boxTree {
	const leaf = 16
	return newBoxTree(ctx, len(g.triangles), leaf, func(box *bounding, lo, hi int) {
		for _, t := range g.triangles[lo:hi] {
			for _, node := range t {
				box.include(g.points[node])
			}
		}
	})
}

// locate finds a triangle that holds p, and p's barycentric coordinates.
func (g *geometry) locate(tree *boxTree, p Point) (nodes [3]int32, weights [3]float64, found bool) {
	for k := range tree.around(p, len(tree.boxes)) {
		a, b, c := g.corners(k)
		u, v, w := twiceArea(p, b, c), twiceArea(p, c, a), twiceArea(p, a, b)
		// The allowance closes the cracks that rounding could leave between triangles.
		total := u + v + w
		if least := -1e-12 * total; u >= least && v >= least && w >= least && total > 0 {
			return g.triangles[k], [3]float64{u / total, v / total, w / total}, true
		}
	}
	return nodes, weights, false
}

func (m *Mesh) locateOnBoundary(p Point) (nodes [3]int32, weights [3]float64, found bool) {
	index := m.chords.get(func() *segmentIndex { return newSegmentIndex(m.boundaryPieces()) })
	k, distance := index.nearest(p)
	if k < 0 {
		return nodes, weights, false
	}
	e, points := m.edges[index.pieces[k].edge], m.Points()
	a, b := points[e.Nodes[0]], points[e.Nodes[1]]
	length := math.Sqrt(cornerDot(a, b, b))
	underArc := e.Bulge > 0 && index.pieces[k].insideCircle(p) && distance <= e.Bulge*length/2
	if !underArc && distance > 1e-6*length+0x1p-48*max(math.Abs(p.X), math.Abs(p.Y)) {
		return nodes, weights, false
	}
	along := min(max(cornerDot(a, b, p)/(length*length), 0), 1)
	return [3]int32{e.Nodes[0], e.Nodes[1]}, [3]float64{1 - along, along}, true
}
