package mesh

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
)

func TestGrid(t *testing.T) {
	lo, hi := Point{-0.3, 5e6}, Point{0.7, 5e6 + 3}
	for _, c := range []struct{ nx, ny, levels int }{{1, 1, 1}, {1, 300, 1}, {37, 21, 1}, {24, 40, 4}, {32, 32, 6}} {
		m, err := Grid(t.Context(), lo, hi, c.nx, c.ny, nil)
		if err != nil {
			t.Fatal(err)
		}
		levels := 0
		for level := m; level != nil; level, levels = level.Coarser(), levels+1 {
			checkInvariants(t, level)
		}
		q := m.Quality()
		if levels != c.levels || len(m.Points()) != (c.nx+1)*(c.ny+1) || math.Abs(q.Area-3) > 1e-9 || q.MaxAngle != 90 || q.Obtuse > 0 || !q.MMatrix {
			t.Errorf("%+v: %d levels, %d nodes, %+v", c, levels, len(m.Points()), q)
		}
		sides := map[string]int{}
		for _, e := range m.Edges() {
			a, b := m.Points()[e.Nodes[0]], m.Points()[e.Nodes[1]]
			on := map[string]bool{
				"left": max(a.X, b.X) == lo.X, "right": min(a.X, b.X) == hi.X, "bottom": max(a.Y, b.Y) == lo.Y, "top": min(a.Y, b.Y) == hi.Y,
			}
			if on[e.Names[0]] {
				sides[e.Names[0]]++
			}
		}
		if !maps.Equal(sides, map[string]int{"left": c.ny, "right": c.ny, "bottom": c.nx, "top": c.nx}) {
			t.Errorf("%+v: the sides have these edges in place: %v", c, sides)
		}
	}
}

func TestGridAndRefineRefuse(t *testing.T) {
	grid := func(hi Point, nx, ny int, s *Settings) error {
		_, err := Grid(t.Context(), Point{1, 1}, hi, nx, ny, s)
		return err
	}
	refine := func(m *Mesh, times int, s *Settings) error {
		_, err := m.Refine(t.Context(), times, s)
		return err
	}
	bent := twoTriangles()
	bent.Edges = []Edge{{Nodes: [2]int32{0, 1}, Bulge: -1.5}}
	for words, err := range map[string]error{
		"not 0 by 3":                         grid(Point{2, 2}, 0, 3, nil),
		"must be finite":                     grid(Point{math.NaN(), 2}, 1, 1, nil),
		"is empty":                           grid(Point{2, 1}, 1, 1, nil),
		"too small for floating point":       grid(Point{1 + 1e-13, 2}, 100, 1, nil),
		"limit of 40000000 nodes":            grid(Point{2, 2}, math.MaxInt, math.MaxInt, nil),
		"limit of 300000000 nodes":           grid(Point{2, 2}, 1<<15, 1<<15, &Settings{MaxNodes: math.MaxInt}),
		"25 nodes, more than the limit":      grid(Point{2, 2}, 4, 4, &Settings{MaxNodes: 24}),
		"217 nodes, more than the limit":     refine(fanMesh(t, 6, false), 3, &Settings{MaxNodes: 216}),
		"more than the limit of 40000000 no": refine(unitGrid(t, 1, 1), math.MaxInt, nil),
		"refined -1 times":                   refine(unitGrid(t, 1, 1), -1, nil),
		"bends too far":                      refine(madeMesh(t, bent), 1, nil),
	} {
		wantRefusal(t, err, words)
	}
}

