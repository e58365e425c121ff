package main

import (
	"os"
	"runtime/debug"
)

// memory is how many bytes the process may take, or 0 if that is not known.
var memory uint64

// planMemory has the collector run after a tenth more memory instead of twice as much.
// A solve's large arrays hold no pointers, so a collection costs next to nothing.
// The ballast is never touched, so it takes no memory. Held, it keeps collections rare while the heap is small.
func planMemory() (ballast []byte) {
	memory = availableMemory()
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return nil
	}
	debug.SetGCPercent(10)
	size := uint64(128 << 20)
	if memory > 0 {
		size = min(size, memory/32) // ulimit counts untouched memory too
	}
	return make([]byte, size)
}
