package run

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/internal/report"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/ncp"
)

// rows are lines of the closing summary, and of the report's tables.
type rows []report.Row

func (r *rows) add(name, format string, args ...any) {
	*r = append(*r, report.Row{Name: name, Value: fmt.Sprintf(format, args...)})
}

// figure stays in ASCII, so that it can be pasted into a formula.
func figure(x *float64) string {
	if x == nil {
		return "undefined"
	}
	return strconv.FormatFloat(*x, 'g', 7, 64)
}

// bound rounds up to two digits, so that a bound stays one.
func bound(x float64) string {
	shown := strconv.FormatFloat(x, 'e', 1, 64)
	if rounded, _ := strconv.ParseFloat(shown, 64); rounded < x {
		shown = strconv.FormatFloat(rounded+math.Pow10(int(math.Floor(math.Log10(x)))-1), 'e', 1, 64)
	}
	return strings.Replace(shown, "0.0e+00", "0", 1)
}

// WriteText writes the closing summary: the verdict first, then one line for each topic.
func (s *Summary) WriteText(w io.Writer) error {
	if s.Mesh == nil {
		return nil
	}
	var page strings.Builder
	page.WriteString(plain.Line(fmt.Sprintf("%.200s", s.Title)) + "\n")
	if s.Verdict != nil {
		page.WriteString(s.headline() + "\n")
	}
	page.WriteString("\n")
	table := tabwriter.NewWriter(&page, 0, 0, 2, ' ', 0)
	for _, row := range slices.Concat(s.resultRows(), s.probeRows(), s.integralRows(), s.runRows()) {
		_, _ = fmt.Fprintf(table, "  %s\t%s\n", text.Clip(row.Name), row.Value)
	}
	if s.Vary != nil {
		_, _ = fmt.Fprintln(table)
		s.writeVariation(table)
	}
	_ = table.Flush() // a strings.Builder takes everything
	_, err := io.WriteString(w, page.String())
	return err
}

func (s *Summary) headline() string {
	outcome := map[ncp.Status]string{
		ncp.Converged: "converged", ncp.SweepLimit: "NOT CONVERGED (sweep-limit)", ncp.Stalled: "NOT CONVERGED (stalled)",
		ncp.NoSolution: "NO SOLUTION found", ncp.Interrupted: "INTERRUPTED",
	}[s.Status]
	switch {
	case s.Status == ncp.NoSolution:
		return outcome + ": the figures show only where the iteration stood"
	case s.Certified && s.Width != nil:
		return fmt.Sprintf("%s, certified: the discrete solution lies in a bracket of width %s", outcome, bound(*s.Width))
	case s.Width != nil:
		return fmt.Sprintf("%s, NOT certified: the bracket of width %s is not proved", outcome, bound(*s.Width))
	}
	return outcome + ", NOT certified: no bracket bounds the error"
}

func (s *Summary) resultRows() (r rows) {
	if s.Verdict == nil {
		return nil
	}
	if s.Vary != nil {
		r.add("last value", "%s = %g", s.Vary.Name, s.Vary.Runs[len(s.Vary.Runs)-1].Value)
	}
	if s.Time != nil {
		r.add("at", "t = %s, after %s", figure(s.Time), plain.Count(s.Steps, "step"))
	}
	r.add("u", "from %s to %s, integral %s", figure(s.Min), figure(s.Max), figure(s.Integral))
	if c := s.Contact; c != nil && c.Nodes+c.Undecided == 0 {
		r.add("contact", "none")
	} else if c != nil {
		r.add("contact", "area %s (%.3g%% of the domain), force %s, %s", figure(c.Area), 100*orNaN(c.Area)/orNaN(s.Mesh.Area), figure(c.Force), plain.Count(c.Nodes, "node"))
		if c.Undecided > 0 {
			r[len(r)-1].Value += ", " + plain.Integer(c.Undecided) + " undecided"
		}
	}
	if s.Energy != nil {
		r.add("energy", "%s", figure(s.Energy))
	}
	if s.ErrorEstimate != nil {
		r.add("mesh error", "about %.1e (an estimate; the bracket does not cover it)", *s.ErrorEstimate)
	}
	if s.ErrorMax != nil {
		r.add("error", "%.3e, the largest distance from exact", *s.ErrorMax)
	}
	return r
}

