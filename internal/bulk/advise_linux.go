package bulk

import "syscall"

// adviseHugePages covers whole huge pages, so that the ends of the array gain too.
// The advice changes no content, and a refusal only leaves small pages.
func adviseHugePages(address, size uintptr) {
	from, to := address&^(hugePage-1), (address+size+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE)
}
