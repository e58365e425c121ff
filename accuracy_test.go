package obstacle_test

import (
	"math"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output"
)

// checkEstimate solves a case, and returns its true error.
func checkEstimate(t *testing.T, c exactCase, cells int) float64 {
	t.Helper()
	r := certified(t, c.problem(t, cells), &obstacle.Settings{})
	truth := distance(r.Solution, c.exact)
	t.Logf("%d cells: the error is %.3g, and the estimate %.2f times that", cells, truth, r.MeshError/truth)
	if ratio := r.MeshError / truth; !(ratio > 1.0/3 && ratio < 3) {
		t.Error("the estimate is out by more than a factor of three")
	}
	return truth
}

func TestOrdersAndEstimates(t *testing.T) {
	for _, c := range exactCases() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			coarse, fine := 16, 128
			if c.name == "heat" { // whose work grows like cells^4
				fine = 64
			}
			order := math.Log(checkEstimate(t, c, coarse)/checkEstimate(t, c, fine)) / math.Log(float64(fine/coarse))
			if t.Logf("order %.2f", order); math.Abs(order-c.order) > 0.25 {
				t.Errorf("want order %g", c.order)
			}
		})
	}
}

func TestEstimateSkipsALevelOfALargeMesh(t *testing.T) {
	checkEstimate(t, exactCases()[0], 320)
}

func TestEstimatesOnManyMeshes(t *testing.T) {
	if !*long {
		t.Skip("needs -long")
	}
	for _, c := range exactCases() {
		t.Run(c.name, func(t *testing.T) {
			for _, cells := range []int{32, 51, 64, 80, 100, 112, 128, 150, 160, 200, 256, 320, 400, 512} {
				// With an odd count the slit ends between nodes, and the error is small by chance.
				if (c.name != "heat" || cells <= 128) && (c.name != "slit" || cells%2 == 0) {
					checkEstimate(t, c, cells)
				}
			}
		})
	}
}

func TestEstimateOfAnEvolutionWithoutLevels(t *testing.T) {
	for _, c := range exactCases() {
		if c.steps != nil && c.name != "heat" {
			checkEstimate(t, c, 101)
		}
	}
}

func TestEstimatesOfCrudeEvolutions(t *testing.T) {
	const (
		mode = "exp(-2*pi^2*t) * sin(pi*x) * sin(pi*y)"
		puff = "exp(-((x - 0.3 - t)^2 + (y - 0.3 - t/2)^2) / (0.004*(t + 2))) * 2/(t + 2)"
	)
	wind := fem.Problem{Diffusion: fem.Constant(0.001), Velocity: [2]fem.Field{fem.Constant(1), fem.Constant(0.5)}}
	for _, c := range []struct {
		name, exact string
		p           *obstacle.Problem
	}{
		{"one step", mode, evolving(square(t, 80), fem.Problem{}, mode, 0.02, 0.02)},
		{"three steps", mode, evolving(square(t, 80), fem.Problem{}, mode, 0.06, 0.02)},
		{"smeared by drift", puff, evolving(square(t, 80), wind, puff, 0.2, 0.02)},
	} {
		r := certified(t, c.p, &obstacle.Settings{})
		ratio := r.MeshError / distance(r.Solution, c.exact)
		if t.Logf("%s: the estimate is %.2f times the error", c.name, ratio); !(ratio > 1.0/3 && ratio < 3) {
			t.Error("out by more than a factor of three")
		}
	}
}

func TestNoEstimateWithoutLevels(t *testing.T) {
	p := &obstacle.Problem{Mesh: square(t, 225), Equation: fem.Problem{Source: fem.Constant(1)}}
	if r := certified(t, p, &obstacle.Settings{Tol: 0.1}); !math.IsNaN(r.MeshError) {
		t.Errorf("an estimate of %g on a large mesh that has no coarser one", r.MeshError)
	}
}

