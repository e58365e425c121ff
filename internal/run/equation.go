package run

import (
	"cmp"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
)

// An equation is [equation] and [[boundary]], compiled. It needs a mesh only for d.
type equation struct {
	diffusion, source, lower, upper *formula.Formula
	regions                         []placed
	velocity                        [2]*formula.Formula
	conditions                      []condition
	periodic                        [][]value

	// The first formulas that put the equation beyond a linear complementarity problem.
	nonlinear, implicit value
}

type condition struct {
	on                        []value
	where                     *pointwise
	value, flux, lower, upper *formula.Formula
}

// dataVariables returns what a formula may use that does not depend on the solution.
func dataVariables(file *problemfile.File) formula.Variables {
	if file.Time != nil {
		return formula.Space | formula.T
	}
	return formula.Space
}

func (s *scope) equation(file *problemfile.File) *equation {
	e, written, known := &equation{}, file.Equation, dataVariables(file)
	load := func(v value) *formula.Formula {
		f := s.formula(v, known|formula.U)
		if f != nil && !f.Affine() {
			e.nonlinear = cmp.Or(e.nonlinear, v)
		}
		return f
	}
	obstacle := func(v value) *formula.Formula {
		f := s.formula(v, known|formula.Solution)
		if f != nil && f.Uses()&formula.Solution != 0 {
			e.implicit = cmp.Or(e.implicit, v)
		}
		return f
	}
	e.diffusion, e.source = s.formula(written.Diffusion, known), load(written.Source)
	e.lower, e.upper = obstacle(written.Lower), obstacle(written.Upper)
	for _, region := range written.RegionDiffusion {
		e.regions = append(e.regions, placed{s.formula(region.Value, known), region})
	}
	for k, component := range written.Velocity {
		e.velocity[k] = s.formula(component, known)
	}
	for _, b := range file.Boundaries {
		if b.Periodic {
			e.periodic = append(e.periodic, b.On)
			continue
		}
		c := condition{on: spellOut(b.On, file.Domain), value: s.formula(b.Value, known), flux: load(b.Flux), lower: obstacle(b.Lower), upper: obstacle(b.Upper)}
		if b.Where.Given() {
			c.where = &pointwise{formula: s.formula(b.Where, formula.X|formula.Y), place: b.Where.Place}
		}
		e.conditions = append(e.conditions, c)
	}
	return e
}

// on refuses, at its place in the file, a name that the mesh does not have.
func (e *equation) on(m *mesh.Mesh) (*fem.Problem, error) {
	d, names := m.Distances, namesOf(m)
	p := &fem.Problem{
		Diffusion: e.diffusion.Field(d), RegionDiffusion: map[string]fem.Field{},
		Velocity: [2]fem.Field{e.velocity[0].Field(d), e.velocity[1].Field(d)},
		Source:   e.source.Field(d), Lower: e.lower.Obstacle(d), Upper: e.upper.Obstacle(d),
	}
	for _, region := range e.regions {
		p.RegionDiffusion[names.find("region", names.regions, value{Text: region.Name, Place: region.Place})] = region.Field(d)
	}
	for _, pair := range e.periodic {
		p.Periodic = append(p.Periodic, [2]string(names.sides(pair)))
	}
	for _, c := range e.conditions {
		b := fem.Boundary{On: names.sides(c.on), Value: c.value.Field(d), Flux: c.flux.Field(d), Lower: c.lower.Obstacle(d), Upper: c.upper.Obstacle(d)}
		if c.where != nil {
			b.Where = func(x, y float64) bool { return c.where.at(x, y) != 0 }
		}
		p.Boundaries = append(p.Boundaries, b)
	}
	return p, names.err
}

// fault returns what went wrong so far in choosing edges.
func (e *equation) fault() error {
	for _, c := range e.conditions {
		if c.where != nil && c.where.fault() != nil {
			return c.where.fault()
		}
	}
	return nil
}
