package mesh

import (
	"math"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/internal/trial"
)

// checkSubdomains holds the parts to their balance, and their overlap to growth triangle by triangle.
func checkSubdomains(t *testing.T, m *Mesh, count, overlap int) (grown [][]int) {
	t.Helper()
	parts, err := m.Subdomains(t.Context(), count, 0)
	if err == nil {
		grown, err = m.Subdomains(t.Context(), count, overlap)
	}
	nodes := len(m.Points())
	if all := slices.Sorted(slices.Values(slices.Concat(parts...))); err != nil || len(parts) != min(count, nodes) ||
		len(all) != nodes || len(slices.Compact(all)) != nodes {
		t.Fatalf("%d subdomains are no partition: %v", count, err)
	}
	for k, part := range parts {
		if least := nodes / len(parts); len(part) < least || len(part) > least+1 || !slices.IsSorted(part) {
			t.Fatalf("subdomain %d of %d has %d of %d nodes, or is not sorted", k, count, len(part), nodes)
		}
		for range overlap {
			holds := func(node int32) bool { _, found := slices.BinarySearch(part, int(node)); return found }
			var next []int
			for _, tri := range m.Triangles() {
				if slices.ContainsFunc(tri[:], holds) {
					next = append(next, int(tri[0]), int(tri[1]), int(tri[2]))
				}
			}
			slices.Sort(next)
			part = slices.Compact(next)
		}
		if !slices.Equal(grown[k], part) {
			t.Fatalf("subdomain %d of %d grew to %d nodes, want %d", k, count, len(grown[k]), len(part))
		}
	}
	return grown
}

func TestSubdomains(t *testing.T) {
	for _, m := range []*Mesh{unitGrid(t, 1, 1), unitGrid(t, 40, 3), raggedMesh(t, 25), fanMesh(t, 50, false)} {
		for _, c := range [][2]int{{1, 1}, {2, 30}, {7, 3}, {16, 2}, {math.MaxInt, 1}} {
			checkSubdomains(t, m, c[0], c[1])
		}
	}
	// Sixteen squares of 16 by 16 nodes gain a ring, less two corners.
	for _, part := range checkSubdomains(t, unitGrid(t, 63, 63), 16, 1) {
		if len(part) > 18*18-2 {
			t.Errorf("a subdomain has grown to %d nodes: it is not compact", len(part))
		}
	}
}

func TestSubdomainsRefuse(t *testing.T) {
	trial.SkipIfShort(t)
	m := fanMesh(t, 5000, false)
	for words, c := range map[string][2]int{"into 0 subdomains": {0, 0}, "by -1 layers": {2, -1}, "more than 16 times": {5000, math.MaxInt}} {
		_, err := m.Subdomains(t.Context(), c[0], c[1])
		wantRefusal(t, err, words)
	}
}
