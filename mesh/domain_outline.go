package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/internal/triangulation"
)

const (
	// maxOutlinePoints bounds the points, edges and seeds of a Domain together.
	maxOutlinePoints = 2_000_000
	// maxBulge allows an arc to come within a few millionths of closing.
	maxBulge = 1e6
	// maxOutlineCoordinate leaves room below maxCoordinate for arcs.
	maxOutlineCoordinate = 1e40
)

// Validate returns an error, with the place of the fault, if d cannot be meshed:
// a number is not finite, rings cross, a hole lies outside its polygon, polygons
// overlap, or there is no area. [Triangulate] makes the same checks.
func (d *Domain) Validate(ctx context.Context) error {
	o, err := newOutline(d)
	if err != nil {
		return err
	}
	_, _, err = o.survey(ctx)
	return err
}

// DistanceFunc returns a function that gives the distance from a point to the rings
// and segments of d. It is safe for concurrent calls.
func (d *Domain) DistanceFunc() func(Point) float64 {
	var pieces []boundaryPiece
	if d != nil {
		for ring := range d.rings {
			for i := range ring.Points {
				s := ring.edge(i)
				pieces = append(pieces, boundaryPiece{s.A, s.B, s.Bulge})
			}
		}
		for _, s := range d.Segments {
			pieces = append(pieces, boundaryPiece{s.A, s.B, s.Bulge})
		}
	}
	return newSegmentIndex(pieces).distance
}

// rings yields each ring of d with its role, polygon by polygon.
func (d *Domain) rings(yield func(*Ring, triangulation.Ring) bool) {
	for i := range d.Polygons {
		p := &d.Polygons[i]
		if !yield(&p.Outer, triangulation.Ring{Polygon: i}) {
			return
		}
		for k := range p.Holes {
			if !yield(&p.Holes[k], triangulation.Ring{Polygon: i, Hole: true}) {
				return
			}
		}
	}
}

// edge returns edge i with its own name, not the ring's.
func (r *Ring) edge(i int) Segment {
	s := Segment{A: r.Points[i], B: r.Points[(i+1)%len(r.Points)]}
	if i < len(r.Bulges) {
		s.Bulge = r.Bulges[i]
	}
	if i < len(r.Names) {
		s.Name = r.Names[i]
	}
	return s
}

// An outline is a Domain in the mesher's terms.
type outline struct {
	triangulation.Outline
	domain    *Domain
	ringNames []string
}

func newOutline(d *Domain) (*outline, error) {
	if d == nil {
		return nil, errors.New("the outline is empty")
	}
	count := len(d.Segments) + len(d.Points) + len(d.Holes) + len(d.Regions)
	for ring := range d.rings {
		count += len(ring.Points)
	}
	if count > maxOutlinePoints {
		return nil, fmt.Errorf("the outline has %d points, more than the limit of %d", count, maxOutlinePoints)
	}
	o := &outline{domain: d}
	o.Edges = make([]triangulation.Edge, 0, count-len(d.Points))
	for ring, role := range d.rings {
		if err := o.addRing(ring, role); err != nil {
			if role.Hole {
				return nil, fmt.Errorf("a hole of polygon %d: %w", role.Polygon+1, err)
			}
			return nil, fmt.Errorf("polygon %d: %w", role.Polygon+1, err)
		}
	}
	for i, s := range d.Segments {
		if err := o.addEdge(s, triangulation.Loose); err != nil {
			return nil, fmt.Errorf("segment %d: %w", i+1, err)
		}
	}
	o.Points, o.Holes = toPlane(d.Points), toPlane(d.Holes)
	for _, r := range d.Regions {
		o.Seeds = append(o.Seeds, plane.Point(r.At))
	}
	return o, checkPoints(slices.Concat(o.Points, o.Holes, o.Seeds)...)
}

func (o *outline) addRing(r *Ring, role triangulation.Ring) error {
	switch n := len(r.Points); {
	case n == 0:
		return errors.New("the ring has no points")
	case len(r.Bulges) != 0 && len(r.Bulges) != n:
		return fmt.Errorf("the ring has %d points but %d bulges", n, len(r.Bulges))
	case len(r.Names) != 0 && len(r.Names) != n:
		return fmt.Errorf("the ring has %d points but %d names", n, len(r.Names))
	}
	for i := range r.Points {
		if err := o.addEdge(r.edge(i), len(o.Rings)); err != nil {
			return fmt.Errorf("edge %d: %w", i+1, err)
		}
	}
	o.Rings, o.ringNames = append(o.Rings, role), append(o.ringNames, r.Name)
	return nil
}

