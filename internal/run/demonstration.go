package run

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
)

// demonstrate gives a bare shape an equation: a unit load, and a floor at half of
// the free sag. The floor is rounded, so that the printed flags repeat the run exactly.
func (j *job) demonstrate(ctx context.Context, m *mesh.Mesh) error {
	j.progress("finding the free sag", 0)
	free, err := obstacle.Solve(ctx, &obstacle.Problem{Mesh: m, Equation: fem.Problem{Source: fem.Constant(-1)}},
		&obstacle.Settings{Tol: 1e-5, SkipEstimate: true})
	if free == nil || ctx.Err() != nil {
		return j.blame(cmp.Or(ctx.Err(), err))
	}
	// A sag that missed its tolerance still places a floor.
	addTime(&j.summary.Seconds.Assemble, free.Elapsed.Assemble)
	addTime(&j.summary.Seconds.Solve, free.Elapsed.Solve)
	sag, _ := extremes(free.Solution.U)
	floor := strconv.FormatFloat(sag/2, 'g', 5, 64)
	j.file.Equation.Source, j.file.Equation.Lower = problemfile.Flag("--source", "-1"), problemfile.Flag("--lower", floor)
	j.summary.Demonstration = fmt.Sprintf("--source -1 --lower %s", floor)
	j.notice("No equation was given, so this is a demonstration: a unit load, over a floor at half the free sag.\nIt stands for the flags %s", j.summary.Demonstration)
	return nil
}
