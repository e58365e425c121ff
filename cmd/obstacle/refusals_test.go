package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/run"
)

const smallGrid = unitSquare + "[mesh]\ncells = [4, 4]\n" // four lines

var refusals = []struct{ file, flags, want string }{
	{"[domain]\npolygon = [[0, 0], [2, 2], [2, 0], [0, 2]]", "", "p.toml:2:1: domain.polygon: .*cross.*\\(1, 1\\)"},
	{"[domain]\nrectangle = [1, 0, 0, 1]", "", "p.toml:2:1: domain.rectangle: .*x0 < x1"},
	{"[domain]\ncircle = [0, 0, 1]", "--cells 4,4", "--cells: cells need a rectangle"},
	{"[domain]\nfile = 'absent.dxf'", "", "p.toml:2:8: domain.file: .*absent.dxf"},
	{unitSquare + "regions = [{ circle = [1, 1, 0.5], name = 'a' }]", "", "p.toml:3:.*leaves the domain"},
	{unitSquare + "holes = [{ circle = [0.5, 0.5, 0.2] }]\nregions = [{ rectangle = [0, 0, 0.5, 1], name = 'a' }]", "", "p.toml:4:.*overlaps the one at line 3"},
	{smallGrid + "[equation]\nsorce = 1", "", `p.toml:6:1: unknown key "equation.sorce"; did you mean "source"`},
	{smallGrid + "[equation]\nsource = '1 +'", "", "p.toml:6:10: equation.source: column 3"},
	{smallGrid + "[equation]\nsource = 'sqrt(x - 0.4)'", "", `p.toml:6:10: equation.source: .*NaN at \(0.25, `},
	{smallGrid + "[equation]\nsource = 't'", "", `t needs a \[time\] table`},
	{smallGrid + "[equation]\ndiffusion = 'x - 0.5'", "", "p.toml:6:13: equation.diffusion: .*positive"},
	{smallGrid + "[equation]\ndiffusion = { clay = 1 }", "", `p.toml:6:22: .*no region is called "clay"`},
	{smallGrid + "[equation]\nvelocity = ['log(-x)', 0]", "", "p.toml:6:13: equation.velocity: .*NaN"},
	{smallGrid + "[equation]\nlower = 'x'\nupper = 0.5", "", `p.toml:7:9: equation.upper: .*cross.*\(0.75, `},
	{smallGrid + "[equation]\nexact = 'log(x)'", "", `p.toml:6:9: equation.exact: .*-Inf at \(0, `},
	{smallGrid + "[[boundary]]\non = 'lft'\nvalue = 1", "", `p.toml:6:6: boundary.on: .*did you mean "left"`},
	{smallGrid + "[[boundary]]\nwhere = 'sqrt(x - 0.5) > 0'\nvalue = 1", "", "p.toml:6:9: boundary.where: .*NaN"},
	{smallGrid + "[[boundary]]\non = ['left', 'right']\nperiodic = true\n[[boundary]]\nvalue = 'log(-1 - x)'", "", "p.toml:9:9: boundary.value: .*NaN"},
	{smallGrid + "[[boundary]]\non = ['left', 'top']\nperiodic = true", "", "p.toml:5:3: boundary: .*cannot be periodic"},
	{smallGrid + "[report]\nprobes = [[0, 0], [2, 2]]", "", `p.toml:6:20: report.probes: .*\(2, 2\), is outside`},
	{smallGrid + "[time]\ninitial = 0\nend = 1\nstep = 1e-9", "", "p.toml:8:8: time.step: .*limit"},
	{smallGrid + "[time]\ninitial = 'sqrt(-1 - x)'\nend = 1\nstep = 1", "", "p.toml:6:11: time.initial: .*NaN"},
	{smallGrid + "[time]\ninitial = 0\nend = 1\nstep = 0.25", "--source sqrt(0.6-t)", "--source: .*NaN.*t = 0.75"},
	{smallGrid + "[time]\ninitial = 0\nend = 1\nstep = 1", "--adapt 1", "--adapt: this needs a steady problem"},
	{smallGrid + "[define]\nload = 1", "--set lod=2", `--set: .*did you mean "load"`},
	{smallGrid + "[define]\nload = 1", "--set load", "--set: want NAME=VALUE"},
	{smallGrid + "[define]\nload = 1", "--vary load=1:2:3", `--vary: nothing uses "load"`},
	{smallGrid + "[define]\nload = 1", "--vary load=1:2", "--vary: want NAME=FROM:TO:COUNT"},
	{smallGrid + "[define]\nload = 1", "--vary load=1:2:1e9", "--vary COUNT: .* to 10000"},
	{smallGrid + "[define]\nload = 1", "--vary load=1:2:3 --set load=1", "given by --set too"},
	{smallGrid + "[define]\na = 0", "--vary a=-1:1:3 --lower a --upper 0.5", "with a = 1: --upper: .*cross"},
	{smallGrid, "--set load=1", "only a problem file can define one"},
	{smallGrid, "--lower sqrt(-x)", "^--lower: .*NaN"},
	{smallGrid, "--size 1e-7", "--size: .*limit of 40000000 nodes; --max-nodes raises it"},
	{smallGrid, "--cells 100000,100000", "--cells: .*--max-nodes raises it"},
	{smallGrid, "--refine 14", "--refine: .*--max-nodes raises it"},
	{smallGrid, "--cells 6000,6000 --refine 3", "--refine: the mesh, split 3 times, .* limit of 40000000 nodes"},
	{smallGrid, "--size 2e-4 --refine 1", "--refine: the mesh, split 1 time, .* limit of 40000000 nodes"},
	{smallGrid, "--max-nodes 24", "mesh.cells: .*25 nodes, more than the limit of 24"},
	{smallGrid, "--size x-0.5", "--size: must be above 0"},
	{smallGrid, "--size 1 --cells 2,2", "not both"},
	{smallGrid, "--cells 2.5,2", "--cells: must be a whole number"},
	{smallGrid, "--tol 0", "--tol: must be above 0"},
	{smallGrid, "--threads -1", "--threads: must be"},
	{smallGrid, "--method multigrid", `--method: unknown method "multigrid"`},
	{smallGrid, "--write vtk", `--write: .*did you mean "vtu"`},
	{smallGrid, "--write none,svg", "none cannot be combined"},
	{smallGrid, "--strict=maybe", "want true or false"},
	{smallGrid, "--sorce 1", "did you mean --source"},
	{smallGrid, "second.toml", "takes one"},
}

