package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/outdir"
	"github.com/obstacle/obstacle/ncp"
)

// A solver is the command run at work.
type solver struct {
	*job
	formats formats
	batch   *outdir.Batch // nil if nothing is written

	made      *meshed
	workspace *obstacle.Workspace // nil unless there are several solves

	// Of the latest solve.
	latest *plan
	result *obstacle.Result
	record *recorder
}

// Solve solves the problem and writes its results. If the tolerance is missed or
// ctx ends, it writes what it has, and returns both a summary and an error.
// Without a summary, nothing was written.
func Solve(ctx context.Context, options *Options) (*Summary, error) {
	r, err := solve(ctx, options)
	if r != nil && r.batch != nil {
		defer r.batch.Close()
	}
	switch {
	case r != nil && r.result != nil:
	case errors.Is(err, context.Canceled), errors.Is(err, ncp.ErrNoSolution):
		return unsolved(err), err
	default:
		return nil, err
	}
	if r.batch != nil {
		if err := r.writeResults(ctx, r.page()); err != nil {
			return nil, err
		}
	}
	return r.summary, cmp.Or(ctx.Err(), err)
}

// unsolved is the summary of a run that ended before it had an iterate.
func unsolved(reason error) *Summary {
	s := newSummary("")
	s.Verdict = &Verdict{Status: ncp.Interrupted}
	if !errors.Is(reason, context.Canceled) {
		s.Verdict = &Verdict{Status: ncp.NoSolution, Reason: reason.Error()}
	}
	return s
}

func solve(ctx context.Context, options *Options) (*solver, error) {
	j, err := newJob(ctx, options, solveBytes)
	if err != nil {
		return nil, err
	}
	s := newScope(j.definitions)
	r := &solver{job: j, formats: s.formats(j.Write)}
	name, values := s.variation(j.Vary, j.file.Define)
	if s.err != nil {
		return nil, s.err
	}
	first, err := r.planAt(name, values, 0)
	if err != nil {
		return nil, err
	}
	if name != "" && !first.uses[name] {
		return nil, j.Vary.Errorf("nothing uses %q, so every solve would be the same", name)
	}
	j.warnIdleSets(first.uses)
	if t := j.file.Time; t != nil && !t.Initial.Given() {
		j.summary.warn(t.Errorf("initial is not given, so u starts from 0").Error())
	}
	if t := first.time; t != nil && t.Step > t.End {
		j.summary.warn(j.file.Time.Step.Errorf("%g is longer than end, so one step is taken; step is a length of time, not a count", t.Step).Error())
	}
	if len(r.formats) > 0 {
		if r.batch, err = r.openFolder(); err != nil {
			return nil, err
		}
	}
	if name != "" {
		return r, r.solveRange(ctx, name, values)
	}
	return r, r.solveOnce(ctx, first, "", true)
}

// planAt plans with the k-th value of the varied name, if there is one.
func (r *solver) planAt(name string, values []float64, k int) (*plan, error) {
	if name == "" {
		return r.plan(r.definitions)
	}
	all := maps.Clone(r.definitions)
	all[name] = formula.Number(values[k])
	p, err := r.plan(all)
	return p, withValue(err, name, values[k])
}

func withValue(err error, name string, value float64) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("with %s = %g: %w", name, value, err)
}

// solveRange goes on after a missed tolerance. The verdict is that of the worst solve.
func (r *solver) solveRange(ctx context.Context, name string, values []float64) (miss error) {
	r.workspace = new(obstacle.Workspace)
	if _, err := r.planAt(name, values, len(values)-1); err != nil {
		return err
	}
	table := &Variation{Name: name}
	for k, value := range values {
		earlier := r.result
		p, err := r.planAt(name, values, k)
		if r.result = nil; err == nil {
			if p.meshUses[name] {
				r.made = nil
			}
			err = withValue(r.solveOnce(ctx, p, fmt.Sprintf("%d/%d: ", k+1, len(values)), k == len(values)-1), name, value)
		}
		if r.result == nil && (ctx.Err() == nil || earlier == nil) {
			return err
		}
		if s := r.summary; r.result != nil {
			table.Runs = append(table.Runs, Varied{value, s.Status, s.Certified, s.Width, s.Sweeps, s.Measures})
		}
		r.result, miss = cmp.Or(r.result, earlier), cmp.Or(miss, err)
		if ctx.Err() != nil {
			break
		}
	}
	r.summary.adopt(table, miss, ctx.Err() != nil)
	return miss
}

// solveOnce leaves r.result nil if the solve was refused or had no iterate.
// Only the last solve of a run is recorded for pictures.
func (r *solver) solveOnce(ctx context.Context, p *plan, label string, last bool) (err error) {
	if r.made == nil {
		if r.made, err = r.buildMesh(ctx, p.mesh); err != nil {
			return err
		}
	}
	if p, err = r.complete(ctx, p, r.made.mesh); err != nil {
		return err
	}
	problem, err := p.problem(r.made)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	record := r.newRecorder(ctx, stop, p, label, last)
	settings := p.settings
	settings.Mesh, settings.Workspace, settings.Observer, settings.SkipEstimate = r.made.settings, r.workspace, record.observe, !last
	result, miss := obstacle.Solve(ctx, problem, &settings)
	if err := cmp.Or(record.err, p.equation.fault()); err != nil {
		return err
	}
	if result == nil || unbegun(result) {
		return r.blame(r.limit.explain(miss))
	}
	if err := record.finish(result); err != nil {
		return err
	}
	r.latest, r.result, r.record = p, result, record
	r.relay(result.Warnings)
	r.summary.describeSolve(ctx, p, result, miss)
	return miss
}

// unbegun reports whether a solve was interrupted with only its first guess, which must not displace earlier results.
func unbegun(r *obstacle.Result) bool {
	return r.Status == ncp.Interrupted && r.Sweeps == 0 && r.Solution.Sub == nil && len(r.Steps) <= 1
}
