//go:build !(darwin || dragonfly || freebsd || linux || netbsd || openbsd)

package outdir

import (
	"os"
	"runtime"
)

// On Windows an open file cannot be removed, which serves as the lock.
func hold(*os.File) {}

func abandoned(path string) bool { return runtime.GOOS == "windows" && os.Remove(path) == nil }

func lockFolder(string) (unlock func()) { return func() {} }
