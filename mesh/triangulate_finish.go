package mesh

import (
	"context"
	"errors"
	"fmt"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/internal/triangulation"
)

// longestEdge is the promised bound on an edge, in sizes.
const longestEdge = 1.5

var errLongEdge = errors.New("an edge is too long")

func (p *plan) build(ctx context.Context, draft *triangulation.Mesh) (*Mesh, error) {
	parts := p.outline.parts(draft)
	parts.Warnings = p.graph.Warnings()
	m, err := New(ctx, parts)
	if err == nil {
		err = p.checkNodes(float64(len(m.Points())))
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// finish splits a repaired draft. It returns nil if that breaks a promise, as
// arcs or a size that the draft did not resolve may.
func (p *plan) finish(ctx context.Context, draft *triangulation.Mesh, splits int) (*Mesh, error) {
	coarse, err := p.build(ctx, draft)
	if err != nil || splits == 0 {
		return coarse, err
	}
	if err := p.checkNodes(coarse.nodesAfter(splits)); err != nil && (splits == 1 || p.demand > 2*float64(p.maxNodes())) {
		return nil, err // else fewer splits leave less surplus
	}
	fine, err := coarse.Refine(ctx, splits, &p.Settings)
	if err != nil || fine.Quality().Obtuse > 0 {
		return nil, ctx.Err()
	}
	if p.SizeAt != nil {
		err = p.checkGradedEdges(ctx, fine.geometry())
	} else if coarse.hasArcs() {
		err = p.checkEdgesByArcs(ctx, coarse, fine.geometry())
	}
	switch {
	case errors.Is(err, errLongEdge):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return fine, nil
}

// checkEdgesByArcs looks at the offspring of the coarse triangles that touch an
// arc. All others are similar to their ancestors.
func (p *plan) checkEdgesByArcs(ctx context.Context, coarse *Mesh, fine *geometry) error {
	onArc := make([]bool, len(coarse.Points()))
	for _, e := range coarse.edges {
		if e.Bulge != 0 {
			onArc[e.Nodes[0]], onArc[e.Nodes[1]] = true, true
		}
	}
	ancestors := coarse.Triangles()
	offspring := len(fine.triangles) / len(ancestors)
	return parallel.Try(ctx, 0, len(ancestors), grain/offspring+1, func(_, lo, hi int) error {
		for k := lo; k < hi; k++ {
			t := ancestors[k]
			if (onArc[t[0]] || onArc[t[1]] || onArc[t[2]]) &&
				fine.hasLongEdge(k*offspring, (k+1)*offspring, func(int32) float64 { return p.Size }) {
				return errLongEdge
			}
		}
		return nil
	})
}

func (p *plan) checkGradedEdges(ctx context.Context, g *geometry) error {
	sizes := bulk.Make[float64](len(g.points))
	err := parallel.Try(ctx, 1, len(sizes), 1024, func(_, lo, hi int) (err error) {
		for i := lo; i < hi && err == nil; i++ {
			sizes[i], err = p.sizeAt(plane.Point(g.points[i]))
		}
		return err
	})
	if err != nil {
		return err
	}
	return parallel.Try(ctx, 0, len(g.triangles), grain, func(_, lo, hi int) error {
		if g.hasLongEdge(lo, hi, func(node int32) float64 { return sizes[node] }) {
			return errLongEdge
		}
		return nil
	})
}

// hasLongEdge holds the sides of triangles lo to hi to the mean of the sizes at their ends.
func (g *geometry) hasLongEdge(lo, hi int, size func(node int32) float64) bool {
	for _, t := range g.triangles[lo:hi] {
		a := t[2]
		for _, b := range t {
			if limit := longestEdge * (size(a) + size(b)) / 2; cornerDot(g.points[a], g.points[b], g.points[b]) > limit*limit {
				return true
			}
			a = b
		}
	}
	return false
}

// fallBack accepts a draft that is Delaunay but may not be acute.
func (p *plan) fallBack(ctx context.Context, draft *triangulation.Mesh) (*Mesh, error) {
	m, err := p.build(ctx, draft)
	if err != nil {
		return nil, err
	}
	q := m.Quality()
	if q.Obtuse == 0 {
		return m, nil
	}
	left := fmt.Sprintf("obtuse triangles are left: %d, the worst with %.9g degrees at %v", q.Obtuse, q.MaxAngle, q.Worst)
	switch {
	case p.Strict:
		return nil, errors.New(left)
	case q.MMatrix:
		m.warnings = append(m.warnings, left+"; the mesh is Delaunay and still gives an M-matrix")
	default:
		m.warnings = append(m.warnings, left+"; the mesh gives no M-matrix")
	}
	return m, nil
}
