package obstacle_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// A round membrane sags under a unit load until it meets the floor.
func ExampleSolve() {
	result, err := obstacle.Solve(context.Background(), &obstacle.Problem{
		Domain:   &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 1)}}},
		Equation: fem.Problem{Source: fem.Constant(-1), Lower: fem.Constant(-0.1)},
	}, &obstacle.Settings{Probes: []mesh.Point{{X: 0.8}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, certified: %v\n", result.Status, result.Certified)
	fmt.Printf("u(0.8, 0) = %.3f, and the floor bears %.1f\n", result.Probes[0].U, result.Contact.Force)
	// Output:
	// converged, certified: true
	// u(0.8, 0) = -0.062, and the floor bears 0.8
}

// Tissue uses up its oxygen, and the starved part grows.
func ExampleEvolution() {
	result, err := obstacle.Solve(context.Background(), &obstacle.Problem{
		Domain: &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Rectangle(0, 0, 1, 0.1)}}},
		Equation: fem.Problem{
			Source: fem.Constant(-1), Lower: fem.Constant(0),
			Boundaries: []fem.Boundary{{Flux: fem.Constant(0)}},
		},
		Time: &obstacle.Evolution{
			Initial: fem.Func(func(x, _ float64) float64 { return (1 - x) * (1 - x) / 2 }),
			End:     0.1, Step: 0.002,
		},
	}, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.03}, Probes: []mesh.Point{{}}})
	if err != nil {
		log.Fatal(err)
	}
	for _, k := range []int{0, 25, 50} {
		step := result.Steps[k]
		fmt.Printf("t = %.2f: u(0, 0) = %.2f\n", step.Time, step.Probes[0].U)
	}
	// Output:
	// t = 0.00: u(0, 0) = 0.50
	// t = 0.05: u(0, 0) = 0.25
	// t = 0.10: u(0, 0) = 0.14
}

// The floor sinks by half the membrane's mean sag.
func ExampleImplicitFunc() {
	floor := obstacle.ImplicitFunc(func(_, _, _, _, _, _, uMean float64) float64 { return -0.02 + uMean/2 })
	result, err := obstacle.Solve(context.Background(), &obstacle.Problem{
		Domain:   &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Rectangle(0, 0, 1, 1)}}},
		Equation: fem.Problem{Source: fem.Constant(-1), Lower: floor},
	}, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.04}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the floor settles at %.3f\n", slices.Min(result.Solution.U))
	// Output: the floor settles at -0.030
}

// One mesh and one set of levels serve a range of loads.
func ExampleWorkspace() {
	ctx := context.Background()
	square, err := mesh.Grid(ctx, mesh.Point{}, mesh.Point{X: 1, Y: 1}, 32, 32, nil)
	if err != nil {
		log.Fatal(err)
	}
	settings := &obstacle.Settings{Workspace: new(obstacle.Workspace), SkipEstimate: true}
	for _, load := range []float64{0.5, 1, 2} {
		equation := fem.Problem{Source: fem.Constant(-load), Lower: fem.Constant(-0.05)}
		result, err := obstacle.Solve(ctx, &obstacle.Problem{Mesh: square, Equation: equation}, settings)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("load %g: contact area %.2f\n", load, result.Contact.Area)
	}
	// Output:
	// load 0.5: contact area 0.00
	// load 1: contact area 0.11
	// load 2: contact area 0.31
}

// A plate cools from its rim, and the observer stops the solve once it is half as hot.
func ExampleProgress() {
	problem := &obstacle.Problem{
		Domain: &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 1)}}},
		Time:   &obstacle.Evolution{Initial: fem.Constant(1), End: 10, Step: 0.02},
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	result, err := obstacle.Solve(ctx, problem, &obstacle.Settings{Observer: func(p obstacle.Progress) {
		if p.Event == obstacle.Stepped && slices.Max(p.Solution().U) < 0.5 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		log.Fatal(err)
	}
	fmt.Printf("%s at t = %.2f, certified: %v\n", result.Status, result.Solution.Time, result.Certified)
	// Output: interrupted at t = 0.22, certified: true
}

// sinking is a floor at -0.02 plus half the mean of u, with bounds that cover rounding.
type sinking struct{ fem.Constant }

func (sinking) Enclose(_ []mesh.Point, _ float64, _ []ncp.Interval, _, _, uMean ncp.Interval, out []ncp.Interval) error {
	for k := range out {
		out[k] = ncp.Interval{Lo: math.Nextafter(-0.02+uMean.Lo/2, math.Inf(-1)), Hi: math.Nextafter(-0.02+uMean.Hi/2, math.Inf(1))}
	}
	return nil
}

// An obstacle that can bound its own range is certified.
func ExampleImplicit() {
	result, err := obstacle.Solve(context.Background(), &obstacle.Problem{
		Domain:   &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Rectangle(0, 0, 1, 1)}}},
		Equation: fem.Problem{Source: fem.Constant(-1), Lower: sinking{-0.02}},
	}, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.04}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the floor settles at %.3f, certified: %v\n", slices.Min(result.Solution.U), result.Certified)
	// Output: the floor settles at -0.030, certified: true
}

// A membrane comes to rest on a surveyed floor.
func ExampleMeasurements() {
	ctx := context.Background()
	floor, err := obstacle.ReadMeasurements(ctx, "testdata/floor.csv")
	if err != nil {
		log.Fatal(err)
	}
	result, err := obstacle.Solve(ctx, &obstacle.Problem{
		Domain:   &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Rectangle(0, 0, 1, 1)}}},
		Equation: fem.Problem{Source: fem.Constant(-1), Lower: floor},
	}, &obstacle.Settings{Mesh: mesh.Settings{Size: 0.04}, Probes: []mesh.Point{{X: 0.5, Y: 0.5}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("u at the centre is %.3f\n", result.Probes[0].U)
	// Output: u at the centre is -0.020
}

func ExampleProbe() {
	fmt.Println(obstacle.Probe{Point: mesh.Point{X: 60, Y: 40}, U: -0.25})
	// Output: u(60, 40) = -0.25
}
