package multigrid

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/obstacle/obstacle/sparse"
)

// laplacian returns the levels of the five-point matrix on side by side unknowns, with an upwind drift along the rows.
func laplacian(t testing.TB, side int, drift float64) *Hierarchy {
	t.Helper()
	var entries []sparse.Entry
	for i := range side * side {
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: 4 + drift})
		if i%side > 0 {
			entries = append(entries, sparse.Entry{Row: i, Col: i - 1, Value: -1 - drift}, sparse.Entry{Row: i - 1, Col: i, Value: -1})
		}
		if i >= side {
			entries = append(entries, sparse.Entry{Row: i, Col: i - side, Value: -1}, sparse.Entry{Row: i - side, Col: i, Value: -1})
		}
	}
	m, err := sparse.FromEntries(side*side, side*side, entries)
	if err != nil {
		t.Fatal(err)
	}
	h, err := New(context.Background(), m, Options{Overlap: DefaultOverlap})
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// Recomputing only the rows that a change reaches must leave every level equal to R A P, with the cut rows left out.
func TestRefreshKeepsTheGalerkinProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, drift := range []float64{0, 5} {
		h := laplacian(t, 40, drift)
		for range 5 {
			var rows []int32
			for _, i := range random.Perm(h.levels[0].n)[:30] {
				rows = append(rows, int32(i))
			}
			h.toggle(0, rows)
			h.refresh(0)
		}
		for k, coarse := range h.levels[1:] {
			fine, x := h.levels[k], wholeNumbers(random, coarse.n)
			px, apx, want, got := make([]float64, fine.n), make([]float64, fine.n), make([]float64, coarse.n), make([]float64, coarse.n)
			h.apply(&fine.prolong, px, x)
			zeroWhere(px, fine.cut)
			h.apply(&fine.a, apx, px)
			zeroWhere(apx, fine.cut)
			h.apply(&fine.restrict, want, apx)
			h.apply(&coarse.a, got, x)
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
				t.Errorf("drift %g: level %d is not the Galerkin product", drift, k+1)
			}
		}
	}
}

func TestSubdomainsOfOneColourAreIndependent(t *testing.T) {
	for _, drift := range []float64{0, 5} {
		l := laplacian(t, 160, drift).levels[0]
		covered := make([]bool, l.n)
		for _, colour := range l.cover.colours {
			writer := make([]int32, l.n)
			for _, k := range colour {
				for _, i := range l.cover.subdomains[k].rows {
					writer[i], covered[i] = k+1, true
				}
			}
			for _, k := range colour {
				for _, i := range l.cover.subdomains[k].rows {
					if slices.ContainsFunc(l.a.columns(i), func(j int32) bool { return writer[j] != 0 && writer[j] != k+1 }) {
						t.Fatalf("row %d of subdomain %d reads what another of its colour writes", i, k)
					}
				}
			}
		}
		if slices.Contains(covered, false) || len(l.cover.colours[0]) < 2 {
			t.Errorf("a row is left out, or nothing runs in parallel: %v", l.cover.colours)
		}
	}
}

func TestRowsGoDownwind(t *testing.T) {
	const side = 20
	rows := laplacian(t, side, 100).levels[0].cover.subdomains[0].rows
	if len(rows) != side*side || !slices.IsSortedFunc(rows, func(i, j int32) int { return int(i%side - j%side) }) {
		t.Errorf("the order is %v", rows)
	}
}
