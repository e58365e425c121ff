package mesh

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
)

// twoTriangles is the unit square, cut from (0, 0) to (1, 1).
func twoTriangles() Parts {
	return Parts{Points: []Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, Triangles: [][3]int32{{0, 1, 2}, {0, 2, 3}}}
}

// with returns the parts and a triangle of three new nodes.
func (p Parts) with(a, b, c Point) Parts {
	n := int32(len(p.Points))
	p.Points, p.Triangles = append(p.Points, a, b, c), append(p.Triangles, [3]int32{n, n + 1, n + 2})
	return p
}

func TestNewRefuses(t *testing.T) {
	for words, spoil := range map[string]func(*Parts){
		"no triangles":                     func(p *Parts) { *p = Parts{} },
		"node 1 is at (NaN, 0)":            func(p *Parts) { p.Points[1].X = math.NaN() },
		"node 2 is at (1, +Inf)":           func(p *Parts) { p.Points[2].Y = math.Inf(1) },
		"at most 1e+50":                    func(p *Parts) { p.Points[2].Y = 1e300 },
		"triangle 1 has the nodes [0 2 4]": func(p *Parts) { p.Triangles[1][2] = 4 },
		"triangle 0 has the nodes [-1 1":   func(p *Parts) { p.Triangles[0][0] = -1 },
		"(1, 1), (1, 1) has no area":       func(p *Parts) { p.Triangles[1][2] = 2 },
		"(0.5, 0.5) has no area":           func(p *Parts) { p.Points[3] = Point{0.5, 0.5} },
		"edge 0 has the nodes [0 9]":       func(p *Parts) { p.Edges = []Edge{{Nodes: [2]int32{0, 9}}} },
		"edge 0 has the bulge NaN":         func(p *Parts) { p.Edges = []Edge{{Nodes: [2]int32{0, 1}, Bulge: math.NaN()}} },
		"regions are given for 1":          func(p *Parts) { p.Region = []int32{0} },
		"triangle 1 is in region 1":        func(p *Parts) { p.Region, p.RegionNames = []int32{0, 1}, [][]string{{"a"}} },
		"overlap along the edge":           func(p *Parts) { p.Triangles = append(p.Triangles, [3]int32{2, 1, 0}) },
		"overlap along the edge from":      func(p *Parts) { p.Points[3] = Point{0.7, 0.2} }, // folded over
		"overlap at (0.":                   func(p *Parts) { *p = p.with(Point{0.5, 0.1}, Point{0.9, 0.1}, Point{0.9, 0.4}) },
		"overlap at (":                     func(p *Parts) { *p = p.with(Point{-9, -9}, Point{9, -9}, Point{0, 9}) },
		"overlap at":                       func(p *Parts) { *p = p.with(p.Points[0], p.Points[1], p.Points[2]) },
	} {
		parts := twoTriangles()
		spoil(&parts)
		_, err := New(t.Context(), parts)
		wantRefusal(t, err, words)
	}
}

func TestNewWarnsOfSeams(t *testing.T) {
	hanging := Parts{
		Points:    []Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0.5, 0.5 + 1e-7}},
		Triangles: [][3]int32{{0, 1, 2}, {0, 4, 3}, {4, 2, 3}},
	}
	for want, parts := range map[string]Parts{
		"along 3 edges": hanging,
		"along 2 edges": twoTriangles().with(Point{1, 0}, Point{2, 0}, Point{1, 1}),
	} {
		m := madeMesh(t, parts)
		again := madeMesh(t, Parts{Points: m.Points(), Triangles: m.Triangles(), Warnings: m.Warnings()})
		if w := again.Warnings(); len(w) != 1 || !strings.Contains(w[0], want) || !slices.Equal(w, m.Warnings()) {
			t.Errorf("got the warnings %q, then %q, want one with %q", m.Warnings(), w, want)
		}
	}
	farAway := movedMesh(t, unitGrid(t, 9, 9), func(p Point) Point { return Point{1e13 + p.X + p.Y/3, 1e13 + p.Y - p.X/3} })
	for _, m := range []*Mesh{madeMesh(t, twoTriangles().with(Point{1, 1}, Point{2, 1}, Point{2, 2})), raggedMesh(t, 20), farAway} {
		if len(m.Warnings()) > 0 {
			t.Errorf("a mesh without seams has the warnings %q", m.Warnings())
		}
	}
}

func TestNewKeepsNamesRegionsAndItsInput(t *testing.T) {
	describe := func() Parts {
		parts := twoTriangles()
		parts.Points = append(parts.Points, Point{5, 5})
		parts.Triangles[1] = [3]int32{0, 3, 2}
		parts.Region, parts.RegionNames = []int32{-1, 0}, [][]string{{"upper"}}
		parts.Edges = []Edge{
			{Nodes: [2]int32{1, 0}, Names: []string{"floor"}, Bulge: -0.1}, {Nodes: [2]int32{0, 1}, Names: []string{"7", "floor"}},
			{Nodes: [2]int32{0, 2}, Names: []string{"cut"}}, {Nodes: [2]int32{1, 3}}, {Nodes: [2]int32{4, 1}},
		}
		return parts
	}
	parts := describe()
	m := madeMesh(t, parts)
	checkInvariants(t, m)
	if !reflect.DeepEqual(parts, describe()) {
		t.Error("New changed its input")
	}
	floor, cut, points := m.Edges()[0], m.Edges()[1], m.Points()
	if len(points) != 4 || len(m.Edges()) != 5 || !slices.Equal(floor.Names, []string{"floor", "7"}) || floor.Bulge != 0.1 ||
		points[floor.Nodes[1]] != (Point{1, 0}) || !cut.Interior || cut.Names[0] != "cut" {
		t.Errorf("the nodes %v have the edges %+v", points, m.Edges())
	}
	region, _ := m.Regions()
	for k, tri := range m.Triangles() {
		if upper := slices.Contains(tri[:], int32(slices.Index(points, Point{0, 1}))); upper != (region[k] == 0) {
			t.Errorf("triangle %v is in region %d", tri, region[k])
		}
	}
	if w := m.Warnings(); len(w) != 1 || !strings.HasPrefix(w[0], "2 listed edges are not sides") {
		t.Errorf("got the warnings %q", w)
	}
}

