package output_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"

	"github.com/paulmach/orb/geojson"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/output"
	"github.com/obstacle/obstacle/schwarz"
)

// onFloor returns a membrane that lies on the floor up to x = 0.6.
func onFloor(cells int) *mesh.Solution {
	m, err := mesh.Grid(context.Background(), mesh.Point{}, mesh.Point{X: 1, Y: 1}, cells, cells, nil)
	if err != nil {
		log.Fatal(err)
	}
	s := &mesh.Solution{Mesh: m, Lower: make([]float64, len(m.Points()))}
	for _, p := range m.Points() {
		s.U = append(s.U, math.Pow(max(p.X-0.6, 0), 2))
	}
	return s
}

func ExampleWriteSVG() {
	var picture bytes.Buffer
	if err := output.WriteSVG(context.Background(), &picture, onFloor(16), &output.Settings{Title: "On the floor"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(bytes.Contains(picture.Bytes(), []byte("free boundary")))
	// Output: true
}

func ExampleFreeBoundary() {
	curves, err := output.FreeBoundary(context.Background(), onFloor(64))
	if err != nil {
		log.Fatal(err)
	}
	for _, curve := range curves {
		middle := curve.Points[len(curve.Points)/2]
		fmt.Printf("side %d, through (%.2f, %.1f)\n", curve.Side, middle.X, middle.Y)
	}
	// Output: side -1, through (0.60, 0.5)
}

func ExampleIterates() {
	ctx := context.Background()
	m, err := mesh.Grid(ctx, mesh.Point{}, mesh.Point{X: 1, Y: 1}, 16, 16, nil)
	if err != nil {
		log.Fatal(err)
	}
	system, err := fem.Assemble(ctx, m, &fem.Problem{Source: fem.Constant(-1), Lower: fem.Constant(-0.04)})
	if err != nil {
		log.Fatal(err)
	}

	var record output.Iterates
	result, err := schwarz.Solve(ctx, system.Problem(), &schwarz.Settings{Observer: func(it schwarz.Iterate) {
		record.Add(it.Sweep, system.Solution(it.X, ncp.Bracket{Sub: it.Sub, Super: it.Super}))
	}})
	if err != nil {
		log.Fatal(err)
	}
	final := system.Solution(result.X, result.Bracket)

	var picture bytes.Buffer
	if err := output.WriteIteratesSVG(ctx, &picture, &record, final, nil); err != nil {
		log.Fatal(err)
	}
	frames, err := record.Frames(ctx, final)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frames[0].Label, "/", frames[1].Label)
	// Output: start / sweep 1
}

func ExampleSteps() {
	var record output.Steps
	s := onFloor(8)
	for _, s.Time = range []float64{0, 0.5, 1} {
		record.Add(s)
	}
	frames, err := record.Frames(context.Background(), s)
	if err != nil {
		log.Fatal(err)
	}
	for _, frame := range frames {
		fmt.Println(frame.Label)
	}
	// Output:
	// t = 0
	// t = 0.5
	// t = 1
}

func ExampleWriteForceSVG() {
	s := onFloor(16)
	s.Force = slices.Repeat([]float64{2}, len(s.U))
	var picture bytes.Buffer
	if err := output.WriteForceSVG(context.Background(), &picture, s, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(title(picture.String()))
	// Output: nodal force = 2 throughout
}

// title returns the text that stands for a picture.
func title(svg string) string {
	return regexp.MustCompile(`<title>(.*)</title>`).FindStringSubmatch(svg)[1]
}

func ExampleWriteMeshSVG() {
	ctx, m := context.Background(), onFloor(8).Mesh
	subdomains, err := m.Subdomains(ctx, 4, 1)
	if err != nil {
		log.Fatal(err)
	}
	var picture bytes.Buffer
	if err := output.WriteMeshSVG(ctx, &picture, m, subdomains, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(title(picture.String()))
	// Output: 81 nodes · 128 triangles · angles from 45.0° to 90.0°, none obtuse
}

func ExampleWriteConvergenceSVG() {
	history := output.Convergence{Widths: []float64{1, 0.25, 0.0625}, Contraction: 0.5, Target: 0.1}
	var picture bytes.Buffer
	if err := output.WriteConvergenceSVG(context.Background(), &picture, history, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(title(picture.String()))
	// Output: width 0.063 after 3 sweeps · mean factor 0.25 a sweep
}

func ExampleWriteTableSVG() {
	table := output.Table{{Name: "twist", Values: []float64{1, 2, 3}}, {Name: "torque", Values: []float64{0.07, 0.11, 0.12}}}
	var picture bytes.Buffer
	if err := output.WriteTableSVG(context.Background(), &picture, table, &output.Settings{Title: "A shaft"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(title(picture.String()))
	// Output: A shaft · curves against twist
}

// arrays returns the names of the arrays in a VTK file.
func arrays(vtu string) (names []string) {
	for _, match := range regexp.MustCompile(`Name="(\w+)"`).FindAllStringSubmatch(vtu, -1) {
		names = append(names, match[1])
	}
	return names
}

func ExampleWriteVTU() {
	var file bytes.Buffer
	if err := output.WriteVTU(context.Background(), &file, onFloor(4)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(arrays(file.String()))
	// Output: [u lower Points connectivity offsets types]
}

func ExampleWriteMeshVTU() {
	var file bytes.Buffer
	if err := output.WriteMeshVTU(context.Background(), &file, onFloor(4).Mesh); err != nil {
		log.Fatal(err)
	}
	fmt.Println(arrays(file.String()))
	// Output: [min_angle max_angle Points connectivity offsets types]
}

func ExampleWriteGeoJSON() {
	var file bytes.Buffer
	if err := output.WriteGeoJSON(context.Background(), &file, onFloor(16)); err != nil {
		log.Fatal(err)
	}
	collection, err := geojson.UnmarshalFeatureCollection(file.Bytes())
	if err != nil {
		log.Fatal(err)
	}
	for _, feature := range collection.Features {
		fmt.Println(feature.Geometry.GeoJSONType(), feature.Properties["obstacle"], feature.Properties["closed"])
	}
	// Output: LineString lower false
}

func ExampleWriteCSV() {
	s := onFloor(1)
	s.U = []float64{0, 0.5, 0, 0.5}
	if err := output.WriteCSV(context.Background(), os.Stdout, s); err != nil {
		log.Fatal(err)
	}
	// Output:
	// x,y,u,lower
	// 0,0,0,0
	// 1,0,0.5,0
	// 0,1,0,0
	// 1,1,0.5,0
}

func ExampleWriteTableCSV() {
	table := output.Table{{Name: "twist", Values: []float64{1, 2}}, {Name: "torque", Values: []float64{0.07, math.NaN()}}}
	if err := output.WriteTableCSV(context.Background(), os.Stdout, table); err != nil {
		log.Fatal(err)
	}
	// Output:
	// twist,torque
	// 1,0.07
	// 2,
}

func ExampleWritePVD() {
	steps := []output.StepFile{{Time: 0, Path: "steps/0000.vtu"}, {Time: 0.5, Path: "steps/0001.vtu"}}
	if err := output.WritePVD(context.Background(), os.Stdout, steps); err != nil {
		log.Fatal(err)
	}
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <VTKFile type="Collection" version="0.1" byte_order="LittleEndian">
	// <Collection>
	// <DataSet timestep="0" part="0" file="steps/0000.vtu"/>
	// <DataSet timestep="0.5" part="0" file="steps/0001.vtu"/>
	// </Collection>
	// </VTKFile>
}
