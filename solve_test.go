package obstacle_test

import (
	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"testing"
)

func TestSteadyProblemIsCertified(t *testing.T) {
	r, err := obstacle.Solve(t.Context(), &obstacle.Problem{Domain: &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 1)}}}, Equation: fem.Problem{Source: fem.Constant(-1), Lower: fem.Constant(-0.1)}}, nil)
	if err != nil || !r.Certified {
		t.Fatal(err)
	}
	t.Log(r.Sweeps, r.Width, r.Contact, r.Elapsed)
}
