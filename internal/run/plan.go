package run

import (
	"cmp"
	"context"
	"maps"
	"math"
	"strings"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/schwarz"
)

// Methods lists the words of --method.
var Methods = []string{schwarz.Multilevel.String(), schwarz.MSA.String()}

// A plan is a problem with every number worked out and every formula compiled.
// Making one finds each fault that can be seen without a mesh.
type plan struct {
	mesh     *meshPlan
	equation *equation
	time     *timePlan // nil for a steady problem
	settings obstacle.Settings
	gauges   *gauges

	// The definitions that the mesh depends on, and those that anything does.
	meshUses, uses map[string]bool
}

type timePlan struct {
	obstacle.Evolution
	initial      *formula.Formula
	steps, every int
}

func (j *job) plan(all definitions) (*plan, error) {
	s, file := newScope(all), j.file
	p := &plan{mesh: s.meshPlan(file, j.limit), uses: s.used}
	p.meshUses = maps.Clone(s.used)
	p.equation, p.gauges = s.equation(file), s.gauges(file)
	p.settings = s.settings(file.Solver)
	p.settings.Adapt, p.settings.Probes = p.mesh.adapt, s.points(file.Report.Probes)
	if file.Time != nil {
		p.time = s.timePlan(file.Time)
		if p.mesh.adapt > 0 {
			s.fail(file.Mesh.Adapt.Place, "this needs a steady problem: a moving free boundary would leave the fine part of the mesh")
		}
	}
	return p, s.err
}

func (s *scope) settings(written problemfile.Solver) obstacle.Settings {
	settings := obstacle.Settings{
		Tol: s.positive(written.Tol), MaxSweeps: s.whole(written.MaxSweeps, 1, math.MaxInt32),
		Subdomains: s.whole(written.Subdomains, 1, math.MaxInt32), Overlap: s.whole(written.Overlap, 0, math.MaxInt32),
	}
	if written.Overlap.Given() && settings.Overlap == 0 {
		settings.Overlap = schwarz.NoOverlap
	}
	if name := written.Method; name.Given() {
		var err error
		if settings.Method, err = schwarz.ParseMethod(strings.ToLower(name.Text)); err != nil {
			s.fail(name.Place, "unknown method %q; %s", text.Clip(name.Text), problemfile.Hint(name.Text, Methods))
		}
	}
	return settings
}

func (s *scope) timePlan(written *problemfile.Time) *timePlan {
	t := &timePlan{
		Evolution: obstacle.Evolution{End: s.positive(written.End), Step: s.positive(written.Step)},
		initial:   s.formula(written.Initial, formula.Space|formula.T),
		every:     s.whole(written.Every, 1, math.MaxInt32),
	}
	var err error
	if t.steps, err = t.Steps(); err != nil {
		s.fail(written.Step.Place, "%w", err)
	}
	return t
}

// problem joins the plan to its mesh.
func (p *plan) problem(made *meshed) (*obstacle.Problem, error) {
	equation, err := p.equation.on(made.mesh)
	if err != nil {
		return nil, err
	}
	problem := &obstacle.Problem{Mesh: made.mesh, Domain: made.domain, Equation: *equation}
	if p.time != nil {
		problem.Time = new(p.time.Evolution)
		problem.Time.Initial = p.time.initial.Field(made.mesh.Distances)
	}
	return problem, p.gauges.check(made.mesh, p.time)
}

func (p *plan) tol() float64 { return cmp.Or(p.settings.Tol, obstacle.DefaultTol) }

// complete returns the plan, with an equation if it is that of a bare shape.
func (j *job) complete(ctx context.Context, p *plan, m *mesh.Mesh) (*plan, error) {
	if !j.isDemonstration() {
		return p, nil
	}
	if err := j.demonstrate(ctx, m); err != nil {
		return nil, err
	}
	return j.plan(j.definitions)
}
