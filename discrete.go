package obstacle

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
)

// discrete is a job on one mesh.
type discrete struct {
	*job
	mesh   *mesh.Mesh
	system *fem.System
	space  *Workspace
	solver schwarz.Settings
	// sweeps counts those of every solve so far, and latest is the last of these.
	sweeps int
	latest *schwarz.Result
}

// A state is an approximation to the unknowns, with what is proved of it.
type state struct {
	ncp.Result
	// system has the problem that X solves.
	system *fem.System
}

func (s *state) solution() *mesh.Solution { return s.system.Solution(s.X, s.Bracket) }

func (j *job) discretise(ctx context.Context, m *mesh.Mesh) (_ *discrete, err error) {
	j.tell(Progress{Event: Assembling})
	defer stopwatch(&j.elapsed.Assemble)()
	s := &j.settings
	d := &discrete{job: j, mesh: m, space: cmp.Or(s.Workspace, new(Workspace))}
	if d.system, err = fem.Assemble(ctx, m, &j.Equation); err != nil {
		return nil, err
	}
	if err := checkProbes(m, s.Probes); err != nil {
		return nil, err
	}
	d.space.turnTo(m, d.system)
	d.solver = schwarz.Settings{
		Method: s.Method, MaxSweeps: s.MaxSweeps, Threads: s.Threads,
		Prolongations: d.space.prolongations, Workspace: &d.space.solver,
	}
	if s.Subdomains == 0 || s.Overlap == 0 {
		d.solver.Parts, d.solver.Overlap = s.Subdomains, s.Overlap
		return d, nil
	}
	d.solver.Subdomains, err = d.system.Subdomains(ctx, s.Subdomains, max(s.Overlap, 0))
	return d, err
}

// solve solves one complementarity problem. The start and the observer may be nil.
func (d *discrete) solve(ctx context.Context, p ncp.Problem, tol float64, start []float64, observer func(schwarz.Iterate)) (*schwarz.Result, error) {
	settings := d.solver
	settings.Tol, settings.Start, settings.Observer = tol, start, observer
	p.M = d.space.known(p.M)
	r, err := schwarz.Solve(ctx, &p, &settings)
	if r != nil {
		d.sweeps, d.latest = d.sweeps+r.Sweeps, r
	}
	return r, err
}

func (d *discrete) solveSteady(ctx context.Context) (*state, error) {
	r, err := d.solve(ctx, *d.system.Problem(), d.settings.Tol, nil, func(it schwarz.Iterate) {
		now := state{ncp.Result{X: it.X, Bracket: ncp.Bracket{Sub: it.Sub, Super: it.Super}}, d.system}
		d.tell(Progress{Event: Swept, Count: it.Sweep, Width: it.Width, solution: now.solution})
	})
	if r == nil {
		return nil, err
	}
	return &state{r.Result, d.system}, err
}

func (d *discrete) result(s *state, err error) *Result {
	r := &Result{
		Solution: s.solution(), System: s.system, Status: statusOf(err),
		Certified: s.Certified, Width: s.Width, History: s.History, Sweeps: d.sweeps,
		Contact: s.system.Contact(s.X, s.Bracket), Energy: math.NaN(), MeshError: math.NaN(),
		Warnings: slices.Concat(d.mesh.Warnings(), s.system.Warnings(), s.Warnings),
	}
	if d.latest != nil {
		r.Contraction, r.subdomains = d.latest.Contraction, d.latest.Subdomains()
	}
	if d.Time == nil {
		if energy, ok := s.system.Energy(s.X); ok {
			r.Energy = energy
		}
	}
	r.Probes = probe(r.Solution, d.settings.Probes)
	return r
}

// statusOf names the error that came with a result.
func statusOf(err error) ncp.Status {
	switch {
	case err == nil:
		return ncp.Converged
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return ncp.Interrupted
	case errors.Is(err, ncp.ErrSweepLimit):
		return ncp.SweepLimit
	case errors.Is(err, ncp.ErrStalled):
		return ncp.Stalled
	}
	return ncp.NoSolution
}
