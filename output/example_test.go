package output_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"
	"os"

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
