package meshio

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

// generated returns files of about n points, by name.
func generated(t testing.TB, n int) map[string]string {
	each := func(separator string, row func(i int, p, next mesh.Point) string) string {
		rows := make([]string, n)
		for i := range rows {
			rows[i] = row(i, direction(360*float64(i)/float64(n)), direction(360*float64(i+1)/float64(n)))
		}
		return strings.Join(rows, separator)
	}
	points := func(format, separator string) string {
		return each(separator, func(_ int, p, _ mesh.Point) string { return fmt.Sprintf(format, p.X, p.Y) })
	}
	side := int(math.Sqrt(float64(n)))
	grid, err := mesh.Grid(t.Context(), mesh.Point{}, mesh.Point{X: math.Pi, Y: math.E}, side, side, nil)
	if err != nil {
		t.Fatal(err)
	}
	return map[string]string{
		"ring.csv":  points("%v,%v", "\n"),
		"ring.wkt":  "POLYGON ((" + points("%v %v", ", ") + "))",
		"ring.json": `{"type": "Polygon", "coordinates": [[` + points("[%v, %v]", ", ") + "]]}",
		"ring.poly": fmt.Sprintf("%d 2\n%s\n%[1]d 0\n%[3]s\n0\n", n,
			each("\n", func(i int, p, _ mesh.Point) string { return fmt.Sprint(i, p.X, p.Y) }),
			each("\n", func(i int, _, _ mesh.Point) string { return fmt.Sprint(i, i, (i+1)%n) })),
		"lines.dxf": dxf("", each("", func(_ int, p, next mesh.Point) string { return line(p.X, p.Y, next.X, next.Y) })),
		"holes.dxf": dxf("", "0 CIRCLE 10 0 20 0 40 1e4 "+each(" ", func(i int, _, _ mesh.Point) string {
			return fmt.Sprintf("0 CIRCLE 10 %d 20 %d 40 0.3", i%side, i/side)
		})),
		"many.wkt": each("\n", func(i int, _, _ mesh.Point) string { return fmt.Sprintf("POLYGON ((%[1]d 0, %[1]d.5 0, %[1]d 1))", i) }),
		"grid.msh": written(t, grid),
	}
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{50_000, 500_000} {
		files := generated(b, n)
		for _, name := range slices.Sorted(maps.Keys(files)) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := newReader(b.Context(), name, nil).read(files[name]); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
