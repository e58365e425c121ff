// Package bulk allocates the large arrays of a solve.
//
// Touching fresh memory costs a page fault every 4 KB, which under a hypervisor
// can take longer than all the arithmetic. Huge pages need one every 2 MB.
package bulk

import "unsafe"

// hugePage is the size of a huge page on the usual processors.
const hugePage = 2 << 20

// Make is make([]T, n), on huge pages if the array is large and the system has them.
func Make[T any](n int) []T {
	array := make([]T, n)
	var element T
	if size := uintptr(n) * unsafe.Sizeof(element); size >= hugePage/2 {
		adviseHugePages(uintptr(unsafe.Pointer(&array[0])), size)
	}
	return array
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
