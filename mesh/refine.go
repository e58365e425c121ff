package mesh

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// Refine splits every triangle in four, the given number of times, and keeps the
// coarser meshes as levels. New nodes on an arc go onto the arc; elsewhere all
// angles are kept, obtuse ones too, so [Mend] a mesh that has any first.
func (m *Mesh) Refine(ctx context.Context, times int, settings *Settings) (*Mesh, error) {
	switch {
	case m.empty():
		return nil, errEmptyMesh
	case times < 0:
		return nil, fmt.Errorf("a mesh cannot be refined %d times", times)
	case times == 0:
		return m, nil
	}
	if err := settings.checkNodes(m.nodesAfter(times)); err != nil {
		return nil, err
	}
	g := m.geometry()
	for range times {
		coarser := m
		fine, err := coarser.split(ctx, g)
		if err != nil {
			return nil, err
		}
		g, m = fine.geometry(), fine
		m.geometry = sync.OnceValue(func() *geometry {
			again, _ := coarser.split(context.Background(), coarser.geometry()) // it succeeded before
			return again.geometry()
		})
	}
	m.geometry = g.kept()
	return m, nil
}

// nodesAfter counts the nodes after splitting, which cuts each edge in s parts.
func (m *Mesh) nodesAfter(times int) float64 {
	s := math.Ldexp(1, min(times, 100))
	triangles, edges := float64(len(m.Triangles())), 1.5*float64(len(m.Triangles()))
	for _, e := range m.edges {
		if !e.Interior {
			edges += 0.5
		}
	}
	return float64(len(m.Points())) + edges*(s-1) + triangles*(s-1)*(s-2)/2
}

func (m *Mesh) hasArcs() bool {
	return slices.ContainsFunc(m.edges, func(e Edge) bool { return e.Bulge != 0 })
}

// splitting numbers the fine nodes: each coarse node is followed by the
// midpoints of its edges to higher nodes, so that compact patches stay compact.
type splitting struct{ graph }

func (s *splitting) keptNode(a int32) int32 { return a + s.start[a] }

func (s *splitting) midNode(a, b int32) int32 {
	low := min(a, b)
	return low + 1 + s.find(low, max(a, b))
}

// split returns the mesh one level finer than m, whose geometry is coarse.
func (m *Mesh) split(ctx context.Context, coarse *geometry) (*Mesh, error) {
	// An interior edge ascends in one of its triangles; a boundary edge may not.
	var descending [][2]int32
	for _, e := range m.edges {
		if !e.Interior && e.Nodes[0] > e.Nodes[1] {
			descending = append(descending, [2]int32{e.Nodes[1], e.Nodes[0]})
		}
	}
	links, err := newGraph(ctx, coarse, ascendingSides, descending)
	if err != nil {
		return nil, err
	}
	s := &splitting{links}
	nodes := len(coarse.points) + len(s.to)
	g := &geometry{points: bulk.Make[Point](nodes), triangles: bulk.Make[[3]int32](4 * len(coarse.triangles))}
	if coarse.region != nil {
		g.region = bulk.Make[int32](len(g.triangles))
	}
	fine := &Mesh{
		geometry: g.kept(), regionNames: m.regionNames, warnings: m.warnings,
		coarser: m, parents: bulk.Make[[2]int32](nodes),
	}
	inParallel(ctx, len(coarse.points), grain/4, func(lo, hi int) {
		s.placeNodes(g.points, fine.parents, coarse.points, int32(lo), int32(hi))
	})
	fine.edges = s.splitEdges(ctx, g.points, m.edges)
	curved := m.hasArcs()
	// Arcs change the angles, which are best measured while they are in cache.
	tallies := make([]angleTally, parallel.Chunks(len(g.triangles), grain))
	inParallel(ctx, len(coarse.triangles), grain/4, func(lo, hi int) {
		s.splitTriangles(g, coarse, lo, hi)
		if curved {
			tallies[lo/(grain/4)] = g.tally(4*lo, 4*hi)
		}
	})
	if fine.quality, err = m.quality.afterSplit(), ctx.Err(); curved && err == nil {
		fine.quality, err = g.quality(ctx, tallies, nil)
	}
	return fine, err
}

func (s *splitting) placeNodes(points []Point, parents [][2]int32, coarse []Point, lo, hi int32) {
	node := s.keptNode(lo)
	for a := lo; a < hi; a++ {
		p := coarse[a]
		points[node], parents[node][0], parents[node][1] = p, a, a
		node++
		for _, b := range s.row(a) {
			q := coarse[b]
			points[node], parents[node][0], parents[node][1] = Point{(p.X + q.X) / 2, (p.Y + q.Y) / 2}, a, b
			node++
		}
	}
}

// splitEdges halves the edges, and moves the midpoints of chords onto their arcs.
func (s *splitting) splitEdges(ctx context.Context, points []Point, edges []Edge) []Edge {
	halves := make([]Edge, 0, 2*len(edges))
	inOrder(ctx, len(edges), func(lo, hi int) {
		for _, e := range edges[lo:hi] {
			a, mid, b := s.keptNode(e.Nodes[0]), s.midNode(e.Nodes[0], e.Nodes[1]), s.keptNode(e.Nodes[1])
			if e.Bulge != 0 {
				points[mid] = boundaryPiece{points[a], points[b], e.Bulge}.middle()
			}
			bulge := halfBulge(e.Bulge)
			halves = append(halves, Edge{[2]int32{a, mid}, e.Names, bulge, e.Interior}, Edge{[2]int32{mid, b}, e.Names, bulge, e.Interior})
		}
	})
	return halves
}

func (s *splitting) splitTriangles(fine, coarse *geometry, lo, hi int) {
	for k := lo; k < hi; k++ {
		t := &coarse.triangles[k]
		ab, bc, ca := s.midNode(t[0], t[1]), s.midNode(t[1], t[2]), s.midNode(t[2], t[0])
		children := (*[4][3]int32)(fine.triangles[4*k:])
		setTriangle(&children[0], s.keptNode(t[0]), ab, ca)
		setTriangle(&children[1], bc, ca, ab)
		setTriangle(&children[2], ab, s.keptNode(t[1]), bc)
		setTriangle(&children[3], ca, bc, s.keptNode(t[2]))
	}
	if coarse.region != nil {
		for k := 4 * lo; k < 4*hi; k++ {
			fine.region[k] = coarse.region[k/4]
		}
	}
}

// setTriangle is much faster than assigning an array, which goes through the stack.
func setTriangle(t *[3]int32, a, b, c int32) { t[0], t[1], t[2] = a, b, c }
