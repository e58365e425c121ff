package fem_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/schwarz"
)

// A membrane sags under its weight onto a floor.
func Example() {
	ctx := context.Background()
	m, err := mesh.Grid(ctx, mesh.Point{}, mesh.Point{X: 1, Y: 1}, 32, 32, nil)
	if err != nil {
		log.Fatal(err)
	}
	system, err := fem.Assemble(ctx, m, &fem.Problem{Source: fem.Constant(-1), Lower: fem.Constant(-0.04)})
	if err != nil {
		log.Fatal(err)
	}
	result, err := schwarz.Solve(ctx, system.Problem(), &schwarz.Settings{Prolongations: system.Prolongations()})
	if err != nil {
		log.Fatal(err)
	}
	solution := system.Solution(result.X, result.Bracket)
	force, _ := m.Interpolate(solution.Force, mesh.Point{X: 0.5, Y: 0.5})
	fmt.Printf("contact area %.2f, force at the centre %.2f\n", system.Contact(result.X, result.Bracket).Area, force)
	// Output: contact area 0.17, force at the centre 1.00
}

// A plate is held at 100 degrees on the left, cooled by air on the right, and insulated elsewhere.
func ExampleBoundary() {
	ctx := context.Background()
	m, err := mesh.Grid(ctx, mesh.Point{}, mesh.Point{X: 1, Y: 1}, 8, 8, nil)
	if err != nil {
		log.Fatal(err)
	}
	system, err := fem.Assemble(ctx, m, &fem.Problem{Boundaries: []fem.Boundary{
		{On: []string{"left"}, Value: fem.Constant(100)},
		{On: []string{"right"}, Flux: fem.NonlinearFunc(func(_, _, _, u float64) float64 { return 3 * (20 - u) })},
		{Flux: fem.Constant(0)},
	}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := schwarz.Solve(ctx, system.Problem(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f degrees on the right\n", slices.Min(result.X))
	// Output: 40.0 degrees on the right
}

func ExampleSystem_At() {
	ctx := context.Background()
	m, err := mesh.Grid(ctx, mesh.Point{}, mesh.Point{X: 2, Y: 2}, 2, 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	start, err := fem.Assemble(ctx, m, &fem.Problem{Source: fem.TimeFunc(func(_, _, t float64) float64 { return 1 + t })})
	if err != nil {
		log.Fatal(err)
	}
	later, err := start.At(ctx, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("q goes from %.1f to %.1f\n", start.Problem().Q[0], later.Problem().Q[0])
	fmt.Println("same matrix:", later.Problem().M == start.Problem().M)
	// Output:
	// q goes from -1.0 to -3.0
	// same matrix: true
}
