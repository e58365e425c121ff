package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A solve is a thousand short loops in a row, and waking a sleeping thread can take as
// long as one of them. So threads stay awake for a moment after their share of a loop.

// linger is that moment.
const linger = 200 * time.Microsecond

// loop is one call of For.
type loop struct {
	n, grain int
	body     func(worker, lo, hi int)

	next, left, helpers atomic.Int64
	done                sync.WaitGroup
}

func (l *loop) run(chunks, workers int) {
	l.left.Store(int64(chunks))
	l.done.Add(1)
	for range workers - 1 {
		if !offer(l) {
			go help(l)
		}
	}
	l.work(0)
	spin(func() bool { return l.left.Load() == 0 })
	l.done.Wait()
}

func (l *loop) work(worker int) {
	for {
		lo := int(l.next.Add(1)-1) * l.grain
		if lo >= l.n {
			return
		}
		l.body(worker, lo, min(lo+l.grain, l.n))
		if l.left.Add(-1) == 0 {
			l.done.Done()
		}
	}
}

// A seat holds nil if it is free, waiting while a helper lingers in it, and then the loop offered to that helper.
var (
	seats   = make([]atomic.Pointer[loop], runtime.NumCPU()-1)
	waiting = new(loop)
)

func offer(l *loop) (taken bool) {
	for k := range seats {
		if seats[k].Load() == waiting && seats[k].CompareAndSwap(waiting, l) {
			return true
		}
	}
	return false
}

// help works on l, and on any loop that is offered soon after.
func help(l *loop) {
	for ; l != waiting; l = awaitOffer() {
		l.work(int(l.helpers.Add(1)))
	}
}

// awaitOffer returns the next loop, or waiting if none came.
func awaitOffer() *loop {
	for k := range seats[:min(len(seats), runtime.GOMAXPROCS(0)-1)] {
		if seat := &seats[k]; seat.CompareAndSwap(nil, waiting) {
			spin(func() bool { return seat.Load() != waiting })
			return seat.Swap(nil)
		}
	}
	return waiting
}

func spin(over func() bool) {
	for start := time.Now(); !over() && time.Since(start) < linger; {
	}
}
