//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/mesh/meshio"
)

var (
	gmshTime  = regexp.MustCompile(`Done meshing [12]D \(.*CPU ([-+.e\d]+)s\)`)
	gmshError = regexp.MustCompile(`Error\s*: .*`)
)

// runGmsh returns the mesh that Gmsh makes of a script, and the time that it reports for meshing.
func runGmsh(ctx context.Context, program, script string) (m *mesh.Mesh, seconds float64, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	folder, err := os.MkdirTemp("", "meshing")
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	in, out := filepath.Join(folder, "outline.geo"), filepath.Join(folder, "outline.msh")
	if err := os.WriteFile(in, []byte(script), 0o600); err != nil {
		return nil, 0, err
	}
	log, err := exec.CommandContext(ctx, program, "-2", in, "-o", out).CombinedOutput()
	if err != nil {
		return nil, 0, fmt.Errorf("%w: %s", err, gmshError.Find(log))
	}
	for _, stage := range gmshTime.FindAllSubmatch(log, -1) {
		spent, _ := strconv.ParseFloat(string(stage[1]), 64)
		seconds += spent
	}
	geometry, err := meshio.Read(ctx, out, nil)
	if err != nil {
		return nil, 0, err
	}
	return geometry.Mesh, seconds, nil
}
