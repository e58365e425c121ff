package fem

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Problem is the equation, obstacles and boundary conditions. A nil field takes
// its default. Only Source and a boundary's Flux may be [Nonlinear].
type Problem struct {
	// Diffusion must be finite and positive. The default is 1.
	Diffusion Field
	// RegionDiffusion replaces Diffusion in the named regions of the mesh.
	RegionDiffusion map[string]Field
	// Velocity has the two components of the drift. The default is 0.
	Velocity [2]Field
	// Source need not be defined at Dirichlet nodes. The default is 0.
	Source Field
	// Lower and Upper are the obstacles. The default, or an infinite value on the
	// harmless side, is none. A Dirichlet value that crosses one stands, with a warning.
	Lower, Upper Field
	// Boundaries are tried in order, and the first that matches an edge holds.
	// A boundary edge that none matches has the value 0.
	Boundaries []Boundary
	// Periodic pairs named sides on which u is the same. The nodes of one side
	// must be a shifted copy of those of the other.
	Periodic [][2]string
}

// Boundary is a condition on the edges that match both On and Where.
//
// It gives a Value or a Flux. With neither, the flux is 0 if there is an obstacle,
// and otherwise the value is 0. A node between a value and a flux has the value,
// and a node between two values has that of the earlier entry.
type Boundary struct {
	// On lists names or markers, which may be those of interior edges. Empty
	// means every boundary edge that is not periodic.
	On []string
	// Where, if not nil, is asked about the middle of each edge.
	Where func(x, y float64) bool
	// Value is u.
	Value Field
	// Flux is diffusion times the outward derivative of u, so a positive flux
	// raises u. On an interior edge it is a source per length.
	Flux Field
	// Lower and Upper are obstacles that bind on these edges alone.
	Lower, Upper Field
}

// prepared returns a checked copy with the defaults filled in.
func (p *Problem) prepared() (*Problem, error) {
	if p == nil {
		return nil, errors.New("the problem is nil")
	}
	q := *p
	q.RegionDiffusion, q.Boundaries, q.Source = maps.Clone(p.RegionDiffusion), slices.Clone(p.Boundaries), given(p.Source)
	var failure error
	linear := func(name string, field, otherwise Field) Field {
		if field = given(field); field == nil {
			return otherwise
		}
		if _, ok := field.(Nonlinear); ok && failure == nil {
			failure = fmt.Errorf("%s depends on u, as only a source or a flux may", name)
		}
		return field
	}
	q.Diffusion = linear("diffusion", p.Diffusion, Constant(1))
	for _, name := range slices.Sorted(maps.Keys(p.RegionDiffusion)) {
		q.RegionDiffusion[name] = linear(regionDiffusionName(name), p.RegionDiffusion[name], q.Diffusion)
	}
	for k, component := range p.Velocity {
		q.Velocity[k] = linear("velocity", component, Constant(0))
	}
	q.Lower, q.Upper = linear(lowerSide.name, p.Lower, nil), linear(upperSide.name, p.Upper, nil)
	for k := range q.Boundaries {
		b := &q.Boundaries[k]
		b.Value, b.Flux = linear(entryName(k, "value"), b.Value, nil), given(b.Flux)
		b.Lower, b.Upper = linear(entryName(k, lowerSide.name), b.Lower, nil), linear(entryName(k, upperSide.name), b.Upper, nil)
		if b.Value != nil && b.Flux != nil {
			return nil, fmt.Errorf("boundary %d has both a value and a flux: give one", k+1)
		}
		if b.Value == nil && b.Flux == nil && b.Lower == nil && b.Upper == nil {
			b.Value = Constant(0)
		}
	}
	q.Boundaries = append(q.Boundaries, Boundary{Value: Constant(0)})
	return &q, failure
}

func entryName(entry int, field string) string {
	return fmt.Sprintf("%s of boundary %d", field, entry+1)
}

func regionDiffusionName(region string) string { return "diffusion in region " + quote(region) }

func (p *Problem) hasDrift() bool {
	return p.Velocity[0] != Constant(0) || p.Velocity[1] != Constant(0)
}

func (p *Problem) steadyMatrix() bool {
	return steady(p.Diffusion, p.Velocity[0], p.Velocity[1]) && steady(slices.Collect(maps.Values(p.RegionDiffusion))...)
}

func (p *Problem) steadyLoad() bool {
	return steady(p.Source) && !slices.ContainsFunc(p.Boundaries, func(b Boundary) bool { return !steady(b.Value, b.Flux) })
}

func (p *Problem) steadyObstacles() bool {
	return steady(p.Lower, p.Upper) && !slices.ContainsFunc(p.Boundaries, func(b Boundary) bool { return !steady(b.Lower, b.Upper) })
}
