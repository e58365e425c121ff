package schwarz

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/ncp"
)

func inclusion(x, y float64) float64 {
	if math.Hypot(x-0.1, y) < 0.4 {
		return 1e6
	}
	return 1
}

func chequers(x, y float64) float64 {
	if math.Sin(7*x+0.3)*math.Sin(7*y+0.2) > 0 {
		return 1e4
	}
	return 1
}

// hardCases each have a trait that defeats a plain multigrid cycle.
var hardCases = []struct {
	name      string
	grid      grid
	maxSweeps int
}{
	{"dome", grid{lower: dome}, 6},
	{"spiral", grid{lower: spiral}, 8},
	{"two obstacles", grid{load: func(x, _ float64) float64 { return 30 * x }, lower: constant(-0.2), upper: constant(0.3)}, 7},
	{"no contact", grid{load: constant(1)}, 6},
	{"all contact", grid{load: constant(-1), lower: constant(0)}, 0},
	{"degenerate", grid{load: func(x, y float64) float64 { return 2 * (x*x + y*y - 2) }, lower: func(x, y float64) float64 { return -(x*x - 1) * (y*y - 1) }}, 5},
	{"stretched", grid{stretch: 1000, lower: dome}, 6},
	{"stiff inclusion", grid{diffusion: inclusion, load: constant(-1), lower: func(x, _ float64) float64 { return -0.2 - x/2*min(x, 0) + max(x-0.5, 0)/3 }}, 13},
	{"chequers", grid{diffusion: chequers, load: constant(-1), lower: constant(-0.01)}, 8},
	{"drift", grid{diffusion: constant(1e-4), driftX: constant(1), driftY: constant(0.3), load: func(x, _ float64) float64 { return x }, lower: constant(0)}, 4},
	{"vortex", grid{diffusion: constant(1e-4), driftX: func(_, y float64) float64 { return y }, driftY: func(x, _ float64) float64 { return -x }, load: func(x, _ float64) float64 { return x + 0.1 }, lower: constant(0)}, 12},
	{"cubic", grid{load: constant(200), source: func(u float64) float64 { return -50 * u * u * u }, upper: constant(1.5)}, 6},
	{"exponential", grid{load: constant(1e6), source: func(u float64) float64 { return -math.Exp(40 * u) }}, 3},
	{"dead core", grid{load: func(x, _ float64) float64 { return 20 * max(x-0.5, 0) }, source: func(u float64) float64 { return -12 * math.Sqrt(u) }, lower: constant(0)}, 6},
	{"cube root", grid{load: func(x, _ float64) float64 { return 20 * (x - max(min(x, 0.5), -0.5)) }, source: func(u float64) float64 { return -12 * math.Cbrt(u) }}, 9},
	{"saturating", grid{load: func(x, _ float64) float64 { return 90 * x }, source: func(u float64) float64 { return -80 * math.Tanh(90*u) }}, 12},
	{"steep at the start", grid{insulated: true, load: func(x, _ float64) float64 { return 20 * x }, source: func(u float64) float64 { return -1e-6 * math.Sinh(38*(u-1)) }}, 12},
	{"flat at the start", grid{insulated: true, load: func(x, _ float64) float64 { return 5 + 20*x }, source: func(u float64) float64 { return -1e-4 * math.Exp(9*u) }}, 12},
	{"absorbed around an inclusion", grid{insulated: true, diffusion: inclusion, load: constant(-2), source: func(u float64) float64 { return -u - math.Tanh(u) }}, 12},
	{"growth", grid{load: constant(1), source: func(u float64) float64 { return 4 * u }, lower: dome}, 6},
	{"near resonance", grid{load: constant(1), source: func(u float64) float64 { return 4.92 * u }}, 15},
	{"Bratu", grid{source: func(u float64) float64 { return 1.65 * math.Exp(u) }}, 6},
	{"insulated on an obstacle", grid{insulated: true, load: constant(-1), lower: dome}, 5},
	{"insulated on a needle", grid{insulated: true, load: constant(-1e-3), lower: func(x, y float64) float64 { return -10 * math.Hypot(x-0.13, y-0.21) }}, 7},
	{"insulated and absorbed", grid{insulated: true, load: func(x, _ float64) float64 { return 1 + x }, source: func(u float64) float64 { return -u * u * u }}, 5},
}

