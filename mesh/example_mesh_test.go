package mesh_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/obstacle/obstacle/mesh"
)

func ExampleGrid() {
	m, err := mesh.Grid(context.Background(), mesh.Point{}, mesh.Point{X: 3, Y: 2}, 12, 8, nil)
	if err != nil {
		log.Fatal(err)
	}
	for level := m; level != nil; level = level.Coarser() {
		fmt.Println(len(level.Points()), "nodes,", len(level.Triangles()), "triangles")
	}
	// Output:
	// 117 nodes, 192 triangles
	// 35 nodes, 48 triangles
	// 12 nodes, 12 triangles
}

func ExampleNew() {
	m, err := mesh.New(context.Background(), mesh.Parts{
		Points:    []mesh.Point{{X: 0, Y: 0}, {X: 4, Y: 0}, {X: 2, Y: 1}},
		Triangles: [][3]int32{{0, 1, 2}},
		Edges:     []mesh.Edge{{Nodes: [2]int32{0, 1}, Names: []string{"base"}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	q := m.Quality()
	fmt.Printf("area %g, %.0f degrees at %v, M-matrix %v\n", q.Area, q.MaxAngle, q.Worst, q.MMatrix)
	// Output: area 2, 127 degrees at (2, 1), M-matrix false
}

// A quarter of the unit disc starts as one triangle with an arc.
func ExampleMesh_Refine() {
	ctx := context.Background()
	m, err := mesh.New(ctx, mesh.Parts{
		Points:    []mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}},
		Triangles: [][3]int32{{0, 1, 2}},
		Edges:     []mesh.Edge{{Nodes: [2]int32{1, 2}, Bulge: math.Tan(math.Pi / 8)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fine, err := m.Refine(ctx, 7, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f, then %.4f\n", 4*m.Quality().Area, 4*fine.Quality().Area)
	// Output: 2.0000, then 3.1415
}

func ExampleMesh_Subdomains() {
	ctx := context.Background()
	m, err := mesh.Grid(ctx, mesh.Point{}, mesh.Point{X: 3, Y: 1}, 29, 9, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, overlap := range []int{0, 2} {
		parts, err := m.Subdomains(ctx, 3, overlap)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(len(parts[0]), len(parts[1]), len(parts[2]))
	}
	// Output:
	// 100 100 100
	// 120 140 120
}

func ExampleMesh_Interpolate() {
	m, err := mesh.Grid(context.Background(), mesh.Point{}, mesh.Point{X: 1, Y: 1}, 8, 8, nil)
	if err != nil {
		log.Fatal(err)
	}
	depth := make([]float64, len(m.Points()))
	m.Distances(m.Points(), depth)
	for _, p := range []mesh.Point{{X: 0.3, Y: 0.5}, {X: 2, Y: 0.5}} {
		value, inside := m.Interpolate(depth, p)
		fmt.Printf("%.2f %v\n", value, inside)
	}
	// Output:
	// 0.30 true
	// 0.00 false
}
