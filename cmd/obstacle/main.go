// Obstacle solves obstacle problems on plane domains and proves a bracket
// around each discrete solution. Run "obstacle help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/obstacle/obstacle/ncp"
)

// A command returns an error and never exits; exitStatus maps the error to one of these.
const (
	exitSolved      = 0
	exitUnsolved    = 1 // what was reached is written
	exitRefused     = 2 // nothing is written
	exitInterrupted = 130
)

func main() { os.Exit(execute()) }

func execute() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first Ctrl-C ends the solve and lets the results be written; a second kills.
	context.AfterFunc(ctx, stop)

	err := newRootCommand().ExecuteContext(ctx)
	status := exitStatus(err)
	switch {
	case status == exitInterrupted:
		fmt.Fprintln(os.Stderr, "obstacle: interrupted")
	case err != nil:
		fmt.Fprintln(os.Stderr, "obstacle:", err)
	}
	return status
}

func exitStatus(err error) int {
	switch {
	case err == nil:
		return exitSolved
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case errors.Is(err, ncp.ErrSweepLimit), errors.Is(err, ncp.ErrStalled), errors.Is(err, ncp.ErrNoSolution):
		return exitUnsolved
	}
	return exitRefused
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "obstacle",
		Short:         "Solve obstacle problems, with a proved bracket around the discrete solution",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("obstacle {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	root.AddCommand(newRunCommand(), newMeshCommand(), newLCPCommand(), newExportCommand(), newInitCommand(), newVersionCommand())
	return root
}