func TestMultilevelOnHardCases(t *testing.T) {
	for _, c := range hardCases {
		for _, levels := range []string{"given", "algebraic"} {
			t.Run(c.name+"/"+levels, func(t *testing.T) {
				g := c.grid
				g.cells = *cells
				p, within := g.problem(t), monotone(t)
				s := &Settings{MaxSweeps: 100, Observer: func(it Iterate) { within(it.Sub, it.Super) }}
				if levels == "given" {
					s.Prolongations = g.prolongations(t)
				}
				r := mustSolve(t, p, s)
				t.Logf("%d sweeps", r.Sweeps)
				if size := floats.Norm(r.X, math.Inf(1)); r.Sweeps > c.maxSweeps || r.Width > 1e-6*size {
					t.Errorf("%d sweeps, want at most %d; max|x| %g; widths %.1e", r.Sweeps, c.maxSweeps, size, r.History)
				}
			})
		}
	}
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	for method, cells := range map[Method]int{Multilevel: 192, MSA: 32} {
		g := grid{cells: cells, lower: spiral, source: func(u float64) float64 { return -u * u * u }}
		p := g.problem(t)
		one := mustSolve(t, p, &Settings{Method: method, Threads: 1})
		three := mustSolve(t, p, &Settings{Method: method, Threads: 3})
		if !slices.Equal(one.X, three.X) || !slices.Equal(one.Sub, three.Sub) || !slices.Equal(one.Super, three.Super) {
			t.Errorf("%v: the result depends on the threads", method)
		}
	}
}

func TestNoSolutionSaysWhy(t *testing.T) {
	for want, grids := range map[string][]grid{
		"grows too fast": {
			{load: constant(1), source: func(u float64) float64 { return 6 * u }, lower: constant(0)},
			{load: constant(1), source: func(u float64) float64 { return 6 * u }},
			{source: func(u float64) float64 { return 3 * math.Exp(u) }},
		},
		"nothing holds": {
			{insulated: true, load: constant(1), lower: dome},
			{insulated: true, load: constant(-1)},
			{insulated: true, load: func(x, _ float64) float64 { return x }},
		},
	} {
		for k, g := range grids {
			for _, method := range []Method{Multilevel, MSA} {
				g.cells = 32
				r, err := Solve(context.Background(), g.problem(t), &Settings{Method: method})
				if !errors.Is(err, ncp.ErrNoSolution) || !strings.Contains(err.Error(), want) {
					t.Errorf("%s %d, %v: %v", want, k, method, err)
				} else if r.Certified || r.Status != ncp.NoSolution || slices.ContainsFunc(r.X, notFinite) {
					t.Errorf("%s %d, %v: result %+v", want, k, method, r)
				}
			}
		}
	}
}

func TestUnstableSolutionIsFlagged(t *testing.T) {
	for rate, unstable := range map[float64]bool{4: false, 12: true} { // the first eigenvalue is 4.93
		logistic := grid{cells: 32, source: func(u float64) float64 { return rate * u * (1 - u) }, lower: constant(0)}
		if r := mustSolve(t, logistic.problem(t), nil); (len(r.Warnings) > 0) != unstable {
			t.Errorf("rate %g: warnings %q", rate, r.Warnings)
		}
	}
}

