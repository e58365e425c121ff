package survey

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// smallGrid has its cell centres at x = 11, 13, 15 and y = 23, 21.
const smallGrid = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -1\n1 2 -1\n4.5 5 6\n"

func surfaceOf(t testing.TB, content string) *Surface {
	t.Helper()
	s, err := parse(t.Context(), content)
	if err != nil {
		t.Fatalf("%.80q: %v", content, err)
	}
	return s
}

func TestGridsHoweverSaved(t *testing.T) {
	edited := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(smallGrid) }
	for _, content := range []string{
		smallGrid, strings.ToUpper(smallGrid), "River bed, 2021\n# metres\n" + smallGrid,
		edited("\n", " "), edited(" ", "\t", ".", ","), edited(" ", ",", "\n", ",,\n"), edited(" ", ";", ".", ","),
		edited("xllcorner 10", "xllcenter 11", "yllcorner 20", "yllcenter 21"), edited("cellsize 2", "dx 2\ndy 2"),
		edited("NODATA_value -1\n", "", "-1", "-9999"), edited("-1", "nan"),
		edited("value -1", "value -3.4028234663852886e+38", "-1", "-3.402823e+38"),
		edited("value -1", "value -9999.8999999999996", "-1", "-9999.900390625"),
		edited("-1", "-Inf"), edited("-1", "-1.79769313486232e+308"),
	} {
		s := surfaceOf(t, content)
		for _, c := range [][3]float64{
			{11, 23, 1}, {15, 21, 6}, {12, 22, 3.125}, {11.5, 21, 4.625},
			{10, 20, 4.5}, {16, 20, 6}, // the outer half of a cell is level
			{14, 23, 2}, {14, 22, 13.0 / 3}, // on the rim of the missing cell
		} {
			if got, err := s.At(c[0], c[1]); math.Abs(got-c[2]) > 1e-14 || err != nil {
				t.Errorf("%q at %v: got %v, %v", content, c, got, err)
			}
		}
		if got, err := s.At(14.1, 22.1); err == nil {
			t.Errorf("%q: got %v on missing data", content, got)
		}
	}
}

func TestGapsAreNamed(t *testing.T) {
	const triangle = "0 0 1\n4 0 2\n0 4 3\n"
	for _, c := range []struct {
		content string
		x, y    float64
		want    string
	}{
		{smallGrid, 15, 23.5, "bed: the point (15, 23.5) falls on missing data"},
		{smallGrid, 9.99, 21, "(9.99, 21) is outside the data, which reach from (10, 20) to (16, 24)"},
		{smallGrid, math.NaN(), 21, "outside the data"},
		{triangle, 3, 3, "(3, 3) is outside the data: it is not within the convex hull"},
		{triangle + "5 5 NaN\n", 3, 3, "missing data"},
		{triangle + "4 4 -9999\n", 3, 3, "missing data"},
		{"x,y,z\n0,0,\n4,0,2\n0,4,3\n4,4,1\n", 1, 1, "missing data"},
	} {
		path := filepath.Join(t.TempDir(), "bed")
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := Read(t.Context(), path)
		if err == nil {
			_, err = s.At(c.x, c.y)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.content, err, c.want)
		}
	}
}

const east, north = 5e5, 4e6

// sampled lists f on a jittered lattice over the unit square at a map offset.
func sampled(cells int, jitter float64, f func(x, y float64) float64) string {
	random := rand.New(rand.NewPCG(1, 2))
	place := func(i int) float64 {
		if i%cells == 0 {
			return float64(i / cells)
		}
		return (float64(i) + jitter*(random.Float64()-0.5)) / float64(cells)
	}
	var list strings.Builder
	list.WriteString("id,depth,y,x\n")
	for id, k := range random.Perm((cells + 1) * (cells + 1)) {
		x, y := place(k%(cells+1)), place(k/(cells+1))
		fmt.Fprintf(&list, "%d,%v,%v,%v\n", id, f(x, y), north+y, east+x)
	}
	return list.String()
}

func largestError(t *testing.T, cells int, jitter float64, f func(x, y float64) float64) (largest float64) {
	s := surfaceOf(t, sampled(cells, jitter, f))
	for k := range 98 * 98 {
		x, y := float64(k%98)/97, float64(k/98)/97
		got, err := s.At(east+x, north+y)
		if err != nil {
			t.Fatal(err)
		}
		largest = max(largest, math.Abs(got-f(x, y)))
	}
	return largest
}

