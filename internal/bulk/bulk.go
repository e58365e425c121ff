// Package bulk allocates the large arrays of a solve.
//
// Touching fresh memory costs a page fault every 4 KB, which under a hypervisor
// can take longer than all the arithmetic. Huge pages need one every 2 MB.
package bulk

import (
	"time"
	"unsafe"

	"github.com/obstacle/obstacle/internal/parallel"
)

// hugePage is the size of a huge page on the usual processors.
const hugePage = 2 << 20

// patience bounds the time for which Make cannot be cancelled.
const patience = 100 * time.Millisecond

// Make is make([]T, n) for an array that is about to be filled. If it is large, it
// goes on huge pages where the system has them, and all threads fetch those.
func Make[T any](n int) []T {
	array := Room[T](n)[:n]
	var zero T
	perPage := max(hugePage/max(int(unsafe.Sizeof(zero)), 1), 1)
	if n < 2*perPage {
		return array
	}
	// Threads that fill neighbouring chunks would fault on the same page, and each clear it.
	start := time.Now()
	parallel.For(0, n, perPage, func(_, lo, _ int) {
		if time.Since(start) < patience {
			array[lo] = zero
		}
	})
	return array
}

// Room is make([]T, 0, n) for an array that may stay partly unused, and then takes no memory for that part.
func Room[T any](n int) []T {
	array := make([]T, n)
	var element T
	if size := uintptr(n) * unsafe.Sizeof(element); size >= hugePage/2 {
		adviseHugePages(uintptr(unsafe.Pointer(&array[0])), size)
	}
	return array[:0]
}

// Clone is slices.Clone with the memory of [Make].
func Clone[T any](array []T) []T {
	if array == nil {
		return nil
	}
	clone := Make[T](len(array))
	copy(clone, array)
	return clone
}
