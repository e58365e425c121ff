package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/obstacle/obstacle/internal/lcp"
)

const lcpHelp = `Find x between --lower and --upper such that Mx + q is at least 0 where x is on
the lower bound, at most 0 where it is on the upper bound, and 0 elsewhere. For a
symmetric M, that is a stationary point of x'Mx/2 + q'x.

Matrices are Matrix Market files, gzipped or not. A vector is one too, or a plain
column of numbers; a flag's vector may be one number for every entry.

Methods: `

const lcpExamples = `  obstacle lcp M.mtx q.mtx --out x.mtx
  obstacle lcp M.mtx q.mtx --lower floor.txt --upper 1 --method psor --omega 1.5
  obstacle lcp M.mtx q.mtx --constraints A.mtx --rhs b.mtx`

func newLCPCommand() *cobra.Command {
	var options lcp.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "lcp M.mtx q.mtx",
		Short:   "Solve a linear complementarity problem given by a matrix and a vector",
		Long:    lcpHelp + strings.Join(lcp.Methods(), ", ") + ".",
		Example: lcpExamples,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("lcp takes two files, M and q, not %d; see 'obstacle lcp --help'", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkLCPFlags(cmd, &options); err != nil {
				return err
			}
			options.M, options.Q = args[0], args[1]
			summary, err := lcp.Run(cmd.Context(), &options)
			if summary == nil {
				return err
			}
			for _, warning := range summary.Warnings {
				_, _ = fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
			}
			if asJSON {
				return cmp.Or(summary.WriteJSON(cmd.OutOrStdout()), err)
			}
			return cmp.Or(summary.WriteText(cmd.OutOrStdout()), err)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.Lower, "lower", "", "the lower bound, a `VECTOR`; -inf for none (default 0, or none with --constraints)")
	flags.StringVar(&options.Upper, "upper", "", "the upper bound, a `VECTOR` (default none)")
	flags.StringVar(&options.Start, "start", "", "a feasible `VECTOR` to start from")
	flags.StringVar(&options.Constraints, "constraints", "", "the `FILE` of A, for the polyhedron Ax >= b")
	flags.StringVar(&options.RHS, "rhs", "", "the `VECTOR` b")
	flags.StringVar(&options.Method, "method", "auto", "the method's `NAME`")
	flags.Float64Var(&options.Omega, "omega", 0, "the relaxation factor `W` (default: worked out from M)")
	flags.Float64Var(&options.Tol, "tol", 0, "stop within `T` max|x| of a solution (default 1e-6)")
	flags.IntVar(&options.MaxSweeps, "max-sweeps", 0, "give up after `N` sweeps")
	flags.StringVar(&options.Out, "out", "", "write x to this Matrix Market `FILE`")
	addJSONFlag(cmd, &asJSON)
	// The flag was just added, so this cannot fail.
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(lcp.Methods(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// checkLCPFlags refuses, among others, a typed 0 or "", which would pass for the default.
func checkLCPFlags(cmd *cobra.Command, o *lcp.Options) error {
	flags := cmd.Flags()
	for _, name := range []string{"lower", "upper", "start", "constraints", "rhs", "method", "out"} {
		if flags.Changed(name) && flags.Lookup(name).Value.String() == "" {
			return fmt.Errorf("--%s: the value is empty", name)
		}
	}
	switch {
	case flags.Changed("omega") && !(o.Omega > 0 && o.Omega <= math.MaxFloat64):
		return fmt.Errorf("--omega: must be a positive number, not %v", o.Omega)
	case flags.Changed("tol") && !(o.Tol > 0 && o.Tol < 1):
		return fmt.Errorf("--tol: must be between 0 and 1, not %v", o.Tol)
	case flags.Changed("max-sweeps") && o.MaxSweeps < 1:
		return fmt.Errorf("--max-sweeps: must be at least 1, not %d", o.MaxSweeps)
	}
	return nil
}
