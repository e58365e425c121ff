package main

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// sweepBytes is what one sweep on the ball reads and writes for each node, if nothing
// stays in the cache from one loop to the next: the passes 108, the residual 105, the
// bracket 80, the transfers 91, the search for contact and hot rows 19, the coarse levels 215.
const sweepBytes = 618

// bandwidth takes the time of a sweep from two solves that differ only in their number of sweeps.
func (b *bench) bandwidth() error {
	few, err := b.solve(b.runs, "ball", "--cells", "2048,2048", "--tol", "1")
	if err != nil {
		return err
	}
	many, err := b.solve(b.runs, "ball", "--cells", "2048,2048", "--tol", "1e-7")
	if err != nil {
		return err
	}
	sweep := (many.Seconds.Solve - few.Seconds.Solve) / float64(many.Sweeps-few.Sweeps)
	achieved, available := sweepBytes*float64(many.Nodes)/sweep/1e9, streamRate()/1e9
	row("memory traffic of a sweep, ball at 2048 cells", fmt.Sprintf("%.1f GB/s, %.0f ms", achieved, 1000*sweep),
		fmt.Sprintf("y += ax: %.1f GB/s", available), fmt.Sprintf("%.0f%% of the bandwidth", 100*achieved/available))
	return nil
}

// streamRate returns the bytes a second that all cores move in y += ax, on vectors far larger than any cache.
func streamRate() float64 {
	const n = 1 << 25
	defer debug.FreeOSMemory()
	x, y := bulk.Make[float64](n), bulk.Make[float64](n)
	floats.AddConst(1, x)
	best := math.Inf(1)
	for range 10 {
		start := time.Now()
		parallel.For(0, n, n/runtime.NumCPU()+1, func(_, lo, hi int) { floats.AddScaled(y[lo:hi], 2, x[lo:hi]) })
		best = min(best, time.Since(start).Seconds())
	}
	return 3 * 8 * n / best
}
