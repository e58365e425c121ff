package obstacle_test

import (
	"math"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/mesh"
)

// contactRadius is that of the membrane over the unit ball, in a frame of radius 2.
const contactRadius = 0.697965148223374

// field compiles a formula.
func field(text string) fem.Field { return compile(text).Field(nil) }

// bound compiles an obstacle.
func bound(text string) fem.Field { return compile(text).Obstacle(nil) }

func compile(text string) *formula.Formula {
	scope := must(formula.NewScope(map[string]formula.Definition{
		"a":     formula.Number(contactRadius),
		"ball":  formula.Text("where(r <= 0.9, sqrt(1 - r^2), (1 - 0.9*r) / sqrt(0.19))"),
		"drape": formula.Text("where(r <= a, ball, -a^2 / sqrt(1 - a^2) * log(r/2))"),
		"q":     formula.Text("r^2 - 0.49"),
	}))
	return must(scope.Compile("test", text))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func grid(t testing.TB, x0, y0, x1, y1 float64, nx, ny int) *mesh.Mesh {
	return must(mesh.Grid(t.Context(), mesh.Point{X: x0, Y: y0}, mesh.Point{X: x1, Y: y1}, nx, ny, nil))
}

func square(t testing.TB, cells int) *mesh.Mesh { return grid(t, 0, 0, 1, 1, cells, cells) }

func disc(radius float64) *mesh.Domain {
	return &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, radius)}}}
}

func values(text string) []fem.Boundary { return []fem.Boundary{{Value: field(text)}} }

var insulated = []fem.Boundary{{Flux: fem.Constant(0)}}

// certified solves a problem that must converge with a proof.
func certified(t *testing.T, p *obstacle.Problem, s *obstacle.Settings) *obstacle.Result {
	t.Helper()
	if s == nil {
		s = &obstacle.Settings{SkipEstimate: true}
	}
	r, err := obstacle.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	if !r.Certified {
		t.Fatalf("not certified: %q", r.Warnings)
	}
	return r
}

// distance returns the largest nodal distance from a formula.
func distance(s *mesh.Solution, exact string) (worst float64) {
	want := make([]float64, len(s.U))
	must(0, field(exact).Sample(s.Mesh.Points(), s.Time, want))
	for i, u := range s.U {
		worst = max(worst, math.Abs(u-want[i]))
	}
	return worst
}

// An exactCase is a problem with a known solution, whose nodal error falls like h^order.
type exactCase struct {
	name, exact string
	order       float64
	box         [4]float64 // the domain; if zero, a disc of radius 2
	equation    fem.Problem
	// steps, if not nil, gives the time steps to t = 0.5 for a number of cells.
	steps func(cells int) int
}

// problem returns the case with so many cells across.
func (c exactCase) problem(t testing.TB, cells int) *obstacle.Problem {
	p := &obstacle.Problem{Equation: c.equation}
	if b := c.box; b != [4]float64{} {
		p.Mesh = grid(t, b[0], b[1], b[2], b[3], cells, max(int(float64(cells)*(b[3]-b[1])/(b[2]-b[0])), 4))
	} else {
		p.Mesh = must(mesh.Triangulate(t.Context(), disc(2), &mesh.Settings{Size: 4 / float64(cells)}))
	}
	if c.steps != nil {
		p.Time = &obstacle.Evolution{Initial: field(c.exact), End: 0.5, Step: 0.5 / float64(c.steps(cells))}
	}
	return p
}

