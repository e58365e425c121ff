package run

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"time"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/outdir"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

var exportFiles = []string{"M.mtx", "q.mtx", "lower.mtx", "upper.mtx"}

// Export writes the linear complementarity problem of the nodes that have no Dirichlet value.
func Export(ctx context.Context, options *Options) (*Summary, error) {
	j, err := newJob(ctx, options, exportBytes)
	if err != nil {
		return nil, err
	}
	p, err := j.plan(j.definitions)
	if err != nil {
		return nil, err
	}
	if err := j.checkExportable(p); err != nil {
		return nil, err
	}
	batch, err := outdir.Open(j.folder(), "export", exportFiles)
	if err != nil {
		return nil, err
	}
	defer batch.Close()
	problem, err := j.assemble(ctx, p)
	if err != nil {
		return nil, err
	}
	j.progress("writing", 0)
	start := time.Now()
	if err := writeProblem(ctx, batch, problem); err != nil {
		return nil, err
	}
	if err := batch.Commit(); err != nil {
		return nil, err
	}
	addTime(&j.summary.Seconds.Write, time.Since(start))
	j.summary.out, j.summary.files = j.folder(), exportFiles
	return j.summary, nil
}

func (j *job) checkExportable(p *plan) error {
	const only = "export writes one linear problem, and "
	switch {
	case p.time != nil:
		return j.file.Time.Errorf(only + "this one evolves in time")
	case p.equation.nonlinear.Given():
		return p.equation.nonlinear.Errorf(only + "this is nonlinear in u")
	case p.equation.implicit.Given():
		return p.equation.implicit.Errorf(only + "this obstacle depends on u")
	case p.mesh.adapt > 0:
		return j.file.Mesh.Adapt.Errorf(only + "an adapted mesh depends on its solution")
	}
	return nil
}

func (j *job) assemble(ctx context.Context, p *plan) (*ncp.Problem, error) {
	made, err := j.buildMesh(ctx, p.mesh)
	if err != nil {
		return nil, err
	}
	if p, err = j.complete(ctx, p, made.mesh); err != nil {
		return nil, err
	}
	equation, err := p.equation.on(made.mesh)
	if err != nil {
		return nil, err
	}
	j.progress("assembling", 0)
	start := time.Now()
	system, err := fem.Assemble(ctx, made.mesh, equation)
	if err = cmp.Or(p.equation.fault(), j.blame(err)); err != nil {
		return nil, err
	}
	j.summary.Mesh.MMatrix, j.summary.Unknowns = system.MMatrix(), new(len(system.Nodes()))
	j.relay(system.Warnings())
	problem, err := linearise(system.Problem())
	addTime(&j.summary.Seconds.Assemble, time.Since(start))
	return problem, j.blame(err)
}

// linearise moves a term that is affine in u into M and Q.
func linearise(p *ncp.Problem) (*ncp.Problem, error) {
	if p.Term == nil {
		return p, nil
	}
	n := len(p.Q)
	rows, q, slope := make([]int32, n), make([]float64, n), make([]float64, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	p.Term.Eval(rows, make([]float64, n), q, slope)
	var entries []sparse.Entry
	for i := range n {
		q[i] += p.Q[i]
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: slope[i]})
		columns, values := p.M.Row(i)
		for k, column := range columns {
			entries = append(entries, sparse.Entry{Row: i, Col: int(column), Value: values[k]})
		}
	}
	m, err := sparse.FromEntries(n, n, entries)
	return &ncp.Problem{M: m, Q: q, Lower: p.Lower, Upper: p.Upper}, err
}

func writeProblem(ctx context.Context, batch *outdir.Batch, p *ncp.Problem) error {
	vectors := [][]float64{p.Q, p.Lower, p.Upper}
	for k, sign := range []int{-1, 1} {
		if vectors[1+k] == nil {
			vectors[1+k] = slices.Repeat([]float64{math.Inf(sign)}, len(p.Q))
		}
	}
	return parallel.Try(ctx, 0, len(exportFiles), 1, func(_, k, _ int) error {
		return batch.Write(exportFiles[k], func(w io.Writer) error {
			if k == 0 {
				return sparse.WriteMatrix(ctx, w, p.M)
			}
			return sparse.WriteVector(ctx, w, vectors[k-1])
		})
	})
}
