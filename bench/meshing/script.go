//go:build unix

package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/mesh"
)

// A geo is a script in Gmsh's language. Gmsh needs loops, which an outline of
// loose segments does not have, so they are traced on a mesh of it. The nodes
// that the mesher added are left out, except that Gmsh's arcs must be short.
type geo struct {
	strings.Builder
	points  []mesh.Point
	corner  []bool
	written map[int32]bool
	edgesAt map[int32][]*mesh.Edge
	used    map[*mesh.Edge]bool
	tags    int // the last one given out; those of nodes come first
}

// A stretch is a line or an arc of the script.
type stretch struct {
	tag      int
	from, to int32
}

// A piece is a connected part of the domain.
type piece struct {
	boundary map[int32][]stretch // by their starts
	starts   []int32
	inside   []string
}

func (g *geo) printf(format string, args ...any) { _, _ = fmt.Fprintf(g, format+"\n", args...) }

func script(domain *mesh.Domain, m *mesh.Mesh, size float64) string {
	g := newGeo(domain, m)
	g.printf("Geometry.AutoCoherence = 0;\nMesh.MeshSizeMax = %v;", size)
	pieces, leftOf := piecesOf(m)
	edges := m.Edges()
	for i := range edges {
		e := &edges[i]
		for k, start := range e.Nodes {
			if !g.corner[start] || k == 1 && !e.Interior {
				continue
			}
			for p, next := leftOf[e.Nodes], e; !g.used[next]; {
				var s stretch
				if s, next = g.stretch(next, start); e.Interior {
					p.inside = append(p.inside, fmt.Sprintf("Curve{%d}", s.tag))
				} else {
					p.boundary[s.from], p.starts = append(p.boundary[s.from], s), append(p.starts, s.from)
				}
				start = s.to
			}
		}
	}
	for _, t := range m.Triangles() {
		for _, node := range t {
			if p := leftOf[[2]int32{t[0], t[1]}]; g.corner[node] && !g.written[node] {
				p.inside = append(p.inside, fmt.Sprintf("Point{%d}", g.point(node)))
			}
		}
	}
	for _, p := range pieces {
		g.surface(p)
	}
	return g.String()
}

func newGeo(domain *mesh.Domain, m *mesh.Mesh) *geo {
	g := &geo{
		points: m.Points(), corner: make([]bool, len(m.Points())), tags: len(m.Points()),
		written: map[int32]bool{}, edgesAt: map[int32][]*mesh.Edge{}, used: map[*mesh.Edge]bool{},
	}
	given := map[mesh.Point]bool{}
	rings := []mesh.Ring{{Points: domain.Points}}
	for _, polygon := range domain.Polygons {
		rings = append(append(rings, polygon.Outer), polygon.Holes...)
	}
	for _, s := range domain.Segments {
		given[s.A], given[s.B] = true, true
	}
	for _, ring := range rings {
		for _, p := range ring.Points {
			given[p] = true
		}
	}
	edges := m.Edges()
	for i := range edges {
		for _, node := range edges[i].Nodes {
			g.edgesAt[node] = append(g.edgesAt[node], &edges[i])
		}
	}
	for node, p := range g.points {
		g.corner[node] = given[p] || len(g.edgesAt[int32(node)]) > 2
	}
	return g
}

// piecesOf returns the pieces of m, and the piece to the left of each side.
func piecesOf(m *mesh.Mesh) (pieces []*piece, leftOf map[[2]int32]*piece) {
	third := map[[2]int32]int32{}
	for _, t := range m.Triangles() {
		for k := range 3 {
			third[[2]int32{t[k], t[(k+1)%3]}] = t[(k+2)%3]
		}
	}
	leftOf = map[[2]int32]*piece{}
	for _, t := range m.Triangles() {
		open := [][2]int32{{t[0], t[1]}}
		if leftOf[open[0]] != nil {
			continue
		}
		pieces = append(pieces, &piece{boundary: map[int32][]stretch{}})
		for ; len(open) > 0; open = open[1:] {
			side := open[0]
			if c, exists := third[side]; exists && leftOf[side] == nil {
				leftOf[side] = pieces[len(pieces)-1]
				open = append(open, [2]int32{side[1], c}, [2]int32{side[1], side[0]})
			}
		}
	}
	return pieces, leftOf
}

func (g *geo) point(node int32) int32 {
	if !g.written[node] {
		g.written[node] = true
		g.printf("Point(%d) = {%v, %v, 0};", node+1, g.points[node].X, g.points[node].Y)
	}
	return node + 1
}

// stretch writes the curve that leaves a node along e. It returns the edge to go on with, which is used up at a corner.
func (g *geo) stretch(e *mesh.Edge, from int32) (stretch, *mesh.Edge) {
	const longestTurn = 0.75 * math.Pi
	to, turn := from, 0.0
	for done := false; !done; done = g.corner[to] || math.Abs(turn) > longestTurn {
		if g.used[e] = true; to == e.Nodes[0] {
			to, turn = e.Nodes[1], turn+4*math.Atan(e.Bulge)
		} else {
			to, turn = e.Nodes[0], turn-4*math.Atan(e.Bulge)
		}
		if !g.corner[to] {
			e = g.edgesAt[to][1-slices.Index(g.edgesAt[to], e)]
		}
	}
	if g.tags++; turn == 0 {
		g.printf("Line(%d) = {%d, %d};", g.tags, g.point(from), g.point(to))
	} else {
		a, b := plane.Point(g.points[from]), plane.Point(g.points[to])
		centre := a.Towards(b, 0.5).Add(b.Sub(a).Left().Scale(0.5 / math.Tan(turn/2)))
		g.printf("Point(%[1]d) = {%v, %v, 0};\nCircle(%[1]d) = {%[4]d, %[1]d, %[5]d};", g.tags, centre.X, centre.Y, g.point(from), g.point(to))
	}
	return stretch{g.tags, from, to}, e
}

// surface writes the loops of a piece, the one with the leftmost corner first, and what lies in it.
func (g *geo) surface(p *piece) {
	slices.SortStableFunc(p.starts, func(a, b int32) int { return cmp.Compare(g.points[a].X, g.points[b].X) })
	var loops []string
	for _, start := range p.starts {
		var curves []string
		for node := start; len(p.boundary[node]) > 0 && (curves == nil || node != start); {
			s := p.boundary[node][0]
			p.boundary[node], curves, node = p.boundary[node][1:], append(curves, strconv.Itoa(s.tag)), s.to
		}
		if curves != nil {
			g.tags++
			g.printf("Curve Loop(%d) = {%s};", g.tags, strings.Join(curves, ", "))
			loops = append(loops, strconv.Itoa(g.tags))
		}
	}
	g.printf("Plane Surface(%d) = {%s};", g.tags, strings.Join(loops, ", "))
	for _, embedded := range p.inside {
		g.printf("%s In Surface{%d};", embedded, g.tags)
	}
}