func (o *outline) addEdge(s Segment, ring int) error {
	a, b := plane.Point(s.A), plane.Point(s.B)
	if !(math.Abs(s.Bulge) <= maxBulge) {
		return fmt.Errorf("the arc from %v has the bulge %v: it must be at most %g in size", a, s.Bulge, maxBulge)
	}
	o.Edges = append(o.Edges, triangulation.Edge{Arc: plane.Bulged(a, b, s.Bulge), Ring: ring, Name: s.Name})
	return checkPoints(a, b)
}

func checkPoints(points ...plane.Point) error {
	for _, p := range points {
		if !(max(math.Abs(p.X), math.Abs(p.Y)) <= maxOutlineCoordinate) {
			return fmt.Errorf("the point %v is unusable: coordinates must be finite and at most %g in size", p, maxOutlineCoordinate)
		}
	}
	return nil
}

func toPlane(points []Point) []plane.Point {
	converted := make([]plane.Point, len(points))
	for i, p := range points {
		converted[i] = plane.Point(p)
	}
	return converted
}

// survey checks the outline, and returns its graph and its barest triangulation.
func (o *outline) survey(ctx context.Context) (*triangulation.Graph, *triangulation.Mesh, error) {
	graph, err := triangulation.NewGraph(ctx, o.Outline)
	if err != nil {
		return nil, nil, err
	}
	bare, err := graph.Triangulate(ctx, triangulation.Sizing{})
	return graph, bare, err
}

// parts returns a triangulation of the outline, with its names.
func (o *outline) parts(m *triangulation.Mesh) Parts {
	lists := m.Lists()
	names := make(map[int32][]string)
	parts := partsOf(lists, func(curve int32) []string {
		if _, known := names[curve]; !known {
			names[curve] = o.edgeNames(m.Sources(curve))
		}
		return names[curve]
	})
	regions, index := slices.Repeat([]int32{-2}, len(m.Faces())), make(map[string]int32)
	for t, face := range parts.Region {
		if regions[face] == -2 {
			regions[face] = parts.regionCalled(o.faceNames(m.Faces()[face]), index)
		}
		parts.Region[t] = regions[face]
	}
	return parts
}

func partsOf(lists triangulation.Lists, names func(curve int32) []string) Parts {
	parts := Parts{Points: make([]Point, len(lists.Points)), Triangles: lists.Triangles, Region: lists.Faces}
	for i, p := range lists.Points {
		parts.Points[i] = Point(p)
	}
	for _, line := range lists.Lines {
		parts.Edges = append(parts.Edges, Edge{Nodes: line.Nodes, Bulge: line.Bulge, Names: names(line.Curve)})
	}
	return parts
}

// regionCalled returns the region with just these names, adding it if it is new.
func (p *Parts) regionCalled(names []string, index map[string]int32) int32 {
	if names == nil {
		return -1
	}
	key := fmt.Sprintf("%q", names)
	if _, known := index[key]; !known {
		index[key] = int32(len(p.RegionNames))
		p.RegionNames = append(p.RegionNames, names)
	}
	return index[key]
}

func (o *outline) edgeNames(sources []int) []string {
	var names []string
	for _, i := range sources {
		if i >= len(o.Edges) { // a side of the convex hull
			continue
		}
		if names = append(names, o.Edges[i].Name); o.Edges[i].Ring != triangulation.Loose {
			names = append(names, o.ringNames[o.Edges[i].Ring])
		}
	}
	return distinctNames(names)
}

func (o *outline) faceNames(face triangulation.Face) []string {
	var names []string
	if face.Polygon >= 0 {
		names = append(names, o.domain.Polygons[face.Polygon].Region)
	}
	for _, seed := range slices.Sorted(slices.Values(face.Seeds)) {
		names = append(names, o.domain.Regions[seed].Name)
	}
	return distinctNames(names)
}

// distinctNames drops empty and repeated names, and keeps the order of the rest.
func distinctNames(names []string) (distinct []string) {
	seen := map[string]bool{"": true}
	for _, name := range names {
		if !seen[name] {
			seen[name], distinct = true, append(distinct, name)
		}
	}
	return distinct
}
