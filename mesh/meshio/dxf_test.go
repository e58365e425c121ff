package meshio

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// dxf writes a drawing from tags that are separated by blanks.
func dxf(before, entities string) string {
	return strings.Join(strings.Fields(before+" 0 SECTION 2 ENTITIES "+entities+" 0 ENDSEC 0 EOF"), "\r\n") + "\r\n"
}

func section(name, tags string) string { return " 0 SECTION 2 " + name + " " + tags + " 0 ENDSEC " }

func inBinary(drawing string, codeBytes int) string {
	out := []byte(binaryDXF)
	for pair := range slices.Chunk(strings.Fields(drawing), 2) {
		code, _ := strconv.Atoi(pair[0])
		value, _ := strconv.ParseFloat(pair[1], 64)
		switch out = append(out, []byte{byte(code), byte(code >> 8)}[:codeBytes]...); {
		case code < 10:
			out = append(out, pair[1]+"\x00"...)
		case code < 60 || code >= 210:
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(value))
		case code < 90:
			out = binary.LittleEndian.AppendUint16(out, uint16(value))
		default:
			out = binary.LittleEndian.AppendUint32(out, uint32(value))
		}
	}
	return string(out)
}

func line(x0, y0, x1, y1 float64) string {
	return fmt.Sprintf(" 0 LINE 10 %v 20 %v 11 %v 21 %v ", x0, y0, x1, y1)
}

const (
	plate = " 0 LWPOLYLINE 8 cut 90 4 70 1 10 0 20 0 10 10 20 0 10 10 20 10 10 0 20 10 "
	drill = " 0 CIRCLE 8 drill 10 5 20 5 40 1 "
	// A half disc to the right of its base point (1, 1).
	halfDisc = " 0 BLOCK 2 half 10 1 20 1 0 ARC 10 1 20 1 40 1 50 270 51 90 0 LINE 10 1 20 0 11 1 21 2 0 ENDBLK "
	quarter  = " 0 LWPOLYLINE 10 1 20 0 10 0 20 0 10 0 20 1 "
	parabola = " 0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 1 20 0 10 1 20 1 10 0 20 1 "
)

var (
	blocks   = section("BLOCKS", halfDisc+"0 BLOCK 2 unused 0 REGION 0 ENDBLK")
	frozen   = section("TABLES", "0 TABLE 2 LAYER 0 LAYER 2 DRILL 70 1 0 LAYER 2 axes 6 CENTER2 0 ENDTAB")
	triangle = line(0, 0, 4, 0) + line(0, 3, 4, 0)
)

