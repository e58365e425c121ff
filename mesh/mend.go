package mesh

import (
	"context"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/triangulation"
)

// Mend returns a mesh of the same domain that gives an M-matrix, whatever the
// diffusion of each region: m itself if it does, or else m with edges flipped
// and with boundary, named and interface edges split. Nodes stay where they are,
// names and regions are kept, and a line in [Mesh.Warnings] tells what was done.
// Obtuse angles may remain.
func Mend(ctx context.Context, m *Mesh) (*Mesh, error) {
	if m.empty() {
		return nil, errEmptyMesh
	}
	q := m.Quality()
	if q.Obtuse == 0 {
		return m, nil
	}
	region, regionNames := m.Regions()
	if q.MMatrix && region == nil {
		return m, nil
	}
	lists := triangulation.Lists{Points: toPlane(m.Points()), Triangles: m.Triangles(), Faces: region}
	for _, e := range m.edges {
		lists.Lines = append(lists.Lines, triangulation.Line{Nodes: e.Nodes, Bulge: e.Bulge})
	}
	draft, err := triangulation.FromLists(ctx, lists)
	if err != nil {
		return nil, err
	}
	if q.MMatrix && draft.InterfacesConform() {
		return m, nil
	}
	if err := draft.Conform(ctx, forcedNodes); err != nil {
		return nil, fmt.Errorf("the mesh cannot be mended: %w", err)
	}
	lists = draft.Lists()
	// Interfaces that m did not list come after its edges, and stay unlisted.
	lists.Lines = slices.DeleteFunc(lists.Lines, func(l triangulation.Line) bool { return int(l.Curve) >= len(m.edges) })
	parts := partsOf(lists, func(curve int32) []string { return m.edges[curve].Names })
	if parts.RegionNames = regionNames; region == nil {
		parts.Region = nil
	}
	parts.Warnings = append(slices.Clip(m.warnings), fmt.Sprintf(
		"the mesh gave no M-matrix (largest angle %.4g degrees, at %v) and was mended: edges flipped %d, nodes added %d",
		q.MaxAngle, q.Worst, draft.Flips(), len(parts.Points)-len(m.Points())))
	mended, err := New(ctx, parts)
	if err == nil && !mended.Quality().MMatrix {
		return nil, fmt.Errorf("the mesh cannot be mended: it is too nearly flat at %v", mended.Quality().Worst)
	}
	return mended, err
}
