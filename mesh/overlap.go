package mesh

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/plane"
)

const (
	// probeAlong is where an edge is probed: not in the middle, where a hanging node would be.
	probeAlong = 0.381966
	// probeAcross is how far from an edge it is probed, in lengths of the edge.
	probeAcross = 1e-4
	// probeBoxes bounds a probe's search, since the boxes of slanting slivers all overlap.
	probeBoxes = 512

	seamWarning = "triangles touch without being joined"
)

// checkBoundary looks just inside and just outside each boundary edge. Where
// triangles fit together side by side, only there can a second sheet of them begin,
// or two parts meet along a seam that no picture shows.
func (m *Mesh) checkBoundary(ctx context.Context) error {
	const chunk = 256
	g := m.geometry()
	tree := g.indexTriangles(ctx)
	seams := make([][]Point, parallel.Chunks(len(m.edges), chunk))
	err := parallel.Try(ctx, 0, len(m.edges), chunk, func(_, lo, hi int) error {
		for _, e := range m.edges[lo:hi] {
			if e.Interior {
				continue
			}
			a, b := plane.Point(g.points[e.Nodes[0]]), plane.Point(g.points[e.Nodes[1]])
			on, inwards := a.Towards(b, probeAlong), b.Sub(a).Left().Scale(probeAcross)
			if g.sheets(&tree, on.Add(inwards)) > 1 {
				return fmt.Errorf("triangles overlap at %v", on)
			}
			if outside := on.Sub(inwards); plane.Orient(a, b, outside) < 0 && g.sheets(&tree, outside) > 0 {
				seams[lo/chunk] = append(seams[lo/chunk], Point(on))
			}
		}
		return nil
	})
	if all := slices.Concat(seams...); len(all) > 0 {
		// A mesh that is made of another one's parts inherits its warnings.
		m.warnings = slices.DeleteFunc(m.warnings, func(w string) bool { return strings.HasPrefix(w, seamWarning) })
		m.warnings = append(m.warnings, fmt.Sprintf(
			"%s along %d edges, the first at %v: such a seam, from a slit or from repeated or hanging nodes, counts as boundary",
			seamWarning, len(all), all[0]))
	}
	return err
}

// sheets counts the triangles that hold p strictly inside, of those that it has time to look at.
func (g *geometry) sheets(tree *boxTree, p plane.Point) (count int) {
	for k := range tree.around(Point(p), probeBoxes) {
		t := &g.triangles[k]
		a, b, c := plane.Point(g.points[t[0]]), plane.Point(g.points[t[1]]), plane.Point(g.points[t[2]])
		if plane.Orient(a, b, p) > 0 && plane.Orient(b, c, p) > 0 && plane.Orient(c, a, p) > 0 {
			count++
		}
	}
	return count
}
