package schwarz

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/multigrid"
	"github.com/obstacle/obstacle/sparse"
)

// Workspace keeps the levels, the weight and the work vectors of the last solve.
// The next one reuses them if it has the same *sparse.Matrix and the same
// subdomains, levels and threads, and otherwise replaces them. The zero value is
// ready for use, by one solve at a time.
type Workspace struct {
	matrix  *sparse.Matrix
	options multigrid.Options
	levels  *multigrid.Hierarchy
	run     *multigrid.Run

	// weight is the last one found. If plainFailed, the matrix alone has none.
	weight      *weight
	plainFailed bool
}

func (w *Workspace) prepare(ctx context.Context, m *sparse.Matrix, s *Settings) error {
	options := multigrid.Options{Prolongations: s.Prolongations, Overlap: multigrid.DefaultOverlap, Threads: s.Threads}
	if s.Method == Multilevel {
		options.Subdomains, options.Parts = s.Subdomains, s.Parts
		if s.Overlap != 0 {
			options.Overlap = max(s.Overlap, 0)
		}
	}
	if w.matrix == m && sameOptions(w.options, options) {
		return nil
	}
	*w = Workspace{}
	levels, err := multigrid.New(ctx, m, options)
	if err == nil {
		err = ctx.Err()
	}
	if err == nil {
		*w = Workspace{matrix: m, options: options, levels: levels}
	}
	return err
}

func sameOptions(a, b multigrid.Options) bool {
	return a.Parts == b.Parts && a.Overlap == b.Overlap && a.Threads == b.Threads &&
		slices.Equal(a.Prolongations, b.Prolongations) && slices.EqualFunc(a.Subdomains, b.Subdomains, slices.Equal)
}

// runFor returns the workspace's one run, turned to p.
func (w *Workspace) runFor(p multigrid.Problem, x []float64) *multigrid.Run {
	if w.run == nil {
		w.run = w.levels.NewRun(p, x)
	} else {
		w.run.Reset(p, x)
	}
	return w.run
}
