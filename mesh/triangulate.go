package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/internal/triangulation"
)

const (
	defaultNodes = 10_000
	// fewestTriangles is the least that a mesh to be split may have: with fewer,
	// their number could not follow the size closely.
	fewestTriangles = 400
	// An outline may force this many nodes, and so many more for each of its points.
	forcedNodes, forcedNodesPerPoint = 500_000, 50
	// Past this many, and as many more for each point, narrow channels get slats.
	modestNodes = 30_000
	// probeSplits is the coarsest level at which a size function is explored.
	probeSplits = 6
)

// Triangulate meshes a domain with no obtuse angle. Every point of the outline
// becomes a node, and no edge is longer than 1.5 times the size. Edges are
// shorter where the outline is detailed, and an arc gets one for every 15 degrees
// or so at least. The same input gives the same mesh.
//
// A fine mesh is made by splitting a coarse one, and keeps it as [Mesh.Coarser].
//
// Should an obtuse angle remain, the mesh is Delaunay and still gives an M-matrix,
// and [Mesh.Warnings] says so; with Settings.Strict that is an error instead.
// Settings.SizeAt is called from one goroutine at a time, at points of the domain.
// A fine spot narrower than a fiftieth of the domain may be missed, unless the
// size grows gradually away from it.
func Triangulate(ctx context.Context, domain *Domain, settings *Settings) (*Mesh, error) {
	o, err := newOutline(domain)
	if err != nil {
		return nil, err
	}
	graph, bare, err := o.survey(ctx)
	if err != nil {
		return nil, err
	}
	p := &plan{outline: o, graph: graph}
	if settings != nil {
		p.Settings = *settings
	}
	splits, err := p.chooseSize(bare)
	if err != nil {
		return nil, err
	}
	m, err := p.mesh(ctx, splits, bare.Triangles())
	if errors.Is(err, triangulation.ErrTooFine) {
		return nil, fmt.Errorf("the size asks for more than the limit of %d nodes", p.maxNodes())
	}
	return m, err
}

// A plan is what Triangulate knows before it chooses how often to split.
type plan struct {
	Settings
	outline *outline
	graph   *triangulation.Graph
	demand  float64 // how many triangles the size asks for, as far as is known
}

// chooseSize checks the size or sets its default, and returns the most splits worth trying.
func (p *plan) chooseSize(bare *triangulation.Mesh) (splits int, err error) {
	if p.SizeAt != nil {
		p.Size = 1
		return probeSplits, nil
	}
	// A mesh of size h has about dense/h^2 + rim/h nodes.
	area, perimeter := bare.Extent()
	dense, rim := area*2/math.Sqrt(3), perimeter/2
	if p.Size == 0 {
		nodes := min(defaultNodes, 0.8*float64(p.maxNodes()))
		p.Size = (rim + math.Sqrt(rim*rim+4*nodes*dense)) / (2 * nodes)
	}
	if !(p.Size > 0) || math.IsInf(p.Size, 0) {
		return 0, fmt.Errorf("the size is %v: it must be a positive number", p.Size)
	}
	if nodes := (dense/p.Size + rim) / p.Size; 0.9*nodes > float64(p.maxNodes()) {
		return 0, fmt.Errorf("the size %g asks for about %.2g nodes, more than the limit of %d nodes", p.Size, nodes, p.maxNodes())
	}
	p.demand = 2 * dense / p.Size / p.Size
	return int(max(math.Log2(p.demand/fewestTriangles)/2, 0)), nil
}

// An attempt is one way to draft a mesh, and the nodes that the outline may force in it.
type attempt struct {
	style  triangulation.Style
	forced int
}

// mesh returns the result of the first attempt that leaves no obtuse angle, or
// else falls back. No mesh has fewer than least triangles.
func (p *plan) mesh(ctx context.Context, splits, least int) (*Mesh, error) {
	detail := forcedNodesPerPoint * (len(p.outline.Edges) + len(p.outline.Points))
	modest, most := min(p.maxNodes(), modestNodes+detail), min(p.maxNodes(), forcedNodes+detail)
	var best *triangulation.Mesh
	shaped := false
	for _, a := range []attempt{{triangulation.Shaped, modest}, {triangulation.Slatted, most}, {triangulation.Shaped, most}} {
		if shaped && a.style == triangulation.Shaped {
			break // a higher limit would change nothing
		}
		m, draft, err := p.descend(ctx, a, splits, least)
		if crowded := (*triangulation.CrowdedError)(nil); errors.As(err, &crowded) {
			continue
		}
		if m != nil || err != nil {
			return m, err
		}
		best, shaped = draft, shaped || a.style == triangulation.Shaped
	}
	if best == nil {
		var err error
		if best, err = p.draft(ctx, attempt{triangulation.Plain, most}, 0); err != nil {
			return nil, err
		}
	}
	if err := best.Conform(ctx, most); err != nil {
		return nil, err
	}
	return p.fallBack(ctx, best)
}

// descend returns the mesh with the most splits that do not multiply the outline's
// detail beyond what the size asks for, or else the draft that it could not repair.
func (p *plan) descend(ctx context.Context, a attempt, splits, least int) (m *Mesh, draft *triangulation.Mesh, err error) {
	for ; splits >= 0 && m == nil && err == nil; splits-- {
		if p.SizeAt == nil && !p.affords(least, splits) {
			continue
		}
		if draft, err = p.draft(ctx, a, splits); err != nil {
			break
		}
		if least = draft.Triangles(); p.SizeAt != nil {
			if p.demand = math.Ldexp(draft.Demand(), 2*splits); 0.4*p.demand > float64(p.maxNodes()) {
				return nil, nil, triangulation.ErrTooFine
			}
		}
		if splits > 0 && least < fewestTriangles*0.8 || !p.affords(least, splits) {
			continue
		}
		var done bool
		if done, err = draft.Repair(ctx); done && p.affords(draft.Triangles(), splits) {
			m, err = p.finish(ctx, draft, splits)
		}
	}
	return m, draft, err
}

// affords reports whether a mesh of so many triangles may be split so often. The
// dearer the next finer draft would be, the more surplus is worth the time saved.
func (p *plan) affords(triangles, splits int) bool {
	next := math.Ldexp(p.demand, 2-2*splits)
	surplus := 0.3 * next / (next + 2e5)
	return splits == 0 || math.Ldexp(float64(triangles), 2*splits) <= (1+surplus)*p.demand
}

// draft returns a Delaunay mesh that has the right size once it is split.
func (p *plan) draft(ctx context.Context, a attempt, splits int) (*triangulation.Mesh, error) {
	sizing := triangulation.Sizing{Size: math.Ldexp(p.Size, splits), Least: splits > 0, MaxNodes: p.maxNodes(), Style: a.style}
	if p.SizeAt != nil {
		sizing.At = p.sizeAt
		if splits > 0 { // a coarse mesh overrates a size that varies quickly
			sizing.MaxNodes = 4*(p.maxNodes()>>(2*splits)) + 1000
		}
	}
	m, err := p.graph.Triangulate(ctx, sizing)
	if err != nil {
		return nil, err
	}
	return m, m.Refine(ctx, a.forced)
}

func (p *plan) sizeAt(at plane.Point) (float64, error) {
	size := p.SizeAt(at.X, at.Y)
	if !(size > 0) || math.IsInf(size, 0) {
		return 0, fmt.Errorf("the size is %v at %v: it must be a positive number", size, at)
	}
	return size, nil
}
