//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/obstacle/obstacle/mesh/meshio"
)

var (
	gmshTime  = regexp.MustCompile(`Done meshing [12]D \(.*CPU ([-+.e\d]+)s\)`)
	gmshError = regexp.MustCompile(`Error\s*: .*`)
)

// A job is a script for Gmsh, and the area that its mesh should have.
type job struct {
	script string
	area   float64
}

// runGmsh scores the meshes that Gmsh makes. One process does all the jobs,
// since starting it takes longer than meshing.
func runGmsh(ctx context.Context, program string, jobs []job) (total score, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	folder, err := os.MkdirTemp("", "meshing")
	if err != nil {
		return total, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	var scripts []string
	for k, j := range jobs {
		scripts = append(scripts, fmt.Sprintf("%sMesh 2;\nSave \"%d.msh\";\nDelete Model;\n", j.script, k))
	}
	in := filepath.Join(folder, "outlines.geo")
	if err := os.WriteFile(in, []byte(strings.Join(scripts, "")), 0o600); err != nil {
		return total, err
	}
	log, err := exec.CommandContext(ctx, program, in, "-").CombinedOutput()
	if fault := gmshError.Find(log); err != nil || fault != nil {
		return total, errors.Join(err, errors.New(string(fault)))
	}
	for _, stage := range gmshTime.FindAllSubmatch(log, -1) {
		spent, _ := strconv.ParseFloat(string(stage[1]), 64)
		total.seconds += spent
	}
	for k, j := range jobs {
		geometry, err := meshio.Read(ctx, filepath.Join(folder, fmt.Sprintf("%d.msh", k)), nil)
		if err != nil {
			return score{}, err
		}
		if area := geometry.Mesh.Quality().Area; math.Abs(area/j.area-1) > 0.02 {
			return score{}, fmt.Errorf("its mesh has the area %.6g, not %.6g", area, j.area)
		}
		total.add(geometry.Mesh, 0)
	}
	return total, nil
}