func TestLevelsFitTogether(t *testing.T) {
	parts := shuffledParts(raggedMesh(t, 5))
	parts.RegionNames = [][]string{{"a"}, {"b"}}
	for k, tri := range parts.Triangles {
		parts.Region = append(parts.Region, int32(k%3-1))
		parts.Edges = append(parts.Edges, Edge{Nodes: [2]int32{tri[0], tri[1]}, Names: []string{strconv.Itoa(k)}})
	}
	for _, coarsest := range []*Mesh{madeMesh(t, parts), fanMesh(t, 40, false)} {
		m := splitMesh(t, coarsest, 3)
		for range 3 {
			checkInvariants(t, m)
			checkSplit(t, m.Coarser(), m)
			m = m.Coarser()
		}
		if m != coarsest || m.Parents() != nil || splitMesh(t, m, 0) != m {
			t.Error("the levels do not end at the mesh that was split")
		}
	}
}

func checkSplit(t *testing.T, coarse, fine *Mesh) {
	t.Helper()
	parents, kept := fine.Parents(), int32(0)
	for node, pair := range parents {
		a, b := coarse.Points()[pair[0]], coarse.Points()[pair[1]]
		if fine.Points()[node] != (Point{(a.X + b.X) / 2, (a.Y + b.Y) / 2}) || pair[0] > pair[1] || pair[0] == pair[1] && pair[0] != kept {
			t.Fatalf("node %d has the parents %v", node, pair)
		}
		kept = pair[0] + 1
	}
	coarseRegion, _ := coarse.Regions()
	fineRegion, _ := fine.Regions()
	for k, tri := range fine.Triangles() {
		for _, node := range tri {
			parent := coarse.Triangles()[k/4]
			if !slices.Contains(parent[:], parents[node][0]) || !slices.Contains(parent[:], parents[node][1]) ||
				coarseRegion != nil && fineRegion[k] != coarseRegion[k/4] {
				t.Fatalf("triangle %d is no child of triangle %d", k, k/4)
			}
		}
	}
	for k, e := range fine.Edges() {
		if parent := coarse.Edges()[k/2]; !slices.Equal(e.Names, parent.Names) || parents[e.Nodes[k%2]][0] != parent.Nodes[k%2] {
			t.Fatalf("edge %+v is no half of %+v", e, parent)
		}
	}
}

func TestSplittingFollowsArcs(t *testing.T) {
	for times := range 6 {
		m := splitMesh(t, fanMesh(t, 6, true), times)
		for _, e := range m.Edges() {
			if p := m.Points()[e.Nodes[0]]; math.Abs(math.Hypot(p.X, p.Y)-1) > 1e-15 {
				t.Fatalf("%v is off the circle", p)
			}
		}
		sides := float64(len(m.Edges()))
		if want := sides / 2 * math.Sin(2*math.Pi/sides); math.Abs(m.Quality().Area-want) > 1e-13 {
			t.Errorf("the area is %v, not the %v of a regular polygon", m.Quality().Area, want)
		}
	}
}

// makers exercises each long loop on enough nodes for several chunks.
func makers(t *testing.T) map[string]func(context.Context) (any, error) {
	ragged := raggedMesh(t, 140)
	parts, disc := shuffledParts(ragged), fanMesh(t, 40, true)
	content := func(m *Mesh, err error) (any, error) {
		return []any{m.Points(), m.Triangles(), m.Edges(), m.Parents(), m.Quality()}, err
	}
	return map[string]func(context.Context) (any, error){
		"New":        func(ctx context.Context) (any, error) { return content(New(ctx, parts)) },
		"Grid":       func(ctx context.Context) (any, error) { return content(Grid(ctx, Point{}, Point{1, 1}, 262, 270, nil)) },
		"Refine":     func(ctx context.Context) (any, error) { return content(disc.Refine(ctx, 5, nil)) },
		"Subdomains": func(ctx context.Context) (any, error) { return ragged.Subdomains(ctx, 3, 2) },
	}
}

func TestThreadsAndCancellation(t *testing.T) {
	for name, maker := range makers(t) {
		t.Run(name, func(t *testing.T) {
			trial.SameOnAnyThreads(t, maker)
			trial.CancelledAnywhere(t, maker)
		})
	}
}