var dxfSamples = []sample{
	{name: "plate.DXF", content: dxf("", drill+plate+"0 TEXT 1 x 0 DIMENSION 0 POINT"), area: 100 - math.Pi, edges: "cut drill hole1 outer"},
	{name: "r12.dxf", content: inBinary(dxf("", plate+drill), 1), area: 100 - math.Pi},
	{name: "binary.dxf", content: inBinary(dxf("", plate+drill), 2), area: 100 - math.Pi},
	{name: "layer.dxf", content: dxf("", plate+drill+"0 REGION 8 solid"), feature: "Drill", area: math.Pi},
	{name: "frozen.dxf", content: dxf(frozen, plate+drill), area: 100, warning: "left out: drill"},
	{name: "thawed.dxf", content: dxf(frozen, plate+drill), feature: "cut, drill", area: 100 - math.Pi},
	{name: "axes.dxf", content: dxf(frozen, plate+line(-1, 5, 11, 5)+"8 axes"), area: 100, warning: "centre lines"},
	{name: "paper.dxf", content: dxf("", plate+drill+"67 1"), area: 100},
	{name: "twice.dxf", content: dxf("", plate+drill+drill), area: 100 - math.Pi, warning: "repeat another"},
	{name: "island.dxf", content: dxf("", plate+drill+"0 CIRCLE 10 5 20 5 40 2"), area: 100 - 3*math.Pi, warning: "2 separate pieces"},
	{name: "gap.dxf", content: dxf("", triangle+line(0, 3, 0, 1e-4)), area: 6, warning: "gaps between curves were closed"},
	{name: "bulges.dxf", content: dxf("", "0 LWPOLYLINE 70 1 10 0 20 0 42 1 10 2 20 0 10 1 20 1,5"), area: 1.5 + math.Pi/2},
	{name: "old.dxf", area: 1.5 + math.Pi/2, content: dxf("",
		"0 POLYLINE 70 1 10 0 20 0 0 VERTEX 10 0 20 0 42 1 0 VERTEX 70 16 10 9 20 9 0 VERTEX 10 2 20 0 0 VERTEX 10 1 20 1.5 0 SEQEND")},
	{name: "mirrored.dxf", content: dxf("", quarter+"0 ARC 10 0 20 0 40 1 50 90 51 180 230 -1"), area: math.Pi / 4},
	{name: "long.dxf", content: dxf("", quarter+"0 ARC 10 0 20 0 40 1 50 90 51 0"), area: 3 * math.Pi / 4},
	{name: "ellipse.dxf", content: dxf("", "0 ELLIPSE 10 1 20 1 11 3 21 4 40 0.5 41 0 42 6.283185"), area: 12.5 * math.Pi, tolerance: 1e-5, warning: "by arcs"},
	{name: "parabola.dxf", content: dxf("", quarter+parabola), area: 5.0 / 6, tolerance: 1e-5, warning: "by arcs"},
	{name: "rational.dxf", content: dxf("", quarter+parabola+"41 1 41 0.7071067811865476 41 1"), area: math.Pi / 4, warning: "by arcs"},
	{
		name: "array.dxf", content: dxf(blocks, plate+"0 INSERT 8 vents 2 HALF 10 8 20 2 50 90 70 2 44 3 71 3 45 3"),
		area: 100 - 3*math.Pi, edges: "cut hole1 hole2 hole3 hole4 hole5 hole6 outer vents",
	},
	{name: "flipped.dxf", content: dxf(blocks, plate+"0 INSERT 2 half 10 9.5 20 5 41 -1"), area: 100 - math.Pi/2},
	{name: "stretched.dxf", content: dxf(blocks, "0 INSERT 2 half 41 2 42 3"), area: 3 * math.Pi, tolerance: 1e-5, warning: "by arcs"},
	{
		name: "cyrillic.dxf", content: dxf(section("HEADER", "9 $DWGCODEPAGE 3 ANSI_1251"), edited(plate, "cut", "\xea\xf0\xe0\xe9\\U+00E4")),
		area: 100, edges: "outer крайä",
	},
	{name: "open.dxf", content: dxf("", triangle), err: "ends at (0, 0), 3 away"},
	{name: "fork.dxf", content: dxf("", triangle+line(0, 3, 0, 0)+line(4, 0, 4, 3)+line(4, 3, 0, 3)), err: "meets 2 others"},
	{name: "region.dxf", content: dxf("", plate+"0 REGION 8 solid"), err: `the REGION on layer "solid" cannot be read`},
	{name: "fit.dxf", content: dxf("", plate+"0 SPLINE 71 3 11 0 21 0"), err: "no control points"},
	{name: "tilted.dxf", content: dxf("", drill+"210 1 230 1"), err: "does not lie in the x-y plane"},
	{name: "radius.dxf", content: dxf("", plate+"0 CIRCLE 10 5 20 5"), err: "group code 40 is missing"},
	{name: "vertex.dxf", content: dxf("", edited(plate, "90 4", "90 2000000000")), err: "has 4 whole ones"},
	{name: "absent.dxf", content: dxf("", plate+drill), feature: "etch", err: "the layers are cut, drill"},
	{name: "xref.dxf", content: dxf("", plate+"0 INSERT 2 other"), err: `block "other" is not in this file`},
	{name: "loop.dxf", content: dxf(section("BLOCKS", "0 BLOCK 2 a 0 INSERT 2 a 0 ENDBLK"), "0 INSERT 2 a"), err: "holds itself"},
	{name: "many.dxf", content: dxf(blocks, "0 INSERT 2 half 70 30000 71 30000"), err: "more than the limit"},
	{name: "cut.dxf", content: strings.Split(dxf("", plate+drill), "CIRCLE")[0], err: "ends in the middle"},
	{name: "hatch.dxf", content: dxf("", "0 HATCH"), err: "only: HATCH"},
}

func TestDrawings(t *testing.T) { checkSamples(t, dxfSamples) }

func FuzzDXF(f *testing.F) { fuzz(f, ".dxf", dxfSamples) }

func TestPiecesChainInAnyOrderAndDirection(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		var pieces []string
		area, scale := 0.0, math.Pow(10, float64(random.IntN(9)-4))
		for ring, sign := range []float64{1, -1, 1, -1} {
			n, radius := 5+random.IntN(5), scale*float64(int(8)>>ring)
			area += sign * float64(n) * radius * radius * math.Sin(2*math.Pi/float64(n)) / 2
			for i := range n {
				a, b := direction(360*float64(i)/float64(n)), direction(360*float64(i+1)/float64(n))
				if random.IntN(2) == 0 {
					a, b = b, a
				}
				pieces = append(pieces, line(1e3*scale+radius*a.X, radius*a.Y, 1e3*scale+radius*b.X, radius*b.Y))
			}
		}
		random.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
		sample{name: "rings.dxf", content: dxf("", strings.Join(pieces, "")), area: area, warning: "2 separate pieces"}.check(t)
	}
}
