package run

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

func (s *Summary) describeMesh(m *mesh.Mesh) {
	q := m.Quality()
	s.Nodes, s.Triangles = len(m.Points()), len(m.Triangles())
	s.Mesh = &Quality{finite(q.Area), finite(q.MinAngle), finite(q.MaxAngle), q.Obtuse, q.MMatrix, q.Worst}
}

// describeSolve replaces the figures of an earlier solve, and adds to its times and warnings.
func (s *Summary) describeSolve(ctx context.Context, p *plan, r *obstacle.Result, miss error) {
	s.describeMesh(r.Solution.Mesh)
	s.Mesh.MMatrix, s.Unknowns = r.System.MMatrix(), new(len(r.System.Nodes()))
	s.Verdict = &Verdict{
		Status: r.Status, Certified: r.Certified, Method: p.settings.Method.String(),
		Sweeps: r.Sweeps, Subdomains: r.Parts, Contraction: r.Contraction,
	}
	if miss != nil && r.Status != ncp.Interrupted {
		s.Reason = miss.Error()
	}
	if r.Solution.Sub != nil {
		s.Width = finite(r.Width)
	}
	if p.time != nil {
		s.Time, s.Steps = finite(r.Solution.Time), max(len(r.Steps)-1, 0)
	} else if s.Width != nil {
		s.History = make([]*float64, len(r.History))
		for k, width := range r.History {
			s.History[k] = finite(width)
		}
	}

	// The figures of an interrupted solve are wanted too.
	measures, warnings := p.gauges.measure(context.WithoutCancel(ctx), r.System, r.Solution)
	s.Measures = measures
	s.warn(warnings...)
	s.Energy, s.ErrorEstimate = finite(r.Energy), finite(r.MeshError)
	s.Contact = &Contact{r.Contact.Nodes, finite(r.Contact.Area), finite(r.Contact.Force), r.Contact.Undecided}
	for _, probe := range r.Probes {
		s.Probes = append(s.Probes, Probe{probe.X, probe.Y, finite(probe.U), finite(probe.Sub), finite(probe.Super)})
	}
	addTime(&s.Seconds.Mesh, r.Elapsed.Mesh)
	addTime(&s.Seconds.Assemble, r.Elapsed.Assemble)
	addTime(&s.Seconds.Solve, r.Elapsed.Solve+r.Elapsed.Estimate)
	addTime(&s.Seconds.Write, 0)
}

// adopt adds the table of --vary, and makes the verdict speak for all of its rows.
func (s *Summary) adopt(table *Variation, miss error, interrupted bool) {
	s.Vary = table
	s.Certified = !slices.ContainsFunc(table.Runs, func(run Varied) bool { return !run.Certified })
	if k := slices.IndexFunc(table.Runs, func(run Varied) bool { return run.Status != ncp.Converged }); k >= 0 {
		s.Status, s.Reason = table.Runs[k].Status, miss.Error()
	}
	if interrupted {
		s.Status, s.Reason = ncp.Interrupted, ""
	}
}
