package fem

import (
	"math"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

func energy(t *testing.T, s *System, x []float64) float64 {
	t.Helper()
	value, ok := s.Energy(x)
	if !ok {
		t.Fatal("no energy")
	}
	return value
}

// The figures are those of PETSc's snes ex9.
func TestBall(t *testing.T) {
	const a = 0.697965148223374
	ball := Func(func(x, y float64) float64 {
		if r := math.Hypot(x, y); r > 0.9 {
			return (1 - 0.9*r) / math.Sqrt(0.19)
		}
		return math.Sqrt(1 - x*x - y*y)
	})
	exact := Func(func(x, y float64) float64 {
		if r := math.Hypot(x, y); r > a {
			return -a * a / math.Sqrt(1-a*a) * math.Log(r/2)
		}
		return ball(x, y)
	})
	s := assemble(t, grid(t, -2, -2, 2, 2, 16, 16), &Problem{Lower: ball, Boundaries: []Boundary{{Value: exact}}})
	x := solve(t, s)
	near(t, "error", errorMax(s, x, exact), 1.428e-2, 1e-5)
	contact := s.Contact(x, ncp.Bracket{})
	near(t, "contact nodes", float64(contact.Nodes), 29, 0)
	near(t, "contact area", contact.Area, 29.0/16, 1e-14)
	near(t, "contact force", contact.Force, 2*math.Pi*a*a/math.Sqrt(1-a*a), 0.1)
	near(t, "integral of the force", s.Integral(s.Solution(x, ncp.Bracket{}).Force), contact.Force, 1e-13)
}

// The energy is that of the COPS torsion problem.
func TestTorsion(t *testing.T) {
	m := square(t, 51)
	d := func(sign float64) Func {
		return func(x, y float64) float64 { return sign * min(x, y, 1-x, 1-y) }
	}
	s := assemble(t, m, &Problem{Source: Constant(5), Lower: d(-1), Upper: d(1)})
	x := solve(t, s)
	near(t, "energy", energy(t, s, x), -0.418087, 2e-6)
	near(t, "torque", 2*s.Integral(s.Solution(x, ncp.Bracket{}).U), 0.2919125, 1e-6)
	if len(s.Warnings()) > 0 {
		t.Error(s.Warnings())
	}
}

// The energy is that of CUTEst's JNLBRNG1.
func TestBearing(t *testing.T) {
	s := assemble(t, grid(t, 0, 0, 2*math.Pi, 20, 99, 99), &Problem{
		Diffusion: Func(func(x, _ float64) float64 { return math.Pow(1+0.1*math.Cos(x), 3) }),
		Source:    Func(func(x, _ float64) float64 { return 0.1 * math.Sin(x) }),
		Lower:     Constant(0),
	})
	near(t, "energy", energy(t, s, solve(t, s)), -0.18057, 5e-5)
}

// The values are from Brandt and Cryer's table.
func TestDam(t *testing.T) {
	m := grid(t, 0, 0, 16, 24, 4, 6)
	s := assemble(t, m, &Problem{Source: Constant(-1), Lower: Constant(0), Boundaries: []Boundary{
		{On: []string{"left"}, Value: Func(func(_, y float64) float64 { return (24 - y) * (24 - y) / 2 })},
		{On: []string{"right"}, Value: Func(func(_, y float64) float64 { return math.Pow(max(4-y, 0), 2) / 2 })},
		{On: []string{"bottom"}, Value: Func(func(x, _ float64) float64 { return (576*(16-x) + 16*x) / 32 })},
	}})
	u := s.Solution(solve(t, s), ncp.Bracket{}).U
	for p, want := range map[mesh.Point]float64{{X: 4, Y: 20}: 2.53716015, {X: 8, Y: 16}: 6.78414305, {X: 12, Y: 12}: 7.91201621, {X: 8, Y: 4}: 94.32470212} {
		got, _ := m.Interpolate(u, p)
		near(t, "u at "+p.String(), got, want, 1e-7)
	}
}

func TestSignorini(t *testing.T) {
	exact := Func(func(x, y float64) float64 { return math.Pow(math.Hypot(x, y), 1.5) * math.Cos(1.5*math.Atan2(y, x)) })
	m := grid(t, -1, 0, 1, 1, 128, 64)
	s := assemble(t, m, &Problem{Boundaries: []Boundary{{On: []string{"bottom"}, Lower: Constant(0)}, {Value: exact}}})
	x := solve(t, s)
	near(t, "error", errorMax(s, x, exact), 6.396e-5, 3e-6)
	solution := s.Solution(x, ncp.Bracket{})
	force, _ := m.Interpolate(solution.Force, mesh.Point{X: -0.25})
	near(t, "force per length", force, 1.5*math.Sqrt(0.25), 1e-3)
	if inside, _ := m.Interpolate(solution.Lower, mesh.Point{Y: 0.5}); !math.IsInf(inside, -1) || solution.Upper != nil || len(s.Warnings()) > 0 {
		t.Errorf("the lower obstacle inside is %v, with the warnings %q", inside, s.Warnings())
	}
}

func TestDriftAgainstAnObstacle(t *testing.T) {
	trial.SkipIfShort(t)
	const eps = 0.001
	exact := Func(func(x, _ float64) float64 { return max(x, 0) * max(x, 0) })
	s := assemble(t, grid(t, -1, 0, 1, 1, 256, 128), &Problem{
		Diffusion: Constant(eps), Velocity: [2]Field{Constant(1)}, Lower: Constant(0), Boundaries: []Boundary{{Value: exact}},
		Source: Func(func(x, _ float64) float64 {
			if x > 0 {
				return 2*x - 2*eps
			}
			return -1
		}),
	})
	x := solve(t, s)
	near(t, "error", errorMax(s, x, exact), 5.8e-3, 1e-4)
	if _, ok := s.Energy(x); ok {
		t.Error("a problem with drift has an energy")
	}
}
