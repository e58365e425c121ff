package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/mesh/meshio"
)

const maxRefinements = 14 // one triangle split this often has 134 million nodes

// A meshPlan is [domain] and [mesh] with their numbers worked out.
type meshPlan struct {
	domain problemfile.Domain
	mesh   problemfile.Mesh

	outline        *shape // nil if the domain is in a file
	holes, regions []shape
	simplify       float64
	size           *formula.Formula
	cells          []int
	refine, adapt  int
	limit          nodeLimit
	settings       mesh.Settings
}

// meshed is what a plan made.
type meshed struct {
	mesh     *mesh.Mesh
	domain   *mesh.Domain // nil for an imported mesh
	settings mesh.Settings
	warnings []string
}

func (s *scope) meshPlan(file *problemfile.File, limit nodeLimit) *meshPlan {
	d, m := file.Domain, file.Mesh
	p := &meshPlan{
		domain: d, mesh: m, holes: s.inner(d.Holes), regions: s.inner(d.Regions),
		simplify: s.number(d.Simplify), size: s.formula(m.Size, formula.Space), refine: s.whole(m.Refine, 0, maxRefinements),
		adapt: s.whole(m.Adapt, 0, obstacle.MaxAdapt),
		limit: limit, settings: mesh.Settings{Strict: m.Strict.On(), MaxNodes: limit.nodes},
	}
	if p.simplify < 0 {
		s.fail(d.Simplify.Place, "must be at least 0, not %g", p.simplify)
	}
	if p.size != nil && p.size.Uses() == 0 {
		p.settings.Size, p.size = s.positive(m.Size), nil
	}
	if d.Outline != nil {
		p.outline = new(s.shape(*d.Outline))
		s.refuse("this picks one shape of a geometry file, and the domain is not in one", d.Feature)
	}
	periodic := slices.ContainsFunc(file.Boundaries, func(b problemfile.Boundary) bool { return b.Periodic })
	if d.IsPlainRectangle() && periodic && m.Cells == nil && p.size == nil && s.err == nil {
		p.cells = gridCounts(p.outline.Points[0], p.outline.Points[2], p.settings.Size) // opposite sides must match
	}
	for _, count := range m.Cells {
		p.cells = append(p.cells, s.whole(count, 1, math.MaxInt32))
		if !d.IsPlainRectangle() {
			s.fail(count.Place, "cells need a rectangle with no holes or regions; give a size instead")
		}
		s.refuse("a grid of cells has no outline to simplify", d.Simplify)
	}
	return p
}

// gridCounts returns cells no larger than size, or about 10,000 of them if that is 0.
// Each count is raised by under an eighth, to one that halves often and so gives levels.
func gridCounts(lo, hi mesh.Point, size float64) (counts []int) {
	width, height := hi.X-lo.X, hi.Y-lo.Y
	size = cmp.Or(size, math.Sqrt(width)*math.Sqrt(height)/100)
	for _, length := range []float64{width, height} {
		count := int(min(max(math.Ceil(length/size-1e-9), 2), 1<<30))
		unit := 1 << max(bits.Len(uint(count))-4, 0)
		counts = append(counts, (count+unit-1)/unit*unit)
	}
	return counts
}

func (p *meshPlan) build(ctx context.Context) (*meshed, error) {
	made := &meshed{settings: p.settings}
	err := p.readGeometry(ctx, made)
	switch {
	case err != nil:
	case p.cells != nil:
		corners := p.outline.Points
		made.mesh, err = mesh.Grid(ctx, corners[0], corners[2], p.cells[0], p.cells[1], p.beforeSplitting(p.settings))
		at := p.place()
		if p.mesh.Cells != nil {
			at = p.mesh.Cells[0].Place
		}
		err = p.blame(err, at)
	case made.mesh != nil:
		err = p.adopt(ctx, made)
	default:
		err = p.triangulate(ctx, made)
	}
	keep := p.mesh.Keep.On() && made.domain == nil
	if p.mesh.Keep.On() && !keep {
		made.warnings = append(made.warnings, p.mesh.Keep.Errorf("ignored: the domain is an outline, not a mesh file").Error())
	}
	if err == nil && p.refine > 0 {
		made.mesh, err = made.mesh.Refine(ctx, p.refine, &p.settings)
		if err == nil && !keep {
			made.mesh, err = mesh.Mend(ctx, made.mesh) // splitting an obtuse triangle spoils the signs
		}
		err = p.blame(err, p.mesh.Refine.Place)
	}
	if err != nil {
		return nil, err
	}
	return made, p.checkStrict(made.mesh)
}

