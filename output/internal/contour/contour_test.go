package contour

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/mesh"
)

// frame is a square of side 12 with a square hole of side 4.
func frame(t *testing.T) *Surface {
	t.Helper()
	m, err := mesh.Grid(t.Context(), mesh.Point{X: -6, Y: -6}, mesh.Point{X: 6, Y: 6}, 36, 36, nil)
	if err != nil {
		t.Fatal(err)
	}
	points := m.Points()
	return Of(m).Select(func(n [3]int32) bool {
		a, b, c := points[n[0]], points[n[1]], points[n[2]]
		return max(math.Abs(a.X+b.X+c.X), math.Abs(a.Y+b.Y+c.Y)) > 6
	})
}

func exactPen(points []mesh.Point) (line orb.LineString) {
	for _, p := range points {
		line = append(line, orb.Point{p.X, p.Y})
	}
	return line
}

func signedArea(t *testing.T, rings []orb.LineString) (area float64) {
	t.Helper()
	for _, ring := range rings {
		if ring[0] != ring[len(ring)-1] {
			t.Fatalf("a ring runs from %v to %v", ring[0], ring[len(ring)-1])
		}
		for i, p := range ring[1:] {
			area += (ring[i][0]*p[1] - ring[i][1]*p[0]) / 2
		}
	}
	return area
}

// areaBelow sums, triangle by triangle, the area where a field is below a level.
func areaBelow(s *Surface, values []float64, level float64) (area float64) {
	for _, n := range s.Triangles {
		a, b, c := values[n[0]], values[n[1]], values[n[2]]
		lo, hi := min(a, b, c), max(a, b, c)
		middle, part := a+b+c-lo-hi, 1.0
		switch {
		case level <= lo:
			part = 0
		case level <= middle:
			part = (level - lo) * (level - lo) / (middle - lo) / (hi - lo)
		case level <= hi:
			part = 1 - (hi-level)*(hi-level)/(hi-middle)/(hi-lo)
		}
		area += part * Cross(s.Points[n[0]], s.Points[n[1]], s.Points[n[2]]) / 2
	}
	return area
}

func TestBandsHaveTheAreaBetweenTheirLevels(t *testing.T) {
	full, random := frame(t), rand.New(rand.NewPCG(3, 4))
	for _, s := range []*Surface{full, full.Thin(300, 1), full.Thin(40, 3)} {
		for _, value := range []func(mesh.Point) float64{
			func(p mesh.Point) float64 { return math.Hypot(p.X, p.Y) - 3 },
			func(mesh.Point) float64 { return 2 * random.NormFloat64() },
			func(mesh.Point) float64 { return float64(random.IntN(4)) }, // plateaus on the levels
		} {
			values := make([]float64, len(s.Points))
			for i, p := range s.Points {
				values[i] = value(p)
			}
			edges := []float64{-100, 0, 1, 2, 3, 100}
			for k, rings := range s.Cut(values, edges[1:5]).Bands(exactPen) {
				want := areaBelow(s, values, edges[k+1]) - areaBelow(s, values, edges[k])
				if got := signedArea(t, rings); math.Abs(got-want) > 1e-9 {
					t.Errorf("%d points, band %d: area %g, want %g", len(s.Points), k, got, want)
				}
			}
		}
	}
}

func TestThinningKeepsCornersAndHoles(t *testing.T) {
	thin := frame(t).Thin(200, 1)
	if len(thin.Points) > 400 || len(thin.Loops) != 2 || math.Abs(thin.Area()-128) > 1e-9 {
		t.Errorf("%d points, %d loops, area %g", len(thin.Points), len(thin.Loops), thin.Area())
	}
}

func TestEasingShortensAStaircaseAndKeepsItsArea(t *testing.T) {
	s := frame(t)
	inside := make([]float64, len(s.Points))
	for i, p := range s.Points {
		if math.Hypot(p.X, p.Y) < 4.5 {
			inside[i] = 1
		}
	}
	measure := func(f *Field) (length, area float64) {
		line := exactPen(f.Locate(f.Lines()[0][0], 0))
		for i, p := range line[1:] {
			length += math.Hypot(p[0]-line[i][0], p[1]-line[i][1])
		}
		return length / (2 * math.Pi * 4.5), signedArea(t, []orb.LineString{line})
	}
	field := s.Cut(inside, []float64{0.5})
	stepped, before := measure(field)
	if eased, after := measure(field.Ease()); stepped < 1.1 || eased > 1.02 || math.Abs(after/before-1) > 0.01 {
		t.Errorf("the length goes from %g to %g circumferences, and the area from %g to %g", stepped, eased, before, after)
	}
}

func TestSupportsOutlineTheTrianglesThatTouchASet(t *testing.T) {
	s, random := frame(t), rand.New(rand.NewPCG(5, 6))
	sets := make([][]int, 3)
	for node := range s.Points {
		for k := range sets {
			if random.IntN(2+4*k) == 0 {
				sets[k] = append(sets[k], node)
			}
		}
	}
	cover := NewCover(len(s.Points), sets)
	loops, _ := cover.Supports(s)
	for k := range int32(len(sets)) {
		want := s.Select(func(n [3]int32) bool { return cover.holds(k, n[0]) || cover.holds(k, n[1]) || cover.holds(k, n[2]) }).Area()
		if got := (&Surface{Points: s.Points, Loops: loops[k]}).Area(); math.Abs(got-want) > 1e-9 {
			t.Errorf("set %d: area %g, want %g", k, got, want)
		}
	}
}
