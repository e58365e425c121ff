package obstacle

import (
	"fmt"
	"math"
	"time"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// Result is what [Solve] reached. For an evolving problem it speaks of the last step taken.
type Result struct {
	// Solution has the mesh and the nodal fields. Sub and Super are nil if no bracket was found.
	Solution *mesh.Solution
	// System is the assembled problem, for integrals and the numbering of unknowns.
	System *fem.System
	Status ncp.Status

	// Certified says that a solution of the discrete problem is proved to lie in
	// the bracket. For an evolving problem that covers all steps from the start.
	Certified bool
	// Width is max(Super - Sub). History is that after each sweep or, with an
	// implicit obstacle, after each round; an evolving problem has Steps instead.
	Width   float64
	History []float64
	// Sweeps counts those on the final mesh, over all steps and rounds.
	Sweeps int
	// Contraction is as in [schwarz.Result]: for MSA, the proved factor of a sweep.
	Contraction float64
	// Parts is the number of [Result.Subdomains].
	Parts int

	Contact fem.Contact
	// Energy is that of [fem.System.Energy], or NaN unless the problem is linear, steady and symmetric.
	Energy float64
	// MeshError estimates the largest distance of U, at a node, from the solution of the
	// differential equation. It is no bound. It is NaN if no estimate was made.
	MeshError float64
	Probes    []Probe
	// Steps is the history of an evolving problem, from its initial state on.
	Steps []Step

	Elapsed Elapsed
	// Warnings are those of the mesh, the assembly and the solver.
	Warnings []string

	subdomains func() [][]int // of unknowns
}

// Probe is the solution at a point. Sub and Super are NaN if there is no bracket.
type Probe struct {
	mesh.Point
	U, Sub, Super float64
}

// String shows the place and the value.
func (p Probe) String() string { return fmt.Sprintf("u%v = %.7g", p.Point, p.U) }

// Step sums up the state at one time.
type Step struct {
	Time, Width float64
	Sweeps      int
	Contact     fem.Contact
	Probes      []Probe
}

// Elapsed is the time that each stage took, the observer's included.
type Elapsed struct{ Mesh, Assemble, Solve, Estimate time.Duration }

// Subdomains returns the nodes of each subdomain that the solver visited.
func (r *Result) Subdomains() [][]int {
	if r.subdomains == nil {
		return nil
	}
	sets, nodes := r.subdomains(), r.System.Nodes()
	for _, set := range sets {
		for i, unknown := range set {
			set[i] = int(nodes[unknown])
		}
	}
	return sets
}

func checkProbes(m *mesh.Mesh, points []mesh.Point) error {
	if len(points) == 0 {
		return nil
	}
	zero := make([]float64, len(m.Points()))
	for k, p := range points {
		if _, inside := m.Interpolate(zero, p); !inside {
			return fmt.Errorf("probe %d, at %v, is outside the domain", k+1, p)
		}
	}
	return nil
}

func probe(s *mesh.Solution, points []mesh.Point) (probes []Probe) {
	for _, p := range points {
		at := func(nodal []float64) float64 {
			if value, ok := s.Mesh.Interpolate(nodal, p); ok {
				return value
			}
			return math.NaN()
		}
		probes = append(probes, Probe{p, at(s.U), at(s.Sub), at(s.Super)})
	}
	return probes
}