func (p *meshPlan) beforeSplitting(settings mesh.Settings) *mesh.Settings {
	settings.MaxNodes = p.limit.beforeSplitting(p.refine)
	return &settings
}

func (p *meshPlan) readGeometry(ctx context.Context, made *meshed) error {
	if p.outline != nil {
		polygon := mesh.Polygon{Outer: p.outline.Ring}
		for _, hole := range p.holes {
			polygon.Holes = append(polygon.Holes, hole.Ring)
		}
		made.domain = &mesh.Domain{Polygons: []mesh.Polygon{polygon}}
		return nil
	}
	source := p.domain.File
	geometry, err := meshio.Read(ctx, source.Text, &meshio.Settings{Feature: p.domain.Feature.Text, MaxNodes: p.settings.MaxNodes})
	if err = p.limit.explain(err); err != nil && !source.IsFlag() {
		err = source.Errorf("%w", err)
	}
	if err != nil {
		return err
	}
	made.mesh, made.domain, made.warnings = geometry.Mesh, geometry.Domain, geometry.Warnings
	return nil
}

// adopt takes over the mesh of a mesh file.
func (p *meshPlan) adopt(ctx context.Context, made *meshed) (err error) {
	const complaint = "this needs an outline, and %s is a mesh already; refine makes it finer"
	switch path := p.domain.File.Text; {
	case p.adapt > 0:
		return p.mesh.Adapt.Errorf(complaint, path)
	case p.simplify > 0:
		return p.domain.Simplify.Errorf(complaint, path)
	case p.mesh.Size.Given():
		made.warnings = append(made.warnings, p.mesh.Size.Errorf("ignored: %s is a mesh, and is used at its own size; refine makes it finer", path).Error())
	}
	if inner := slices.Concat(p.holes, p.regions); len(inner) > 0 {
		return inner[0].Errorf("nothing can be cut into the mesh of %s", p.domain.File.Text)
	}
	if p.mesh.Keep.On() {
		return nil
	}
	made.mesh, err = mesh.Mend(ctx, made.mesh)
	return p.blame(err, p.place())
}

func (p *meshPlan) triangulate(ctx context.Context, made *meshed) (err error) {
	if p.simplify > 0 {
		if made.domain, err = mesh.Simplify(ctx, made.domain, p.simplify); err != nil {
			return p.blame(err, p.place())
		}
	}
	if err := p.cutInto(ctx, made.domain); err != nil {
		return err
	}
	var size pointwise
	if p.size != nil {
		size = pointwise{formula: p.size, place: p.mesh.Size.Place, positive: true}
		if p.size.Uses()&formula.D != 0 {
			size.distances = formula.Pointwise(made.domain.DistanceFunc())
		}
		made.settings.SizeAt = size.at
	}
	if made.mesh, err = mesh.Triangulate(ctx, made.domain, p.beforeSplitting(made.settings)); err != nil {
		// The reader's doubt about which shapes are meant may be the cause.
		if k := slices.IndexFunc(made.warnings, func(w string) bool { return strings.Contains(w, "--feature") }); k >= 0 && !pastLimit(err) {
			err = fmt.Errorf("%w; %s", err, strings.TrimPrefix(made.warnings[k], p.domain.File.Text+": "))
		}
		return cmp.Or(size.fault(), p.blame(err, p.place()))
	}
	return nil
}

func (p *meshPlan) checkStrict(m *mesh.Mesh) error {
	if !p.settings.Strict {
		return nil
	}
	if q := m.Quality(); q.Obtuse > 0 {
		return p.mesh.Strict.Errorf("the mesh has %d obtuse triangles; the widest angle is %.4g degrees, at %v", q.Obtuse, q.MaxAngle, q.Worst)
	}
	return nil
}

// place is where the domain was given.
func (p *meshPlan) place() problemfile.Place {
	if p.outline == nil {
		return problemfile.Place{File: p.domain.File.Text}
	}
	place := p.outline.Place
	if p.holes != nil || p.regions != nil {
		place.Key = "domain"
	}
	return place
}

// blame places a fault of meshing. Too many nodes are the fault of the size, if one was given,
// or of the splitting.
func (p *meshPlan) blame(err error, at problemfile.Place) error {
	if err == nil {
		return nil
	}
	switch {
	case !pastLimit(err):
	case at != p.mesh.Refine.Place && p.refine > 0:
		at, err = p.mesh.Refine.Place, fmt.Errorf("the mesh, split %s, would have more than the limit of %d nodes", plain.Count(p.refine, "time"), p.limit.nodes)
	case at == p.place() && p.mesh.Size.Given():
		at = p.mesh.Size.Place
	}
	return at.Errorf("%w", p.limit.explain(err))
}
