package mesh

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/internal/trial"
)

func scatter(n int, reach float64) []Point {
	random, points := rand.New(rand.NewPCG(5, 6)), make([]Point, n)
	for k := range points {
		points[k] = Point{reach * (2*random.Float64() - 1), reach * (2*random.Float64() - 1)}
	}
	return points
}

// checkDistances compares both searches with a look at every edge.
func checkDistances(t *testing.T, m *Mesh, at []Point) {
	t.Helper()
	batch := make([]float64, len(at))
	m.Distances(at, batch)
	for k, p := range at {
		want := math.Inf(1)
		for _, e := range m.Edges() {
			if !e.Interior {
				arc := plane.Bulged(plane.Point(m.Points()[e.Nodes[0]]), plane.Point(m.Points()[e.Nodes[1]]), e.Bulge)
				want = min(want, arc.Distance(plane.Point(p)))
			}
		}
		if single := m.boundaryIndex().distance(p); !(math.Abs(single-want) < 1e-11 && math.Abs(batch[k]-want) < 1e-11) {
			t.Fatalf("the distance at %v is %v alone and %v in a batch, want %v", p, single, batch[k], want)
		}
	}
}

func TestDistances(t *testing.T) {
	trial.SkipIfShort(t)
	wavy := twoTriangles()
	wavy.Edges = []Edge{{Nodes: [2]int32{0, 1}, Bulge: 2}, {Nodes: [2]int32{1, 2}, Bulge: -0.2}, {Nodes: [2]int32{2, 3}, Bulge: 1e-9}, {Nodes: [2]int32{0, 2}}}
	for _, m := range []*Mesh{
		unitGrid(t, 33, 21), raggedMesh(t, 45), splitMesh(t, fanMesh(t, 7, true), 4), splitMesh(t, fanMesh(t, 200, false), 2), madeMesh(t, wavy),
	} {
		checkDistances(t, m, m.Points())
		checkDistances(t, m, scatter(300, 2))
	}
	out := make([]float64, 3)
	unitGrid(t, 3, 3).Distances([]Point{{0.5, 0.25}, {math.NaN(), 0}, {math.Inf(1), 0}, {}}, out)
	if out[0] != 0.25 || !math.IsNaN(out[1]) || out[2] < math.Inf(1) {
		t.Errorf("got the distances %v", out)
	}
}

func sampled(m *Mesh, f func(Point) float64) []float64 {
	values := make([]float64, len(m.Points()))
	for i, p := range m.Points() {
		values[i] = f(p)
	}
	return values
}

func TestInterpolateIsExactForPlanes(t *testing.T) {
	m, f := unitGrid(t, 37, 12), func(p Point) float64 { return 1 + 2*p.X - 3*p.Y }
	values := sampled(m, f)
	for _, p := range slices.Concat(scatter(2000, 1.2), m.Points(), []Point{{1 + 1e-15, 0.3}}) {
		got, found := m.Interpolate(values, p)
		if inside := min(p.X, p.Y) >= 0 && max(p.X, p.Y) <= 1+1e-15; found != inside || found && math.Abs(got-f(p)) > 1e-13 {
			t.Fatalf("at %v: got %v, %v", p, got, found)
		}
	}
	for _, p := range []Point{{math.NaN(), 0}, {0, math.Inf(1)}, {0.5, -1e-6}} {
		if _, found := m.Interpolate(values, p); found {
			t.Errorf("%v is inside", p)
		}
	}
	if _, found := m.Interpolate(values[1:], Point{}); found {
		t.Error("too few values were taken")
	}
}

func TestInterpolateConvergesUpToArcs(t *testing.T) {
	f := func(p Point) float64 { return math.Sin(2*p.X) * math.Exp(p.Y) }
	worst := func(times int) (worst float64) {
		m := splitMesh(t, fanMesh(t, 6, true), times)
		values := sampled(m, f)
		for _, p := range scatter(10000, 1) {
			got, found := m.Interpolate(values, p)
			if found != (math.Hypot(p.X, p.Y) <= 1) {
				t.Fatalf("at %v: found is %v", p, found)
			} else if found {
				worst = max(worst, math.Abs(got-f(p)))
			}
		}
		return worst
	}
	if order := math.Log2(worst(3)/worst(5)) / 2; math.Abs(order-2) > 0.2 {
		t.Errorf("the order is %.2f", order)
	}
}
