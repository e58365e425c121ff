package mesh_test

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

func distance(p, q mesh.Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// cross is twice the signed area of a triangle.
func cross(a, b, c mesh.Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

// lens is the signed area between a chord and its arc.
func lens(a, b mesh.Point, bulge float64) float64 {
	if bulge == 0 {
		return 0
	}
	turn := 4 * math.Atan(bulge)
	radius := distance(a, b) / 2 / math.Sin(turn/2)
	return radius * radius * (turn - math.Sin(turn)) / 2
}

// measure returns the area of the polygons of d, and the length of their chords.
func measure(d *mesh.Domain) (area, length float64) {
	enclosed := func(r mesh.Ring) (sum float64) {
		for i, a := range r.Points {
			b := r.Points[(i+1)%len(r.Points)]
			sum, length = sum+cross(r.Points[0], a, b)/2, length+distance(a, b)
			if r.Bulges != nil {
				sum += lens(a, b, r.Bulges[i])
			}
		}
		return math.Abs(sum)
	}
	for _, p := range d.Polygons {
		area += enclosed(p.Outer)
		for _, hole := range p.Holes {
			area -= enclosed(hole)
		}
	}
	return area, length
}

func ringsOf(d *mesh.Domain) (rings []mesh.Ring) {
	for _, p := range d.Polygons {
		rings = append(append(rings, p.Outer), p.Holes...)
	}
	return rings
}

// curvedArea is the area of m with its boundary edges bent onto their arcs.
func curvedArea(m *mesh.Mesh) float64 {
	area, points := m.Quality().Area, m.Points()
	for _, e := range m.Edges() {
		if !e.Interior {
			area += lens(points[e.Nodes[0]], points[e.Nodes[1]], e.Bulge)
		}
	}
	return area
}

// brokenPromise returns the promises of Triangulate that m does not keep.
func brokenPromise(d *mesh.Domain, m *mesh.Mesh, size func(x, y float64) float64) error {
	if q := m.Quality(); q.Obtuse > 0 || !q.MMatrix {
		return fmt.Errorf("%d obtuse triangles, the worst with %v degrees at %v; M-matrix %v", q.Obtuse, q.MaxAngle, q.Worst, q.MMatrix)
	}
	return errors.Join(longEdge(m, size), lostCorner(d, m), changedArea(d, m))
}

func longEdge(m *mesh.Mesh, size func(x, y float64) float64) error {
	points := m.Points()
	for _, t := range m.Triangles() {
		for i, node := range t {
			a, b := points[node], points[t[(i+1)%3]]
			if ratio := 2 * distance(a, b) / (size(a.X, a.Y) + size(b.X, b.Y)); ratio > 1.5 {
				return fmt.Errorf("the edge at %v is %v sizes long", a, ratio)
			}
		}
	}
	return nil
}

// rounding is how far a node of m may be from where it belongs.
func rounding(m *mesh.Mesh) (reach float64) {
	for _, p := range m.Points() {
		reach = max(reach, math.Abs(p.X), math.Abs(p.Y))
	}
	return 64 * 0x1p-52 * reach
}

func lostCorner(d *mesh.Domain, m *mesh.Mesh) error {
	corners, nodes, reach := slices.Clone(d.Points), make(map[mesh.Point]bool), rounding(m)
	for _, r := range ringsOf(d) {
		corners = append(corners, r.Points...)
	}
	for _, p := range m.Points() {
		nodes[p] = true
	}
	for _, c := range corners {
		if !nodes[c] && !slices.ContainsFunc(m.Points(), func(p mesh.Point) bool { return distance(p, c) <= reach }) {
			return fmt.Errorf("the corner %v is no node", c)
		}
	}
	return nil
}

// changedArea compares m with the polygons of d, if it has any.
func changedArea(d *mesh.Domain, m *mesh.Mesh) error {
	want, length := measure(d)
	slack := rounding(m)*length + 1e-12*want
	if slices.ContainsFunc(ringsOf(d), func(r mesh.Ring) bool { return r.Bulges != nil }) {
		slack += 1e-6 * length * length // the last chord of a cusp is straight
	}
	if got := curvedArea(m); len(d.Polygons) > 0 && math.Abs(got-want) > slack {
		return fmt.Errorf("the area is %v, not %v", got, want)
	}
	return nil
}

func uniform(size float64) func(x, y float64) float64 {
	return func(_, _ float64) float64 { return size }
}
