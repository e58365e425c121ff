// Package parallel runs loops on several threads. A loop is cut into the same
// chunks whatever the thread count, so per-chunk results are reproducible.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many workers a loop may use. Zero threads means GOMAXPROCS.
func Workers(threads int) int {
	if threads <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return threads
}

// Chunks returns how many chunks For makes of n items.
func Chunks(n, grain int) int { return (n + grain - 1) / grain }

// For calls body on each chunk [k*grain, (k+1)*grain) of [0, n) and waits.
// Calls that run at the same time have different workers, below Workers(threads).
func For(threads, n, grain int, body func(worker, lo, hi int)) {
	chunks := Chunks(n, grain)
	workers := 1
	if chunks > 1 {
		workers = min(Workers(threads), chunks)
	}
	if workers == 1 {
		for lo := 0; lo < n; lo += grain {
			body(0, lo, min(lo+grain, n))
		}
		return
	}
	l := &loop{n: n, grain: grain, body: body}
	l.run(chunks, workers)
}

// Try is For with a body that can fail. It returns the error of the lowest
// chunk that failed, or that of ctx, and skips the chunks after it.
func Try(ctx context.Context, threads, n, grain int, body func(worker, lo, hi int) error) error {
	var (
		lock     sync.Mutex
		failedAt atomic.Int64
		failure  error
	)
	failedAt.Store(int64(n))
	For(threads, n, grain, func(worker, lo, hi int) {
		if int64(lo) > failedAt.Load() {
			return
		}
		err := ctx.Err()
		if err == nil {
			err = body(worker, lo, hi)
		}
		if err == nil {
			return
		}
		lock.Lock()
		defer lock.Unlock()
		if int64(lo) < failedAt.Load() {
			failedAt.Store(int64(lo))
			failure = err
		}
	})
	return failure
}

// Reduce merges the results of body over the chunks of For, in their order,
// so that a rounded sum does not depend on the thread count.
func Reduce[T any](threads, n, grain int, start T, body func(worker, lo, hi int) T, merge func(a, b T) T) T {
	parts := make([]T, Chunks(n, grain))
	For(threads, n, grain, func(worker, lo, hi int) { parts[lo/grain] = body(worker, lo, hi) })
	for _, part := range parts {
		start = merge(start, part)
	}
	return start
}