func TestMissedToleranceKeepsTheBracket(t *testing.T) {
	p := grid{cells: 24, lower: dome}.problem(t)
	for _, method := range []Method{Multilevel, MSA} {
		ctx, cancel := context.WithCancel(context.Background())
		interrupt := func(it Iterate) {
			if it.Sweep == 1 {
				cancel()
			}
		}
		for _, c := range []struct {
			settings Settings
			status   ncp.Status
			err      error
			sweeps   int
		}{
			{Settings{Tol: 1e-12, MaxSweeps: 2}, ncp.SweepLimit, ncp.ErrSweepLimit, 2},
			{Settings{Tol: 1e-17}, ncp.Stalled, ncp.ErrStalled, 25 + 200*int(method)},
			{Settings{Tol: 1e-12, Observer: interrupt}, ncp.Interrupted, context.Canceled, 2},
		} {
			c.settings.Method = method
			r, err := Solve(ctx, p, &c.settings)
			if !errors.Is(err, c.err) || r.Status != c.status || !r.Certified || r.Sweeps > c.sweeps {
				t.Errorf("%v: want %s, got %s after %d sweeps, certified %v: %v", method, c.status, r.Status, r.Sweeps, r.Certified, err)
			}
		}
		if r, err := Solve(ctx, p, &Settings{Method: method}); !errors.Is(err, context.Canceled) || r.Status != ncp.Interrupted {
			t.Errorf("%v: cancelled beforehand: %v", method, err)
		}
		cancel()
	}
}

func TestBracketClosesWhereContactIsCertain(t *testing.T) {
	p := grid{cells: 64, lower: dome}.problem(t)
	r := mustSolve(t, p, nil)
	touching := 0
	for i, x := range r.X {
		if (x == p.Lower[i]) != (r.Super[i] == p.Lower[i]) {
			t.Errorf("index %d is undecided", i)
		} else if x == p.Lower[i] {
			touching++
		}
	}
	if touching < 100 {
		t.Errorf("only %d in contact", touching)
	}
}

func TestWorkspaceAndFarStart(t *testing.T) {
	g := grid{cells: 128, load: constant(-1), lower: constant(-0.002)}
	p := g.problem(t)
	s := &Settings{Workspace: new(Workspace), Prolongations: g.prolongations(t)}
	s.Start = mustSolve(t, p, s).X
	levels := s.Workspace.levels
	if again := mustSolve(t, p, s); again.Sweeps > 0 {
		t.Errorf("%d sweeps from the solution", again.Sweeps)
	}
	p.Lower = g.sample(constant(-0.25)) // the contact set shrinks by fifty rows
	warm, cold := mustSolve(t, p, s), mustSolve(t, p, nil)
	if warm.Sweeps > 12 || s.Workspace.levels != levels || floats.Distance(warm.X, cold.X, math.Inf(1)) > warm.Width+cold.Width {
		t.Errorf("%d sweeps, same levels %v", warm.Sweeps, s.Workspace.levels == levels)
	}
	mustSolve(t, grid{cells: 8, lower: dome}.problem(t), &Settings{Workspace: s.Workspace})
}

func TestBadSettings(t *testing.T) {
	g := grid{cells: 4, lower: dome}
	p := g.problem(t)
	for want, s := range map[string]Settings{
		"tolerance":      {Tol: math.NaN()},
		"negative":       {MaxSweeps: -1},
		"unknown method": {Method: 7},
		"the start has":  {Start: []float64{1}},
		"no subdomain":   {Subdomains: [][]int{{0, 1}}},
		"holds index 9":  {Subdomains: [][]int{{9}}},
		"prolongation 0": {Prolongations: grid{cells: 8}.prolongations(t)},
		"is not one":     {Bracket: ncp.Bracket{Sub: p.Lower, Super: p.Lower}},
	} {
		if r, err := Solve(context.Background(), p, &s); r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestEmptyProblem(t *testing.T) {
	for _, method := range []Method{Multilevel, MSA} {
		mustSolve(t, &ncp.Problem{M: matrix(t, 0, 0, nil)}, &Settings{Method: method})
	}
}
