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
}

const barSteps = 1000

func newDisplay(out io.Writer) *display {
	d := &display{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		// One step is never taken, since a bar that has been full stays hidden.
		d.bar = progressbar.NewOptions(barSteps+1, progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(20),
			progressbar.OptionThrottle(80*time.Millisecond), progressbar.OptionSetPredictTime(false))
	}
	return d
}

func (d *display) progress(stage string, done float64) {
	if !(done > 0) { // or NaN
		done = 0
	}
	if d.bar != nil {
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
