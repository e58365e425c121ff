package run

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/report"
	"github.com/obstacle/obstacle/output"
)

// page gathers what the report and the other result files show.
func (r *solver) page() *report.Run {
	s, result := r.summary, r.result
	page := &report.Run{
		Title: s.Title, Command: commandLine(r.Arguments), Version: r.Version,
		Status: string(s.Status), Reason: s.Reason, Certified: s.Certified, Width: result.Width,
		Method: s.Method, Sweeps: s.Sweeps, Warnings: s.Warnings,
		Problem: r.problemRows(), Source: r.file.Text,
		Results: s.resultRows(), Integrals: s.integralRows(), Timings: s.timingRows()[:3], // writing has not begun
		Solution: result.Solution, History: historyTable(result.Steps), Vary: s.variationTable(),
	}
	for _, p := range result.Probes {
		page.Probes = append(page.Probes, report.Probe{X: p.X, Y: p.Y, U: p.U, Sub: p.Sub, Super: p.Super})
	}
	if r.formats.pictures() {
		page.Subdomains = result.Subdomains()
	}
	if r.file.Time != nil {
		page.Steps = &r.record.steps
		return page
	}
	size := cmp.Or(max(math.Abs(orNaN(s.Min)), math.Abs(orNaN(s.Max))), 1)
	page.Iterates = &r.record.iterates
	page.Convergence = output.Convergence{Widths: result.History, Contraction: s.Contraction, Target: r.latest.tol() * size}
	return page
}

var plainWord = regexp.MustCompile(`^[\w./:=,+@%-]+$`)

// commandLine quotes the arguments for a POSIX shell.
func commandLine(arguments []string) string {
	line := "obstacle"
	for _, word := range arguments {
		if !plainWord.MatchString(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		line += " " + word
	}
	return line
}

func historyTable(steps []obstacle.Step) (table output.Table) {
	for _, step := range steps {
		row := tableRow{table: &table}
		row.add("t", step.Time)
		row.add("contact area", step.Contact.Area)
		row.add("contact force", step.Contact.Force)
		for _, p := range step.Probes {
			row.add(probeName(p.X, p.Y), p.U)
		}
		row.add("width", step.Width)
	}
	return table
}

func probeName(x, y float64) string { return fmt.Sprintf("u(%.9g, %.9g)", x, y) }

// A tableRow appends one value to each column in turn. The first row makes the columns.
type tableRow struct {
	table  *output.Table
	column int
}

func (r *tableRow) add(name string, value float64) {
	if r.column == len(*r.table) {
		*r.table = append(*r.table, output.Column{Name: name})
	}
	column := &(*r.table)[r.column]
	column.Values, r.column = append(column.Values, value), r.column+1
}

// problemRows states the problem as it was understood, flags and defaults included.
func (r *solver) problemRows() (list rows) {
	f := r.file
	list.add("domain", "%s", domainWords(f.Domain))
	list.add("diffusion", "%s", cmp.Or(f.Equation.Diffusion.Text, "1"))
	for _, region := range f.Equation.RegionDiffusion {
		list.add("diffusion in "+region.Name, "%s", region.Text)
	}
	if f.Equation.Velocity != nil {
		list.add("velocity", "(%s)", joined(f.Equation.Velocity))
	} else {
		list.add("velocity", "none")
	}
	list.add("source", "%s", cmp.Or(f.Equation.Source.Text, "0"))
	list.add("lower obstacle", "%s", cmp.Or(f.Equation.Lower.Text, "none"))
	list.add("upper obstacle", "%s", cmp.Or(f.Equation.Upper.Text, "none"))
	list = append(list, boundaryRows(f.Boundaries)...)
	if t := r.latest.time; t != nil {
		list.add("time", "from u = %s to t = %g, in %d steps", cmp.Or(f.Time.Initial.Text, "0"), t.End, t.steps)
	}
	for _, d := range f.Define {
		if vary := r.summary.Vary; vary != nil && vary.Name == d.Name {
			d.Text = fmt.Sprintf("from %g to %g", vary.Runs[0].Value, vary.Runs[len(vary.Runs)-1].Value)
		}
		list.add("with "+d.Name, "%s", d.Text)
	}
	list.add("tolerance", "%g of the largest |u|", r.latest.tol())
	return list
}

func joined(values []value) string {
	texts := make([]string, len(values))
	for k, v := range values {
		texts[k] = v.Text
	}
	return strings.Join(texts, ", ")
}

func domainWords(d problemfile.Domain) string {
	words := strings.TrimSpace(d.File.Text + " " + d.Feature.Text)
	switch s := d.Outline; {
	case s == nil:
	case s.Rectangle != nil:
		words = fmt.Sprintf("the rectangle from (%s) to (%s)", joined(s.Rectangle[:2]), joined(s.Rectangle[2:]))
	case s.Circle != nil:
		words = fmt.Sprintf("the disc of radius %s about (%s)", s.Circle[2].Text, joined(s.Circle[:2]))
	default:
		words = fmt.Sprintf("a polygon of %d corners", len(s.Polygon))
	}
	if len(d.Holes) > 0 {
		words += ", less " + plain.Count(len(d.Holes), "hole")
	}
	return words
}

func boundaryRows(entries []problemfile.Boundary) (list rows) {
	rest := "on the boundary"
	for _, b := range entries {
		var parts []string
		for _, part := range []problemfile.Named{{Name: "u = ", Value: b.Value}, {Name: "flux = ", Value: b.Flux}, {Name: "u ≥ ", Value: b.Lower}, {Name: "u ≤ ", Value: b.Upper}} {
			if part.Given() {
				parts = append(parts, part.Name+part.Text)
			}
		}
		condition := cmp.Or(strings.Join(parts, "; "), "periodic")
		switch {
		case b.On != nil:
			list.add("on "+joined(b.On), "%s", condition)
		case b.Where.Given():
			list.add("on edges where "+b.Where.Text, "%s", condition)
		default:
			list.add(rest, "%s", condition)
			return list
		}
		rest = "on any other edge"
	}
	list.add(rest, "u = 0")
	return list
}
