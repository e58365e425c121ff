package obstacle_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
)

// kinds returns a steady, an implicit and an evolving problem.
func kinds(m *mesh.Mesh) map[string]*obstacle.Problem {
	floor := fem.Problem{Source: fem.Constant(-1), Lower: fem.Constant(-0.02)}
	return map[string]*obstacle.Problem{
		"steady":   {Mesh: m, Equation: floor},
		"implicit": {Mesh: m, Equation: fem.Problem{Source: fem.Constant(-1), Lower: bound("-0.02 + 0.5*u_mean")}},
		"evolving": evolving(m, floor, "0", 0.06, 0.02),
	}
}

func TestBadInputGivesNoResult(t *testing.T) {
	m, implicit := square(t, 4), bound("u_mean")
	on := func(equation fem.Problem) *obstacle.Problem { return &obstacle.Problem{Mesh: m, Equation: equation} }
	plain := on(fem.Problem{})
	for want, c := range map[string]struct {
		problem  *obstacle.Problem
		settings obstacle.Settings
	}{
		"is nil":                    {},
		"neither a domain":          {problem: &obstacle.Problem{}},
		"mesh is empty":             {problem: &obstacle.Problem{Mesh: new(mesh.Mesh), Equation: fem.Problem{Lower: implicit}}},
		"tolerance":                 {plain, obstacle.Settings{Tol: math.NaN()}},
		"cannot be negative":        {plain, obstacle.Settings{Subdomains: -1}},
		"unknown method":            {plain, obstacle.Settings{Method: 7}},
		"from 0 to 10":              {plain, obstacle.Settings{Adapt: 11}},
		"needs the outline":         {plain, obstacle.Settings{Adapt: 1}},
		"needs a steady problem":    {&obstacle.Problem{Domain: disc(1), Time: &obstacle.Evolution{End: 1, Step: 1}}, obstacle.Settings{Adapt: 1}},
		"periodic sides matched":    {&obstacle.Problem{Domain: disc(1), Equation: fem.Problem{Periodic: [][2]string{{"a", "b"}}}}, obstacle.Settings{Adapt: 1}},
		"probe 1, at (2, 0)":        {plain, obstacle.Settings{Probes: []mesh.Point{{X: 2}}}},
		"only an obstacle":          {problem: on(fem.Problem{Source: implicit})},
		"cannot depend on u":        {problem: evolving(m, fem.Problem{}, "u", 1, 1)},
		"lower obstacle is NaN":     {problem: on(fem.Problem{Lower: bound("log(u_min - 1)")})},
		"the limit is 1000000":      {problem: evolving(m, fem.Problem{}, "0", 1, 1e-9)},
		"initial value is NaN":      {problem: evolving(m, fem.Problem{}, "sqrt(-x)", 1, 1)},
		"t = 0.75":                  {problem: evolving(m, fem.Problem{Source: field("sqrt(0.5 - t)")}, "0", 1, 0.25)},
		"too short for floating po": {problem: evolving(m, fem.Problem{}, "0", 1e-320, 1e-320)},
	} {
		if r, err := obstacle.Solve(t.Context(), c.problem, &c.settings); r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNilFunctionsAndNoUnknowns(t *testing.T) {
	certified(t, &obstacle.Problem{Mesh: square(t, 2), Equation: fem.Problem{Lower: obstacle.ImplicitFunc(nil)},
		Time: &obstacle.Evolution{Initial: fem.Func(nil), End: 1, Step: 1}}, nil)
	for name, p := range kinds(square(t, 1)) {
		if r := certified(t, p, &obstacle.Settings{}); distance(r.Solution, "0") != 0 {
			t.Errorf("%s: u is %v", name, r.Solution.U)
		}
	}
}

func TestNoDirichletEdgeGivesAReason(t *testing.T) {
	for want, equation := range map[string]fem.Problem{
		"no upper obstacle stops the net load of 2": {Source: fem.Constant(2), Lower: fem.Constant(0)},
		"no lower obstacle":                         {Source: fem.Constant(-1)},
		"the net load is 0":                         {Source: field("x - 0.5")},
		"nothing holds":                             {Source: field("-exp(u)")},
	} {
		equation.Boundaries = insulated
		r, err := obstacle.Solve(t.Context(), &obstacle.Problem{Mesh: square(t, 8), Equation: equation}, nil)
		if !errors.Is(err, ncp.ErrNoSolution) || !strings.Contains(err.Error(), want) || r.Status != ncp.NoSolution || r.Certified {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOtherFailuresGiveAReason(t *testing.T) {
	outflow := []fem.Boundary{{On: []string{"left"}}, insulated[0]}
	islands := &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 1)}, {Outer: mesh.Circle(3, 0, 1)}}}
	for want, p := range map[string]*obstacle.Problem{
		"where the drift enters": {Mesh: square(t, 8), Equation: fem.Problem{
			Source: fem.Constant(1), Velocity: [2]fem.Field{fem.Constant(-100)}, Boundaries: outflow}},
		"cut off from every fixed value": {Domain: islands, Equation: fem.Problem{
			Source: fem.Constant(1), Boundaries: []fem.Boundary{{Where: func(x, _ float64) bool { return x > 1.5 }, Flux: fem.Constant(0)}}}},
		"so try a lower obstacle":  {Mesh: square(t, 32), Equation: fem.Problem{Source: field("-1000*sqrt(u)"), Boundaries: values("1")}},
		"so try an upper obstacle": {Mesh: square(t, 32), Equation: fem.Problem{Source: field("1000*sqrt(-u)"), Boundaries: values("-1")}},
		"a shorter step may help":  evolving(square(t, 8), fem.Problem{Source: field("1 + 100*u")}, "0", 1, 0.5),
	} {
		if _, err := obstacle.Solve(t.Context(), p, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.3}}); !errors.Is(err, ncp.ErrNoSolution) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestATrivialSolutionIsWarnedOfIfThereMayBeOthers(t *testing.T) {
	for source, warnings := range map[string]int{"50*u*(1 - u)": 1, "-u^3 - u": 0, "50*u - 1": 0} {
		r := certified(t, &obstacle.Problem{Mesh: square(t, 8), Equation: fem.Problem{Source: field(source), Lower: fem.Constant(0)}}, nil)
		if distance(r.Solution, "0") != 0 || len(r.Warnings) != warnings {
			t.Errorf("%s: warnings %q", source, r.Warnings)
		}
	}
}

// In the strip, u = 2 log(k / cos(k x / sqrt 2)) solves u” = exp(u), which is 7e4 at the ends.
func TestStiffExponential(t *testing.T) {
	const exact = "2*log(2.21 / cos(2.21*x / sqrt(2)))"
	r := certified(t, &obstacle.Problem{Mesh: grid(t, -1, 0, 1, 0.01, 4096, 2), Equation: fem.Problem{
		Source: field("-exp(u)"), Boundaries: []fem.Boundary{{On: []string{"left", "right"}, Value: field(exact)}, insulated[0]},
	}}, nil)
	if off := distance(r.Solution, exact); off > 1e-3 {
		t.Errorf("off by %g", off)
	}
}

func TestMissedToleranceKeepsTheResult(t *testing.T) {
	for name, p := range kinds(square(t, 16)) {
		for want, settings := range map[error]*obstacle.Settings{ncp.ErrSweepLimit: {MaxSweeps: 1}, ncp.ErrStalled: {Tol: 1e-17}} {
			if r, err := obstacle.Solve(t.Context(), p, settings); !errors.Is(err, want) || r == nil || r.Status == ncp.Converged {
				t.Errorf("%s: got %v, want %v with a result", name, err, want)
			}
		}
	}
}

func TestInterruptionKeepsWhatWasReached(t *testing.T) {
	for name, p := range kinds(square(t, 32)) {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := obstacle.Solve(ctx, p, &obstacle.Settings{Observer: func(p obstacle.Progress) {
			if p.Count == 1 {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || r == nil || r.Status != ncp.Interrupted || r.Solution.Sub == nil {
			t.Fatalf("%s: %v", name, err)
		}
		if r.Certified != (name != "implicit") || name == "evolving" && r.Solution.Time != 0.02 {
			t.Errorf("%s: certified %v at t = %g", name, r.Certified, r.Solution.Time)
		}
	}
}

func TestAdaptingStopsAtTheNodeLimit(t *testing.T) {
	p := &obstacle.Problem{Domain: disc(2), Equation: fem.Problem{Lower: bound("ball")}}
	r := certified(t, p, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.2, MaxNodes: 600}, Adapt: 2, SkipEstimate: true})
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "adapted 0 of 2 times") {
		t.Errorf("%q", r.Warnings)
	}
}

func TestObserverSeesTheBracketClose(t *testing.T) {
	var events []obstacle.Event
	var last *mesh.Solution
	p := &obstacle.Problem{Domain: disc(2), Equation: fem.Problem{Lower: bound("ball")}}
	r := certified(t, p, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.2}, Observer: func(p obstacle.Progress) {
		events = append(events, p.Event)
		s := p.Solution()
		if s == nil {
			return
		}
		for i := range s.U {
			if last != nil && (s.Sub[i] < last.Sub[i] || s.Super[i] > last.Super[i]) {
				t.Fatalf("the bracket opens in sweep %d", p.Count)
			}
		}
		last = s
	}})
	want := []obstacle.Event{obstacle.Meshing, obstacle.Assembling, obstacle.Swept, obstacle.Estimating}
	if len(events) != r.Sweeps+4 || !slices.Equal(slices.Compact(events), want) || !slices.Equal(last.U, r.Solution.U) {
		t.Errorf("events %v in %d sweeps", events, r.Sweeps)
	}
	if e := r.Elapsed; e.Mesh+e.Assemble+e.Solve+e.Estimate <= 0 {
		t.Errorf("elapsed %+v", e)
	}
}

