//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd

package outdir

import (
	"os"
	"syscall"
)

// hold locks the file until it is closed or the process dies. Where the file
// system has no locks, abandoned stays false and the stage is left alone.
func hold(file *os.File) { _ = syscall.Flock(int(file.Fd()), syscall.LOCK_EX) }

// abandoned reports whether the file exists and nobody holds it.
func abandoned(path string) bool {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil
}

// lockFolder keeps other processes from opening or committing a batch in dir.
func lockFolder(dir string) (unlock func()) {
	folder, err := os.Open(dir)
	if err != nil {
		return func() {}
	}
	hold(folder)
	return func() { _ = folder.Close() }
}
