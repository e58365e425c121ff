package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
)

var parts = []struct {
	name string
	run  func(*bench) error
}{
	{"petsc", (*bench).againstPETSc},
	{"threads", (*bench).threads},
	{"general", (*bench).otherProblems},
	{"imported", (*bench).importedMesh},
	{"msa", (*bench).msa},
	{"growth", (*bench).growth},
	{"largest", (*bench).largest},
	{"bandwidth", (*bench).bandwidth},
}

func partNames() string {
	var names []string
	for _, part := range parts {
		names = append(names, part.name)
	}
	return strings.Join(names, ", ")
}

// The grid, and the sizes on the disc, that give a million nodes and ten million.
const millionCells, millionSize, tenMillionSize = "1024,1024", "0.0038", "0.0012"

func times(ratio float64, what string) string { return fmt.Sprintf("%.2f times %s", ratio, what) }

func (b *bench) againstPETSc() error {
	ours, err := b.solve(b.runs, "ball", "--cells", millionCells)
	if err != nil {
		return err
	}
	row("peak memory, ball at 1024 cells", fmt.Sprintf("%.0f MB", ours.megabytes), "", "")
	peer, err := petsc("petsc-ball", "petsc-dev openmpi-bin libopenmpi-dev pkg-config", "1024")
	if err != nil {
		return err
	}
	row("ball at 1024 cells", ours.String(), fmt.Sprintf("PETSc: %.2f s", peer), times(peer/ours.wall, "faster"))
	return nil
}

// threads takes turns, so that a busy spell of the machine falls on both sides. Two
// one-thread runs at once show how much a second core can give there at all.
func (b *bench) threads() error {
	var one, two, pair []float64
	for range 3 * b.runs {
		var walls [4]float64
		var errs [4]error
		solve := func(k int, threads string) {
			var o outcome
			o, errs[k] = b.solve(1, "ball", "--cells", millionCells, "--threads", threads)
			walls[k] = o.wall
		}
		solve(0, "1")
		solve(1, "2")
		var beside sync.WaitGroup
		beside.Go(func() { solve(2, "1") })
		solve(3, "1")
		beside.Wait()
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		}
		one, two, pair = append(one, walls[0]), append(two, walls[1]), append(pair, max(walls[2], walls[3]))
	}
	alone := slices.Min(one)
	against := fmt.Sprintf("one thread: %.2f s", alone)
	row("ball on two threads", fmt.Sprintf("%.2f s", slices.Min(two)), against, times(alone/slices.Min(two), "faster"))
	row("two one-thread runs at once", fmt.Sprintf("%.2f s", slices.Min(pair)), against, times(2*alone/slices.Min(pair), "the work"))
	return nil
}

func (b *bench) otherProblems() error {
	ball, err := b.solve(b.runs, "ball", "--cells", millionCells)
	if err != nil {
		return err
	}
	for _, name := range []string{"disc", "spiral", "torsion", "cubic"} {
		flags := []string{"--cells", millionCells}
		if name == "disc" {
			flags = []string{"--size", millionSize}
		}
		other, err := b.solve(b.runs, name, flags...)
		if err != nil {
			return err
		}
		row(name, other.String(), fmt.Sprintf("ball: %.2f s", ball.wall), times(other.perNode()/ball.perNode(), "the time per node"))
	}
	return nil
}

const discScript = `SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2};
Mesh.MeshSizeMin = 0.008;
Mesh.MeshSizeMax = 0.008;
`

// importedMesh has Gmsh mesh the disc, and solves disc.toml on that mesh, which has no levels.
func (b *bench) importedMesh() error {
	in := func(name string) string { return filepath.Join(b.dir, name) }
	text, err := os.ReadFile(problem("disc"))
	if err != nil {
		return err
	}
	text = regexp.MustCompile(`(?m)^circle = .*`).ReplaceAll(text, []byte(`file = "disc.msh"`))
	text = regexp.MustCompile(`(?m)^size = .*`).ReplaceAll(text, nil)
	for name, content := range map[string][]byte{"disc.geo": []byte(discScript), "disc.toml": text} {
		if err := os.WriteFile(in(name), content, 0o666); err != nil {
			return err
		}
	}
	gmsh, err := fastest(1, "gmsh", "-2", in("disc.geo"), "-o", in("disc.msh"))
	if err != nil {
		return fmt.Errorf("it needs the Debian package gmsh (%w)", err)
	}
	meshed, err := b.obstacle(b.runs, "mesh", problem("disc"), "--size", "0.008", "--out", in("ours.msh"))
	if err != nil {
		return err
	}
	row("meshing the disc at size 0.008, to a .msh file", fmt.Sprintf("%.2f s, %d nodes", meshed.wall, meshed.Nodes),
		fmt.Sprintf("Gmsh: %.1f s", gmsh.wall), times(gmsh.wall/meshed.wall, "faster"))

	ours, err := b.obstacle(b.runs, "run", in("disc.toml"), "--write", "none")
	if err != nil {
		return err
	}
	if _, err := fastest(1, b.program, "export", in("disc.toml"), "--out", in("lcp")); err != nil {
		return err
	}
	m, q, lower := in("lcp/M.mtx"), in("lcp/q.mtx"), in("lcp/lower.mtx")
	bare, err := b.obstacle(b.runs, "lcp", m, q, "--lower", lower)
	if err != nil {
		return err
	}
	peer, err := petsc("petsc-lcp", "petsc-dev python3-petsc4py python3-scipy", m, q, lower)
	if err != nil {
		return err
	}
	against := fmt.Sprintf("PETSc with hypre: %.1f s", peer)
	row("disc on Gmsh's mesh", ours.String(), against, times(peer/ours.wall, "faster"))
	row("the same from Matrix Market files", fmt.Sprintf("%.2f s, %d sweeps", bare.wall, bare.Sweeps), against, times(peer/bare.wall, "faster"))
	return nil
}

func (b *bench) msa() error {
	ours, err := b.solve(1, "ball", "--cells", "256,256", "--method", "msa")
	if err == nil {
		row("msa, ball at 256 cells", ours.String(), "", "")
	}
	return err
}

func (b *bench) growth() error {
	small, err := b.solve(b.runs, "disc", "--size", millionSize)
	if err != nil {
		return err
	}
	large, err := b.solve(min(b.runs, 3), "disc", "--size", tenMillionSize)
	if err != nil {
		return err
	}
	row("disc at ten million nodes", large.String(), small.String(), times(large.perNode()/small.perNode(), "the time per node"))
	return nil
}

func (b *bench) largest() error {
	ours, err := b.solve(min(b.runs, 2), "ball", "--cells", "4096,4096")
	if err == nil {
		row("ball at 4096 cells", ours.String(), "", fmt.Sprintf("%.1f GB, error %.2e", ours.megabytes/1000, ours.ErrorMax))
	}
	return err
}
