package run

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output"
)

const (
	iteratesFolder = "iterates"
	stepsFolder    = "steps"

	// seriesBudget is the size, in bytes, past which a series is thinned unless
	// [time] every is given. A node takes about bytesPerNode in each file.
	seriesBudget = 2e9
	bytesPerNode = 120
)

// A recorder watches one solve: it tells of progress, keeps what the pictures
// need, and stages the files of a series as they come.
type recorder struct {
	*solver
	ctx   context.Context // never ends: a file of a series is finished even after Ctrl-C
	stop  func()          // ends the solve
	err   error           // of writing
	label string
	wants formats

	tol, firstWidth float64
	sweep           int // the latest
	iterates        output.Iterates

	every  int
	step   int // the latest
	steps  output.Steps
	series []output.StepFile
}

func (r *solver) newRecorder(ctx context.Context, stop func(), p *plan, label string, last bool) *recorder {
	record := &recorder{solver: r, ctx: context.WithoutCancel(ctx), stop: stop, label: label, tol: p.tol()}
	if last {
		record.wants = r.formats
	}
	if p.time == nil {
		return record
	}
	needed := int(math.Ceil(float64(p.time.steps) * float64(len(r.made.mesh.Points())) * bytesPerNode / seriesBudget))
	record.every = cmp.Or(p.time.every, needed)
	if p.time.every == 0 && needed > 1 && record.wants["vtu"] {
		r.summary.warn(fmt.Sprintf("the series keeps one step in %d, to stay under %g GB; 'every = 1' in [time] keeps them all", needed, seriesBudget/1e9))
	}
	if record.wants["iterates"] {
		r.summary.warn("an evolving problem has no iterates/ folder; with vtu, the files in steps/ hold sub and super")
	}
	return record
}

func (r *recorder) observe(p obstacle.Progress) {
	if r.err != nil {
		return
	}
	switch p.Event {
	case obstacle.Swept:
		r.err = r.swept(p)
	case obstacle.Stepped:
		r.err = r.stepped(p)
	default:
		r.progress(r.label+string(p.Event), 0)
	}
	if r.err != nil {
		r.stop()
	}
}

func (r *recorder) swept(p obstacle.Progress) error {
	if r.sweep = p.Count; p.Count == 0 || math.IsInf(r.firstWidth, 0) {
		r.firstWidth = p.Width
	}
	// The width falls geometrically, from about the size of u to tol times that.
	r.progress(fmt.Sprintf("%ssweep %d, width %.1e", r.label, p.Count, p.Width), math.Log(p.Width/r.firstWidth)/math.Log(r.tol))
	drawn := r.wants.pictures() && r.iterates.Wants(p.Count)
	if !drawn && !r.wants["iterates"] {
		return nil
	}
	s := p.Solution()
	if drawn {
		r.iterates.Add(p.Count, s)
	}
	if !r.wants["iterates"] {
		return nil
	}
	if p.Count == 0 {
		r.batch.Discard(iteratesFolder) // those of a mesh that has since been adapted
	}
	bracket := &mesh.Solution{Mesh: s.Mesh, Sub: s.Sub, Super: s.Super}
	if s.Sub == nil {
		bracket.U = s.U
	}
	return r.stage(numbered(iteratesFolder, p.Count), bracket)
}

func (r *recorder) stepped(p obstacle.Progress) error {
	r.step = p.Count
	r.progress(fmt.Sprintf("%sstep %d of %d", r.label, p.Count, p.Total), float64(p.Count)/float64(p.Total))
	saved := r.wants["vtu"] && p.Count%r.every == 0
	if !saved && !r.wants["html"] {
		return nil
	}
	s := p.Solution()
	if r.wants["html"] {
		r.steps.Add(s)
	}
	if !saved {
		return nil
	}
	return r.saveStep(s)
}

func (r *recorder) saveStep(s *mesh.Solution) error {
	name := numbered(stepsFolder, r.step)
	r.series = append(r.series, output.StepFile{Time: s.Time, Path: name})
	return r.stage(name, s)
}

// finish adds the last sweep or step, which thinning may have passed over.
func (r *recorder) finish(result *obstacle.Result) error {
	s := result.Solution
	switch {
	case r.file.Time == nil && r.wants.pictures():
		r.iterates.Add(r.sweep, s)
	case r.file.Time != nil && r.wants["vtu"] && r.step%r.every != 0:
		return r.saveStep(s)
	}
	return nil
}

func numbered(folder string, n int) string { return fmt.Sprintf("%s/%04d.vtu", folder, n) }

func (r *recorder) stage(name string, s *mesh.Solution) error {
	return r.batch.Write(name, func(w io.Writer) error { return output.WriteVTU(r.ctx, w, s) })
}
