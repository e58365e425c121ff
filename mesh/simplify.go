package mesh

import (
	"context"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/triangulation"
)

// Simplify returns a valid domain with fewer points, each removed point lying
// within tol of the new outline. Nothing crosses, no ring vanishes, and shared
// edges stay shared. Arcs, junctions and the points where a name changes stay.
func Simplify(ctx context.Context, domain *Domain, tol float64) (*Domain, error) {
	if !(tol >= 0) {
		return nil, fmt.Errorf("the tolerance for simplifying is %v: it must be a number, zero or more", tol)
	}
	o, err := newOutline(domain)
	if err != nil {
		return nil, err
	}
	graph, _, err := o.survey(ctx)
	if err != nil {
		return nil, err
	}
	thinned, err := graph.Thin(ctx, tol)
	if err != nil {
		return nil, err
	}
	return o.withEdges(thinned), nil
}

// withEdges returns the outline's domain with the edges and points of another.
func (o *outline) withEdges(other triangulation.Outline) *Domain {
	d := &Domain{Holes: slices.Clone(o.domain.Holes), Regions: slices.Clone(o.domain.Regions)}
	for _, p := range other.Points {
		d.Points = append(d.Points, Point(p))
	}
	rings := make([]Ring, len(o.Rings))
	for _, e := range other.Edges {
		if e.Ring == triangulation.Loose {
			d.Segments = append(d.Segments, Segment{Point(e.A), Point(e.B), e.Bulge(), e.Name})
			continue
		}
		r := &rings[e.Ring]
		r.Points, r.Bulges, r.Names = append(r.Points, Point(e.A)), append(r.Bulges, e.Bulge()), append(r.Names, e.Name)
	}
	for i, role := range o.Rings {
		r := rings[i]
		if r.Name = o.ringNames[i]; !slices.ContainsFunc(r.Bulges, func(b float64) bool { return b != 0 }) {
			r.Bulges = nil
		}
		if distinctNames(r.Names) == nil {
			r.Names = nil
		}
		if role.Hole {
			d.Polygons[role.Polygon].Holes = append(d.Polygons[role.Polygon].Holes, r)
		} else {
			d.Polygons = append(d.Polygons, Polygon{Outer: r, Region: o.domain.Polygons[role.Polygon].Region})
		}
	}
	return d
}
