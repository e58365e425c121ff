package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A display shows notices and, on a terminal, a progress bar. Its write errors
// are dropped: a closed standard error must not cost the user a solve.
type display struct {
	out io.Writer
	bar *progressbar.ProgressBar // nil unless out is a terminal

	stage string
	drawn time.Time
}

const (
	barSteps = 1000
	redraw   = 80 * time.Millisecond
)

func newDisplay(out io.Writer) *display {
	d := &display{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		// One step is never taken, since a bar that has been full stays hidden.
		d.bar = progressbar.NewOptions(barSteps+1, progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false))
	}
	return d
}

func (d *display) progress(stage string, done float64) {
	if !(done > 0) { // or NaN
		done = 0
	}
	// The start of a stage is always shown, or the last one's name could stand through all of it.
	if d.bar != nil && (done == 0 && stage != d.stage || time.Since(d.drawn) > redraw) {
		d.stage, d.drawn = stage, time.Now()
		d.bar.Describe(fmt.Sprintf("%-36s", stage))
		_ = d.bar.Set(int(min(done, 1) * barSteps))
	}
}

func (d *display) notice(line string) {
	d.clear()
	_, _ = fmt.Fprintln(d.out, line)
}

func (d *display) clear() {
	if d.bar != nil {
		_ = d.bar.Clear()
	}
}
