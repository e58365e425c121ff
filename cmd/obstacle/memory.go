package main

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no memory. It only keeps collections rare while the heap is small.
var ballast []byte

// collectEarly has the collector run after a tenth more memory instead of twice as much.
// A solve's large arrays hold no pointers, so a collection costs next to nothing.
func collectEarly() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(10)
		ballast = make([]byte, 128<<20)
	}
}
