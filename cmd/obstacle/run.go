package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/obstacle/obstacle/internal/run"
)

const runExamples = `  obstacle run tent.toml --set load=0.2 --size 0.1
  obstacle run lake.geojson --source -1 --lower "-0.1 * d"
  obstacle run ibeam.toml --vary twist=1:30:15`

func newRunCommand() *cobra.Command {
	options := run.Options{Version: version(), Arguments: os.Args[1:]}
	var asJSON bool
	cmd := newFileCommand("run", "Solve a problem file, or a geometry or mesh file with flags", runExamples, &options.Input,
		func(cmd *cobra.Command) error {
			return perform(cmd, run.Solve, &options, asJSON)
		})
	addEquationFlags(cmd, &options.Input)
	addMeshFlags(cmd, &options.Input)
	addValueFlag(cmd, &options.Adapt, "adapt", "N", "remesh N times, finer at the free boundary and where the error is")
	solver := &options.Solver
	addValueFlag(cmd, &solver.Method, "method", "NAME", "multilevel (default) or msa")
	addValueFlag(cmd, &solver.Subdomains, "subdomains", "N", "the number of subdomains (default: chosen by the method)")
	addValueFlag(cmd, &solver.Overlap, "overlap", "LAYERS", "by how many layers of triangles the subdomains overlap")
	addValueFlag(cmd, &solver.Tol, "tol", "T", "stop when max(super - sub) <= T max|u| (default 1e-6)")
	addValueFlag(cmd, &solver.MaxSweeps, "max-sweeps", "N", "give up after N sweeps")
	addValueFlag(cmd, &options.Vary, "vary", "NAME=FROM:TO:COUNT", "solve for a range of one entry of [define], and tabulate the results")
	addValueFlag(cmd, &options.Out, "out", "DIR", "the folder for the results (default NAME.out)")
	addValueFlag(cmd, &options.Write, "write", "LIST", "of svg,vtu,html,geojson,csv,iterates,json, or none (default svg,vtu,html,geojson)")
	addJSONFlag(cmd, &asJSON)
	// Both flags were just added, so neither call can fail.
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(run.Methods, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.MarkFlagDirname("out")
	return cmd
}

func newMeshCommand() *cobra.Command {
	var options run.Options
	var asJSON bool
	cmd := newFileCommand("mesh", "Mesh a domain and report the mesh's quality", "  obstacle mesh part.dxf --size 0.5 --out part.msh", &options.Input,
		func(cmd *cobra.Command) error {
			return perform(cmd, run.Mesh, &options, asJSON)
		})
	addMeshFlags(cmd, &options.Input)
	addValueFlag(cmd, &options.Out, "out", "FILE", "write the mesh as NAME.vtu, NAME.msh or NAME.svg")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func newExportCommand() *cobra.Command {
	var options run.Options
	var asJSON bool
	cmd := newFileCommand("export", "Write the assembled linear problem as Matrix Market files", "  obstacle export tent.toml --out matrices", &options.Input,
		func(cmd *cobra.Command) error {
			return perform(cmd, run.Export, &options, asJSON)
		})
	addEquationFlags(cmd, &options.Input)
	addMeshFlags(cmd, &options.Input)
	addValueFlag(cmd, &options.Out, "out", "DIR", "the folder for M.mtx, q.mtx, lower.mtx and upper.mtx (default NAME.out)")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func addJSONFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print the summary as JSON, and nothing else, on standard output")
}

// perform does a command's work under a progress bar, and shows its summary.
func perform(cmd *cobra.Command, work func(context.Context, *run.Options) (*run.Summary, error), options *run.Options, asJSON bool) error {
	display := newDisplay(cmd.ErrOrStderr())
	options.Progress, options.Notice, options.Memory = display.progress, display.notice, memory
	summary, err := work(cmd.Context(), options)
	display.clear()
	if summary == nil {
		return err
	}
	return cmp.Or(show(cmd, summary, asJSON), err)
}

func show(cmd *cobra.Command, summary *run.Summary, asJSON bool) error {
	for _, warning := range summary.Warnings {
		_, _ = fmt.Fprintln(cmd.ErrOrStderr(), "warning:", short(warning))
	}
	if asJSON {
		return summary.WriteJSON(cmd.OutOrStdout())
	}
	return summary.WriteText(cmd.OutOrStdout())
}
