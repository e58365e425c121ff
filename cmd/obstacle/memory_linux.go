package main

import (
	"fmt"
	"os"
	"syscall"
)

// availableMemory returns the least of what the machine has, what its container
// allows and what ulimit leaves. Go cannot recover from running out, so a mesh
// that would not fit has to be refused beforehand.
func availableMemory() uint64 {
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) != nil {
		return 0
	}
	room := uint64((float64(machine.Totalram) + float64(machine.Totalswap)) * float64(machine.Unit))
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if limit := firstNumber(path); limit > 0 {
			room = min(room, limit)
		}
	}
	// The runtime has reserved over a gigabyte of addresses by now, and the C library will for each new thread.
	reserved := firstNumber("/proc/self/statm")*uint64(os.Getpagesize()) + 256<<20
	for resource, taken := range map[int]uint64{syscall.RLIMIT_AS: reserved, syscall.RLIMIT_DATA: 0} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			room = min(room, max(limit.Cur, taken+1)-taken)
		}
	}
	return room
}

// firstNumber returns the number that a file begins with, or 0.
func firstNumber(path string) (n uint64) {
	content, _ := os.ReadFile(path)
	_, _ = fmt.Sscan(string(content), &n)
	return n
}