func TestNewUndoesAShuffle(t *testing.T) {
	for _, m := range []*Mesh{raggedMesh(t, 60), fanMesh(t, 500, false)} {
		made := madeMesh(t, shuffledParts(m))
		checkInvariants(t, made)
		if !slices.Equal(made.Points(), m.Points()) || len(made.Edges()) != len(m.Edges()) {
			t.Error("the order of the input shows in the mesh")
		}
	}
}

// haloShare returns how many outside neighbours runs of nodes have, for each node in them.
func haloShare(m *Mesh, run int32) float64 {
	halo := map[[2]int32]bool{}
	for _, tri := range m.Triangles() {
		for _, a := range tri {
			for _, b := range tri {
				if a/run != b/run {
					halo[[2]int32{a / run, b}] = true
				}
			}
		}
	}
	return float64(len(halo)) / float64(len(m.Points()))
}

// A square of 1024 nodes has 130 neighbours, and a row of them 2050.
func TestRunsOfNodesAreCompact(t *testing.T) {
	trial.SkipIfShort(t)
	crowded := movedMesh(t, unitGrid(t, 150, 150), func(p Point) Point { return Point{1e-9 * p.X, 1e-9 * p.Y} })
	for name, m := range map[string]*Mesh{
		"split grid": unitGrid(t, 256, 256), "odd grid": unitGrid(t, 255, 191), "strip": unitGrid(t, 4001, 9),
		"disc": splitMesh(t, fanMesh(t, 6, true), 7), "imported": madeMesh(t, shuffledParts(raggedMesh(t, 150))),
		"graded": madeMesh(t, shuffledParts(crowded).with(Point{1, 1}, Point{2, 1}, Point{1, 2})),
	} {
		if share := haloShare(m, 1024); share > 0.22 {
			t.Errorf("%s: runs of nodes have %.2f neighbours a node", name, share)
		}
	}
}

func TestEmptyMeshes(t *testing.T) {
	for _, m := range []*Mesh{nil, {}} {
		region, names := m.Regions()
		if len(m.Points())+len(m.Triangles())+len(m.Edges())+len(m.Parents())+len(m.Warnings())+len(region)+len(names) > 0 ||
			m.Coarser() != nil || m.Quality() != (Quality{}) {
			t.Error("an empty mesh has content")
		}
		out := []float64{0}
		m.Distances([]Point{{}, {}}, out)
		if _, found := m.Interpolate(nil, Point{}); found || !math.IsInf(out[0], 1) {
			t.Error("an empty mesh holds a point, or has a boundary")
		}
		_, err := m.Refine(t.Context(), 1, nil)
		wantRefusal(t, err, "empty")
		_, err = m.Subdomains(t.Context(), 1, 0)
		wantRefusal(t, err, "empty")
	}
}

// FuzzNew puts up to 16 nodes on a small lattice, where ties and overlaps abound.
func FuzzNew(f *testing.F) {
	f.Add([]byte{0x00, 0x40, 0x44, 0x04}, []byte{0, 1, 2, 0, 2, 3}, []byte{0, 1, 20, 0, 2, 0})
	f.Add([]byte{0x00, 0x80, 0x41, 0x48, 0x88}, []byte{0, 1, 2, 0, 2, 3, 2, 1, 3, 3, 1, 4}, []byte{1, 0, 200})
	f.Fuzz(func(t *testing.T, nodes, corners, edges []byte) {
		var parts Parts
		for _, b := range nodes {
			parts.Points = append(parts.Points, Point{float64(b >> 4), float64(b & 15)})
		}
		for ; len(corners) >= 3; corners = corners[3:] {
			parts.Triangles = append(parts.Triangles, [3]int32{int32(corners[0] % 16), int32(corners[1] % 16), int32(corners[2] % 16)})
		}
		for ; len(edges) >= 3; edges = edges[3:] {
			parts.Edges = append(parts.Edges, Edge{Nodes: [2]int32{int32(edges[0] % 16), int32(edges[1] % 16)}, Bulge: float64(int8(edges[2])) / 100})
		}
		m, err := New(t.Context(), parts)
		if err != nil {
			return
		}
		checkInvariants(t, m)
		checkDistances(t, m, m.Points())
		if fine, err := m.Refine(t.Context(), 2, nil); err == nil {
			checkInvariants(t, fine)
			checkSubdomains(t, fine, 3, 1)
		}
	})
}
