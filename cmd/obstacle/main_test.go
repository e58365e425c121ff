package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/obstacle/obstacle/internal/trial"
)

var slow = flag.Bool("slow", false, "also run the cases of a million nodes or thousands of steps")

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"obstacle": main}) }

// TestScripts runs the program as a user does, in a process of its own.
func TestScripts(t *testing.T) {
	trial.SkipIfShort(t)
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"), RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus, "files": expectFiles},
	})
}

// expectStatus is the script command "status N PROGRAM ARGUMENTS...".
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	if got := statusOf(ts.Exec(args[1], args[2:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func statusOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

// expectFiles is the script command "files FOLDER NAMES...", which ignores the manifests and the script's own .tmp.
func expectFiles(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		if manifest, _ := filepath.Match(".obstacle-*.json", entry.Name()); !manifest && entry.Name() != ".tmp" {
			names = append(names, entry.Name())
		}
	}
	if !slices.Equal(names, args[1:]) {
		ts.Fatalf("%s holds %q", args[0], names)
	}
}

// call runs the program in this process, which is quicker.
func call(t testing.TB, args ...string) (stdout string, err error) {
	var out bytes.Buffer
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(&out)
	root.SetErr(io.Discard)
	err = root.ExecuteContext(t.Context())
	return out.String(), err
}

// A summary is read as a user's script would read it, without the program's types.
type summary map[string]any

func parseSummary(t testing.TB, text string) (s summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		t.Fatalf("%v in %.200q", err, text)
	}
	return s
}

// solved returns the summary of "run" for a problem that must converge.
func solved(t testing.TB, args ...string) summary {
	t.Helper()
	stdout, err := call(t, append([]string{"run", "--json", "--write", "none"}, args...)...)
	if err != nil {
		t.Fatal(err)
	}
	return parseSummary(t, stdout)
}

// at follows a dotted path, and returns nil if there is nothing there.
func (s summary) at(path string) any {
	var found any = map[string]any(s)
	for key := range strings.SplitSeq(path, ".") {
		switch parent := found.(type) {
		case map[string]any:
			found = parent[key]
		case []any:
			k, err := strconv.Atoi(key)
			if err != nil || k >= len(parent) {
				return nil
			}
			found = parent[k]
		default:
			return nil
		}
	}
	return found
}

// number is NaN where there is no number, so that every comparison fails.
func (s summary) number(path string) float64 {
	if x, ok := s.at(path).(float64); ok {
		return x
	}
	return math.NaN()
}

func (s summary) wantNear(t testing.TB, path string, want, within float64) {
	t.Helper()
	if !(math.Abs(s.number(path)-want) <= within) {
		t.Errorf("%s = %v, want %.9g within %g", path, s.at(path), want, within)
	}
}

func (s summary) wantCertified(t testing.TB) {
	t.Helper()
	if s["status"] != "converged" || s["certified"] != true {
		t.Errorf("status %v, certified %v, warnings %v", s["status"], s["certified"], s["warnings"])
	}
}

// saved writes a file into a new folder and returns its path.
func saved(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func contentOf(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