func TestInterpolationIsOfSecondOrder(t *testing.T) {
	smooth := func(x, y float64) float64 { return math.Sin(3*x) * math.Exp(y) }
	for _, jitter := range []float64{0, 0.8} {
		if e := largestError(t, 9, jitter, func(x, y float64) float64 { return 1 + 2*x - 3*y }); e > 1e-8 {
			t.Errorf("jitter %v: a plane is off by %v", jitter, e)
		}
		if order := math.Log2(largestError(t, 8, jitter, smooth)/largestError(t, 64, jitter, smooth)) / 3; math.Abs(order-2) > 0.2 {
			t.Errorf("jitter %v: the order is %v", jitter, order)
		}
	}
	if e := largestError(t, 3, 0, func(x, y float64) float64 { return x * y }); e > 1e-8 {
		t.Errorf("a lattice is not bilinear: off by %v", e)
	}
}

// A turned lattice has rims that are straight but for rounding, and its squares have four points on a circle.
func TestTurnedLatticeReachesItsRim(t *testing.T) {
	for _, format := range []string{"%v %v %v\n", "%.3f %.3f %v\n", "%.9f %.9f %v\n"} {
		var list strings.Builder
		place := func(i, j float64) (x, y float64) { return east + 0.8*i - 0.6*j, north + 0.6*i + 0.8*j }
		for k := range 400 {
			x, y := place(float64(k%20)/3, float64(k/20)/3)
			fmt.Fprintf(&list, format, x, y, k%20)
		}
		s := surfaceOf(t, list.String())
		for i := 0.01; i < 6.3; i += 0.1 {
			if got, err := s.At(place(i, 0.001)); math.Abs(got-3*i) > 0.01 || err != nil {
				t.Fatalf("%q: got %v, %v, want %v", format, got, err, 3*i)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	edited := func(from, to string) string { return strings.Replace(smallGrid, from, to, 1) }
	for content, want := range map[string]string{
		edited("ncols 3", "ncols 2000000000"):  "more than the limit of 100000000 cells",
		edited("ncols 3", "ncols 20000"):       "too short",
		edited("nrows 2\n", ""):                "needs ncols and nrows",
		edited("cellsize 2", "cellsize 0"):     "cellsize above 0",
		edited("xllcorner 10\n", ""):           "xllcorner",
		edited("cellsize", "celsize"):          `line 5: "celsize"`,
		edited(" 6", ""):                       "ends after 5 values",
		edited(" 6", " 6 7"):                   "line 8: there is more",
		edited(" 5", " five"):                  `line 8: "five"`,
		"0 0 1\n1 1 2\n2 2 3\n":                "cover no area",
		"0 0 1\n1 0 2\n0 1 3\n1 0 4\n":         "lines 2 and 4 give the point (1, 0) two values",
		"x,y\n0,0\n1,0\n0,1\n":                 "no column of values",
		"x,y,a,b\n0,0,1,1\n1,0,1,1\n0,1,1,1\n": "head the columns x, y and value",
	} {
		if _, err := parse(t.Context(), content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, content := range []string{smallGrid, "0 0 1\n1 0 2\n0 1 3\n"} {
		if _, err := parse(ctx, content); !errors.Is(err, context.Canceled) {
			t.Errorf("%q: got %v", content, err)
		}
	}
}

func FuzzSurvey(f *testing.F) {
	for _, seed := range []string{smallGrid, "x;y;z\n0;0;1,5\n4;0;2\n0;4;\n1;1;3\n", "0 0 1\n1 0 2\n0 1 3\n1 1 4\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		s, err := parse(t.Context(), content)
		if err != nil {
			return
		}
		if value, err := s.At((s.lo.X+s.hi.X)/2, (s.lo.Y+s.hi.Y)/2); err == nil && math.IsNaN(value) {
			t.Error("NaN without an error")
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, side := range []int{316, 1000} {
		for name, content := range map[string]string{
			"grid":      fmt.Sprintf("ncols %[1]d nrows %[1]d xllcorner 0 yllcorner 0 cellsize 1\n", side) + strings.Repeat("543.34 ", side*side),
			"lattice":   sampled(side, 0, math.Hypot),
			"scattered": sampled(side, 0.8, math.Hypot),
		} {
			b.Run(fmt.Sprint(name, "/", side*side), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					surfaceOf(b, content)
				}
			})
		}
	}
}
