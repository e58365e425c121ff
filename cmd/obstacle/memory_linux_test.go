package main

import (
	"os/exec"
	"regexp"
	"testing"
)

// Each of these meshes is under the default node limit, or is so until it is split.
func TestMeshesPastTheMemoryAreRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector does not start under a memory cap")
	}
	t.Parallel()
	want := regexp.MustCompile(`^obstacle: --\w+: .* nodes, which is what fits in the \d\.\d GB of memory at hand; --max-nodes raises it\n$`)
	for _, line := range []string{"run --cells 4000,4000", "run --cells 2000,2000 --refine 1", "export --size 0.001", "mesh --cells 6000,6000"} {
		printed, err := exec.Command("sh", "-c", "ulimit -d 2000000 && exec obstacle "+line+` testdata/cases/ball.toml --out "$0"`, t.TempDir()+"/out.vtu").CombinedOutput()
		if statusOf(err) != exitRefused || !want.Match(printed) {
			t.Errorf("%s: %v, %.300s", line, err, printed)
		}
	}
}
