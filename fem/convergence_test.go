package fem

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
	"github.com/obstacle/obstacle/mesh"
)

// wave is smooth, and neither symmetric nor zero on any side of the unit square.
func wave(x, y float64) float64 { return math.Sin(2*x+0.3) * math.Exp(y/2) }

// ripple has the period 1 in x.
func ripple(x, y float64) float64 { return math.Sin(2*math.Pi*x+1) * math.Exp(y) }

// gradient is by differences of fourth order, which are good to 1e-11 here.
func gradient(f Func, x, y float64) (fx, fy float64) {
	const h = 1e-3
	slope := func(g func(float64) float64) float64 { return (8*(g(h)-g(-h)) - g(2*h) + g(-2*h)) / (12 * h) }
	return slope(func(s float64) float64 { return f(x+s, y) }), slope(func(s float64) float64 { return f(x, y+s) })
}

// sourceFor returns -div(k grad u) + v . grad u.
func sourceFor(u, k, vx, vy Func) Func {
	return func(x, y float64) float64 {
		dx, _ := gradient(func(x, y float64) float64 { return flux(u, k, 1, 0)(x, y) }, x, y)
		_, dy := gradient(func(x, y float64) float64 { return flux(u, k, 0, 1)(x, y) }, x, y)
		ux, uy := gradient(u, x, y)
		return vx(x, y)*ux + vy(x, y)*uy - dx - dy
	}
}

// flux returns k times the derivative of u along (nx, ny).
func flux(u, k Func, nx, ny float64) Func {
	return func(x, y float64) float64 {
		ux, uy := gradient(u, x, y)
		return k(x, y) * (nx*ux + ny*uy)
	}
}

func one(_, _ float64) float64  { return 1 }
func zero(_, _ float64) float64 { return 0 }

// orders is a range for the order of the largest nodal error.
type orders struct{ least, most float64 }

var (
	second = orders{1.9, 2.1}
	// At a free corner, or where split triangles of different shapes meet, linear
	// elements err by h^2 |log h|. From h = 1/16 to 1/32 that is an order of 1.68.
	withLog = orders{1.68, 2.1}
)

type convergenceCase struct {
	coarsest *mesh.Mesh
	exact    Func
	problem  Problem
	largest  orders
}

// checkOrder compares the mesh split once and twice. In the mean square, the order is always 2.
func (c convergenceCase) checkOrder(t *testing.T) {
	var largest, mean [2]float64
	for k := range 2 {
		s := assemble(t, refined(t, c.coarsest, k+1), &c.problem)
		squares := nodalErrors(s, solve(t, s), c.exact)
		largest[k] = slices.Max(squares)
		for i := range squares {
			squares[i] *= squares[i]
		}
		if mean[k] = math.Sqrt(s.Integral(squares)); len(s.Warnings()) > 0 {
			t.Error(s.Warnings())
		}
	}
	near(t, "order in the mean square", math.Log2(mean[0]/mean[1]), 2, 0.1)
	order := math.Log2(largest[0] / largest[1])
	if t.Logf("order %.2f", order); !(order >= c.largest.least && order <= c.largest.most) {
		t.Errorf("the largest errors %.3g have the order %.2f, want %v", largest, order, c.largest)
	}
}

func runOrders(t *testing.T, cases map[string]convergenceCase) {
	for name, c := range cases {
		t.Run(name, c.checkOrder)
	}
}

func TestOrderOfTheEquation(t *testing.T) {
	trial.SkipIfShort(t)
	var (
		k       = Func(func(x, y float64) float64 { return math.Exp(2*x - y) })
		vx, vy  = Func(func(x, y float64) float64 { return 3 + x*y }), Func(func(x, _ float64) float64 { return 4*x - 2 })
		fixed   = []Boundary{{Value: Func(wave)}}
		laplace = sourceFor(wave, one, zero, zero)
		thin    = Func(func(x, y float64) float64 { return wave(x, 1000*y) })
		shift   = func(f Func) Func { return func(x, y float64) float64 { return f(x-5e6, y-5e6) } }
		cubic   = NonlinearFunc(func(x, y, _, u float64) float64 { return laplace(x, y) + 20*(math.Pow(wave(x, y), 3)-u*u*u) })
		rising  = NonlinearFunc(func(x, y, _, u float64) float64 { return laplace(x, y) + 15*(u-wave(x, y)) })
		drift   = Problem{Diffusion: k, Velocity: [2]Field{vx, vy}, Source: sourceFor(wave, k, vx, vy), Boundaries: fixed}
	)
	runOrders(t, map[string]convergenceCase{
		"grid":           {square(t, 8), wave, Problem{Source: laplace, Boundaries: fixed}, second},
		"disc":           {refined(t, hexagon(t), 3), wave, Problem{Source: laplace, Boundaries: fixed}, withLog},
		"diffusion":      {square(t, 8), wave, Problem{Diffusion: k, Source: sourceFor(wave, k, zero, zero), Boundaries: fixed}, second},
		"drift":          {square(t, 8), wave, drift, second},
		"disc drift":     {refined(t, hexagon(t), 4), wave, drift, withLog},
		"falling source": {square(t, 8), wave, Problem{Source: cubic, Boundaries: fixed}, second},
		"rising source":  {square(t, 8), wave, Problem{Source: rising, Boundaries: fixed}, second},
		"stretched": {grid(t, 0, 0, 1, 1e-3, 8, 8), thin, Problem{
			Source: Func(func(x, y float64) float64 { return (4 - 0.25e6) * thin(x, y) }), Boundaries: []Boundary{{Value: thin}},
		}, second},
		"map offset": {grid(t, 5e6, 5e6, 5e6+1, 5e6+1, 7, 7), shift(wave), Problem{Source: shift(laplace), Boundaries: []Boundary{{Value: shift(wave)}}}, second},
	})
}