func TestRefusalsNamePlaceAndCauseAndWriteNothing(t *testing.T) {
	for _, c := range refusals {
		path := saved(t, "p.toml", c.file)
		out := filepath.Join(filepath.Dir(path), "results")
		stdout, err := call(t, append([]string{"run", path, "--json", "--out", out}, strings.Fields(c.flags)...)...)
		if exitStatus(err) != exitRefused || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%q %s:\n got %v\nwant %s", c.file, c.flags, err, c.want)
		}
		if _, err := os.Stat(out); err == nil || stdout != "" {
			t.Errorf("%q %s wrote something: %s", c.file, c.flags, stdout)
		}
	}
}

func TestAnEarlyInterruptWritesNothing(t *testing.T) {
	for _, stage := range []obstacle.Event{obstacle.Meshing, obstacle.Assembling} {
		ctx, stop := context.WithCancel(t.Context())
		out := filepath.Join(t.TempDir(), "results")
		_, err := run.Solve(ctx, &run.Options{
			Input: run.Input{Path: "testdata/cases/ball.toml"}, Out: problemfile.Flag("--out", out),
			Progress: func(now string, _ float64) {
				if now == string(stage) {
					stop()
				}
			},
		})
		stop()
		if _, absent := os.Stat(out); exitStatus(err) != exitInterrupted || absent == nil {
			t.Errorf("%s: %v, and the folder: %v", stage, err, absent)
		}
	}
}

func TestMessagesStayShort(t *testing.T) {
	_, err := call(t, "run", "--"+strings.Repeat("é\x1b\n", 1e4))
	if message := short(err.Error()); len([]rune(message)) > 610 || strings.ContainsAny(message, "\x1b\n") || !strings.HasSuffix(message, "--help'") {
		t.Errorf("%.2000q", message)
	}
}

// FuzzRun takes problem files through every stage, on meshes small enough to be quick.
func FuzzRun(f *testing.F) {
	for _, c := range refusals[:8] {
		f.Add(c.file)
	}
	for _, c := range features {
		f.Add("[define]\nn = 4\n" + strings.Replace(c.file, "[define]", "", 1))
	}
	f.Fuzz(func(t *testing.T, file string) {
		if strings.Contains(file, "file") || strings.Contains(file, `\`) {
			t.Skip("a fuzzed path could name any file")
		}
		ctx, stop := context.WithTimeout(t.Context(), time.Second)
		defer stop()
		summary, err := run.Solve(ctx, &run.Options{
			Input: run.Input{Path: saved(t, "p.toml", file), MaxNodes: problemfile.Flag("--max-nodes", "500")},
			Write: problemfile.Flag("--write", "none"),
		})
		if summary == nil {
			if ctx.Err() == nil && !strings.Contains(err.Error(), "p.toml") {
				t.Fatalf("a refusal without a place: %v", err)
			}
			return
		}
		if err := errors.Join(summary.WriteJSON(io.Discard), summary.WriteText(io.Discard)); err != nil {
			t.Fatal(err)
		}
	})
}