// mostShown keeps the closing summary on one screen.
const mostShown = 12

func (s *Summary) probeRows() (r rows) {
	for _, p := range s.Probes[:min(len(s.Probes), mostShown)] {
		r.add(probeName(p.X, p.Y), "%s", figure(p.U))
	}
	if len(s.Probes) > mostShown {
		r.add("...", "%d more probes are in the JSON summary", len(s.Probes)-mostShown)
	}
	return r
}

func (s *Summary) integralRows() (r rows) {
	for _, name := range s.integrals {
		r.add(name, "%s", figure(s.integral(name)))
	}
	return r
}

func (m *Measures) integral(name string) *float64 {
	if x, ok := m.Integrals[name]; ok {
		return &x
	}
	return nil
}

func (s *Summary) runRows() (r rows) {
	q := s.Mesh
	r.add("mesh", "%s, %s, area %s", plain.Count(s.Nodes, "node"), plain.Count(s.Triangles, "triangle"), figure(q.Area))
	obtuse, signs := "none obtuse", "M-matrix"
	if q.Obtuse > 0 {
		obtuse = fmt.Sprintf("%s obtuse (worst at %v)", plain.Integer(q.Obtuse), q.worst)
	}
	if !q.MMatrix {
		signs = "NO M-matrix"
	}
	r.add("angles", "%.1f to %.1f degrees, %s, %s", orNaN(q.MinAngle), orNaN(q.MaxAngle), obtuse, signs)
	if s.Verdict != nil {
		r.add("solver", "%s", s.solverLine())
	} else if s.Unknowns != nil {
		r.add("unknowns", "%s", plain.Integer(*s.Unknowns))
	}
	var stages []string
	for _, stage := range s.timingRows() {
		stages = append(stages, stage.Name+" "+stage.Value)
	}
	r.add("time", "%s", strings.Join(stages, ", "))
	switch {
	case slices.Contains(s.files, reportFile):
		r.add("results", "%s, and %s beside it", filepath.Join(s.out, reportFile), plain.Count(len(s.files)-1, "file"))
	case len(s.files) > 6:
		r.add("results", "%s in the folder %s", plain.Count(len(s.files), "file"), s.out)
	case len(s.files) > 0:
		r.add("results", "%s in the folder %s", strings.Join(slices.Sorted(slices.Values(s.files)), ", "), s.out)
	case s.out != "":
		r.add("written", "%s", s.out)
	}
	return r
}

func (s *Summary) solverLine() string {
	line := s.Method + ", " + plain.Count(s.Sweeps, "sweep")
	if s.Subdomains > 0 {
		line += " over " + plain.Count(s.Subdomains, "subdomain")
	}
	if s.Contraction > 0 {
		line += fmt.Sprintf(", proved contraction %.6g", s.Contraction)
	}
	return line
}

func (s *Summary) timingRows() (r rows) {
	names := []string{"mesh", "assemble", "solve", "write"}
	for k, seconds := range []*float64{s.Seconds.Mesh, s.Seconds.Assemble, s.Seconds.Solve, s.Seconds.Write} {
		if seconds != nil {
			r.add(names[k], "%.2f s", *seconds)
		}
	}
	return r
}

func (s *Summary) writeVariation(w io.Writer) {
	columns := s.variationTable()
	columns = columns[:min(len(columns), 6)]
	line := func(last string, cell func(k int) string) {
		for k := range columns {
			_, _ = fmt.Fprintf(w, "  %s\t", cell(k))
		}
		_, _ = fmt.Fprintf(w, "  %s\n", last)
	}
	line("status", func(k int) string { return text.Clip(columns[k].Name) })
	for i, run := range s.Vary.Runs {
		status := string(run.Status)
		if run.Certified {
			status += ", certified"
		}
		line(status, func(k int) string { return figure(finite(columns[k].Values[i])) })
	}
}
