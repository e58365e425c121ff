package multigrid

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// wholeNumbers are small, so that sums of their products are exact in any order.
func wholeNumbers(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(random.IntN(17) - 8)
	}
	return x
}

// randomRows has every row length from 0 to 13.
func randomRows(random *rand.Rand, rows, cols int) csr {
	a := csr{start: []int32{0}}
	for i := range rows {
		for range i % 14 {
			a.col = append(a.col, random.Int32N(int32(cols)))
		}
		a.start = append(a.start, int32(len(a.col)))
	}
	a.val = wholeNumbers(random, len(a.col))
	return a
}

func TestMultiplyEqualsItsPortableTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	a, x := randomRows(random, 60, 40), wholeNumbers(random, 40)
	for _, add := range [][]float64{nil, wholeNumbers(random, 60)} {
		for _, span := range [][2]int{{0, 60}, {7, 33}, {5, 5}} {
			got, want := make([]float64, 60), make([]float64, 60)
			multiply(&a, got, x, add, span[0], span[1])
			multiplyPortable(&a, want, x, add, span[0], span[1])
			if !slices.Equal(got, want) {
				t.Errorf("rows %v: got %v, want %v", span, got, want)
			}
		}
	}
}

func TestRelaxEqualsItsPortableTwin(t *testing.T) {
	const n = 60
	random := rand.New(rand.NewPCG(3, 4))
	for present := range 8 {
		s := system{a: randomRows(random, n, n), q: wholeNumbers(random, n), x: wholeNumbers(random, n), inverse: wholeNumbers(random, n)}
		floats.Scale(1.0/256, s.inverse)
		if present&1 != 0 {
			s.shift = wholeNumbers(random, n)
		}
		if present&2 != 0 {
			s.lower = wholeNumbers(random, n)
			floats.AddConst(-8, s.lower)
			s.lower[3] = math.Inf(-1)
		}
		if present&4 != 0 {
			s.upper = wholeNumbers(random, n)
			floats.AddConst(8, s.upper)
			s.upper[3] = math.Inf(1)
		}
		var rows []int32
		for _, i := range random.Perm(n)[:n-5] {
			rows = append(rows, int32(i))
		}
		last := rows[len(rows)-1]
		s.q[last] = math.NaN()
		twin := s
		twin.x = slices.Clone(s.x)
		relax(&s, nil)
		relax(&s, rows)
		relaxPortable(&twin, rows)
		if !math.IsNaN(s.x[last]) || !math.IsNaN(twin.x[last]) {
			t.Errorf("case %d: a bound hid a NaN", present)
		}
		if s.x[last], twin.x[last] = 0, 0; !floats.EqualApprox(s.x, twin.x, 1e-13) {
			t.Errorf("case %d: got %v, want %v", present, s.x, twin.x)
		}
	}
}

func TestTransposeOnAnyThreads(t *testing.T) {
	const rows, cols = 3 * grain, 2*grain + 5
	random := rand.New(rand.NewPCG(5, 6))
	a, x, y := randomRows(random, rows, cols), wholeNumbers(random, cols), wholeNumbers(random, rows)
	one, three := a.transpose(1, cols), a.transpose(3, cols)
	if !slices.Equal(one.col, three.col) || !slices.Equal(one.val, three.val) {
		t.Error("the transpose depends on the threads")
	}
	ax, aty := make([]float64, rows), make([]float64, cols)
	multiplyPortable(&a, ax, x, nil, 0, rows)
	multiplyPortable(&three, aty, y, nil, 0, cols)
	if left, right := floats.Dot(y, ax), floats.Dot(aty, x); left != right {
		t.Errorf("y'(Ax) is %g, but (A'y)'x is %g", left, right)
	}
}

// The kernels are timed on one subdomain, which is in the cache from its second pass on.
func BenchmarkKernels(b *testing.B) {
	h := laplacian(b, 256, 0)
	l := h.levels[0]
	run := h.NewRun(Problem{Q: slices.Repeat([]float64{1e-4}, l.n), Lower: slices.Repeat([]float64{-0.1}, l.n)}, make([]float64, l.n))
	run.Start(context.Background())
	rows := l.cover.subdomains[0].rows
	for _, kernel := range []struct {
		name string
		run  func()
	}{
		{"relax", func() { relax(&run.linear, rows) }},
		{"relax-portable", func() { relaxPortable(&run.linear, rows) }},
		{"multiply", func() { multiply(&l.a, run.F, run.X, nil, 0, len(rows)) }},
		{"multiply-portable", func() { multiplyPortable(&l.a, run.F, run.X, nil, 0, len(rows)) }},
		{"assess", func() { run.assessRows(0, 0, len(rows)) }},
		{"galerkin", func() {
			for i := range int32(len(rows)) {
				h.sums[0].galerkinRow(l, i)
			}
		}},
	} {
		b.Run(kernel.name, func(b *testing.B) {
			for b.Loop() {
				kernel.run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(rows)), "ns/row")
		})
	}
}