// offCircle returns the mean and the largest distance of the free boundary from the true one.
func offCircle(t *testing.T, s *mesh.Solution) (mean, worst float64) {
	curves := must(output.FreeBoundary(t.Context(), s))
	if len(curves) != 1 {
		t.Fatalf("the free boundary has %d pieces", len(curves))
	}
	for _, p := range curves[0].Points {
		off := math.Abs(math.Hypot(p.X, p.Y) - contactRadius)
		mean, worst = mean+off/float64(len(curves[0].Points)), max(worst, off)
	}
	return mean, worst
}

func TestAdaptingBeatsFiveTimesTheNodes(t *testing.T) {
	size, most := 0.05, 1
	if *long {
		size, most = 0.02, 2
	}
	p := &obstacle.Problem{Domain: disc(2), Equation: fem.Problem{Lower: bound("ball")}}
	for adapt := 1; adapt <= most; adapt++ {
		adapted := certified(t, p, &obstacle.Settings{Mesh: mesh.Settings{Size: size}, Adapt: adapt})
		nodes := len(adapted.Solution.U)
		even := math.Sqrt(8 * math.Pi / math.Sqrt(3) / (5.3 * float64(nodes)))
		uniform := certified(t, p, &obstacle.Settings{Mesh: mesh.Settings{Size: even}, SkipEstimate: true}).Solution
		if len(uniform.U) < 5*nodes {
			t.Fatalf("the uniform mesh has only %d nodes against %d", len(uniform.U), nodes)
		}
		mean, worst := offCircle(t, adapted.Solution)
		uniformMean, uniformWorst := offCircle(t, uniform)
		t.Logf("adapt %d: %d nodes, mean %.2g, worst %.2g; uniform: %d nodes, mean %.2g, worst %.2g",
			adapt, nodes, mean, worst, len(uniform.U), uniformMean, uniformWorst)
		if mean > uniformMean || worst > uniformWorst {
			t.Error("the uniform mesh places the free boundary better")
		}
		if ratio := adapted.MeshError / distance(adapted.Solution, "drape"); !(ratio > 1.0/3 && ratio < 3) {
			t.Errorf("the estimate is %g times the error", ratio)
		}
		if q := adapted.Solution.Mesh.Quality(); q.Obtuse > 0 {
			t.Errorf("%d obtuse triangles", q.Obtuse)
		}
	}
}

func TestAdaptingFindsACorner(t *testing.T) {
	const exact = "r^(2/3) * sin(2/3 * where(theta < -0.1, theta + 2*pi, abs(theta)))"
	ell := mesh.Ring{Points: []mesh.Point{{}, {X: 1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}, {Y: -1}}}
	p := &obstacle.Problem{Domain: &mesh.Domain{Polygons: []mesh.Polygon{{Outer: ell}}}, Equation: fem.Problem{Boundaries: values(exact)}}
	before := certified(t, p, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.1}, SkipEstimate: true}).Solution
	after := certified(t, p, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.1}, Adapt: 3, SkipEstimate: true}).Solution
	// Uniform refinement would gain the cube root of the growth in nodes.
	gain, growth := distance(before, exact)/distance(after, exact), float64(len(after.U))/float64(len(before.U))
	if gain < growth {
		t.Errorf("%.1f times the nodes cut the error only %.1f times", growth, gain)
	}
}

func TestDamExitPoint(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a fine mesh")
	}
	const closedForm = 12.705914
	cells := 320
	if *long {
		cells = 512
	}
	r := certified(t, &obstacle.Problem{Mesh: grid(t, 0, 0, 16, 24, 2*cells, 3*cells), Equation: fem.Problem{
		Source: fem.Constant(-1), Lower: fem.Constant(0), Boundaries: []fem.Boundary{
			{On: []string{"left"}, Value: field("(24 - y)^2 / 2")},
			{On: []string{"right"}, Value: field("max(4 - y, 0)^2 / 2")},
			{On: []string{"bottom"}, Value: field("(24^2*(16 - x) + 4^2*x) / 32")},
		}}}, nil)
	surface := must(output.FreeBoundary(t.Context(), r.Solution))[0].Points
	exit := surface[len(surface)-1]
	if t.Logf("the exit point is %v", exit); exit.X != 16 || math.Abs(exit.Y/closedForm-1) > 0.005 {
		t.Errorf("want y within 0.5%% of %g", closedForm)
	}
}