func TestOrderOfBoundaryConditions(t *testing.T) {
	trial.SkipIfShort(t)
	var (
		k      = Func(func(x, y float64) float64 { return 2 + x*y })
		source = sourceFor(wave, k, zero, zero)
		robin  = func(nx, ny float64) Field {
			return NonlinearFunc(func(x, y, _, u float64) float64 { return flux(wave, k, nx, ny)(x, y) + 3*(wave(x, y)-u) })
		}
		radial    = NonlinearFunc(func(x, y, _, u float64) float64 { return flux(wave, k, x, y)(x, y) + 3*(wave(x, y)-u) })
		hump      = Func(func(x, y float64) float64 { return math.Cos(math.Pi*x) * math.Cos(math.Pi*y) })
		quilt     = Func(func(x, y float64) float64 { return math.Sin(2*math.Pi*x+1) * math.Cos(2*math.Pi*y+2) })
		absorbing = func(u Func) Field {
			f := sourceFor(u, one, zero, zero)
			return NonlinearFunc(func(x, y, _, v float64) float64 { return f(x, y) + 5*(u(x, y)-v) })
		}
	)
	runOrders(t, map[string]convergenceCase{
		"flux by name": {square(t, 8), wave, Problem{Diffusion: k, Source: source, Boundaries: []Boundary{
			{On: on("right"), Flux: flux(wave, k, 1, 0)}, {Value: Func(wave)},
		}}, second},
		"flux by where": {square(t, 8), wave, Problem{Diffusion: k, Source: source, Boundaries: []Boundary{
			{Where: func(_, y float64) bool { return y == 0 }, Flux: flux(wave, k, 0, -1)}, {Value: Func(wave)},
		}}, second},
		"Robin": {square(t, 8), wave, Problem{Diffusion: k, Source: source, Boundaries: []Boundary{
			{On: on("left"), Flux: robin(-1, 0)}, {On: on("right"), Flux: robin(1, 0)}, {Value: Func(wave)},
		}}, second},
		"Robin alone, on arcs": {refined(t, hexagon(t), 3), wave, Problem{Diffusion: k, Source: source, Boundaries: []Boundary{{Flux: radial}}}, withLog},
		"held by the source":   {refined(t, hexagon(t), 3), bowl, Problem{Source: absorbing(bowl), Boundaries: []Boundary{{Flux: Constant(0)}}}, withLog},
		"insulated square":     {square(t, 8), hump, Problem{Source: absorbing(hump), Boundaries: []Boundary{{Flux: Constant(0)}}}, withLog},
		"periodic, with drift": {square(t, 8), ripple, Problem{
			Velocity: [2]Field{Constant(1), Constant(1)}, Source: sourceFor(ripple, one, one, one),
			Periodic: [][2]string{{"left", "right"}}, Boundaries: []Boundary{{Value: Func(ripple)}},
		}, second},
		"torus": {square(t, 8), quilt, Problem{Source: absorbing(quilt), Periodic: [][2]string{{"right", "left"}, {"bottom", "top"}}}, second},
	})
}

// bowl has no slope across the unit circle.
func bowl(x, y float64) float64 { return math.Cos(math.Pi * (x*x + y*y)) }

func TestOrderAcrossJumps(t *testing.T) {
	right := func(x, _ float64) bool { return x > 0.5 }
	cases := map[string]convergenceCase{}
	for _, jump := range []float64{1e-6, 1e6} {
		// The flux of this solution is continuous across x = 1/2, where it is 0.
		k := func(x, y float64) float64 { return map[bool]float64{true: jump, false: 1}[right(x, y)] }
		shape := Func(func(x, y float64) float64 { return math.Sin(3*(x-0.5)) * math.Exp(y) })
		exact := Func(func(x, y float64) float64 { return shape(x, y) / k(x, y) })
		p := Problem{Source: sourceFor(shape, one, zero, zero), Boundaries: []Boundary{{Value: exact}}}
		p.Diffusion = Func(k)
		cases[fmt.Sprint("formula ", jump)] = convergenceCase{square(t, 8), exact, p, second}
		p.Diffusion, p.RegionDiffusion = nil, map[string]Field{"insert": Constant(jump)}
		cases[fmt.Sprint("region ", jump)] = convergenceCase{inRegions(t, square(t, 8), right), exact, p, second}
	}
	runOrders(t, cases)
}

