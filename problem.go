package obstacle

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
)

// MaxSteps is the most time steps that an [Evolution] may have.
const MaxSteps = 1_000_000

// Problem is an equation on a domain. [Solve] only reads it.
type Problem struct {
	// Domain is meshed as [Settings.Mesh] says, unless there is a Mesh.
	Domain *mesh.Domain
	// Mesh is used as it is. With both, Domain serves only [Settings.Adapt].
	Mesh *mesh.Mesh
	// Equation has the coefficients, obstacles and boundary conditions.
	// Any of its obstacles may be [Implicit].
	Equation fem.Problem
	// Time is nil for a steady problem.
	Time *Evolution
}

// Evolution makes a problem evolve from t = 0 to End, by the implicit Euler method.
type Evolution struct {
	// Initial is u at t = 0. The default is 0.
	Initial fem.Field
	End     float64
	// Step is shortened, if need be, so that a whole number of steps reach End.
	Step float64
}

// Steps returns the number of time steps, or an error if End or Step is not a
// positive number or there would be more than [MaxSteps].
func (e Evolution) Steps() (int, error) {
	if !(e.End > 0 && e.Step > 0 && finite(e.End) && finite(e.Step)) {
		return 0, fmt.Errorf("the end time and the time step must be positive numbers, not %g and %g", e.End, e.Step)
	}
	const slack = 1e-12 // 0.3/0.1 is three steps, however it rounds
	steps := math.Ceil(e.End / e.Step * (1 - slack))
	if steps > MaxSteps {
		return 0, fmt.Errorf("an end time of %g takes %.7g steps of %g, and the limit is %d", e.End, steps, e.Step, MaxSteps)
	}
	return max(int(steps), 1), nil
}

// check also returns the number of time steps, or 0.
func (p *Problem) check() (steps int, err error) {
	switch {
	case p == nil:
		return 0, errors.New("the problem is nil")
	case p.Domain == nil && p.Mesh == nil:
		return 0, errors.New("the problem has neither a domain nor a mesh")
	case p.misplacesU():
		return 0, errors.New("only an obstacle may be Implicit, and the initial value cannot depend on u")
	case p.Time != nil:
		return p.Time.Steps()
	}
	return 0, nil
}

// misplacesU reports whether a field that depends on u stands where it would be sampled at u = 0.
func (p *Problem) misplacesU() bool {
	e := &p.Equation
	fields := slices.AppendSeq([]fem.Field{e.Diffusion, e.Velocity[0], e.Velocity[1], e.Source}, maps.Values(e.RegionDiffusion))
	for _, b := range e.Boundaries {
		fields = append(fields, b.Value, b.Flux)
	}
	if p.Time != nil {
		if _, ok := p.Time.Initial.(fem.Nonlinear); ok {
			return true
		}
		fields = append(fields, p.Time.Initial)
	}
	return slices.ContainsFunc(fields, func(f fem.Field) bool { _, ok := f.(Implicit); return ok })
}

func finite(x float64) bool { return x-x == 0 }
