package obstacle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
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
	// given is nil unless an obstacle is implicit.
	given  *given
	space  *Workspace
	solver schwarz.Settings
	// sweeps counts those of every solve so far, and latest is the last of these.
	sweeps int
	latest *schwarz.Result
	// missed is the last miss that solveWithin let pass, and floor the relative width at which it last stalled.
	missed error
	floor  float64
	// peak is the largest max|u| of the time steps so far.
	peak float64
}

func (j *job) discretise(ctx context.Context, m *mesh.Mesh) (_ *discrete, err error) {
	j.tell(Progress{Event: Assembling})
	defer stopwatch(&j.elapsed.Assemble)()
	s := &j.settings
	d := &discrete{job: j, mesh: m, space: cmp.Or(s.Workspace, new(Workspace))}
	var equation *fem.Problem
	if equation, d.given = freeze(j.Equation); d.given != nil {
		if err := d.given.index(ctx, m); err != nil {
			return nil, err
		}
	}
	if d.system, err = j.assemble(ctx, m, equation); err != nil {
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

// assemble assembles at t = 0 or, for data such as 1/sqrt(t), at the first time that a step needs.
func (j *job) assemble(ctx context.Context, m *mesh.Mesh, equation *fem.Problem) (*fem.System, error) {
	system, err := fem.Assemble(ctx, m, equation)
	if err != nil && j.Time != nil {
		if later, failure := fem.AssembleAt(ctx, m, equation, j.Time.End/float64(j.steps)); failure == nil {
			return later, nil
		}
	}
	return system, err
}

// release lets go of the solver's levels. On a large mesh it has them collected now,
// so that the result and the estimate reuse their memory and add nothing to the peak.
func (d *discrete) release() {
	d.space, d.solver = nil, schwarz.Settings{}
	if d.settings.Workspace == nil && !d.rough && len(d.mesh.Points()) > largeMesh {
		runtime.GC()
	}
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

// solveWithin is solve for one of many problems, whose tolerance is only a share of
// the whole. A near miss is no error, since the whole may still be within tolerance.
func (d *discrete) solveWithin(ctx context.Context, p ncp.Problem, tol float64, start []float64) (*ncp.Result, error) {
	const finest = 1e-16
	tol = max(tol, d.floor, finest)
	r, err := d.solveFrom(ctx, p, tol, snapped(&p, start, tol))
	switch {
	case err == nil:
		d.floor = min(d.floor, 1.5*r.Width/scale(r.X)) // it may have been met only where u was tiny
		return &r.Result, nil
	case !isMiss(err) || !d.nearMiss(r):
		return nil, err
	case r.Status == ncp.Stalled && r.Width <= DefaultTol*scale(r.X): // noticing that again would cost every solve some sweeps
		d.floor = min(1.5*r.Width/scale(r.X), 64*tol)
	}
	d.missed = err
	return &r.Result, nil
}

func (d *discrete) nearMiss(r *schwarz.Result) bool {
	return r.Sub != nil && r.Width <= max(d.settings.Tol, DefaultTol)*max(scale(r.X), d.peak)
}

// solveFrom tries the start for a few sweeps, and then does without it. Under a source with
// a steep kink, the iteration may cycle or crawl from a start that coarse levels have not shaped.
func (d *discrete) solveFrom(ctx context.Context, p ncp.Problem, tol float64, start []float64) (*schwarz.Result, error) {
	const patience = 30
	limit := d.solver.MaxSweeps
	if d.solver.Method == schwarz.MSA || 0 < limit && limit <= patience {
		return d.solve(ctx, p, tol, start, nil)
	}
	d.solver.MaxSweeps = patience
	r, err := d.solve(ctx, p, tol, start, nil)
	d.solver.MaxSweeps = limit
	if isMiss(err) && (r.Status != ncp.Stalled || !d.nearMiss(r)) {
		return d.solve(ctx, p, tol, nil, nil)
	}
	return r, err
}

func (d *discrete) solveAll(ctx context.Context) (*state, error) {
	switch {
	case d.Time != nil:
		return d.evolve(ctx)
	case d.given != nil:
		return d.solveImplicit(ctx)
	}
	r, err := d.solve(ctx, *d.system.Problem(), d.settings.Tol, nil, func(it schwarz.Iterate) {
		now := state{Result: ncp.Result{X: it.X, Bracket: ncp.Bracket{Sub: it.Sub, Super: it.Super}, Width: it.Width}, system: d.system}
		d.tell(now.progress(Swept, it.Sweep, 0))
	})
	if r == nil {
		return nil, err
	}
	if r.Status == ncp.NoSolution {
		err = d.whyNoSolution(err, r.X)
	}
	return &state{Result: r.Result, system: d.system}, err
}

// solveImplicit starts from the solution without the implicit obstacles, or from 0
// if there is none or it leads to none.
func (d *discrete) solveImplicit(ctx context.Context) (*state, error) {
	const roughly = 1e-3
	p := &fixedPoint{discrete: d, tol: d.settings.Tol}
	if free, err := d.solve(ctx, *d.system.Problem(), roughly, nil, nil); err == nil {
		if s, err := p.solve(ctx, free.X); s != nil && (err == nil || !errors.Is(err, ncp.ErrNoSolution)) {
			return s, err
		}
	}
	zero := make([]float64, len(d.system.Nodes()))
	s, err := p.solve(ctx, zero)
	if s == nil && isMiss(err) {
		s = &state{Result: ncp.Result{X: zero}, system: d.system}
	}
	return s, err
}

// allowed is the width that the tolerance allows around x.
func (d *discrete) allowed(x []float64) float64 { return d.settings.Tol * scale(x) }

// meets is the test of the tolerance. The solves behind an estimate carry no bracket, and pass.
func (d *discrete) meets(s *state) bool { return d.rough || s.Width <= d.allowed(s.X) }

func (d *discrete) tooWide(s *state, what string) error {
	if errors.Is(d.missed, ncp.ErrSweepLimit) {
		return fmt.Errorf("%w: %s is %.3g wide", ncp.ErrSweepLimit, what, s.Width)
	}
	return fmt.Errorf("%w: %s stays %.3g wide where max|u| is %.3g, so the tolerance must be above %.2g",
		ncp.ErrStalled, what, s.Width, maxNorm(s.X), s.Width/scale(s.X))
}

// isMiss reports whether err is that of a solve that ran, rather than of bad input or a cancellation.
func isMiss(err error) bool {
	return errors.Is(err, ncp.ErrSweepLimit) || errors.Is(err, ncp.ErrStalled) || errors.Is(err, ncp.ErrNoSolution)
}

func (d *discrete) result(s *state, err error) *Result {
	r := &Result{
		Solution: s.solution(), System: s.system, Status: statusOf(err),
		Certified: s.Certified, Width: s.Width, History: s.History, Sweeps: d.sweeps,
		Contact: d.contact(s), Energy: math.NaN(), MeshError: math.NaN(),
		Steps: s.steps, Warnings: slices.Concat(d.mesh.Warnings(), s.Warnings),
	}
	if d.latest != nil {
		r.Contraction, r.Parts, r.subdomains = d.latest.Contraction, d.latest.Parts, d.latest.Subdomains
	}
	if d.Time == nil {
		r.Warnings = slices.Concat(d.mesh.Warnings(), s.system.Warnings(), s.Warnings)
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
