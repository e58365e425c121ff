// Package report writes report.html: one page that holds everything about a run
// and needs neither a network nor JavaScript.
package report

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"html/template"
	"io"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output"
)

// Run is what the page says. Only Solution is required. All text is shown as text.
type Run struct {
	Title   string
	Command string // reproduces the run
	Version string

	Status    string // as in summary.json
	Reason    string // why the run did not converge, or was not certified
	Certified bool
	Width     float64
	Method    string
	Sweeps    int
	Warnings  []string

	Problem   []Row  // the problem as it was understood
	Source    string // the text of the problem file
	Results   []Row
	Probes    []Probe
	Integrals []Row
	Timings   []Row

	Solution    *mesh.Solution
	Subdomains  [][]int // sets of nodes
	Iterates    *output.Iterates
	Steps       *output.Steps // of an evolving problem
	Convergence output.Convergence
	History     output.Table // against time
	Vary        output.Table // against the varied number
}

// A Row is one line of a table.
type Row struct{ Name, Value string }

// A Probe is the solution at a point. Sub and Super are shown if the run has a bracket.
type Probe struct{ X, Y, U, Sub, Super float64 }

//go:embed report.html.tmpl
var layout string

//go:embed report.css
var style string

//go:embed player.js
var script string

// page is what the template sees.
type page struct {
	Title, Command, Version, Source string
	Verdict                         verdict
	Warnings                        []string
	Problem, Results, Integrals     []Row
	Mesh, Timings                   []Row
	Probes                          [][]string
	Bracketed, Evolves              bool
	Pictures                        pictures
	Style                           template.CSS
	Script                          template.JS
}

// Write draws the pictures of a run and writes the page.
func Write(ctx context.Context, w io.Writer, run *Run) error {
	if w == nil || run == nil || run.Solution == nil {
		return errors.New("report: the writer or the solution is missing")
	}
	drawn, err := drawPictures(ctx, run)
	if err != nil {
		return err
	}
	p := page{
		Title: clip(plain.Line(run.Title), maxCell), Command: clip(run.Command, maxCommand), Version: clip(run.Version, maxCell),
		Source: clip(run.Source, maxSource), Verdict: verdictOf(run), Warnings: cleanTexts(run.Warnings),
		Problem: cleanRows(run.Problem), Results: cleanRows(run.Results), Integrals: cleanRows(run.Integrals),
		Mesh: meshRows(run.Solution.Mesh), Timings: cleanRows(run.Timings),
		Probes: probeRows(run), Bracketed: run.bracketed(), Evolves: run.evolves(),
		Pictures: drawn, Style: template.CSS(style), Script: template.JS(script),
	}
	if p.Title == "" {
		p.Title = "An obstacle problem"
	}
	parsed, err := template.New("report").Parse(layout)
	if err != nil {
		return err
	}
	var html bytes.Buffer
	if err := parsed.Execute(&html, p); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err = html.WriteTo(w)
	return err
}

func (r *Run) bracketed() bool { return r.Solution.Sub != nil && r.Solution.Super != nil }

func (r *Run) evolves() bool { return r.Steps != nil || len(r.History) > 0 }
