package obstacle

import (
	"context"
	"time"

	"github.com/obstacle/obstacle/mesh"
)

// Solve meshes, assembles and solves the problem. Nil settings are the defaults.
// Calls may run at the same time, unless they share a [Workspace].
//
// If the tolerance is missed or ctx ends, it returns the last result together
// with an error that matches [ncp.ErrSweepLimit], [ncp.ErrStalled],
// [ncp.ErrNoSolution] or the context's. The result is nil for a problem or
// settings that it cannot take, and if ctx ends before there is any iterate.
func Solve(ctx context.Context, problem *Problem, settings *Settings) (*Result, error) {
	steps, err := problem.check()
	if err != nil {
		return nil, err
	}
	full, err := settings.withDefaults(problem)
	if err != nil {
		return nil, err
	}
	j := &job{Problem: problem, settings: full, steps: steps}
	m := problem.Mesh
	if m == nil {
		if m, err = j.triangulate(ctx, &full.Mesh); err != nil {
			return nil, err
		}
	}
	result, err := j.solveOn(ctx, m)
	if err == nil && full.Adapt > 0 {
		result, err = j.adapt(ctx, result)
	}
	if err == nil && !full.SkipEstimate {
		result.MeshError = j.meshError(ctx, result.Solution)
	}
	if result != nil {
		result.Elapsed = j.elapsed
	}
	return result, err
}

// A job is one call of Solve.
type job struct {
	*Problem
	settings Settings
	elapsed  Elapsed
	// steps is the number of time steps, or 0.
	steps int
	// rough says that only U is wanted, with no proof.
	rough bool
}

func (j *job) tell(p Progress) {
	if j.settings.Observer != nil {
		j.settings.Observer(p)
	}
}

// stopwatch adds to total the time until its result is called.
func stopwatch(total *time.Duration) (stop func()) {
	start := time.Now()
	return func() { *total += time.Since(start) }
}

func (j *job) triangulate(ctx context.Context, settings *mesh.Settings) (*mesh.Mesh, error) {
	j.tell(Progress{Event: Meshing})
	defer stopwatch(&j.elapsed.Mesh)()
	return mesh.Triangulate(ctx, j.Domain, settings)
}

func (j *job) solveOn(ctx context.Context, m *mesh.Mesh) (*Result, error) {
	d, err := j.discretise(ctx, m)
	if err != nil {
		return nil, err
	}
	defer stopwatch(&j.elapsed.Solve)()
	reached, err := d.solveAll(ctx)
	if reached == nil {
		return nil, err
	}
	d.release()
	return d.result(reached, err), err
}
