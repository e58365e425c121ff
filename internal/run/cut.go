package run

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

// maxCuts bounds the shapes that are compared in pairs.
const maxCuts = 500

// cutInto adds the regions, and the holes of a domain that came from a file. Each
// becomes a loop of segments around seeds that mark its inside.
// The shapes may nest and touch, but must not cross.
func (p *meshPlan) cutInto(ctx context.Context, d *mesh.Domain) error {
	shapes, first := slices.Concat(p.holes, p.regions), 0
	if p.outline != nil {
		first = len(p.holes) // the outline's polygon has them
	}
	if first == len(shapes) {
		return nil
	}
	if len(shapes) > maxCuts {
		return shapes[maxCuts].Errorf("more than the limit of %d holes and regions; draw them in a geometry file", maxCuts)
	}
	inDomain, err := p.membership(ctx, d)
	if err != nil {
		return err
	}
	borders := make([][]mesh.Point, len(shapes))
	for k, s := range shapes {
		borders[k] = s.lining()
		if k < first {
			continue
		}
		if i := slices.IndexFunc(borders[k], func(at mesh.Point) bool { return !inDomain(at) }); i >= 0 {
			return s.Errorf("this shape leaves the domain near (%.6g, %.6g)", borders[k][i].X, borders[k][i].Y)
		}
		if k >= len(p.holes) {
			s.Name = "" // a region's name is that of its inside
		}
		d.Segments = append(d.Segments, s.segments()...)
	}
	for k := first; k < len(shapes) && ctx.Err() == nil; k++ {
		within, err := p.shapesWithin(k, shapes, borders)
		if err != nil {
			return err
		}
		// The shapes within may cut this one into pieces, each of which needs a seed.
		seeds := slices.DeleteFunc(slices.Clone(borders[k]), func(at mesh.Point) bool {
			return slices.ContainsFunc(within, func(inner shape) bool { return inner.contains(at) })
		})
		if len(seeds) == 0 {
			return shapes[k].Errorf("this shape has no inside of its own")
		}
		for _, at := range seeds {
			if k < len(p.holes) {
				d.Holes = append(d.Holes, at)
			} else {
				d.Regions = append(d.Regions, mesh.Region{At: at, Name: shapes[k].Name})
			}
		}
	}
	return ctx.Err()
}

// membership returns a test for the points of the domain, before anything is cut into it.
func (p *meshPlan) membership(ctx context.Context, d *mesh.Domain) (func(mesh.Point) bool, error) {
	if p.outline != nil {
		return p.outline.contains, nil
	}
	m, err := mesh.Triangulate(ctx, d, nil)
	if err != nil {
		return nil, p.blame(err, p.place())
	}
	zero := make([]float64, len(m.Points()))
	return func(at mesh.Point) bool {
		_, inside := m.Interpolate(zero, at)
		return inside
	}, nil
}

// shapesWithin returns the shapes that lie in the k-th, which must cross none.
func (p *meshPlan) shapesWithin(k int, shapes []shape, borders [][]mesh.Point) (within []shape, err error) {
	covered := func(by shape, border []mesh.Point) (count int) {
		for _, at := range border {
			if by.contains(at) {
				count++
			}
		}
		return count
	}
	s := shapes[k]
	for i, other := range shapes {
		if i == k {
			continue
		}
		theirs, ours := covered(s, borders[i]), covered(other, borders[k])
		switch {
		case theirs+ours == 0:
		case theirs == len(borders[i]) && k >= len(p.holes):
			within = append(within, other)
		case ours == len(borders[k]) && i >= len(p.holes):
		default:
			return nil, s.Errorf("this shape overlaps the one at line %d, column %d; shapes may touch, or lie wholly within a region", other.Line, other.Column)
		}
	}
	return within, nil
}
