package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/text"
)

type value = problemfile.Value

// Input is a problem or geometry file, and the flags that override it.
type Input struct {
	Path string
	Set  []string // NAME=VALUE

	Source, Lower, Upper, Boundary  value
	Size, Cells, Refine, Adapt      value
	Feature, Simplify, Strict, Keep value
	MaxNodes                        value
	Solver                          problemfile.Solver
}

// name is the file's name without its folder and extensions.
func (in *Input) name() string {
	name := filepath.Base(in.Path)
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	return cmp.Or(strings.TrimSuffix(name, filepath.Ext(name)), "obstacle")
}

func (in *Input) isProblemFile() bool {
	return text.Extension(in.Path) == ".toml"
}

// isDemonstration reports whether the input is a shape with no equation.
func (in *Input) isDemonstration() bool {
	return !in.isProblemFile() && !cmp.Or(in.Source, in.Lower, in.Upper, in.Boundary).Given()
}

// read returns the problem as if the flags had been written into the file.
func (in *Input) read(ctx context.Context) (file *problemfile.File, err error) {
	if in.isProblemFile() {
		if file, err = problemfile.Read(ctx, in.Path); err != nil {
			return nil, err
		}
	} else {
		file = &problemfile.File{Domain: problemfile.Domain{File: problemfile.Flag("FILE", in.Path)}}
	}
	file.Title = cmp.Or(file.Title, in.name())
	in.override(file)
	if err := in.overrideSize(&file.Mesh); err != nil {
		return nil, err
	}
	for _, assignment := range in.Set {
		name, formula, ok := strings.Cut(assignment, "=")
		if !ok {
			return nil, problemfile.Flag("--set", "").Errorf("want NAME=VALUE, not %q", text.Clip(assignment))
		}
		if err := redefine(file, "--set", strings.TrimSpace(name), formula); err != nil {
			return nil, err
		}
	}
	return file, nil
}

func (in *Input) override(f *problemfile.File) {
	for target, flag := range map[*value]value{
		&f.Equation.Source: in.Source, &f.Equation.Lower: in.Lower, &f.Equation.Upper: in.Upper,
		&f.Domain.Feature: in.Feature, &f.Domain.Simplify: in.Simplify,
		&f.Mesh.Refine: in.Refine, &f.Mesh.Adapt: in.Adapt, &f.Mesh.Strict: in.Strict, &f.Mesh.Keep: in.Keep,
		&f.Solver.Method: in.Solver.Method, &f.Solver.Tol: in.Solver.Tol, &f.Solver.MaxSweeps: in.Solver.MaxSweeps,
		&f.Solver.Subdomains: in.Solver.Subdomains, &f.Solver.Overlap: in.Solver.Overlap,
	} {
		*target = cmp.Or(flag, *target)
	}
	if in.Boundary.Given() {
		f.Boundaries = []problemfile.Boundary{{Place: in.Boundary.Place, Value: in.Boundary}}
	}
}

func (in *Input) overrideSize(m *problemfile.Mesh) error {
	switch {
	case in.Size.Given() && in.Cells.Given():
		return errors.New("give --size or --cells, not both")
	case in.Size.Given():
		m.Size, m.Cells = in.Size, nil
	case in.Cells.Given():
		counts := strings.Split(in.Cells.Text, ",")
		if len(counts) != 2 {
			return in.Cells.Errorf("want NX,NY, such as 128,64, not %q", text.Clip(in.Cells.Text))
		}
		m.Size, m.Cells = value{}, []value{{Text: counts[0], Place: in.Cells.Place}, {Text: counts[1], Place: in.Cells.Place}}
	}
	return nil
}

var looksLikeFile = regexp.MustCompile(`\.[A-Za-z]{2,4}$`)

// redefine replaces an entry of [define] on behalf of a flag.
func redefine(file *problemfile.File, flag, name, formula string) error {
	names := definedNames(file.Define)
	i := slices.Index(names, name)
	if i < 0 {
		return problemfile.Flag(flag, "").Errorf("%s", undefined(name, names))
	}
	d := &file.Define[i]
	d.Value = problemfile.Flag(flag+" "+text.Clip(name), formula)
	// Measurements may give way to another file, or to a formula.
	if d.Measured {
		_, err := os.Stat(formula)
		d.Measured = err == nil || looksLikeFile.MatchString(formula)
	}
	return nil
}

// undefined says that a flag names no entry of [define].
func undefined(name string, names []string) string {
	hint := "only a problem file can define one"
	if len(names) > 0 {
		hint = problemfile.Hint(name, names)
	}
	return fmt.Sprintf("%q is not a name in [define]; %s", text.Clip(name), hint)
}

func definedNames(entries []problemfile.Definition) (names []string) {
	for _, d := range entries {
		names = append(names, d.Name)
	}
	return names
}
