package run

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/obstacle/obstacle/internal/outdir"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/mesh/meshio"
	"github.com/obstacle/obstacle/output"
)

// Mesh meshes the domain, and writes the mesh to Out if that is given.
func Mesh(ctx context.Context, options *Options) (*Summary, error) {
	j, err := newJob(ctx, options, meshBytes)
	if err != nil {
		return nil, err
	}
	s := newScope(j.definitions)
	plan := s.meshPlan(j.file, j.limit)
	if s.err != nil {
		return nil, s.err
	}
	write, err := j.meshWriter(ctx)
	if err != nil {
		return nil, err
	}
	if plan.adapt > 0 {
		j.summary.warn("adapt follows a solution, so this is the mesh that 'obstacle run' starts from")
	}
	made, err := j.buildMesh(ctx, plan)
	if err != nil {
		return nil, err
	}
	if write != nil {
		j.progress("writing", 0)
		start := time.Now()
		if err := outdir.WriteFile(j.Out.Text, func(w io.Writer) error { return write(w, made.mesh) }); err != nil {
			return nil, err
		}
		j.summary.out = j.Out.Text
		addTime(&j.summary.Seconds.Write, time.Since(start))
	}
	return j.summary, nil
}

// meshWriter returns nil if no file is wanted.
func (j *job) meshWriter(ctx context.Context) (func(io.Writer, *mesh.Mesh) error, error) {
	if !j.Out.Given() {
		return nil, nil
	}
	if sameFile(j.Out.Text, j.file.Domain.File.Text) {
		return nil, j.Out.Errorf("%s is the input; choose another name", j.Out.Text)
	}
	if info, err := os.Stat(filepath.Dir(j.Out.Text)); err != nil || !info.IsDir() {
		return nil, j.Out.Errorf("there is no folder %s", text.Clip(filepath.Dir(j.Out.Text)))
	}
	switch strings.ToLower(filepath.Ext(j.Out.Text)) {
	case ".msh":
		return func(w io.Writer, m *mesh.Mesh) error { return meshio.WriteGmsh(ctx, w, m) }, nil
	case ".vtu":
		return func(w io.Writer, m *mesh.Mesh) error { return output.WriteMeshVTU(ctx, w, m) }, nil
	case ".svg":
		return func(w io.Writer, m *mesh.Mesh) error {
			return output.WriteMeshSVG(ctx, w, m, nil, &output.Settings{Title: j.file.Title})
		}, nil
	}
	return nil, j.Out.Errorf("want a name that ends in .vtu, .msh or .svg, not %q", text.Clip(j.Out.Text))
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
