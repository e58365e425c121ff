package mesh

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func unitGrid(t testing.TB, nx, ny int) *Mesh {
	t.Helper()
	m, err := Grid(t.Context(), Point{}, Point{1, 1}, nx, ny, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func madeMesh(t testing.TB, parts Parts) *Mesh {
	t.Helper()
	m, err := New(t.Context(), parts)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func splitMesh(t testing.TB, m *Mesh, times int) *Mesh {
	t.Helper()
	m, err := m.Refine(t.Context(), times, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// fanMesh has n triangles around the origin, reaching the unit circle.
func fanMesh(t testing.TB, n int32, round bool) *Mesh {
	parts := Parts{Points: []Point{{}}}
	for k := range n {
		y, x := math.Sincos(2 * math.Pi * float64(k) / float64(n))
		parts.Points = append(parts.Points, Point{x, y})
		parts.Triangles = append(parts.Triangles, [3]int32{0, k + 1, (k+1)%n + 1})
		if round {
			// Listed backwards, so the arc runs clockwise.
			parts.Edges = append(parts.Edges, Edge{Nodes: [2]int32{(k+1)%n + 1, k + 1}, Bulge: -math.Tan(math.Pi / 2 / float64(n))})
		}
	}
	return madeMesh(t, parts)
}

// movedMesh returns m with its nodes moved, and no levels.
func movedMesh(t testing.TB, m *Mesh, move func(Point) Point) *Mesh {
	points := slices.Clone(m.Points())
	for i, p := range points {
		points[i] = move(p)
	}
	return madeMesh(t, Parts{Points: points, Triangles: m.Triangles(), Edges: m.Edges()})
}

// raggedMesh is a square with bays of every size, and no straight stretch.
func raggedMesh(t testing.TB, cells int) *Mesh {
	return movedMesh(t, unitGrid(t, cells, cells), func(p Point) Point {
		q := p
		for waves := 5.0; waves < 2*float64(cells); waves *= 2.3 {
			q = Point{q.X + 0.1/waves*math.Sin(waves*p.Y), q.Y + 0.1/waves*math.Cos(waves*p.X)}
		}
		return q
	})
}

// shuffledParts lists m in random order, with half of its triangles clockwise.
func shuffledParts(m *Mesh) Parts {
	random := rand.New(rand.NewPCG(1, 2))
	number, parts := random.Perm(len(m.Points())), Parts{Points: make([]Point, len(m.Points()))}
	for i, p := range m.Points() {
		parts.Points[number[i]] = p
	}
	for _, k := range random.Perm(len(m.Triangles())) {
		t, turn := m.Triangles()[k], k%2
		parts.Triangles = append(parts.Triangles, [3]int32{int32(number[t[turn]]), int32(number[t[1-turn]]), int32(number[t[2]])})
	}
	return parts
}

func wantRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

// checkInvariants holds a mesh to the package's promises, by plain maps.
func checkInvariants(t *testing.T, m *Mesh) {
	t.Helper()
	points, sides, used := m.Points(), map[[2]int32]bool{}, map[int32]bool{}
	for _, tri := range m.Triangles() {
		if twiceArea(points[tri[0]], points[tri[1]], points[tri[2]]) <= 0 {
			t.Fatalf("triangle %v is not counter-clockwise", tri)
		}
		for k, node := range tri {
			side := [2]int32{node, tri[(k+1)%3]}
			if sides[side] {
				t.Fatalf("side %v occurs twice", side)
			}
			sides[side], used[node] = true, true
		}
	}
	if len(used) != len(points) {
		t.Fatalf("%d of %d nodes are used", len(used), len(points))
	}
	listed := map[[2]int32]bool{}
	for _, e := range m.Edges() {
		if !sides[e.Nodes] || listed[e.Nodes] || e.Interior != sides[[2]int32{e.Nodes[1], e.Nodes[0]}] {
			t.Fatalf("edge %+v does not fit the triangles", e)
		}
		listed[e.Nodes] = true
	}
	for side := range sides {
		if !sides[[2]int32{side[1], side[0]}] && !listed[side] {
			t.Fatalf("boundary side %v is not listed", side)
		}
	}
}
