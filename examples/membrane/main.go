// Membrane hangs a loaded membrane in an L-shaped frame over a sloping floor,
// and draws where it comes to rest:
//
//	go run ./examples/membrane > membrane.svg
package main

import (
	"context"
	"log"
	"os"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output"
)

func main() {
	ctx := context.Background()
	frame := mesh.Ring{Points: []mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 0}, {X: 2, Y: 1}, {X: 1, Y: 1}, {X: 1, Y: 2}, {X: 0, Y: 2}}}
	result, err := obstacle.Solve(ctx, &obstacle.Problem{
		Domain: &mesh.Domain{Polygons: []mesh.Polygon{{Outer: frame}}},
		Equation: fem.Problem{
			Source: fem.Constant(-1),
			Lower:  fem.Func(func(x, _ float64) float64 { return -0.04 - 0.04*x }),
		},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("certified: %v, contact area: %.2f", result.Certified, result.Contact.Area)
	if err := output.WriteSVG(ctx, os.Stdout, result.Solution, &output.Settings{Title: "A membrane on a sloping floor"}); err != nil {
		log.Fatal(err)
	}
}