func TestMSAAgreesOnSubdomainsOfTheMesh(t *testing.T) {
	for name, p := range kinds(square(t, 12)) {
		r := certified(t, p, &obstacle.Settings{Method: schwarz.MSA, Subdomains: 3, Overlap: 2, SkipEstimate: true})
		for i, u := range certified(t, p, nil).Solution.U {
			if math.Abs(u-r.Solution.U[i]) > 1e-7 {
				t.Fatalf("%s: %g against %g", name, r.Solution.U[i], u)
			}
		}
		covered := slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.Subdomains()...))))
		if r.Parts != 3 || len(covered) != 11*11 || covered[0] != int(r.System.Nodes()[0]) || !(r.Contraction > 0 && r.Contraction < 1) {
			t.Errorf("%s: %d subdomains cover %d nodes, and contract by %g", name, r.Parts, len(covered), r.Contraction)
		}
	}
}

func TestWorkspaceFollowsChangesOfProblem(t *testing.T) {
	m, shared := square(t, 16), &obstacle.Settings{Workspace: new(obstacle.Workspace), Tol: 1e-9}
	for k, p := range []*obstacle.Problem{
		kinds(m)["steady"], kinds(m)["implicit"], kinds(m)["evolving"],
		{Mesh: m, Equation: fem.Problem{Source: fem.Constant(1), Diffusion: fem.Constant(3)}},
		{Mesh: m, Equation: fem.Problem{Source: field("x - u"), Boundaries: insulated}},
		kinds(square(t, 8))["steady"],
	} {
		fresh := certified(t, p, &obstacle.Settings{Tol: 1e-9}).Solution
		for i, u := range certified(t, p, shared).Solution.U {
			if math.Abs(u-fresh.U[i]) > 1e-9 {
				t.Fatalf("problem %d: %g against %g", k, u, fresh.U[i])
			}
		}
	}
}

func TestSameBitsAloneAndSideBySide(t *testing.T) {
	problems := kinds(square(t, 96))
	alone := map[string]*mesh.Solution{}
	threads := runtime.GOMAXPROCS(1)
	defer runtime.GOMAXPROCS(threads)
	for name, p := range problems {
		alone[name] = certified(t, p, nil).Solution
	}
	runtime.GOMAXPROCS(3)
	var group sync.WaitGroup
	for name, p := range problems {
		group.Go(func() {
			r, err := obstacle.Solve(t.Context(), p, &obstacle.Settings{SkipEstimate: true})
			if want := alone[name]; err != nil || !slices.Equal(r.Solution.U, want.U) || !slices.Equal(r.Solution.Super, want.Super) {
				t.Errorf("%s differs, or %v", name, err)
			}
		})
	}
	group.Wait()
}
