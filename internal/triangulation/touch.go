package triangulation

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// graze is the share of its length within which an arc touches a point or another
// curve. Drawings give tangents to about seven digits, and the gap between two
// curves that come closer would take tens of thousands of nodes to fill.
const graze = 1e-7

// reach returns the distance within which a point lies on c.
func (g *Graph) reach(c plane.Arc) float64 {
	return max(g.snap, min(graze*c.Length(), c.Sagitta()/1000))
}

// tangencies returns the points at which an arc touches another curve between
// the ends of both. Such curves have chords that cross, or that share a triangle.
func (g *Graph) tangencies(m *Mesh, crossings []crossing) (points []plane.Point) {
	if !slices.ContainsFunc(g.curves, func(c curve) bool { return c.Turn != 0 }) {
		return nil
	}
	seen := make(map[[2]int32]bool)
	meet := func(i, j int32) {
		c, d := g.curves[i].Arc, g.curves[j].Arc
		if i == j || c.Turn == 0 && d.Turn == 0 || seen[ordered(i, j)] {
			return
		}
		seen[ordered(i, j)] = true
		if p, ok := g.tangency(c, d); ok {
			points = append(points, p)
		}
	}
	for _, x := range crossings {
		meet(x.new.curve, x.old.curve)
	}
	ends := g.incidence()
	for e := range m.constraints {
		if apex := m.apex(e); int(apex) < len(ends) {
			// At a junction of very many curves, each has others nearer to it.
			for _, other := range ends[apex][:min(len(ends[apex]), 8)] {
				meet(m.curve(e), other)
			}
		} else if other := m.vertices[apex].curve; other != corner {
			meet(m.curve(e), other)
		}
	}
	return points
}

// tangency returns the point of the straighter curve at which the other touches it.
func (g *Graph) tangency(c, d plane.Arc) (plane.Point, bool) {
	if math.Abs(c.Turn)/c.Length() < math.Abs(d.Turn)/d.Length() {
		c, d = d, c
	}
	// The normal at a point of contact runs through both centres.
	centre := c.At(0.5).Add(c.Tangent(0.5).Left().Scale(1 / c.Turn))
	p := d.At(d.Nearest(centre))
	// Curves that are tangent at an end stay within reach of each other this far from it.
	margin := 10 * math.Sqrt(g.reach(c)*c.Length())
	clear := min(p.Distance(c.A), p.Distance(c.B), p.Distance(d.A), p.Distance(d.B)) > margin
	return p, clear && c.Distance(p) < g.reach(c)
}

// incidence returns the curves that end at each point.
func (g *Graph) incidence() [][]int32 {
	ends := make([][]int32, len(g.points))
	for id, c := range g.curves {
		ends[c.a], ends[c.b] = append(ends[c.a], int32(id)), append(ends[c.b], int32(id))
	}
	return ends
}
