package linsolve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/sparse"
)

// grid is the five-point Laplacian plus shift, with central differences for a drift.
func grid(t testing.TB, side int, shift, drift float64) *sparse.Matrix {
	var entries []sparse.Entry
	for k := range side * side {
		entries = append(entries, sparse.Entry{Row: k, Col: k, Value: 4 + shift})
		for _, j := range []int{k - 1, k - side} {
			if j >= 0 && (j != k-1 || k%side > 0) {
				entries = append(entries, sparse.Entry{Row: k, Col: j, Value: -1 - drift}, sparse.Entry{Row: j, Col: k, Value: -1 + drift})
			}
		}
	}
	m, err := sparse.FromEntries(side*side, side*side, entries)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// leastEigenvalue is that of a grid without shift or drift.
func leastEigenvalue(side int) float64 { return 4 - 4*math.Cos(math.Pi/float64(side+1)) }

func TestSystemsOfAFamily(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, m := range map[string]*sparse.Matrix{
		"dense": grid(t, 8, 0, 0.5), "easy": grid(t, 30, 9, 0), "definite": grid(t, 30, 0, 0),
		"indefinite": grid(t, 30, -0.77, 0), "drift": grid(t, 30, 0, 5),
	} {
		n, _ := m.Dims()
		keep, shift, want, b := make([]bool, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			if keep[i] = random.IntN(20) > 0; keep[i] {
				want[i], shift[i] = random.NormFloat64(), float64(100*(i%50/49))
			}
		}
		for i := range b {
			b[i] = RowDot(m, i, want) + shift[i]*want[i]
		}
		if err := NewFamily(m).System(keep, shift).Solve(t.Context(), b, 1e-12); err != nil || floats.Distance(b, want, 2) > 1e-8 {
			t.Errorf("%s: off by %g, %v", name, floats.Distance(b, want, 2), err)
		}
	}
}

// GMRES would hide a wrong factor, so this solves with the factors alone.
func TestFactorsAreExact(t *testing.T) {
	for _, drift := range []float64{0, 0.7} {
		m := grid(t, 37, 0.1, drift)
		order, err := dissect(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		f, err := analyse(t.Context(), m, order)
		if err != nil {
			t.Fatal(err)
		}
		want, b := floats.Span(make([]float64, len(order)), -1, 2), make([]float64, len(order))
		m.MulVec(b, want)
		positive, err := f.compute(t.Context(), 0, false)
		if f.solve(b); !positive || err != nil || floats.Distance(b, want, 2) > 1e-11 {
			t.Errorf("drift %v: off by %g, %v", drift, floats.Distance(b, want, 2), err)
		}
	}
}

func TestDenseSolvesAConsistentSingularSystem(t *testing.T) {
	a, b := []float64{1, 2, 3, 2, 4, 6, 0, 1, 1}, []float64{6, 12, 2}
	d, x := NewDense(3, slices.Clone(a)), slices.Clone(b)
	d.Solve(x)
	for i := range b {
		if d.rank != 2 || math.Abs(Dot(x, a[3*i:])-b[i]) > 1e-14 {
			t.Fatalf("rank %d, x = %v", d.rank, x)
		}
	}
}

func TestPositiveDefiniteAtTheLeastEigenvalue(t *testing.T) {
	for _, margin := range []float64{1e-10, -1e-10} {
		if definite, err := PositiveDefinite(t.Context(), grid(t, 20, 0, 0), margin-leastEigenvalue(20)); definite != (margin > 0) || err != nil {
			t.Errorf("with the least eigenvalue %g: %v, %v", margin, definite, err)
		}
	}
}

func TestSpectrum(t *testing.T) {
	least, greatest := Spectrum(t.Context(), grid(t, 15, 0, 0))
	if want := leastEigenvalue(15); math.Abs(least-want) > 1e-9 || math.Abs(greatest-(8-want)) > 1e-6 {
		t.Errorf("the spectrum is from %v to %v, not from %v to %v", least, greatest, want, 8-want)
	}
}
