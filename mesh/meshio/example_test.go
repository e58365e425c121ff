package meshio_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/mesh/meshio"
)

func ExampleRead() {
	ctx := context.Background()
	geometry, err := meshio.Read(ctx, "testdata/plots.geojson", &meshio.Settings{Feature: "yard"})
	if err != nil {
		log.Fatal(err)
	}
	m := geometry.Mesh
	if m == nil { // the file holds an outline
		if m, err = mesh.Triangulate(ctx, geometry.Domain, &mesh.Settings{Size: 2}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("area %.0f, %d obtuse triangles\n", m.Quality().Area, m.Quality().Obtuse)
	// Output: area 1100, 0 obtuse triangles
}

func ExampleWriteGmsh() {
	ctx := context.Background()
	m, err := mesh.New(ctx, mesh.Parts{
		Points:    []mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}},
		Triangles: [][3]int32{{0, 1, 2}},
		Edges:     []mesh.Edge{{Nodes: [2]int32{0, 1}, Names: []string{"inlet"}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	var file strings.Builder
	if err := meshio.WriteGmsh(ctx, &file, m); err != nil {
		log.Fatal(err)
	}
	head, _, _ := strings.Cut(file.String(), "$Entities")
	fmt.Print(head)
	// Output:
	// $MeshFormat
	// 4.1 0 8
	// $EndMeshFormat
	// $PhysicalNames
	// 3
	// 1 1 "inlet"
	// 1 2 "boundary"
	// 2 1 "domain"
	// $EndPhysicalNames
}
