package run

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/obstacle/obstacle/internal/problemfile"
)

// Options are what a command was given.
type Options struct {
	Input
	Vary, Out, Write value

	// Memory is how many bytes the command may take, or 0 if that is not known.
	Memory uint64

	// Version and Arguments, the words after the program's name, go into the report.
	Version   string
	Arguments []string

	// Progress is told how far a stage has come, from 0 to 1, and Notice gets
	// lines for the user. Either may be nil.
	Progress func(stage string, done float64)
	Notice   func(line string)
}

// A job is one command at work.
type job struct {
	*Options
	file        *problemfile.File
	definitions definitions
	limit       nodeLimit
	summary     *Summary
}

func newJob(ctx context.Context, options *Options, bytesPerNode uint64) (*job, error) {
	if options.Out.Given() && options.Out.Text == "" {
		return nil, options.Out.Errorf("the name is empty")
	}
	file, err := options.read(ctx)
	if err != nil {
		return nil, err
	}
	j := &job{Options: options, file: file, summary: newSummary(file.Title)}
	j.summary.warn(file.Warnings...)
	for _, integral := range file.Report.Integrals {
		j.summary.integrals = append(j.summary.integrals, integral.Name)
	}
	if j.definitions, err = readDefinitions(ctx, file.Define, j.summary.warn); err != nil {
		return nil, err
	}
	s := newScope(j.definitions)
	j.limit = s.nodeLimit(options.MaxNodes, options.Memory, bytesPerNode)
	return j, s.err
}

func (j *job) progress(stage string, done float64) {
	if j.Progress != nil {
		j.Progress(stage, done)
	}
}

func (j *job) notice(format string, args ...any) {
	if j.Notice != nil {
		j.Notice(fmt.Sprintf(format, args...))
	}
}

func (j *job) folder() string { return cmp.Or(j.Out.Text, j.name()+".out") }

func (j *job) buildMesh(ctx context.Context, plan *meshPlan) (*meshed, error) {
	j.progress("meshing", 0)
	start := time.Now()
	made, err := plan.build(ctx)
	if err != nil {
		return nil, err
	}
	j.summary.describeMesh(made.mesh)
	j.summary.warn(made.warnings...)
	j.summary.warn(made.mesh.Warnings()...)
	addTime(&j.summary.Seconds.Mesh, time.Since(start))
	return made, nil
}

// warnIdleSets tells of each --set that reached no formula.
func (j *job) warnIdleSets(used map[string]bool) {
	for _, d := range j.file.Define {
		if d.IsFlag() && !used[d.Name] {
			j.summary.warn(d.Errorf("this has no effect, since nothing uses the name").Error())
		}
	}
}
