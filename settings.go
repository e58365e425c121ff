package obstacle

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/schwarz"
)

// MaxAdapt is the largest [Settings.Adapt].
const MaxAdapt = 10

// DefaultTol is the default of [Settings.Tol].
const DefaultTol = 1e-6

// Settings says how to solve. The zero value of each field is its default.
type Settings struct {
	// Mesh says how finely to mesh [Problem.Domain].
	Mesh mesh.Settings
	// Adapt is how many times to mesh the domain again, finer at the free boundary
	// and where the error is. Each time multiplies the nodes by 1.5 to about 6.
	// It needs a steady problem with a Domain and no periodic sides.
	Adapt int

	Method schwarz.Method
	// Tol is met when max(Super - Sub) <= Tol max|U| over the unknowns, or <= Tol
	// if they are all 0. An evolving problem meets it at its end. The default is [DefaultTol].
	Tol float64
	// MaxSweeps limits each solve of a complementarity problem, as in [schwarz.Settings],
	// and the rounds for an [Implicit] obstacle, of which the default allows 500.
	MaxSweeps int
	// Threads for the sweeps; the default is GOMAXPROCS, which the other stages always use.
	Threads int
	// Subdomains is how many parts to cut the mesh into, and Overlap how many layers
	// of triangles to grow each by, or [schwarz.NoOverlap]. By default the method chooses.
	Subdomains, Overlap int

	// Probes are points of the domain at which to report the solution.
	Probes []mesh.Point
	// SkipEstimate saves the solves behind [Result.MeshError].
	SkipEstimate bool

	// Workspace saves setup between solves on one Mesh.
	Workspace *Workspace
	// Observer is told of progress, on the caller's goroutine. To stop, cancel the context.
	Observer func(Progress)
}

// withDefaults checks s against the problem, and returns it completed.
func (s *Settings) withDefaults(p *Problem) (full Settings, err error) {
	if s != nil {
		full = *s
	}
	switch {
	case !(full.Tol >= 0) || !finite(full.Tol):
		err = fmt.Errorf("the tolerance must be a positive number, not %g", full.Tol)
	case full.MaxSweeps < 0 || full.Threads < 0 || full.Subdomains < 0 || full.Overlap < schwarz.NoOverlap:
		err = errors.New("the numbers of sweeps, threads, subdomains and layers of overlap cannot be negative")
	case full.Adapt < 0 || full.Adapt > MaxAdapt:
		err = fmt.Errorf("adapt must be from 0 to %d, not %d", MaxAdapt, full.Adapt)
	case full.Adapt > 0 && p.Domain == nil:
		err = errors.New("adapting needs the outline of the domain, not only a mesh")
	case full.Adapt > 0 && p.Time != nil:
		err = errors.New("adapting needs a steady problem: a moving free boundary would leave the fine part of the mesh")
	case full.Adapt > 0 && len(p.Equation.Periodic) > 0:
		err = errors.New("adapting cannot keep the nodes of periodic sides matched")
	}
	full.Tol = cmp.Or(full.Tol, DefaultTol)
	return full, err
}
