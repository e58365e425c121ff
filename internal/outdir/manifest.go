package outdir

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A stamp identifies the content of a file. It guards against accidents, not forgery.
type stamp struct {
	Size int64  `json:"size"`
	CRC  uint32 `json:"crc32"`
}

func (s *stamp) Write(p []byte) (int, error) {
	s.Size += int64(len(p))
	s.CRC = crc32.Update(s.CRC, crc32.IEEETable, p)
	return len(p), nil
}

// An entry is a file that we wrote. Its name has forward slashes.
type entry struct {
	Name string `json:"name"`
	stamp
}

const manifestSignature = "files written by obstacle"

type manifest struct {
	Signature string  `json:"about"`
	Files     []entry `json:"files"`
}

func readManifest(path string) ([]entry, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var m manifest
	if json.Unmarshal(data, &m) != nil || m.Signature != manifestSignature {
		return nil, foreign(path)
	}
	return m.Files, nil
}

func writeManifest(path string, files []entry) error {
	_, err := fill(path, os.O_CREATE|os.O_EXCL, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(manifest{manifestSignature, files})
	})
	return err
}

// intact reports whether the file below dir is still as we wrote it. A name
// that leaves dir, by dots or through a link, is not ours whatever a manifest says.
func (e entry) intact(dir string) bool {
	if !filepath.IsLocal(e.Name) || blockedFolder(dir, e.Name) != "" {
		return false
	}
	path := filepath.Join(dir, e.Name)
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() != e.Size {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	var found stamp
	_, err = io.Copy(&found, file)
	return err == nil && found == e.stamp
}

// blockedFolder returns the path of a file or link that stands where name needs a folder, if any.
func blockedFolder(dir, name string) string {
	for folder := filepath.Dir(name); folder != "."; folder = filepath.Dir(folder) {
		path := filepath.Join(dir, folder)
		if info, err := os.Lstat(path); err == nil && !info.IsDir() {
			return path
		}
	}
	return ""
}

func foreign(path string) error {
	return fmt.Errorf("%s is in the way: obstacle did not write it, or it was changed since; move it, or choose another --out", path)
}
