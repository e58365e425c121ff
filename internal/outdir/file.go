package outdir

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile replaces the file that the user named with what write produces,
// or leaves it as it was. A device or a pipe is written to directly.
func WriteFile(path string, write func(io.Writer) error) error {
	return describe(path, replace(path, write))
}

func replace(path string, write func(io.Writer) error) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		_, err := fill(path, 0, write)
		return err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft := filepath.Join(filepath.Dir(path), ".obstacle-draft-"+rand.Text())
	if _, err = fill(draft, os.O_CREATE|os.O_EXCL, write); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}

// fill opens path for writing with the further flags, and returns the stamp of what write produced.
func fill(path string, flags int, write func(io.Writer) error) (stamp, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|flags, 0o666)
	if err != nil {
		return stamp{}, err
	}
	var written stamp
	buffer := bufio.NewWriterSize(io.MultiWriter(file, &written), 1<<16)
	if err = write(buffer); err == nil {
		err = buffer.Flush()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	return written, err
}

// describe names the file that the user knows in place of the draft.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	} else if cause, ok := errors.AsType[*os.LinkError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
