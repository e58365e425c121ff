package obstacle_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/ncp"
)

func sagging(t *testing.T, lower fem.Field) *obstacle.Problem {
	return &obstacle.Problem{Mesh: square(t, 16), Equation: fem.Problem{Source: fem.Constant(-1), Lower: lower}}
}

func TestImplicitObstaclesWithKnownFloors(t *testing.T) {
	for text, floor := range map[string]float64{
		"-0.01 + 0.5*u": -0.02, "-0.0002 + 0.99*u_min": -0.02, "u_max - 0.03": -0.03, "0.5*u_mean": 0,
		"where(u_mean < -0.01, -0.04, -0.05)": -0.04, "where(x < 2, -0.02 + 0.2*u_min, -inf)": -0.025,
	} {
		r := certified(t, sagging(t, bound(text)), nil)
		if s := r.Solution; slices.Min(s.Sub) > floor+1e-16 || slices.Min(s.Super) < floor-1e-16 || r.Contact.Nodes == 0 || r.Contact.Undecided > 0 || r.Width > -1e-6*floor {
			t.Errorf("%s: the floor is in [%g, %g], with %d contacts; want %g", text, slices.Min(s.Sub), slices.Min(s.Super), r.Contact.Nodes, floor)
		}
	}
}

func TestImplicitObstacleOnABoundary(t *testing.T) {
	p := sagging(t, nil)
	p.Equation.Boundaries = []fem.Boundary{{On: []string{"bottom"}, Lower: bound("-0.02 + 0.5*u_mean")}}
	r := certified(t, p, &obstacle.Settings{Probes: p.Mesh.Points()[:1]})
	for node, contact := range r.Solution.Contact {
		floor := -0.02 + 0.5*r.System.Integral(r.Solution.U)
		if contact != 0 && (p.Mesh.Points()[node].Y != 0 || math.Abs(r.Solution.U[node]-floor) > 1e-7) {
			t.Fatalf("contact at %v, where u is %g and the floor %g", p.Mesh.Points()[node], r.Solution.U[node], floor)
		}
	}
	if r.Contact.Nodes == 0 {
		t.Error("no contact")
	}
}

func TestUnprovedImplicitObstaclesAreSolvedButNotCertified(t *testing.T) {
	for name, c := range map[string]struct {
		lower         fem.Field
		level, follow float64
	}{
		"swinging":       {bound("-0.1 - 5*u_mean"), -0.1, -5},
		"plain function": {obstacle.ImplicitFunc(func(_, _, _, _, _, _, mean float64) float64 { return -0.02 + mean/2 }), -0.02, 0.5},
	} {
		r, err := obstacle.Solve(t.Context(), sagging(t, c.lower), nil)
		if err != nil || r.Certified || len(r.Warnings) == 0 {
			t.Fatalf("%s: %v, certified %v", name, err, r.Certified)
		}
		if got, want := slices.Min(r.Solution.U), c.level+c.follow*r.System.Integral(r.Solution.U); math.Abs(got-want) > 1e-7 {
			t.Errorf("%s: u rests at %g on a floor at %g", name, got, want)
		}
	}
}

func TestImplicitObstaclesWithNoSolutionNeverConverge(t *testing.T) {
	for _, text := range []string{"u + 0.1", "u + 1e-9", "where(x < 0.5, u + 1e-12, -inf)", "0.1 + 2*u_max", "where(u_mean < -0.02, -0.01, -0.05)"} {
		r, err := obstacle.Solve(t.Context(), sagging(t, bound(text)), &obstacle.Settings{MaxSweeps: 60})
		if err == nil || r == nil || r.Status == ncp.Converged || r.Certified {
			t.Errorf("%s: error %v", text, err)
		}
	}
}

func TestAssemblyAloneRefusesAnImplicitFunc(t *testing.T) {
	p := sagging(t, obstacle.ImplicitFunc(func(_, _, _, u, _, _, _ float64) float64 { return u/2 - 1 }))
	if _, err := fem.Assemble(t.Context(), p.Mesh, &p.Equation); err == nil || !strings.Contains(err.Error(), "needs obstacle.Solve") {
		t.Errorf("got %v", err)
	}
}
