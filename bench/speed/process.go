package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// bench is one run of the table.
type bench struct {
	dir, program string
	runs         int
}

// timing is one whole process.
type timing struct {
	wall, megabytes float64
	output          []byte
}

// fastest runs a command several times.
func fastest(runs int, program string, args ...string) (best timing, err error) {
	for range runs {
		var complaints bytes.Buffer
		cmd := exec.Command(program, args...)
		cmd.Stderr = &complaints
		start := time.Now()
		output, err := cmd.Output()
		wall := time.Since(start).Seconds()
		if err != nil {
			return best, fmt.Errorf("%s: %w: %.200s", filepath.Base(program), err, strings.Join(strings.Fields(complaints.String()), " "))
		}
		peak := max(best.megabytes, peakMegabytes(cmd.ProcessState))
		if best.output == nil || wall < best.wall {
			best = timing{wall: wall, output: output}
		}
		best.megabytes = peak
	}
	return best, nil
}

// outcome is a run of obstacle, with part of its summary.
type outcome struct {
	timing
	Certified     bool
	Nodes, Sweeps int
	ErrorMax      float64 `json:"error_max"`
	Seconds       struct{ Solve float64 }
}

func (o outcome) perNode() float64 { return o.wall / float64(o.Nodes) }

func (o outcome) String() string {
	return fmt.Sprintf("%.2f s, %d nodes, %d sweeps", o.wall, o.Nodes, o.Sweeps)
}

func (b *bench) obstacle(runs int, args ...string) (o outcome, err error) {
	if o.timing, err = fastest(runs, b.program, append(args, "--json")...); err != nil {
		return o, err
	}
	if err := json.Unmarshal(o.output, &o); err != nil {
		return o, err
	}
	if args[0] != "mesh" && !o.Certified {
		return o, fmt.Errorf("%v is not certified", args)
	}
	return o, nil
}

func problem(name string) string {
	return filepath.Join("cmd", "obstacle", "testdata", "cases", name+".toml")
}

func (b *bench) solve(runs int, name string, flags ...string) (outcome, error) {
	return b.obstacle(runs, append([]string{"run", problem(name), "--write", "none"}, flags...)...)
}

// petsc returns the time that a script of peers/ reports, which leaves out its start and its reading.
func petsc(script, packages string, args ...string) (seconds float64, err error) {
	t, err := fastest(1, filepath.Join("bench", "speed", "peers", script), args...)
	if err != nil {
		return 0, fmt.Errorf("it needs the Debian packages %s (%w)", packages, err)
	}
	var report struct {
		Converged bool
		Seconds   float64
	}
	if err := json.Unmarshal(t.output, &report); err != nil || !report.Converged {
		return 0, fmt.Errorf("%s did not converge: %s", script, t.output)
	}
	return report.Seconds, nil
}
