package obstacle_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

func evolving(m *mesh.Mesh, equation fem.Problem, initial string, end, step float64) *obstacle.Problem {
	return &obstacle.Problem{Mesh: m, Equation: equation, Time: &obstacle.Evolution{Initial: field(initial), End: end, Step: step}}
}

// Oxygen in tissue runs out at t = 0.197434 (Dahmardah and Mayers, 1983).
func TestOxygenHistory(t *testing.T) {
	p := evolving(grid(t, 0, 0, 1, 0.02, 100, 2), fem.Problem{
		Source: fem.Constant(-1), Lower: fem.Constant(0), Boundaries: []fem.Boundary{{On: []string{"right"}}, insulated[0]},
	}, "(1 - x)^2 / 2", 0.2, 0.0005)
	r := certified(t, p, &obstacle.Settings{Probes: []mesh.Point{{}}, SkipEstimate: true})
	if len(r.Steps) != 401 || r.Steps[400].Time != 0.2 || r.Width != 0 {
		t.Fatalf("%d states, and a width of %g", len(r.Steps), r.Width)
	}
	if got, want := r.Steps[200].Probes[0].U, 0.5-2*math.Sqrt(0.1/math.Pi); math.Abs(got-want) > 3e-4 {
		t.Errorf("at t = 0.1 the surface has %g, want %g", got, want)
	}
	for k := 1; k < len(r.Steps); k++ {
		if r.Steps[k].Contact.Area < r.Steps[k-1].Contact.Area {
			t.Fatalf("the starved area shrinks in step %d", k)
		}
	}
	gone := slices.IndexFunc(r.Steps, func(s obstacle.Step) bool { return s.Probes[0].Super == 0 })
	if at := r.Steps[gone].Time; math.Abs(at-0.197434) > 0.001 {
		t.Errorf("it runs out at t = %g", at)
	}
}

// The start of each step is all but exact here, and must not be left hovering.
func TestRestingOnAMovingFloorIsContact(t *testing.T) {
	for _, floor := range []string{"0.1", "-0.01*t", "-0.01*t + 0.2*u_mean"} {
		p := evolving(square(t, 4), fem.Problem{Source: fem.Constant(-1), Lower: bound(floor), Boundaries: insulated}, "0", 1, 0.1)
		for _, step := range certified(t, p, nil).Steps[1:] {
			if c := step.Contact; c.Nodes != 25 || c.Undecided != 0 {
				t.Errorf("%s, t = %g: %+v", floor, step.Time, c)
			}
		}
	}
}

// The second mode dies faster than the errors, which feed the first.
func TestStepsAreRetakenUnseenWhenUShrinks(t *testing.T) {
	var shown []int
	retaken := 0
	p := evolving(square(t, 16), fem.Problem{}, "sin(2*pi*x) * sin(2*pi*y)", 0.25, 0.005)
	r := certified(t, p, &obstacle.Settings{SkipEstimate: true, Observer: func(p obstacle.Progress) {
		switch p.Event {
		case obstacle.Stepped:
			shown = append(shown, p.Count)
		case obstacle.Tightening:
			retaken++
		}
	}})
	if size := slices.Max(r.Solution.U); size == 0 || r.Width > 1e-6*size || retaken == 0 {
		t.Errorf("the width is %g for a size of %g, after retaking %d steps", r.Width, size, retaken)
	}
	if len(shown) != 51 || len(r.Steps) != 51 || !slices.IsSorted(shown) || shown[50] != 50 {
		t.Errorf("shown: %v", shown)
	}
}

func TestSolutionsThatDieOutEndAtZero(t *testing.T) {
	for name, p := range map[string]*obstacle.Problem{
		"underflow": evolving(square(t, 4), fem.Problem{}, "1", 1e6, 1e4),
		"dead core": evolving(square(t, 8), fem.Problem{Source: field("-5*sqrt(u)"), Lower: fem.Constant(0)}, "1", 1, 0.02),
		"at rest":   evolving(square(t, 4), fem.Problem{}, "0", 1, 0.5),
	} {
		if r := certified(t, p, nil); distance(r.Solution, "0") != 0 || r.Width > 1e-30 {
			t.Errorf("%s: max %g, width %g", name, slices.Max(r.Solution.U), r.Width)
		}
	}
}

