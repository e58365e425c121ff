// Package trial holds checks that the tests of several packages share.
package trial

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"sync/atomic"
	"testing"
)

// SkipIfShort skips a test that is slow under the race detector and has nothing to show it.
func SkipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// SameOnAnyThreads fails unless run gives the same result on one, two and five threads.
func SameOnAnyThreads[T any](t *testing.T, run func(context.Context) (T, error)) {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first T
	for _, threads := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(threads)
		got, err := run(t.Context())
		if threads == 1 {
			first = got
		}
		if err != nil || !reflect.DeepEqual(got, first) {
			t.Fatalf("%d threads give another result than one, with the error %v", threads, err)
		}
	}
}

// fuse is a context that is cancelled after so many looks at it.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// CancelledAnywhere cancels run at moments spread over its looks at the context,
// and fails unless it gives the context's error each time.
func CancelledAnywhere[T any](t *testing.T, run func(context.Context) (T, error)) {
	t.Helper()
	after := func(looks int64) (used int64, err error) {
		ctx := &fuse{Context: context.Background()}
		ctx.left.Store(looks)
		_, err = run(ctx)
		return looks - ctx.left.Load(), err
	}
	total, err := after(math.MaxInt64)
	if err != nil || total == 0 {
		t.Fatalf("the context was looked at %d times, with the error %v", total, err)
	}
	// Steps are short at both ends, where many short stages lie.
	pace := int64(4)
	if testing.Short() {
		pace = 1
	}
	for looks := int64(0); looks < total; looks += 1 + min(looks, total-looks)/pace {
		if _, err := after(looks); !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled at look %d of %d: got the error %v", looks, total, err)
		}
	}
}