func exactCases() []exactCase {
	const (
		signorini = "r^1.5 * cos(1.5*abs(theta))"
		slit      = "sqrt(r) * sin(abs(theta)/2)"
		liouville = "log(8 / (4.5 - r^2)^2 * 4.5)"
		front     = "where(x < t + 0.2, exp(t + 0.2 - x) - 1 - (t + 0.2 - x), 0)" // of the Stefan problem
		heat      = "exp(-t) * sin(pi*x) * sin(pi*y)"
		zero      = fem.Constant(0)
	)
	unit, wide, centred := [4]float64{0, 0, 1, 1}, [4]float64{-1, 0, 1, 1}, [4]float64{-1, -1, 1, 1}
	return []exactCase{
		{name: "ball", exact: "drape", order: 2, box: [4]float64{-2, -2, 2, 2},
			equation: fem.Problem{Lower: bound("ball"), Boundaries: values("drape")}},
		{name: "disc", exact: "drape", order: 2, equation: fem.Problem{Lower: bound("ball")}},
		{name: "cubic", exact: "max(q, 0)^2", order: 2, box: centred, equation: fem.Problem{
			Source: field("where(q > 0, -8*(r^2 + q), -3.92*(1 - q)) + 50*(max(q, 0)^6 - u^3)"), Lower: zero, Boundaries: values("max(q, 0)^2")}},
		{name: "dead core", exact: "max(x, 0)^4", order: 2, box: wide,
			equation: fem.Problem{Source: field("-12*sqrt(u)"), Lower: zero, Boundaries: values("max(x, 0)^4")}},
		{name: "exponential", exact: liouville, order: 2, box: [4]float64{-1.4, -1.4, 1.4, 1.4},
			equation: fem.Problem{Source: field("-exp(u)"), Boundaries: values(liouville)}},
		{name: "drift", exact: "max(x, 0)^2", order: 1, box: wide, equation: fem.Problem{
			Diffusion: fem.Constant(0.001), Velocity: [2]fem.Field{fem.Constant(1)},
			Source: field("where(x > 0, 2*x - 0.002, -1)"), Lower: zero, Boundaries: values("max(x, 0)^2")}},
		{name: "Signorini", exact: signorini, order: 1.5, box: wide,
			equation: fem.Problem{Boundaries: []fem.Boundary{{On: []string{"bottom"}, Lower: zero}, {Value: field(signorini)}}}},
		{name: "slit", exact: slit, order: 0.5, box: wide, equation: fem.Problem{Boundaries: []fem.Boundary{
			{On: []string{"bottom"}, Where: func(x, _ float64) bool { return x < 0 }, Flux: zero}, {Value: field(slit)}}}},
		{name: "held by the source", exact: "cos(pi*x) * cos(pi*y)", order: 2, box: unit,
			equation: fem.Problem{Source: field("(2*pi^2 + 1) * cos(pi*x) * cos(pi*y) - u"), Boundaries: insulated}},
		{name: "held by the obstacle", exact: "max(q, 0)^2", order: 2, box: centred, equation: fem.Problem{
			Source: field("where(q > 0, -8*(r^2 + q), -3.92)"), Lower: zero, Boundaries: []fem.Boundary{{Flux: field("4*q")}}}},
		// The mean of max(x, 0)^4 + 1 is 1.1.
		{name: "implicit", exact: "max(x, 0)^4 + 1", order: 2, box: wide, equation: fem.Problem{
			Source: field("where(x >= 0, -12*x^2, -1)"), Lower: bound("0.45 + 0.5*u_mean"), Boundaries: []fem.Boundary{
				{On: []string{"right"}, Value: fem.Constant(2)}, {Flux: zero}}}},
		{name: "heat, time alone", exact: "sin(4*t)", order: 1, box: [4]float64{0, 0, 1, 0.01}, steps: func(cells int) int { return cells / 2 },
			equation: fem.Problem{Source: field("4*cos(4*t)"), Boundaries: insulated}},
		{name: "changing matrix", exact: "exp(x - t)", order: 1, box: [4]float64{0, 0, 1, 0.01}, steps: func(cells int) int { return cells / 4 },
			equation: fem.Problem{Diffusion: field("1 + t"), Velocity: [2]fem.Field{field("2 + t")}, Boundaries: []fem.Boundary{
				{On: []string{"left", "right"}, Value: field("exp(x - t)")}, {Flux: zero}}}},
		{name: "heat", exact: heat, order: 2, box: unit, steps: func(cells int) int { return max(cells*cells/256, 1) },
			equation: fem.Problem{Source: field("(2*pi^2 - 1) * " + heat)}},
		{name: "front", exact: front, order: 1, box: [4]float64{0, 0, 1, 0.01}, steps: func(cells int) int { return cells / 4 },
			equation: fem.Problem{Source: fem.Constant(-1), Lower: zero, Boundaries: []fem.Boundary{
				{On: []string{"left", "right"}, Value: field(front)}, {Flux: zero}}}},
	}
}
