package parallel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"
)

func TestForVisitsEachItemOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 1000} {
		visits, busy := make([]int, n), make([]int, 3)
		For(3, n, 7, func(worker, lo, hi int) {
			busy[worker]++ // the race detector sees two calls that share a worker
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, n)) || busy[0]+busy[1]+busy[2] != Chunks(n, 7) {
			t.Errorf("%d items: visits %v, calls %v", n, visits, busy)
		}
	}
}

func TestReduceDoesNotDependOnThreads(t *testing.T) {
	sum := func(threads int) float64 {
		return Reduce(threads, 5000, 3, 0, func(_, lo, _ int) float64 { return math.Tan(float64(lo)) }, func(a, b float64) float64 { return a + b })
	}
	if one, five := sum(1), sum(5); one != five {
		t.Errorf("%v on one thread, %v on five", one, five)
	}
}

func TestTryReturnsTheFirstError(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	fail := func(_, lo, _ int) error {
		if lo >= 40 {
			return fmt.Errorf("item %d", lo)
		}
		return nil
	}
	for range 50 {
		if err := Try(ctx, 4, 100, 1, fail); err == nil || err.Error() != "item 40" {
			t.Fatalf("got %v", err)
		}
	}
	cancel()
	if err := Try(ctx, 4, 10, 1, fail); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

// Helpers pass from loop to loop, so loops that overlap or nest must not mix up their workers or chunks.
func TestLoopsSideBySideAndNested(t *testing.T) {
	const threads, n = 3, 20
	For(4, 200, 1, func(_, _, _ int) {
		var busy [threads]atomic.Bool
		var visits [n]int
		For(threads, n, 1, func(worker, lo, _ int) {
			if busy[worker].Swap(true) {
				t.Errorf("worker %d runs twice at once", worker)
			}
			visits[lo]++
			busy[worker].Store(false)
		})
		if slices.Min(visits[:]) != 1 || slices.Max(visits[:]) != 1 {
			t.Errorf("visits %v", visits)
		}
	})
}
