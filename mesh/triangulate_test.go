package mesh_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
	"github.com/obstacle/obstacle/mesh"
)

var outlineSeeds = flag.Int("outlines", 2, "how many random outlines of each hard kind to mesh")

func triangulate(t testing.TB, d *mesh.Domain, settings *mesh.Settings) *mesh.Mesh {
	t.Helper()
	m, err := mesh.Triangulate(t.Context(), d, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// meshWell meshes d at one size, and checks every promise.
func meshWell(t *testing.T, d *mesh.Domain, size float64) *mesh.Mesh {
	t.Helper()
	m := triangulate(t, d, &mesh.Settings{Size: size, Strict: true})
	if err := brokenPromise(d, m, uniform(size)); err != nil {
		t.Fatalf("size %v: %v", size, err)
	}
	return m
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func splitsOf(m *mesh.Mesh) (splits int) {
	for ; m.Coarser() != nil; m = m.Coarser() {
		splits++
	}
	return splits
}

// lengthsByName sums the edges of each name.
func lengthsByName(m *mesh.Mesh) map[string]float64 {
	lengths := make(map[string]float64)
	for _, e := range m.Edges() {
		for _, name := range e.Names {
			lengths[name] += distance(m.Points()[e.Nodes[0]], m.Points()[e.Nodes[1]])
		}
	}
	return lengths
}

// areasByName sums the triangles of each region name.
func areasByName(m *mesh.Mesh) map[string]float64 {
	areas, points := make(map[string]float64), m.Points()
	regions, names := m.Regions()
	for k, region := range regions {
		if t := m.Triangles()[k]; region >= 0 {
			for _, name := range names[region] {
				areas[name] += cross(points[t[0]], points[t[1]], points[t[2]]) / 2
			}
		}
	}
	return areas
}

func wantSums(t *testing.T, got, want map[string]float64, within float64) {
	t.Helper()
	for name, sum := range want {
		if len(got) != len(want) || !(math.Abs(got[name]-sum) <= within) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestHardOutlinesMeshWithoutObtuseAngles(t *testing.T) {
	for kind, shape := range hardShapes {
		t.Run(shape.name, func(t *testing.T) {
			if kind%6 != 0 {
				trial.SkipIfShort(t)
			}
			for seed := range *outlineSeeds {
				d, size := hardCase(kind, seed)
				if err := brokenPromise(d, triangulate(t, d, &mesh.Settings{Size: size}), uniform(size)); err != nil {
					t.Errorf("seed %d: %v", seed, err)
				}
			}
		})
	}
}

func TestOneDegreeCornerIsTheSmallestAngle(t *testing.T) {
	tip := polar(1, degree)
	for _, place := range []placing{{0, 1, 1, 0}, {2, -1, 1e-6, 0}, {4, 1, 1, 1e7}} {
		m := meshWell(t, place.domain(polygon(ring(0, 0, 1, 0, tip.X, tip.Y))), 0.1*place.scale)
		if got := m.Quality().MinAngle; math.Abs(got-1) > 1e-4 {
			t.Errorf("%v: the smallest angle is %v", place, got)
		}
	}
}

func TestAnglesStayAboveTwentyDegrees(t *testing.T) {
	trial.SkipIfShort(t)
	for kind, shape := range hardShapes {
		if slices.Contains([]string{"comb", "stairs", "tiny edges", "repeats", "fillets", "channel"}, shape.name) {
			d, size := hardCase(kind, 100)
			if got := meshWell(t, d, size).Quality().MinAngle; got < 20 {
				t.Errorf("%s: the smallest angle is %v", shape.name, got)
			}
		}
	}
}

func TestNodeCountFollowsTheSize(t *testing.T) {
	trial.SkipIfShort(t)
	disc := polygon(mesh.Circle(0, 0, 1))
	for size := 0.1; size > 0.01; size *= 0.85 {
		equilateral := 2*math.Pi/math.Sqrt(3)/size/size + math.Pi/size
		if share := float64(len(meshWell(t, disc, size).Points())) / equilateral; share < 0.9 || share > 1.03 {
			t.Errorf("size %v: %v times the nodes of an equilateral mesh", size, share)
		}
	}
}

func TestDefaultIsAboutTenThousandNodes(t *testing.T) {
	for _, d := range []*mesh.Domain{polygon(square), polygon(mesh.Rectangle(0, 0, 1e5, 1e3)), polygon(mesh.Circle(1, 1, 1e-6))} {
		if nodes := len(triangulate(t, d, nil).Points()); nodes < 9000 || nodes > 11000 {
			t.Errorf("%v: %d nodes", d, nodes)
		}
	}
}

func TestFineMeshHasLevelsAndKeepsItsArcs(t *testing.T) {
	m := meshWell(t, polygon(mesh.Circle(0, 0, 2), mesh.Circle(0, 0, 1)), 0.015)
	if splitsOf(m) < 2 {
		t.Errorf("only %d splits", splitsOf(m))
	}
	for _, e := range m.Edges() {
		if r := distance(m.Points()[e.Nodes[0]], mesh.Point{}); min(math.Abs(r-1), math.Abs(r-2)) > 1e-13 {
			t.Fatalf("a boundary node has the radius %v", r)
		}
	}
}

func TestSplittingDoesNotMultiplyDetail(t *testing.T) {
	trial.SkipIfShort(t)
	d := polygon(star(600, func(i int, _ float64) float64 { return 1 + 0.004*float64(i%3) }))
	area, _ := measure(d)
	const size = 0.02
	forced, asked := len(meshWell(t, d, 10).Points()), int(area*2/math.Sqrt(3)/size/size)
	if nodes := len(meshWell(t, d, size).Points()); nodes > forced+asked {
		t.Errorf("%d nodes, though the outline needs %d and the size %d", nodes, forced, asked)
	}
}

func TestGradedSizes(t *testing.T) {
	d := polygon(mesh.Circle(0, 0, 1))
	for name, c := range map[string]struct {
		size func(x, y float64) float64
		most int
	}{
		"ring":  {func(x, y float64) float64 { return 0.005 + 0.3*math.Abs(math.Hypot(x, y)-0.5) }, 6000},
		"point": {func(x, y float64) float64 { return 1e-7 + 0.3*math.Hypot(x-0.3, y) }, 1600},
		"jump":  {func(x, _ float64) float64 { return 0.11 + math.Copysign(0.09, x) }, 5500},
		"fine":  {func(x, _ float64) float64 { return 0.02 + 0.005*x }, 10500},
	} {
		m := triangulate(t, d, &mesh.Settings{SizeAt: c.size})
		if err := brokenPromise(d, m, c.size); err != nil || len(m.Points()) > c.most {
			t.Errorf("%s: %d nodes, %v", name, len(m.Points()), err)
		}
	}
}

func TestFineSpotBetweenCoarseNodesIsFound(t *testing.T) {
	for _, centre := range []mesh.Point{{X: 0.4, Y: 0.6}, {X: 0.13, Y: 0.77}, {X: 0.81, Y: 0.3}} {
		inSpot := func(p mesh.Point) bool { return distance(p, centre) < 0.03 }
		size := func(x, y float64) float64 {
			if inSpot(mesh.Point{X: x, Y: y}) {
				return 0.005
			}
			return 0.5
		}
		m := triangulate(t, polygon(square), &mesh.Settings{SizeAt: size})
		// An equilateral mesh has 130 nodes in the spot.
		inside := len(slices.DeleteFunc(slices.Clone(m.Points()), func(p mesh.Point) bool { return !inSpot(p) }))
		if err := brokenPromise(polygon(square), m, size); err != nil || inside < 90 {
			t.Errorf("%v: %d nodes in the spot, %v", centre, inside, err)
		}
	}
}

func TestNestedTangentCirclesDoNotCross(t *testing.T) {
	for _, angle := range []float64{0, 1, 4} {
		for _, r := range []float64{0.97, 0.99, 0.999} {
			c := polar(1-r, angle)
			if err := polygon(mesh.Circle(0, 0, 1), mesh.Circle(c.X, c.Y, r)).Validate(t.Context()); err != nil {
				t.Errorf("touching: %v", err)
			}
			wantError(t, polygon(mesh.Circle(0, 0, 1), mesh.Circle(c.X, c.Y, r+1e-5)).Validate(t.Context()), "crosses itself")
		}
	}
	nest := polygon(square)
	for n := 1.0; n <= 5; n++ {
		nest.Segments = append(nest.Segments, looseSegments(mesh.Circle(0.5, 0.1+0.4/n, 0.4/n))...)
	}
	if err := nest.Validate(t.Context()); err != nil {
		t.Error(err)
	}
	trial.SkipIfShort(t)
	meshWell(t, polygon(mesh.Circle(0, 0, 1), mesh.Circle(0.01, 0, 0.99)), 0.05)
}

func TestNamesAndRegionsReachTheMesh(t *testing.T) {
	vent := mesh.Rectangle(0.1, 0.1, 0.3, 0.2)
	vent.Name, vent.Names = "vent", nil
	m := meshWell(t, &mesh.Domain{
		Polygons: []mesh.Polygon{{Outer: square, Holes: []mesh.Ring{vent}, Region: "plate"}, {Outer: ring(1, 0, 2, 0, 1, 1), Region: "wing"}},
		Segments: []mesh.Segment{segment(0, 0.6, 1, 0.6, "seam")},
		Regions:  []mesh.Region{{At: mesh.Point{X: 0.5, Y: 0.9}, Name: "north"}},
	}, 0.02)
	wantSums(t, lengthsByName(m), map[string]float64{"left": 1, "right": 1, "top": 1, "bottom": 1, "vent": 0.6, "seam": 1}, 1e-12)
	wantSums(t, areasByName(m), map[string]float64{"plate": 0.98, "wing": 0.5, "north": 0.4}, 1e-12)
}

func looseSegments(rings ...mesh.Ring) (segments []mesh.Segment) {
	for _, r := range rings {
		for i, a := range r.Points {
			segments = append(segments, mesh.Segment{A: a, B: r.Points[(i+1)%len(r.Points)]})
			if r.Bulges != nil {
				segments[len(segments)-1].Bulge = r.Bulges[i]
			}
		}
	}
	return segments
}

func TestSeedsBesideAnArcMarkTheirOwnSide(t *testing.T) {
	segments := looseSegments(mesh.Circle(0, 0, 2), mesh.Circle(0, 0, 1))
	for radius, want := range map[float64]float64{0.9999: 3 * math.Pi, 1.0001: math.Pi, 1.9999: math.Pi, 2.0001: 4 * math.Pi} {
		m := meshWell(t, &mesh.Domain{Segments: segments, Holes: []mesh.Point{polar(radius, 0.1)}}, 0.5)
		if got := curvedArea(m); math.Abs(got-want) > 1e-9 {
			t.Errorf("a hole at the radius %v leaves the area %v, want %v", radius, got, want)
		}
	}
}

func TestExactContacts(t *testing.T) {
	var packed []mesh.Ring
	for k := range 9 {
		packed = append(packed, mesh.Circle(float64(1+k%3*2), float64(1+k/3*2), 1))
	}
	flat := ring(0, 0, 1, 0, 2, 0) // the middle point lies on the arc's chord
	flat.Bulges = []float64{0, 0, 0.05}
	cut := pieces(mesh.Circle(0, 0, 1))
	cut.Segments = append(looseSegments(mesh.Circle(0, 0, 0.5)), segment(-0.8, 0.1, 0.7, 0.3, ""))
	for _, d := range []*mesh.Domain{polygon(mesh.Rectangle(0, 0, 6, 6), packed...), pieces(packed...), polygon(flat), cut} {
		if nodes := len(meshWell(t, d, 0.5).Points()); nodes > 12_000 {
			t.Errorf("%d nodes: the cusps were not cut off", nodes)
		}
	}
}

func TestBarePointsStandForTheirHull(t *testing.T) {
	m := meshWell(t, &mesh.Domain{Points: ring(0, 0, 2, 0, 0.5, 0.5, 0, 2).Points}, 0.5)
	if area := m.Quality().Area; math.Abs(area-2) > 1e-12 || len(m.Warnings()) != 1 {
		t.Errorf("area %v, warnings %q", area, m.Warnings())
	}
}

func TestSameInputGivesSameMesh(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	d := polygon(star(14, func(i int, _ float64) float64 { return 1 + float64(i%3) }), mesh.Circle(0, 0, 0.3))
	first := triangulate(t, d, &mesh.Settings{Size: 0.02})
	runtime.GOMAXPROCS(3)
	second := triangulate(t, d, &mesh.Settings{Size: 0.02})
	if !slices.Equal(first.Points(), second.Points()) || !slices.Equal(first.Triangles(), second.Triangles()) ||
		!reflect.DeepEqual(first.Edges(), second.Edges()) {
		t.Error("the meshes differ")
	}
}

func TestFallbackGivesAnMMatrixAndSaysSo(t *testing.T) {
	// The node limit leaves no room to grade down to the short edge.
	d, settings := polygon(ring(0, 0, 1, 0, 1+1e-9, 1e-9, 1.2, 1, 0.4, 1.3, -0.3, 0.8)), mesh.Settings{Size: 0.7, MaxNodes: 45}
	m := triangulate(t, d, &settings)
	if q := m.Quality(); q.Obtuse == 0 || !q.MMatrix || !strings.Contains(strings.Join(m.Warnings(), ""), "still gives an M-matrix") {
		t.Errorf("%+v, warnings %q", q, m.Warnings())
	}
	if err := errors.Join(lostCorner(d, m), changedArea(d, m), longEdge(m, uniform(settings.Size))); err != nil {
		t.Error(err)
	}
	settings.Strict = true
	_, err := mesh.Triangulate(t.Context(), d, &settings)
	wantError(t, err, "obtuse triangles are left")
}

func TestInvalidOutlinesAreRefusedWithThePlace(t *testing.T) {
	for words, d := range map[string]*mesh.Domain{
		"is empty":                      nil,
		"outline is empty":              {},
		"has no points":                 polygon(mesh.Ring{}),
		"(3, 4) has no area":            polygon(ring(3, 4, 3, 4, 3, 4)),
		"(0, 0) encloses no area":       polygon(ring(0, 0, 1, 1, 2, 2)),
		"crosses itself at (1, 1)":      polygon(ring(0, 0, 3, 3, 2, 0, 0, 2)),
		"crosses itself at (1, 0.5)":    polygon(square, ring(0.5, 0.5, 2, 0.5, 1, 1)),
		"overlaps itself near (":        polygon(ring(0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1)),
		"lies outside its polygon":      polygon(square, mesh.Circle(3, 3, 1)),
		"overlaps another hole":         polygon(square, mesh.Circle(0.5, 0.5, 0.4), mesh.Circle(0.5, 0.5, 0.1)),
		"polygons 1 and 2 overlap near": pieces(square, mesh.Circle(0.5, 0.5, 0.1)),
		"crosses itself at (0.7505, ":   polygon(mesh.Circle(0, 0, 1), mesh.Circle(1.501, 0, 1)),
		"not closed: it ends at (0, 0)": {Segments: looseSegments(ring(0, 0, 1, 0, 0.5, 0.5, 1, 1, 0, 1))[:4]},
		"edge 1: the point (NaN, 0)":    polygon(ring(0, 0, math.NaN(), 0, 0, 1)),
		"(1e+200, 0) is unusable":       polygon(ring(0, 0, 1e200, 0, 0, 1)),
		"has the bulge +Inf":            polygon(mesh.Ring{Points: square.Points, Bulges: []float64{0, math.Inf(1), 0, 0}}),
		"4 points but 1 bulges":         polygon(mesh.Ring{Points: square.Points, Bulges: []float64{1}}),
		"4 points but 1 names":          polygon(mesh.Ring{Points: square.Points, Names: []string{"a"}}),
		"limit of 2000000":              {Points: make([]mesh.Point, 2_000_001)},
	} {
		_, err := mesh.Triangulate(t.Context(), d, nil)
		wantError(t, err, words)
		wantError(t, d.Validate(t.Context()), words)
	}
}

func TestBadSizesAreRefusedBeforeMemoryIsTaken(t *testing.T) {
	trial.SkipIfShort(t)
	for words, settings := range map[string]mesh.Settings{
		"about 1.2e+14 nodes, more than the limit of 40000000 nodes": {Size: 1e-7},
		"asks for more than the limit of 40000000 nodes":             {SizeAt: uniform(1e-7)},
		"the limit of 1000 nodes":                                    {Size: 0.01, MaxNodes: 1000},
		"the size is -1":                                             {Size: -1},
		"the size is NaN:":                                           {Size: math.NaN()},
		"the size is 0 at (":                                         {SizeAt: uniform(0)},
		"precision of the coordinates":                               {SizeAt: func(x, y float64) float64 { return 1e-300 + math.Hypot(x, y) }},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := mesh.Triangulate(t.Context(), polygon(square), &settings)
		wantError(t, err, words)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 100<<20 {
			t.Errorf("%s: took %d bytes", words, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

// A fuse is a context that is cancelled once it has been asked so often.
type fuse struct {
	context.Context
	left chan struct{}
}

func newFuse(length int) fuse { return fuse{context.Background(), make(chan struct{}, length)} }

func (f fuse) Err() error {
	select {
	case f.left <- struct{}{}:
		return nil
	default:
		return context.Canceled
	}
}

func TestEveryStageOfMeshingCanBeCancelled(t *testing.T) {
	trial.SkipIfShort(t)
	d := polygon(star(30, func(i int, _ float64) float64 { return 1 + 0.1*float64(i%2) }), mesh.Circle(0, 0, 0.3))
	flat := jumbled(t, 1, nil)
	for name, work := range map[string]func(context.Context) error{
		"Triangulate": func(ctx context.Context) error {
			_, err := mesh.Triangulate(ctx, d, &mesh.Settings{Size: 0.04})
			return err
		},
		"Simplify": func(ctx context.Context) error { _, err := mesh.Simplify(ctx, d, 0.2); return err },
		"Mend":     func(ctx context.Context) error { _, err := mesh.Mend(ctx, flat); return err },
	} {
		whole := newFuse(1 << 30)
		if err := work(whole); err != nil || len(whole.left) == 0 {
			t.Fatalf("%s: %v after %d looks at the context", name, err, len(whole.left))
		}
		for length := 0; length < len(whole.left); length += 1 + len(whole.left)/25 {
			if err := work(newFuse(length)); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled at look %d: %v", name, length, err)
			}
		}
	}
}

// latticeDomain reads an outline on a small lattice, where points coincide and
// line up and arcs touch. Each pair of bytes is a point, and what to do with it.
func latticeDomain(code []byte) *mesh.Domain {
	rings, d := []mesh.Ring{{}}, &mesh.Domain{}
	var last mesh.Point
	for i := 0; i+1 < min(len(code), 60); i += 2 {
		p, r := mesh.Point{X: float64(code[i] % 7), Y: float64(code[i] / 7 % 7)}, &rings[len(rings)-1]
		bulge := [16]float64{1, -1, math.Sqrt2 - 1, 1 - math.Sqrt2}[code[i+1]%16]
		switch code[i+1] / 16 {
		case 13:
			d.Points = append(d.Points, p)
		case 14:
			d.Segments = append(d.Segments, mesh.Segment{A: last, B: p, Bulge: bulge})
		case 15:
			rings = append(rings, mesh.Ring{Points: []mesh.Point{p}, Bulges: []float64{bulge}})
		default:
			r.Points, r.Bulges = append(r.Points, p), append(r.Bulges, bulge)
		}
		last = p
	}
	d.Polygons = polygon(rings[0], rings[1:]...).Polygons
	return d
}

func FuzzTriangulate(f *testing.F) {
	f.Add([]byte{0, 9, 6, 9, 48, 9, 42, 9})
	f.Add([]byte{0, 9, 6, 9, 48, 9, 42, 9, 21, 240, 27, 0})
	f.Add([]byte{0, 9, 6, 2, 48, 9, 24, 9, 42, 9, 8, 233})
	f.Add([]byte("0\x93\xa7\xe4\xe4\xe2\xe4\xa7\xa70")) // tangent arcs
	f.Fuzz(func(t *testing.T, code []byte) {
		d := latticeDomain(code)
		if d.Validate(t.Context()) != nil {
			return
		}
		m := triangulate(t, d, &mesh.Settings{Size: 1, Strict: true})
		if len(d.Segments) == 0 { // segments may enclose more, and a spike of no width has no node
			if err := errors.Join(changedArea(d, m), longEdge(m, uniform(1))); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func BenchmarkTriangulate(b *testing.B) {
	disc := polygon(mesh.Circle(0, 0, 2))
	for _, c := range []struct {
		name     string
		domain   *mesh.Domain
		settings mesh.Settings
	}{
		{"disc", disc, mesh.Settings{Size: 0.008}},
		{"disc-1M", disc, mesh.Settings{Size: 0.0038}},
		{"disc-10M", disc, mesh.Settings{Size: 0.0012}},
		{"graded", disc, mesh.Settings{SizeAt: func(x, y float64) float64 { return 7e-4 + 0.3*math.Abs(math.Hypot(x, y)-0.7) }}},
		{"coast", polygon(coast(newDice(0, 0), 10_000)), mesh.Settings{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(len(triangulate(b, c.domain, &c.settings).Points())), "nodes")
			}
		})
	}
}
