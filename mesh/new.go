package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
)

// maxCoordinate keeps products of coordinates far from overflow.
const maxCoordinate = 1e50

// Parts is a triangulation as plain lists, with nodes counted from 0.
type Parts struct {
	Points []Point
	// Triangles may run either way round.
	Triangles [][3]int32
	// Edges gives edges their names and arcs. Boundary edges may be left out, and
	// an edge listed twice gets the names of both entries.
	Edges []Edge
	// Region is nil, or for each triangle an index into RegionNames, negative for none.
	Region      []int32
	RegionNames [][]string
	Warnings    []string
}

// New checks the parts and makes a mesh of them. It drops unused nodes, finds
// the boundary, and renumbers nodes and triangles along a space-filling curve.
// It keeps the lists of names, and copies the rest.
//
// A triangle without area is an error, and so are triangles that overlap along a
// shared edge or at the boundary. Triangles that touch but share no edge get a warning.
func New(ctx context.Context, parts Parts) (*Mesh, error) {
	if err := parts.check(); err != nil {
		return nil, err
	}
	given := &geometry{points: parts.Points, triangles: parts.Triangles}
	m := &Mesh{warnings: slices.Clone(parts.Warnings)}
	if len(parts.Region) > 0 && len(parts.RegionNames) > 0 {
		given.region, m.regionNames = parts.Region, slices.Clone(parts.RegionNames)
	}
	g, number, err := given.renumbered(ctx)
	if err != nil {
		return nil, err
	}
	m.geometry = g.kept()
	if err := parallel.Try(ctx, 0, len(g.triangles), grain, g.orient); err != nil {
		return nil, err
	}
	sides, err := newGraph(ctx, g, allSides, nil)
	if err != nil {
		return nil, err
	}
	listed := m.addListedEdges(ctx, parts, number, &sides)
	if err := m.addBoundary(ctx, &sides, listed); err != nil {
		return nil, err
	}
	if err := m.checkBoundary(ctx); err != nil {
		return nil, err
	}
	if m.quality, err = g.quality(ctx, g.tallyAll(ctx), &sides); err != nil {
		return nil, err
	}
	return m, nil
}

func usablePoint(p Point) bool {
	return math.Abs(p.X) <= maxCoordinate && math.Abs(p.Y) <= maxCoordinate
}

func (p *Parts) check() error {
	switch {
	case len(p.Triangles) == 0:
		return errors.New("the mesh has no triangles")
	case len(p.Points) > hardMaxNodes || len(p.Triangles) > 2*hardMaxNodes:
		return fmt.Errorf("the mesh has more than the limit of %d nodes", hardMaxNodes)
	case len(p.Region) > 0 && len(p.Region) != len(p.Triangles):
		return fmt.Errorf("regions are given for %d triangles, but the mesh has %d", len(p.Region), len(p.Triangles))
	}
	for i, point := range p.Points {
		if !usablePoint(point) {
			return fmt.Errorf("node %d is at %v: coordinates must be finite and at most %g in size", i, point, maxCoordinate)
		}
	}
	missing := func(node int32) bool { return node < 0 || int(node) >= len(p.Points) }
	for k, t := range p.Triangles {
		if missing(t[0]) || missing(t[1]) || missing(t[2]) {
			return fmt.Errorf("triangle %d has the nodes %v, but the mesh has %d nodes", k, t, len(p.Points))
		}
	}
	for k, e := range p.Edges {
		if missing(e.Nodes[0]) || missing(e.Nodes[1]) {
			return fmt.Errorf("edge %d has the nodes %v, but the mesh has %d nodes", k, e.Nodes, len(p.Points))
		}
		if !(math.Abs(e.Bulge) <= maxCoordinate) {
			return fmt.Errorf("edge %d has the bulge %v", k, e.Bulge)
		}
	}
	for k, region := range p.Region {
		if int(region) >= len(p.RegionNames) {
			return fmt.Errorf("triangle %d is in region %d, but only %d regions have names", k, region, len(p.RegionNames))
		}
	}
	return nil
}

// orient turns the triangles from lo to hi counter-clockwise, and refuses one whose area is lost in rounding.
func (g *geometry) orient(_, lo, hi int) error {
	const smallestArea = 1e-200
	for k := lo; k < hi; k++ {
		a, b, c := g.corners(k)
		left, right := (b.X-a.X)*(c.Y-a.Y), (b.Y-a.Y)*(c.X-a.X)
		if math.Abs(left-right) <= 0x1p-50*(math.Abs(left)+math.Abs(right))+smallestArea {
			return fmt.Errorf("the triangle %v, %v, %v has no area", a, b, c)
		}
		if t := &g.triangles[k]; left < right {
			t[1], t[2] = t[2], t[1]
		}
	}
	return nil
}

// addListedEdges adds the edges of parts, and returns the place in m.edges of each side that they cover.
func (m *Mesh) addListedEdges(ctx context.Context, parts Parts, number []int32, sides *graph) map[int32]int {
	listed := make(map[int32]int, len(parts.Edges))
	var strays []Point
	for _, e := range parts.Edges {
		if ctx.Err() != nil {
			return nil
		}
		a, b := number[e.Nodes[0]], number[e.Nodes[1]]
		side, twin := int32(-1), int32(-1)
		if a >= 0 && b >= 0 {
			side, twin = sides.find(a, b), sides.find(b, a)
		}
		if side < twin {
			a, b, side, twin, e.Bulge = b, a, twin, side, 0-e.Bulge
		}
		if side < 0 {
			strays = append(strays, parts.Points[e.Nodes[0]])
		} else if k, seen := listed[side]; seen {
			m.edges[k].merge(e)
		} else {
			listed[side] = len(m.edges)
			m.edges = append(m.edges, Edge{[2]int32{a, b}, slices.Clip(e.Names), e.Bulge, twin >= 0})
		}
	}
	if len(strays) > 0 {
		m.warnings = append(m.warnings,
			fmt.Sprintf("%d listed edges are not sides of a triangle and were left out, the first at %v", len(strays), strays[0]))
	}
	return listed
}

// merge takes in another entry for the same edge.
func (e *Edge) merge(other Edge) {
	// Past this many names a repeat is kept, so that merging takes linear time.
	const searched = 64
	for _, name := range other.Names {
		if !slices.Contains(e.Names[:min(len(e.Names), searched)], name) {
			e.Names = append(e.Names, name)
		}
	}
	if e.Bulge == 0 {
		e.Bulge = other.Bulge
	}
}

// addBoundary adds the sides that have no twin and are not listed. A side that
// occurs twice in the same direction has two triangles on its left.
func (m *Mesh) addBoundary(ctx context.Context, sides *graph, listed map[int32]int) error {
	points := m.Points()
	found := make([][]Edge, parallel.Chunks(len(points), grain))
	err := parallel.Try(ctx, 0, len(points), grain, func(_, lo, hi int) error {
		for a := int32(lo); a < int32(hi); a++ {
			for side := sides.start[a]; side < sides.start[a+1]; side++ {
				b := sides.to[side]
				if sides.find(a, b) != side {
					return fmt.Errorf("triangles overlap along the edge from %v to %v", points[a], points[b])
				}
				if sides.find(b, a) >= 0 {
					continue
				}
				if _, seen := listed[side]; !seen {
					found[lo/grain] = append(found[lo/grain], Edge{Nodes: [2]int32{a, b}})
				}
			}
		}
		return nil
	})
	m.edges = append(m.edges, slices.Concat(found...)...)
	return err
}
