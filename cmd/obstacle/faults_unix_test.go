//go:build unix

package main

import (
	"bytes"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/obstacle/obstacle/internal/trial"
)

// slowSolve takes thousands of sweeps, and stages a file after each.
var slowSolve = strings.Fields("run testdata/cases/ball.toml --cells 64,64 --method msa --subdomains 1000 --overlap 0 --tol 1e-11 --json")

// signalDuring starts the program, and signals it once a file matching staged is in its stage.
func signalDuring(t *testing.T, signal os.Signal, out, staged string, args ...string) (stdout string, status int) {
	var printed bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "obstacle", append(args, "--out", out)...)
	cmd.Stdout = &printed
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(time.Millisecond) {
		if found, _ := filepath.Glob(filepath.Join(out, ".obstacle-stage-*", "new", staged)); found != nil {
			break
		}
		if time.Now().After(deadline) {
			t.Fatal("nothing was staged")
		}
	}
	if err := cmd.Process.Signal(signal); err != nil {
		t.Fatal(err)
	}
	status = statusOf(cmd.Wait())
	return printed.String(), status
}

func TestInterruptWritesTheBracketSoFar(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	stdout, status := signalDuring(t, os.Interrupt, out, "iterates/0002.vtu", append(slowSolve, "--write", "vtu,iterates")...)
	s := parseSummary(t, stdout)
	if status != exitInterrupted || s["status"] != "interrupted" || !(s.number("width") > 1e-11) || stdout != contentOf(t, out, "summary.json") {
		t.Errorf("exit status %d with %.600s", status, stdout)
	}
	if !strings.Contains(contentOf(t, out, "solution.vtu"), `Name="super"`) {
		t.Error("solution.vtu has no bracket")
	}
}

func TestInterruptEndsASeriesAtItsLastStep(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	stdout, status := signalDuring(t, syscall.SIGTERM, out, "steps/0002.vtu", "run", "testdata/cases/oxygen.toml", "--write", "vtu", "--json")
	s := parseSummary(t, stdout)
	if listed := strings.Count(contentOf(t, out, "solution.pvd"), "<DataSet"); status != exitInterrupted || float64(listed-1) != s.number("steps") {
		t.Errorf("exit status %d, %d files listed, with %.600s", status, listed, stdout)
	}
}

// visible returns the content of each file in a folder that is not hidden.
func visible(t *testing.T, dir string) map[string]string {
	names, _ := fs.Glob(os.DirFS(dir), "[^.]*")
	files := map[string]string{}
	for _, name := range names {
		files[name] = contentOf(t, dir, name)
	}
	return files
}

func TestEarlierResultsOutliveAKillAndAFullDisk(t *testing.T) {
	trial.SkipIfShort(t)
	t.Parallel()
	out := t.TempDir()
	quick := []string{"run", "testdata/cases/ball.toml", "--cells", "8,8", "--write", "vtu,csv", "--out", out}
	if _, err := call(t, quick...); err != nil {
		t.Fatal(err)
	}
	before := visible(t, out)

	signalDuring(t, os.Kill, out, "iterates/0001.vtu", append(slowSolve, "--write", "vtu,iterates")...)
	if !maps.Equal(before, visible(t, out)) {
		t.Error("a kill changed the results")
	}

	// A limit on the size of files fails a write as a full disk does.
	for _, list := range []string{"vtu,svg", "iterates"} {
		args := append([]string{"-c", `ulimit -f 8 && exec obstacle "$@"`, "sh"}, append(quick, "--cells", "32,32", "--write", list)...)
		printed, err := exec.Command("sh", args...).CombinedOutput()
		if statusOf(err) != exitRefused || !bytes.Contains(printed, []byte("cannot write "+out)) || !maps.Equal(before, visible(t, out)) {
			t.Errorf("%s on a full disk: %v, %s", list, err, printed)
		}
	}
	if stages, _ := filepath.Glob(filepath.Join(out, ".obstacle-stage-*")); stages != nil {
		t.Errorf("left behind: %v", stages)
	}
}
