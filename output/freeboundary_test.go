package output

import (
	"io"
	"math"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/contour"
)

func curvesOf(t *testing.T, s *mesh.Solution) []Curve {
	t.Helper()
	curves, err := FreeBoundary(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return curves
}

// offCircle returns the largest distance of the one free boundary from the true one.
func offCircle(t *testing.T, s *mesh.Solution) (worst float64) {
	t.Helper()
	curves := curvesOf(t, s)
	if len(curves) != 1 || curves[0].Side != onLower {
		t.Fatalf("got %d curves, want one on the lower obstacle", len(curves))
	}
	points, area := curves[0].Points, 0.0
	for i, p := range points[1:] {
		worst = max(worst, math.Abs(math.Hypot(p.X, p.Y)-ballRadius))
		area += contour.Cross(mesh.Point{}, points[i], p) / 2
	}
	if want := math.Pi * ballRadius * ballRadius; points[0] != points[len(points)-1] || math.Abs(area-want) > 0.1*want {
		t.Errorf("the curve should close, counter-clockwise, around an area of %g; it has %g", want, area)
	}
	return worst
}

func TestFreeBoundaryIsWithinHalfACellOnTheDisc(t *testing.T) {
	sizes := []float64{0.1, 0.05, 0.02}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, size := range sizes {
		cells := offCircle(t, solved(t, disc(t, size), fem.Problem{Lower: fem.Func(ball)})) / size
		t.Logf("size %g: %.2f cells", size, cells)
		if cells > 0.5 {
			t.Errorf("size %g: the free boundary is %.2f cells from the circle", size, cells)
		}
	}
}

func TestTheGapPlacesTheFreeBoundaryBetterThanMidpoints(t *testing.T) {
	for _, cells := range []int{32, 64, 100} {
		s, size := ballOnGrid(t, cells), 4/float64(cells)
		placed := offCircle(t, s) / size
		s.Lower = nil
		halved := offCircle(t, s) / size
		t.Logf("%d cells: %.2f, and %.2f without the obstacle", cells, placed, halved)
		if placed > 0.3 || placed >= halved {
			t.Errorf("%d cells: %.2f cells off, and %.2f without the obstacle", cells, placed, halved)
		}
	}
}

// With u = 0 at y = 0, a unit load brings the membrane to the floor -a²/2 at y = a.
func TestAStraightFreeBoundaryIsFoundWhereverItFallsInACell(t *testing.T) {
	const cells = 16
	m := grid(t, 0, 0, 1, 1, cells, cells)
	for a := 0.5; a < 0.5+1.0/cells; a += 0.1 / cells {
		problem := sagging(-a * a / 2)
		problem.Boundaries = []fem.Boundary{{On: []string{"bottom"}, Value: fem.Constant(0)}, {Flux: fem.Constant(0)}}
		curves := curvesOf(t, solved(t, m, problem))
		if len(curves) != 1 {
			t.Fatalf("a = %g: %d curves", a, len(curves))
		}
		points := curves[0].Points
		if points[0].X != 0 || points[len(points)-1].X != 1 {
			t.Errorf("a = %g: the curve runs from %v to %v", a, points[0], points[len(points)-1])
		}
		for _, p := range points {
			if math.Abs(p.Y-a) > 0.25/cells {
				t.Fatalf("a = %g: the curve passes %v", a, p)
			}
		}
	}
}

func TestAWallOnTheObstacleIsNoFreeBoundary(t *testing.T) {
	if curves := curvesOf(t, solved(t, grid(t, 0, 0, 1, 1, 8, 8), sagging(0))); len(curves) != 0 {
		t.Errorf("all is in contact, yet there are %d curves", len(curves))
	}
	sides := map[int8]int{}
	for _, curve := range curvesOf(t, twoSided(t)) {
		sides[curve.Side]++
	}
	if sides[onLower] != 3 || sides[onUpper] != 3 {
		t.Errorf("want three plastic zones on each obstacle, got %v", sides)
	}
}

func TestContactWithoutForceHasNoFreeBoundary(t *testing.T) {
	bowl := fem.Func(func(x, y float64) float64 { return x*x + y*y })
	s := solved(t, grid(t, -1, -1, 1, 1, 32, 32), fem.Problem{Source: fem.Constant(-4), Lower: bowl, Boundaries: []fem.Boundary{{Value: bowl}}})
	for i, p := range s.Mesh.Points() {
		if s.Contact[i] != 0 && p.X > 0 { // as another path of the iteration might have left it
			s.Contact[i], s.U[i] = 0, s.U[i]+1e-9
		}
	}
	if curves := curvesOf(t, s); len(curves) != 0 {
		t.Errorf("the iteration's noise gives %d curves", len(curves))
	}
	drawn(t, func(w io.Writer) error { return WriteSVG(t.Context(), w, s, nil) }).mustSay(t, "undecided nodes")
}

func TestGeoJSONReadsBack(t *testing.T) {
	read := func(s *mesh.Solution) []*geojson.Feature {
		collection, err := geojson.UnmarshalFeatureCollection(written(t, func(w io.Writer) error { return WriteGeoJSON(t.Context(), w, s) }))
		if err != nil {
			t.Fatal(err)
		}
		return collection.Features
	}
	s := ballOnGrid(t, 32)
	circle := read(s)[0]
	for i, p := range curvesOf(t, s)[0].Points {
		if got := circle.Geometry.(orb.LineString)[i]; got != (orb.Point{p.X, p.Y}) {
			t.Fatalf("point %d is %v, want %v", i, got, p)
		}
	}
	p := circle.Properties
	if p.MustString("obstacle") != "lower" || !p.MustBool("closed") || math.Abs(p.MustFloat64("length")/(2*math.Pi*ballRadius)-1) > 0.02 {
		t.Errorf("the circle has the properties %v", p)
	}
	if got := len(read(twoSided(t))); got != 6 {
		t.Errorf("two-sided contact gives %d features", got)
	}
	if ends := read(signorini(t)); len(ends) != 1 || math.Abs(ends[0].Geometry.(orb.Point).X()) > 1.0/16 {
		t.Errorf("boundary contact should end at the origin alone: %v", ends)
	}
	if none := read(&mesh.Solution{Mesh: s.Mesh, U: s.U}); len(none) != 0 {
		t.Errorf("no obstacle gives %d features", len(none))
	}
}
