// Volume stretches a membrane over a dome, inside a ring, and pumps air out until
// it encloses a given volume. The volume is a linear constraint, so the feasible
// set is a polyhedron, and the constraint's multiplier is the pressure.
//
//	go run ./examples/volume > volume.svg
package main

import (
	"context"
	"log"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/output"
	"github.com/obstacle/obstacle/sparse"
)

func main() {
	const volume = 0.1
	ctx := context.Background()
	membrane, pressure, err := enclose(ctx, volume, 0.03)
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("a volume of %g takes a pressure of %.3f", volume, pressure)
	if err := output.WriteSVG(ctx, os.Stdout, membrane, &output.Settings{Title: "A membrane of given volume over a dome"}); err != nil {
		log.Fatal(err)
	}
}

func dome(x, y float64) float64 { return 0.3 - x*x - y*y }

// enclose finds the membrane of least energy whose integral is volume, on a mesh with edges of the given size.
func enclose(ctx context.Context, volume, size float64) (membrane *mesh.Solution, pressure float64, err error) {
	disc, err := mesh.Triangulate(ctx, &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 1)}}}, &mesh.Settings{Size: size})
	if err != nil {
		return nil, 0, err
	}
	system, err := fem.Assemble(ctx, disc, &fem.Problem{Lower: fem.Func(dome)})
	if err != nil {
		return nil, 0, err
	}

	// The integral is the masses times x, and an equation is two opposite rows.
	masses := system.Masses()
	var rows mat.Dense
	rows.Outer(1, mat.NewVecDense(2, []float64{1, -1}), mat.NewVecDense(len(masses), masses))
	a, err := sparse.From(&rows)
	if err != nil {
		return nil, 0, err
	}
	solution, err := ncp.SolveOn(ctx, system.Problem(), &ncp.Polyhedron{A: a, B: []float64{volume, -volume}}, nil)
	if err != nil {
		return nil, 0, err
	}
	return system.Solution(solution.X, solution.Bracket), solution.Multipliers[0] - solution.Multipliers[1], nil
}
