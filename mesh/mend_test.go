package mesh_test

import (
	"math"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

// jumbled is a sheared grid with shaken nodes. With two region names, each takes half of it.
func jumbled(t *testing.T, seed int, regionNames [][]string) *mesh.Mesh {
	t.Helper()
	const n = 8
	d, parts := newDice(0, seed), mesh.Parts{RegionNames: regionNames}
	shear := d.between(0.5, 4)
	for k := range int32((n + 1) * (n + 1)) {
		i, j := k%(n+1), k/(n+1)
		y := float64(j) + d.between(-0.2, 0.2)
		parts.Points = append(parts.Points, mesh.Point{X: float64(i) + d.between(-0.2, 0.2) + shear*y, Y: y})
		if i == n || j == n {
			continue
		}
		parts.Triangles = append(parts.Triangles, [3]int32{k, k + 1, k + n + 2}, [3]int32{k, k + n + 2, k + n + 1})
		if regionNames != nil {
			parts.Region = append(parts.Region, 2*i/n, 2*i/n)
		}
		if j == 0 || j == 3 {
			parts.Edges = append(parts.Edges, mesh.Edge{Nodes: [2]int32{k, k + 1}, Names: []string{[]string{0: "floor", 3: "seam"}[j]}})
		}
	}
	m, err := mesh.New(t.Context(), parts)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// weightedSigns returns the largest off-diagonal entry of the stiffness matrix
// when region 0 has the given diffusion and the rest has 1.
func weightedSigns(m *mesh.Mesh, diffusion float64) float64 {
	entries, points := make(map[[2]int32]float64), m.Points()
	regions, _ := m.Regions()
	for k, t := range m.Triangles() {
		weight := 1.0
		if regions != nil && regions[k] == 0 {
			weight = diffusion
		}
		for i, node := range t {
			u, v := t[(i+1)%3], t[(i+2)%3]
			p, a, b := points[node], points[u], points[v]
			entries[[2]int32{min(u, v), max(u, v)}] -= weight * ((a.X-p.X)*(b.X-p.X) + (a.Y-p.Y)*(b.Y-p.Y)) / cross(p, a, b)
		}
	}
	largest := math.Inf(-1)
	for _, entry := range entries {
		largest = max(largest, entry)
	}
	return largest
}

func TestMendGivesAnMMatrixAndKeepsTheRest(t *testing.T) {
	for seed := range 40 {
		m := jumbled(t, seed, [2][][]string{nil, {{"west"}, {"east"}}}[seed%2])
		mended, err := mesh.Mend(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		if before, after := weightedSigns(m, 1), max(weightedSigns(mended, 1e3), weightedSigns(mended, 1e-3)); before < 0.1 || after > 1e-6 {
			t.Errorf("seed %d: the largest entry went from %v to %v", seed, before, after)
		}
		wantSums(t, lengthsByName(mended), lengthsByName(m), 1e-10)
		wantSums(t, areasByName(mended), areasByName(m), 1e-10)
		if got, want := mended.Quality().Area, m.Quality().Area; math.Abs(got-want) > 1e-10 || len(mended.Warnings()) != 1 {
			t.Errorf("seed %d: area %v, want %v; warnings %q", seed, got, want, mended.Warnings())
		}
		if slices.ContainsFunc(m.Points(), func(p mesh.Point) bool { return !slices.Contains(mended.Points(), p) }) {
			t.Errorf("seed %d: a node has moved", seed)
		}
		if again, err := mesh.Mend(t.Context(), mended); again != mended {
			t.Errorf("seed %d: a mended mesh was mended again: %v", seed, err)
		}
	}
}

func TestMendRefusesAnEmptyMesh(t *testing.T) {
	for _, m := range []*mesh.Mesh{nil, {}} {
		_, err := mesh.Mend(t.Context(), m)
		wantError(t, err, "empty")
	}
}
