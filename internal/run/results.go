package run

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/obstacle/obstacle/internal/outdir"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/report"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/output"
)

const (
	summaryFile = "summary.json"
	reportFile  = "report.html"

	// grace is how long pictures may take after Ctrl-C. Data files always finish.
	grace = 400 * time.Millisecond
)

// Formats lists the words of --write, beside "none".
var Formats = []string{"svg", "vtu", "html", "geojson", "csv", "iterates", "json"}

// formats is the set of those chosen. If it is empty, nothing is written.
type formats map[string]bool

func (s *scope) formats(flag value) formats {
	if !flag.Given() {
		return formats{"svg": true, "vtu": true, "html": true, "geojson": true}
	}
	chosen := formats{}
	for word := range strings.SplitSeq(strings.ToLower(flag.Text), ",") {
		word = strings.TrimSpace(word)
		if word != "none" && !slices.Contains(Formats, word) {
			s.fail(flag.Place, "unknown format %q; %s", text.Clip(word), problemfile.Hint(word, append(slices.Clip(Formats), "none")))
		}
		chosen[word] = true
	}
	if chosen["none"] && len(chosen) > 1 {
		s.fail(flag.Place, "none cannot be combined with a format")
	}
	delete(chosen, "none")
	return chosen
}

func (f formats) pictures() bool { return f["svg"] || f["html"] }

// A resultFile is one file of a run, but for the series and the summary.
type resultFile struct {
	name  string
	write func(context.Context, io.Writer) error
}

// isData tells the files that hold the bracket from those that only show it.
func (f resultFile) isData() bool {
	return slices.ContainsFunc([]string{".vtu", ".pvd", ".csv"}, func(end string) bool { return strings.HasSuffix(f.name, end) })
}

// resultFiles lists the files, data first. They read page only when written.
func (r *solver) resultFiles(page *report.Run) (files []resultFile) {
	add := func(wanted bool, name string, write func(context.Context, io.Writer) error) {
		if wanted {
			files = append(files, resultFile{name, write})
		}
	}
	f, titled := r.formats, &output.Settings{Title: r.file.Title}
	evolves, varies := r.file.Time != nil, r.Vary.Given()
	add(f["vtu"], "solution.vtu", func(ctx context.Context, w io.Writer) error { return output.WriteVTU(ctx, w, page.Solution) })
	add(f["csv"], "solution.csv", func(ctx context.Context, w io.Writer) error { return output.WriteCSV(ctx, w, page.Solution) })
	add(f["vtu"] && evolves, "solution.pvd", func(ctx context.Context, w io.Writer) error { return output.WritePVD(ctx, w, r.record.series) })
	add(evolves, "history.csv", func(ctx context.Context, w io.Writer) error { return output.WriteTableCSV(ctx, w, page.History) })
	add(varies, "vary.csv", func(ctx context.Context, w io.Writer) error { return output.WriteTableCSV(ctx, w, page.Vary) })
	add(f["svg"], "solution.svg", func(ctx context.Context, w io.Writer) error { return output.WriteSVG(ctx, w, page.Solution, titled) })
	add(f["html"], reportFile, func(ctx context.Context, w io.Writer) error { return report.Write(ctx, w, page) })
	add(f["svg"] && !evolves, "iterates.svg", func(ctx context.Context, w io.Writer) error {
		return output.WriteIteratesSVG(ctx, w, page.Iterates, page.Solution, titled)
	})
	add(f["svg"], "mesh.svg", func(ctx context.Context, w io.Writer) error {
		return output.WriteMeshSVG(ctx, w, page.Solution.Mesh, page.Subdomains, titled)
	})
	add(f["svg"], "force.svg", func(ctx context.Context, w io.Writer) error {
		return output.WriteForceSVG(ctx, w, page.Solution, titled)
	})
	add(f["svg"] && !evolves, "convergence.svg", func(ctx context.Context, w io.Writer) error {
		return output.WriteConvergenceSVG(ctx, w, page.Convergence, titled)
	})
	add(f["svg"] && evolves, "history.svg", func(ctx context.Context, w io.Writer) error {
		return output.WriteTableSVG(ctx, w, page.History, titled)
	})
	add(f["svg"] && varies, "vary.svg", func(ctx context.Context, w io.Writer) error { return output.WriteTableSVG(ctx, w, page.Vary, titled) })
	add(f["geojson"], "free-boundary.geojson", func(ctx context.Context, w io.Writer) error { return output.WriteGeoJSON(ctx, w, page.Solution) })
	return files
}

// openFolder fails before any work is done if the results could not be written.
func (r *solver) openFolder() (*outdir.Batch, error) {
	planned := []string{summaryFile}
	for _, file := range r.resultFiles(nil) {
		planned = append(planned, file.name)
	}
	const anyNumber = "/[0-9][0-9][0-9][0-9].vtu"
	if r.formats["iterates"] {
		planned = append(planned, iteratesFolder+anyNumber)
	}
	if r.formats["vtu"] && r.file.Time != nil {
		planned = append(planned, stepsFolder+anyNumber)
	}
	return outdir.Open(r.folder(), "run", planned)
}

// writeResults stages every file, the summary last, and commits them together.
func (r *solver) writeResults(ctx context.Context, page *report.Run) error {
	start := time.Now()
	r.progress("writing", 0)
	patient := context.WithoutCancel(ctx)
	hurried, giveUp := context.WithCancel(patient)
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, giveUp) })()

	files := r.resultFiles(page)
	skipped := make([]string, len(files))
	err := parallel.Try(patient, 0, len(files), 1, func(_, k, _ int) error {
		file, limit := files[k], hurried
		if file.isData() {
			limit = patient
		}
		err := r.batch.Write(file.name, func(w io.Writer) error { return file.write(limit, w) })
		if errors.Is(err, context.Canceled) {
			skipped[k] = file.name
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}
	if names := strings.Fields(strings.Join(skipped, " ")); len(names) > 0 {
		r.summary.warn("the interruption left no time for " + strings.Join(names, ", "))
	}
	addTime(&r.summary.Seconds.Write, time.Since(start))
	if err := r.batch.Write(summaryFile, r.summary.WriteJSON); err != nil {
		return err
	}
	r.summary.out, r.summary.files = r.folder(), r.batch.Names()
	return r.batch.Commit()
}