func TestStiffInclusionIsCertifiedThroughTime(t *testing.T) {
	equation := fem.Problem{Source: fem.Constant(1), Diffusion: field("where(hypot(x - 0.5, y - 0.5) < 0.25, 1e8, 1)")}
	r := certified(t, evolving(square(t, 16), equation, "0", 10, 0.5), nil)
	steady := certified(t, &obstacle.Problem{Mesh: r.Solution.Mesh, Equation: equation}, nil)
	if got, want := slices.Max(r.Solution.U), slices.Max(steady.Solution.U); math.Abs(got/want-1) > 2e-6 {
		t.Errorf("it settles at %g, and the steady problem at %g", got, want)
	}
}

func TestDataMayBeUndefinedAtTheStart(t *testing.T) {
	p := evolving(square(t, 2), fem.Problem{Source: field("1/sqrt(t)"), Boundaries: insulated}, "0", 1, 0.5)
	if got := distance(certified(t, p, nil).Solution, "(sqrt(2) + 1)/2"); got > 1e-6 {
		t.Errorf("off by %g", got)
	}
}

// An unstable state multiplies every error by more than 1e18 here.
func TestAmplifiedBracketIsGivenUp(t *testing.T) {
	p := evolving(square(t, 4), fem.Problem{Source: field("100*u*(1 - u)"), Diffusion: fem.Constant(1e-12), Boundaries: insulated}, "x < 0.1", 0.4, 0.004)
	r, err := obstacle.Solve(t.Context(), p, nil)
	if !errors.Is(err, ncp.ErrStalled) || !strings.Contains(err.Error(), "amplifies") {
		t.Fatal(err)
	}
	if s := r.Solution; r.Certified || s.Sub != nil || s.Time != 0.4 || math.Abs(slices.Max(s.U)-1) > 1e-6 {
		t.Errorf("certified %v at t = %g, with max %g", r.Certified, s.Time, slices.Max(s.U))
	}
}

func TestBlowUpLeavesTheLastStep(t *testing.T) {
	r, err := obstacle.Solve(t.Context(), evolving(square(t, 2), fem.Problem{Source: field("u^2"), Boundaries: insulated}, "1", 2, 0.01), nil)
	if !errors.Is(err, ncp.ErrNoSolution) || r.Status != ncp.NoSolution || r.Solution.Time < 0.9 || r.Solution.Time > 1 {
		t.Errorf("%v, at t = %g", err, r.Solution.Time)
	}
}

func TestWarningsAreNotRepeatedForEachStep(t *testing.T) {
	r := certified(t, evolving(square(t, 4), fem.Problem{Lower: field("1 + t")}, "0", 1, 0.1), nil)
	if len(r.Warnings) != 2 || !strings.Contains(r.Warnings[1], "initial value crosses") {
		t.Errorf("%q", r.Warnings)
	}
}

func TestStepCounts(t *testing.T) {
	for e, want := range map[obstacle.Evolution]int{
		{End: 0.3, Step: 0.1}: 3, {End: 0.7, Step: 0.1}: 7, {End: 1, Step: 0.3}: 4, {End: 1e-300, Step: 1e300}: 1,
		{End: 1, Step: 1e-6}: obstacle.MaxSteps, {End: 1, Step: 0.999e-6}: 0, {End: 1e300, Step: 1e-300}: 0, {}: 0, {End: math.Inf(1), Step: 1}: 0,
	} {
		if got, err := e.Steps(); got != want || (err != nil) != (want == 0) {
			t.Errorf("%+v: %d, %v; want %d", e, got, err, want)
		}
	}
}

// As u rises through the kink, a warm start cycles where a cold one converges.
func TestAStepThatResistsItsWarmStartIsSolvedAfresh(t *testing.T) {
	p := evolving(grid(t, -1, -1, 1, 1, 48, 48), fem.Problem{
		Diffusion: field("where(abs(x) < 0.6 and abs(y + 0.35) < 0.05, 1000, 1)"), Velocity: [2]fem.Field{fem.Constant(1), fem.Constant(0.3)},
		Source: field("-3*cos(5*t) - 50*max(u, 0)^0.3"), Lower: fem.Constant(-0.1),
	}, "0", 1, 0.125)
	if r := certified(t, p, nil); r.Sweeps > 200 {
		t.Errorf("%d sweeps", r.Sweeps)
	}
}
