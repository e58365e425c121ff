package fem

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// System is a problem assembled on a mesh at one time. Its unknowns are the
// nodes without a Dirichlet value, in node order, periodic copies counting once.
//
// A System never changes and is safe for concurrent use. What its methods return
// is lent, for reading only, unless they say otherwise. Nil and the zero value
// are a system without nodes.
type System struct {
	layout    *layout
	time      moment
	stiffness *stiffness
	load      *load
	obstacles *obstacles

	problem  *ncp.Problem
	warnings []string
}

// Assemble discretises the problem on the mesh, at time 0.
func Assemble(ctx context.Context, m *mesh.Mesh, problem *Problem) (*System, error) {
	return AssembleAt(ctx, m, problem, 0)
}

// AssembleAt is [Assemble] at time t, for data that need not be defined at time 0.
func AssembleAt(ctx context.Context, m *mesh.Mesh, problem *Problem, t float64) (*System, error) {
	if len(m.Points()) == 0 {
		return nil, errors.New("the mesh is empty")
	}
	if err := moment(t).check(); err != nil {
		return nil, err
	}
	equation, err := problem.prepared()
	if err != nil {
		return nil, err
	}
	l, err := newLayout(ctx, m, equation)
	if err != nil {
		return nil, err
	}
	k, mass, err := l.assembleStiffness(ctx, moment(t))
	if err != nil {
		return nil, err
	}
	l.setMass(mass)
	return (&System{layout: l, time: moment(t), stiffness: k}).complete(ctx)
}

// orEmpty lets a system that was never assembled answer as one without nodes.
func (s *System) orEmpty() *System {
	if s != nil && s.layout != nil {
		return s
	}
	return &System{
		layout: &layout{}, stiffness: &stiffness{}, load: &load{}, obstacles: &obstacles{},
		problem: &ncp.Problem{M: new(sparse.Matrix)},
	}
}

// At returns the system at time t. It shares with s all that has not changed:
// if the matrix is the same, so is the pointer to it.
func (s *System) At(ctx context.Context, t float64) (*System, error) {
	l := s.orEmpty().layout
	if l.mesh == nil {
		return nil, errors.New("the system is empty")
	}
	if err := moment(t).check(); err != nil {
		return nil, err
	}
	next := &System{layout: l, time: moment(t), stiffness: s.stiffness}
	if !l.equation.steadyMatrix() {
		k, _, err := l.assembleStiffness(ctx, next.time)
		if err != nil {
			return nil, err
		}
		if !k.equal(s.stiffness) {
			next.stiffness = k
		}
	}
	if next.stiffness == s.stiffness && l.equation.steadyLoad() {
		next.load = s.load
	}
	if l.equation.steadyObstacles() {
		next.obstacles = s.obstacles
	}
	return next.complete(ctx)
}

// complete assembles the load and the obstacles, unless s has them.
func (s *System) complete(ctx context.Context) (*System, error) {
	l, fresh, err := s.layout, s.load == nil || s.obstacles == nil, ctx.Err()
	if err == nil && s.load == nil {
		s.load, err = l.assembleLoad(ctx, s.time, s.stiffness)
	}
	if err == nil && s.obstacles == nil {
		s.obstacles, err = l.assembleObstacles(ctx, s.time)
	}
	if err == nil && fresh {
		err = s.checkDefined(ctx)
	}
	if err != nil {
		return nil, err
	}
	s.problem = &ncp.Problem{
		M: s.stiffness.matrix, Q: l.ofUnknowns(s.load.q),
		Lower: l.ofUnknowns(s.obstacles.lower.values), Upper: l.ofUnknowns(s.obstacles.upper.values),
	}
	if s.load.term != nil {
		s.problem.Term = s.load.term
	}
	s.warnings = slices.Concat(l.warnings, s.stiffness.warnings(l),
		l.crossedValues(s.time, lowerSide, s.obstacles.lower, s.load.values),
		l.crossedValues(s.time, upperSide, s.obstacles.upper, s.load.values))
	return s, nil
}

func (l *layout) ofUnknowns(bySlot []float64) []float64 {
	if bySlot == nil {
		return nil
	}
	return bySlot[:l.free:l.free]
}

// Problem returns the complementarity problem for the unknowns. Row i of F is the
// left side of the equation minus its right side, times the mass of unknown i.
func (s *System) Problem() *ncp.Problem { return s.orEmpty().problem }

// With returns s with another problem for the same unknowns, such as that of a
// time step. [System.Solution] and [System.Contact] then take forces and
// obstacles from it.
func (s *System) With(problem *ncp.Problem) (*System, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	if s = s.orEmpty(); len(problem.Q) != s.layout.free {
		return nil, fmt.Errorf("the problem has %d unknowns, but the system has %d", len(problem.Q), s.layout.free)
	}
	other := *s
	other.problem = problem
	return &other, nil
}

// Prolongations returns the linear interpolation to each level of the mesh from
// the one below, finest first, from unknowns to unknowns. The list stops before
// a level that has no unknown.
func (s *System) Prolongations() []*sparse.Matrix {
	l := s.orEmpty().layout
	l.prolonged.Do(func() { l.prolongations = l.buildProlongations() })
	return l.prolongations
}

// Nodes returns the node of each unknown: of periodic copies, the lowest.
func (s *System) Nodes() []int32 {
	l := s.orEmpty().layout
	return l.nodes[:l.free:l.free]
}

// Unknown returns the unknown of a node, or false for a Dirichlet node or none at all.
func (s *System) Unknown(node int) (int, bool) {
	l := s.orEmpty().layout
	if node < 0 || node >= len(l.slot) || int(l.slot[node]) >= l.free {
		return 0, false
	}
	return int(l.slot[node]), true
}

// Masses returns the lumped mass of each unknown: a third of the area of its triangles.
func (s *System) Masses() []float64 {
	l := s.orEmpty().layout
	return l.ofUnknowns(l.mass)
}

// Subdomains is [mesh.Mesh.Subdomains] in terms of unknowns, without those that
// hold none. The caller owns the result.
func (s *System) Subdomains(ctx context.Context, count, overlap int) ([][]int, error) {
	parts, err := s.orEmpty().layout.mesh.Subdomains(ctx, count, overlap)
	if err != nil {
		return nil, err
	}
	for k, nodes := range parts {
		unknowns := nodes[:0]
		for _, node := range nodes {
			if unknown, ok := s.Unknown(node); ok {
				unknowns = append(unknowns, unknown)
			}
		}
		if s.layout.periodic {
			slices.Sort(unknowns)
			unknowns = slices.Compact(unknowns)
		}
		if parts[k] = unknowns; ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return slices.DeleteFunc(parts, func(part []int) bool { return len(part) == 0 }), nil
}

// MMatrix reports whether the assembled matrix has the signs of an M-matrix: no
// positive entry off the diagonal, and no negative one on it.
func (s *System) MMatrix() bool { return len(s.orEmpty().stiffness.positive) == 0 }

// Warnings returns what is doubtful in the problem. Those of the mesh are not among them.
func (s *System) Warnings() []string { return s.orEmpty().warnings }
