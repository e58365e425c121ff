// Obstacle solves obstacle problems on plane domains and proves a bracket
// around each discrete solution. Run "obstacle help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/obstacle/obstacle/internal/plain"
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
	defer runtime.KeepAlive(planMemory())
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
		fmt.Fprintln(os.Stderr, "obstacle:", short(err.Error()))
	}
	return status
}

// short keeps a message to one line of moderate length, whatever the input that it
// quotes. Its two ends stay: they hold the place and the cause.
func short(message string) string {
	const kept = 300
	if runes := []rune(message); len(runes) > 2*kept {
		message = string(runes[:kept]) + " ... " + string(runes[len(runes)-kept:])
	}
	return strings.ReplaceAll(plain.Text(message), "\n", " ")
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
		Example:       "  obstacle init tent\n  obstacle run tent.toml",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("obstacle {{.Version}}\n")
	root.AddCommand(newRunCommand(), newMeshCommand(), newLCPCommand(), newExportCommand(), newInitCommand(), newVersionCommand())
	refuseMisuse(root)
	return root
}
