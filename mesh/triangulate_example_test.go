package mesh_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/obstacle/obstacle/mesh"
)

func ExampleTriangulate() {
	plate := &mesh.Domain{Polygons: []mesh.Polygon{{
		Outer: mesh.Rectangle(0, 0, 2, 1),
		Holes: []mesh.Ring{mesh.Circle(0.5, 0.5, 0.25)},
	}}}
	m, err := mesh.Triangulate(context.Background(), plate, &mesh.Settings{Size: 0.02})
	if err != nil {
		log.Fatal(err)
	}
	q := m.Quality()
	fmt.Printf("area %.2f, %d obtuse triangles\n", q.Area, q.Obtuse)
	// Output: area 1.80, 0 obtuse triangles
}

func ExampleTriangulate_graded() {
	disc := &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 1)}}}
	m, err := mesh.Triangulate(context.Background(), disc, &mesh.Settings{
		SizeAt: func(x, y float64) float64 { return 0.001 + 0.2*math.Hypot(x, y) },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(m.Points()) < 2000, m.Quality().MMatrix)
	// Output: true true
}

func ExampleDomain_Validate() {
	bowTie := mesh.Ring{Points: []mesh.Point{{X: 0, Y: 0}, {X: 2, Y: 2}, {X: 2, Y: 0}, {X: 0, Y: 2}}}
	domain := &mesh.Domain{Polygons: []mesh.Polygon{{Outer: bowTie}}}
	fmt.Println(domain.Validate(context.Background()))
	// Output: the outline crosses itself at (1, 1)
}

func ExampleDomain_DistanceFunc() {
	disc := &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 2)}}}
	fmt.Printf("%.3f\n", disc.DistanceFunc()(mesh.Point{X: 0.3, Y: 0.4}))
	// Output: 1.500
}

func ExampleSimplify() {
	shore := mesh.Ring{Points: []mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0.01}, {X: 2, Y: -0.01}, {X: 3, Y: 0}, {X: 0, Y: 3}}}
	thinned, err := mesh.Simplify(context.Background(), &mesh.Domain{Polygons: []mesh.Polygon{{Outer: shore}}}, 0.05)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(thinned.Polygons[0].Outer.Points)
	// Output: [(0, 0) (3, 0) (0, 3)]
}

func ExampleMend() {
	ctx := context.Background()
	kite, err := mesh.New(ctx, mesh.Parts{
		Points:    []mesh.Point{{X: -2, Y: 0}, {X: 0, Y: -1}, {X: 2, Y: 0}, {X: 0, Y: 1}},
		Triangles: [][3]int32{{0, 1, 2}, {0, 2, 3}},
	})
	if err != nil {
		log.Fatal(err)
	}
	mended, err := mesh.Mend(ctx, kite)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(kite.Quality().MMatrix, mended.Quality().MMatrix)
	// Output: false true
}

// The names of an outline reach the edges and triangles of its mesh.
func ExampleMesh_Regions() {
	bore := mesh.Circle(1, 1, 0.5)
	bore.Name = "seam"
	m, err := mesh.Triangulate(context.Background(), &mesh.Domain{Polygons: []mesh.Polygon{
		{Outer: mesh.Rectangle(0, 0, 2, 2), Holes: []mesh.Ring{bore}, Region: "plate"},
		{Outer: bore, Region: "plug"},
	}}, &mesh.Settings{Size: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	region, names := m.Regions()
	reach := map[string]float64{} // the largest x in each region
	for t, nodes := range m.Triangles() {
		name := names[region[t]][0]
		for _, node := range nodes {
			reach[name] = max(reach[name], m.Points()[node].X)
		}
	}
	interior := map[string]bool{}
	for _, e := range m.Edges() {
		interior[e.Names[0]] = e.Interior
	}
	fmt.Println(reach)
	fmt.Println(interior)
	// Output:
	// map[plate:2 plug:1.5]
	// map[bottom:false left:false right:false seam:true top:false]
}
