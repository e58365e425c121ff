package main

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/run"
)

// A valueFlag stands for a value of the problem file. It is checked with the
// file's own values, so it may be a formula and may use [define].
type valueFlag struct {
	name, kind string
	target     *problemfile.Value
}

func (f valueFlag) String() string { return f.target.Text }
func (f valueFlag) Type() string   { return f.kind }

func (f valueFlag) Set(text string) error {
	if f.kind == "bool" {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("want true or false")
		}
		text = strconv.FormatBool(on)
	}
	*f.target = problemfile.Flag("--"+f.name, text)
	return nil
}

func addValueFlag(cmd *cobra.Command, target *problemfile.Value, name, kind, usage string) {
	cmd.Flags().Var(valueFlag{name, kind, target}, name, usage)
}

func addSwitch(cmd *cobra.Command, target *problemfile.Value, name, usage string) {
	addValueFlag(cmd, target, name, "bool", usage)
	cmd.Flags().Lookup(name).NoOptDefVal = "true"
}

func addEquationFlags(cmd *cobra.Command, in *run.Input) {
	addValueFlag(cmd, &in.Source, "source", "F", "the source, a formula in x, y, r, theta, d (distance to the boundary), t and u")
	addValueFlag(cmd, &in.Lower, "lower", "F", "the lower obstacle")
	addValueFlag(cmd, &in.Upper, "upper", "F", "the upper obstacle")
	addValueFlag(cmd, &in.Boundary, "boundary", "F", "the value on the whole boundary")
}

func addMeshFlags(cmd *cobra.Command, in *run.Input) {
	cmd.Flags().StringArrayVar(&in.Set, "set", nil, "replace an entry of [define], as `NAME=VALUE`; repeatable")
	addValueFlag(cmd, &in.Size, "size", "H", "typical edge length, or a formula in x, y and d (default: about 10,000 nodes)")
	addValueFlag(cmd, &in.Cells, "cells", "NX,NY", "a grid of right triangles, for a rectangle")
	addValueFlag(cmd, &in.Refine, "refine", "N", "split each triangle in four, N times")
	addValueFlag(cmd, &in.Feature, "feature", "NAME", "pick one shape of a file that has many")
	addValueFlag(cmd, &in.Simplify, "simplify", "TOL", "thin the outline, moving it by at most TOL")
	addSwitch(cmd, &in.Strict, "strict", "refuse a mesh that has an obtuse angle")
	addSwitch(cmd, &in.Keep, "keep-mesh", "do not mend a mesh file that gives no M-matrix; the answer is then not certified")
	addValueFlag(cmd, &in.MaxNodes, "max-nodes", "N", "refuse a larger mesh (default: what fits in memory, up to 40000000)")
}

// maxThreads keeps a slip of the finger from exhausting the system's threads.
const maxThreads = 1024

// newFileCommand makes a command that takes one FILE and --threads. The caller adds the other flags.
func newFileCommand(name, short, example string, in *run.Input, action func(*cobra.Command) error) *cobra.Command {
	var threads int
	cmd := &cobra.Command{
		Use: name + " FILE", Short: short, Example: example,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("%s needs a problem, geometry or mesh file; 'obstacle init' writes one to start from", name)
			}
			if len(args) > 1 {
				return fmt.Errorf("%s takes one problem, geometry or mesh file, not %d; put a formula with spaces in quotes, and see 'obstacle %[1]s --help'", name, len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if threads < 0 || threads > maxThreads {
				return fmt.Errorf("--threads: must be from 1 to %d, or 0 for all cores, not %d", maxThreads, threads)
			}
			if threads > 0 {
				runtime.GOMAXPROCS(threads)
			}
			in.Path = args[0]
			return hintAtFile(action(cmd), in.Path)
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().IntVar(&threads, "threads", 0, "use `N` threads (default: all cores); the results do not depend on it")
	return cmd
}