func TestOrderWithObstacles(t *testing.T) {
	// Both leave their obstacle at a line of nodes, so that the error falls evenly.
	lifting := Func(func(x, y float64) float64 { return math.Pow(max(x-0.5, 0), 2) * math.Exp(x+y) })
	pressing := Func(func(x, y float64) float64 {
		if x <= 0.5 {
			return -2 * math.Exp(x+y)
		}
		return -math.Exp(x+y) * (2 + 4*(x-0.5) + 2*(x-0.5)*(x-0.5))
	})
	minus := func(f Func) Func { return func(x, y float64) float64 { return -f(x, y) } }
	signorini := Func(func(x, y float64) float64 { return real(cmplx.Pow(complex(x, y), 1.5)) })
	// Between insulated sides, the floor alone bears the load.
	resting := Func(func(x, _ float64) float64 { return math.Pow(max(math.Cos(math.Pi*x), 0), 2) })
	load := Func(func(x, _ float64) float64 { return 2 * math.Pi * math.Pi * math.Cos(2*math.Pi*min(x, 0.5)) })
	runOrders(t, map[string]convergenceCase{
		"lower": {square(t, 8), lifting, Problem{Source: pressing, Lower: Constant(0), Boundaries: []Boundary{{Value: lifting}}}, second},
		"upper": {square(t, 8), minus(lifting), Problem{Source: minus(pressing), Upper: Constant(0), Boundaries: []Boundary{{Value: minus(lifting)}}}, second},
		"Signorini": {grid(t, -1, 0, 1, 1, 16, 8), signorini, Problem{Boundaries: []Boundary{
			{On: on("bottom"), Lower: Constant(0)}, {Value: signorini},
		}}, orders{1.4, 1.6}},
		"held by the obstacle": {square(t, 8), resting, Problem{Source: load, Lower: Constant(0), Boundaries: []Boundary{{Flux: Constant(0)}}}, withLog},
	})
}

func TestDriftIsExactInOneDimension(t *testing.T) {
	for _, speed := range []float64{1e-3, 1, 40, 1e4, 1e12} {
		layer := Func(func(x, _ float64) float64 { return math.Exp(speed*(x-1)) * math.Expm1(-speed*x) / math.Expm1(-speed) })
		s := assemble(t, square(t, 16), &Problem{Velocity: [2]Field{Constant(speed)}, Boundaries: []Boundary{{Value: layer}}})
		near(t, fmt.Sprint("error at speed ", speed), errorMax(s, solve(t, s), layer), 0, 1e-9)
	}
}

func TestStrongDriftDoesNotOscillate(t *testing.T) {
	step := Func(func(_, y float64) float64 { return map[bool]float64{true: 1}[y > 0.1] })
	for _, diffusion := range []Constant{1e-2, 1e-6, 1e-300} {
		s := assemble(t, refined(t, hexagon(t), 4), &Problem{
			Diffusion: diffusion, Velocity: [2]Field{Constant(1), Func(func(x, _ float64) float64 { return x })}, Boundaries: []Boundary{{Value: step}},
		})
		if x := solve(t, s); slices.Min(x) < -1e-9 || slices.Max(x) > 1+1e-9 || slices.Max(x)-slices.Min(x) < 0.99 {
			t.Errorf("with diffusion %g, boundary values of 0 and 1 give values from %g to %g", diffusion, slices.Min(x), slices.Max(x))
		}
	}
}

func TestFluxOnAnInteriorEdgeIsALineSource(t *testing.T) {
	parts := partsOf(square(t, 2))
	node := func(y float64) int32 { return int32(slices.Index(parts.Points, mesh.Point{X: 0.5, Y: y})) }
	parts.Edges = append(parts.Edges, mesh.Edge{Nodes: [2]int32{node(0), node(0.5)}, Names: on("7")}, mesh.Edge{Nodes: [2]int32{node(1), node(0.5)}, Names: on("7")})
	tent := Func(func(x, _ float64) float64 { return min(x, 1-x) })
	for _, ridge := range []Boundary{{Flux: Constant(2)}, {Value: Constant(0.5)}, {Lower: Constant(0.5)}} {
		ridge.On = on("7")
		s := assemble(t, refined(t, newMesh(t, parts), 2), &Problem{Boundaries: []Boundary{ridge, {On: on("top", "bottom"), Flux: Constant(0)}}})
		near(t, "error", errorMax(s, solve(t, s), tent), 0, 1e-9)
	}
}
