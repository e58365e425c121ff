package mesh_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

func simplify(t *testing.T, d *mesh.Domain, tol float64) *mesh.Domain {
	t.Helper()
	thinned, err := mesh.Simplify(t.Context(), d, tol)
	if err == nil {
		err = thinned.Validate(t.Context())
	}
	if err != nil {
		t.Fatalf("tolerance %v: %v", tol, err)
	}
	return thinned
}

func TestSimplifyStaysValidAndWithinItsTolerance(t *testing.T) {
	for kind, shape := range hardShapes {
		t.Run(shape.name, func(t *testing.T) {
			for seed := range 2 * *outlineSeeds {
				d := shape.make(newDice(kind, seed))
				tol := []float64{1e3, 0.1, 0.01}[seed%3]
				thinned := simplify(t, d, tol)
				if got, want := len(ringsOf(thinned)), len(ringsOf(d)); got != want {
					t.Errorf("seed %d: %d rings of %d are left", seed, got, want)
				}
				away := thinned.DistanceFunc()
				for _, r := range ringsOf(d) {
					if i := slices.IndexFunc(r.Points, func(p mesh.Point) bool { return away(p) > tol }); i >= 0 {
						t.Errorf("seed %d: %v is %v from the outline", seed, r.Points[i], away(r.Points[i]))
					}
				}
			}
		})
	}
}

func TestSimplifyThinsACoast(t *testing.T) {
	if left := len(simplify(t, polygon(coast(newDice(0, 0), 3000)), 0.02).Polygons[0].Outer.Points); left > 200 {
		t.Errorf("%d points are left", left)
	}
}

func TestSimplifyDoesNotPassOverAnIsland(t *testing.T) {
	bay := ring(0, 0, 2, -0.1, 4, 0, 4, 4, 0, 4)
	if got := simplify(t, polygon(bay), 0.2).Polygons[0].Outer; len(got.Points) != 4 {
		t.Errorf("an empty bay became %v", got.Points)
	}
	if got := simplify(t, polygon(bay, mesh.Circle(2, -0.05, 0.01)), 0.2).Polygons[0].Outer; !reflect.DeepEqual(got, bay) {
		t.Errorf("a bay with an island became %v", got.Points)
	}
}

func TestSimplifyKeepsNamesArcsAndSharedEdges(t *testing.T) {
	west, east := ring(0, 0, 0.2, 0, 0.5, 0, 1, 0, 1.01, 0.5, 1, 1, 0, 1), ring(1, 0, 1, 1, 1.01, 0.5)
	west.Names, east.Bulges = []string{"a", "a", "b", "", "", "", ""}, []float64{1, 0, 0}
	m := meshWell(t, simplify(t, pieces(west, east), 0.05), 0.2)
	wantSums(t, lengthsByName(m), map[string]float64{"a": 0.5, "b": 0.5}, 1e-12)
	if area := curvedArea(m); math.Abs(area-1-math.Pi/8) > 1e-12 || slices.Contains(m.Points(), mesh.Point{X: 1.01, Y: 0.5}) {
		t.Errorf("the area is %v, or the border is not straight", area)
	}
}

func TestSimplifyRefusesBadInput(t *testing.T) {
	_, err := mesh.Simplify(t.Context(), polygon(square), math.NaN())
	wantError(t, err, "tolerance")
	_, err = mesh.Simplify(t.Context(), polygon(ring(0, 0, 3, 3, 2, 0, 0, 2)), 1)
	wantError(t, err, "crosses itself at (1, 1)")
}
