package lcp

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/obstacle/obstacle/internal/outdir"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// Options is a whole run. Out, unless empty, is the file for x.
type Options struct {
	Input
	Settings
	Out string
}

// Run reads, solves and writes. If the problem is refused, or x cannot be
// written, the summary is nil. An unsolved problem has both a summary and an error.
func Run(ctx context.Context, o *Options) (*Summary, error) {
	if err := o.check(o.Constraints != ""); err != nil {
		return nil, err
	}
	if err := o.checkOut(); err != nil {
		return nil, err
	}
	last := time.Now()
	lap := func() float64 {
		before := last
		last = time.Now()
		return last.Sub(before).Seconds()
	}
	p, err := o.read(ctx)
	if err != nil {
		return nil, err
	}
	read := lap()
	a, outcome := p.solve(ctx, o.Settings)
	if a == nil {
		return nil, outcome
	}
	summary := p.summarise(a, outcome)
	summary.Seconds = Seconds{Read: read, Solve: lap()}
	if o.Out != "" {
		if a.Status == ncp.Interrupted { // what it has is still written
			ctx = context.WithoutCancel(ctx)
		}
		if err := outdir.WriteFile(o.Out, func(w io.Writer) error { return o.write(ctx, w, a.X) }); err != nil {
			return nil, err
		}
		summary.Seconds.Write = lap()
	}
	return summary, outcome
}

// write packs x if the name of the file promises that.
func (o *Options) write(ctx context.Context, w io.Writer, x []float64) error {
	if !strings.EqualFold(filepath.Ext(o.Out), ".gz") {
		return sparse.WriteVector(ctx, w, x)
	}
	packer := gzip.NewWriter(w)
	return cmp.Or(sparse.WriteVector(ctx, packer, x), packer.Close())
}

// checkOut refuses, before the solve, a file that cannot or should not be written. It may be the start.
func (o *Options) checkOut() error {
	if o.Out == "" {
		return nil
	}
	out, err := os.Stat(o.Out)
	if err != nil {
		if folder, err := os.Stat(filepath.Dir(o.Out)); err != nil || !folder.IsDir() {
			return fmt.Errorf("--out: there is no folder %s", filepath.Dir(o.Out))
		}
		return nil
	}
	if out.IsDir() {
		return fmt.Errorf("--out: %s is a folder, not a file", o.Out)
	}
	for _, path := range []string{o.M, o.Q, o.Lower, o.Upper, o.Constraints, o.RHS} {
		if input, err := os.Stat(path); err == nil && out.Mode().IsRegular() && os.SameFile(input, out) {
			return fmt.Errorf("--out: %s is part of the problem, and would be overwritten", o.Out)
		}
	}
	return nil
}
