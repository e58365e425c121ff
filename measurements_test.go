package obstacle_test

import (
	"strings"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
)

func TestMeasurementsServeAsAnyField(t *testing.T) {
	const plane = "-0.01 - 0.02*x"
	floor := must(obstacle.ReadMeasurements(t.Context(), "testdata/floor.csv"))
	r := certified(t, &obstacle.Problem{Mesh: square(t, 8), Equation: fem.Problem{
		Source: floor, Lower: floor, Boundaries: []fem.Boundary{{Value: floor}},
	}}, nil)
	if off := distance(r.Solution, plane); off > 1e-15 || len(floor.Warnings()) > 0 {
		t.Errorf("off by %g, with warnings %q", off, floor.Warnings())
	}
	for want, lower := range map[string]*obstacle.Measurements{"floor.csv: the point (": floor, "no measurements": nil} {
		_, err := obstacle.Solve(t.Context(), &obstacle.Problem{Mesh: grid(t, 0, 0, 3, 1, 2, 2), Equation: fem.Problem{Lower: lower}}, nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := obstacle.ReadMeasurements(t.Context(), "testdata/none.asc"); err == nil || !strings.Contains(err.Error(), "none.asc") {
		t.Errorf("got %v for a missing file", err)
	}
}
