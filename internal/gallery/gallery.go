// Package gallery lists the embedded examples and writes them out for a user to edit.
package gallery

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/examples"
	"github.com/obstacle/obstacle/internal/outdir"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/text"
)

// Starter names the commented file to start from, which is not one of the gallery.
const Starter = "problem"

// An Example is one problem of the gallery.
type Example struct{ Name, Title string }

var (
	titleLine = regexp.MustCompile(`(?m)^title = "(.*)"`)
	dataLine  = regexp.MustCompile(`(?m)^\w+ = \{ file = "(.*)" \}`)
)

// List returns the gallery in alphabetical order.
func List() (list []Example) {
	files, _ := fs.Glob(examples.Files, "*.toml")
	for _, file := range files {
		content, _ := examples.Files.ReadFile(file)
		if name := strings.TrimSuffix(file, ".toml"); name != Starter {
			list = append(list, Example{name, string(titleLine.FindSubmatch(content)[1])})
		}
	}
	return list
}

// Write copies the named example and its data into dir, and returns the files'
// names, the problem file first. It overwrites nothing.
func Write(dir, name string) ([]string, error) {
	name = strings.TrimSuffix(name, ".toml")
	content, err := examples.Files.ReadFile(name + ".toml")
	if err != nil {
		var names []string
		for _, example := range List() {
			names = append(names, example.Name)
		}
		return nil, fmt.Errorf("no example is called %q; %s", text.Clip(name), problemfile.Hint(name, names))
	}
	files := []string{name + ".toml"}
	for _, match := range dataLine.FindAllSubmatch(content, -1) {
		files = append(files, string(match[1]))
	}
	for _, file := range files {
		if err := checkFree(dir, file); err != nil {
			return nil, err
		}
	}
	for _, file := range slices.Backward(files) {
		if err := outdir.WriteFile(filepath.Join(dir, file), copier(file)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// checkFree accepts a name that is unused, or that holds the same data file already.
func checkFree(dir, file string) error {
	path := filepath.Join(dir, file)
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	ours, _ := examples.Files.ReadFile(file)
	if theirs, _ := os.ReadFile(path); bytes.Equal(ours, theirs) && filepath.Ext(file) != ".toml" {
		return nil
	}
	return fmt.Errorf("%s exists already; move it first", path)
}

func copier(file string) func(io.Writer) error {
	return func(w io.Writer) error {
		content, err := examples.Files.ReadFile(file)
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	}
}
