package formula

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
)

func compile(t testing.TB, definitions map[string]Definition, text string) *Formula {
	t.Helper()
	scope, err := NewScope(definitions)
	if err != nil {
		t.Fatal(err)
	}
	f, err := scope.Compile("source", text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func valueAt(t *testing.T, f *Formula, x float64) float64 {
	t.Helper()
	var out [1]float64
	if err := f.Eval(Inputs{At: []mesh.Point{{X: x}}}, out[:]); err != nil {
		t.Fatal(err)
	}
	return out[0]
}

func TestValues(t *testing.T) {
	in := Inputs{
		At: []mesh.Point{{X: 3, Y: -4}}, Distances: Pointwise(func(mesh.Point) float64 { return 0.25 }),
		T: 7, U: []float64{2}, UMin: -1, UMax: 9, UMean: 6,
	}
	definitions := map[string]Definition{"count": Text("in + 1"), "in": Number(2), "λ": Text("nil*x"), "nil": Number(10), "max": Number(5)}
	nan := math.NaN()
	for text, want := range map[string]float64{
		"1/2": 0.5, "100000000000000000000000": 1e23, "-x^2": -9, "2^-1": 0.5, "2^3^2": 512, "2**3": 8, "-2^2": -4,
		"1e-3": 0.001, ".5": 0.5, "5.": 5, "1E+2": 100, "010": 10, "1_000": 1000, "2^-1*4": 2, "8/4/2": 1, "8-4-2": 2,
		"2*-x": -6, "--x": 3, "+x": 3, "x^-2": 1.0 / 9, "y^3": -64, "x^7": 2187, "x^0": 1, "y^u": 16, "(x+1)^0.5": 2,
		"not x > 5": 1, "not x > 5 and y > 0": 0, "not (x > 5 and y > 0)": 1, "not not x": 1, "!(x < 5) || y < 0": 1,
		"not x - 3": 1, "where(not x < 0, 1, 2)": 1, "not x > 0 ? 1 : 2": 2, "x > 0 or y > 0 and u > 5": 1,
		"1 < x < 2": 0, "1 < x <= 3 < 4": 1, "5 > x > 1": 1, "3 == x == 3": 1, "y < x != 4": 1, "(x > 0)*5": 5,
		"x>0?.5:1": 0.5, "x < 0 ? 1 : y < 0 ? 2 : 3": 2, "x > 0 ? y > 0 ? 1 : 2 : 3": 2, "1 + (x > 0 ? 1 : 2)": 2,
		"r": 5, "theta": math.Atan2(-4, 3), "d + t + u": 9.25, "u_min + u_max*u_mean": 53, "pi": math.Pi,
		"where(x < 0, 1, -inf)": math.Inf(-1), "min(x, inf)": 3,
		"min(x, y, u)": -4, "max(x, max)": 5, "hypot(x, y)": 5, "abs(y)": 4, "atan2(-(x - 3), -1)": math.Pi,
		"count + λ": 33, "x +\n\ty": -1, "floor(y/x)": -2, "log10(100)": 2, "erf(0) + erfc(0)": 1,
		"where(y > 0, sqrt(y), 1)": 1, "y > 0 and log(y) > 1": 0, "log(y) > 1 or y < 0": 1, "(u > 5)*x": 0,
		"sqrt(y)": nan, "where(sqrt(y) > 1, 1, 0)": nan, "max(sqrt(y), 0)": nan, "not sqrt(y)": nan, "where(0/0, x, y)": nan,
	} {
		var got [1]float64
		err := compile(t, definitions, text).Eval(in, got[:])
		if err != nil || got[0] != want && !(math.IsNaN(want) && math.IsNaN(got[0])) {
			t.Errorf("%s = %v, %v; want %v", text, got[0], err, want)
		}
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	scope, _ := NewScope(map[string]Definition{"load": Number(1)})
	for _, c := range []struct {
		text   string
		column int
		cause  string
	}{
		{" ", 1, "empty"}, {"1 +", 3, `ends after "+"`}, {"2x", 2, "a product needs *"}, {"2(x)", 2, "a product needs *"},
		{"x(1 - x)", 1, "not a function"}, {"(1 + (x)", 1, "never closed"}, {"x)", 2, "closes nothing"},
		{"1 + laod", 5, "did you mean load?"}, {"sqr(x)", 1, "did you mean sqrt?"}, {"ln(x)", 1, "did you mean log?"},
		{"θ + X", 1, "theta?"}, {"X", 1, "did you mean x?"}, {"e^x", 1, "exp(1)"}, {"sin", 1, "is a function"},
		{"sin(x, y)", 1, "one argument, not 2"}, {"min(x)", 1, "or more"}, {"sin()", 5, "expected a number"},
		{"x // 2", 4, "expected a number"}, {"x = 1", 3, "write =="}, {"x % 2", 3, "remainder"}, {"x²", 2, "^2"},
		{"0,5", 2, "with a point"}, {"(0,5)", 3, `unexpected ","`}, {"1e999", 1, "too large"}, {"1.2.3", 1, "not a number"},
		{"x ? 1", 3, `no ":"`}, {"x : 1", 3, `no "?"`}, {"x ?: 1", 4, "expected a number"}, {`"x"`, 1, "no meaning"},
		{"x.y", 2, "no meaning"}, {"0x10", 2, "operator"}, {"true", 1, "unknown name"}, {"x not y", 3, "operator"},
		{strings.Repeat("(", 300) + "x" + strings.Repeat(")", 300), MaxNesting + 1, "limit of 200"},
		{strings.Repeat("-", 300) + "x", MaxNesting + 1, "limit of 200"},
		{strings.Repeat("x+", MaxLength) + "x", 1, "limit is 100000"},
		{strings.Repeat("z", 5000), 1, "unknown name"},
	} {
		_, err := scope.Compile("tent.toml: source", c.text)
		var fault *Error
		if !errors.As(err, &fault) || fault.Column != c.column || !strings.Contains(fault.Message, c.cause) ||
			!strings.HasPrefix(err.Error(), "tent.toml: source: ") || len(err.Error()) > 200 {
			t.Errorf("%.40s: got %v; want column %d and %q", c.text, err, c.column, c.cause)
		}
	}
}

func TestFaultyDefinitions(t *testing.T) {
	for want, definitions := range map[string]map[string]Definition{
		"a -> b -> c -> a":              {"a": Text("b"), "b": Text("1 + c"), "c": Text("a")},
		"a -> a":                        {"a": Text("a + 1")},
		`definition of "b": column 3`:   {"a": Text("b"), "b": Text("1+z")},
		"f.toml:3: column 1":            {"a": Text("*").Labelled("f.toml:3")},
		"r already has a meaning":       {"r": Number(0.05)},
		"made of letters, digits and _": {"pole-height": Number(1)},
	} {
		if _, err := NewScope(definitions); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSharingKeepsTheGraphLinear(t *testing.T) {
	definitions := map[string]Definition{"a0": Text("x")}
	for i := range 1000 {
		definitions[fmt.Sprint("a", i+1)] = Text(fmt.Sprintf("(a%d + a%d) / 2", i, i))
	}
	f := compile(t, definitions, "a1000")
	if got := valueAt(t, f, 3); got != 3 || len(f.nodes) > 2002 || len(f.Definitions()) != 1001 {
		t.Errorf("value %g from %d nodes", got, len(f.nodes))
	}
	chain := strings.Repeat("(-1 < ", 100) + "x" + strings.Repeat(" < 2)", 100)
	if got := valueAt(t, compile(t, nil, chain), 0); got != 1 {
		t.Errorf("nested chains give %g", got)
	}
	long := strings.Repeat("x+", MaxLength/2-1) + "x"
	if got := valueAt(t, compile(t, nil, long), 1); got != MaxLength/2 {
		t.Errorf("the longest sum gives %g", got)
	}
}

func TestUsesAndAffine(t *testing.T) {
	definitions := map[string]Definition{"load": Text("t*u")}
	for text, want := range map[string]struct {
		uses   Variables
		affine bool
	}{
		"2*pi": {0, true}, "r + d": {Space, true}, "load": {T | U, true}, "where(0, u, 1)": {0, true},
		"where(x > 0, -u/3, sin(x)*(u - 1))": {X | U, true}, "u*u": {U, false}, "1/u": {U, false},
		"max(u, 0)": {U, false}, "where(u > 0, 1, 2)": {U, false}, "u_mean": {UMean, false},
	} {
		if f := compile(t, definitions, text); f.Uses() != want.uses || f.Affine() != want.affine {
			t.Errorf("%s uses %v, affine %v", text, f.Uses(), f.Affine())
		}
	}
	if err := compile(t, definitions, "x + load").Only(Space); err == nil || !strings.Contains(err.Error(), "t, u cannot") {
		t.Errorf("Only: %v", err)
	}
}

func line(n int) []mesh.Point {
	points := make([]mesh.Point, n)
	for i := range points {
		points[i] = mesh.Point{X: 4*float64(i)/float64(n) - 2, Y: 0.25}
	}
	return points
}

func TestMissingDataCountsOnlyWhereItIsNeeded(t *testing.T) {
	errMissing, calls := errors.New("no measurement"), 0
	definitions := map[string]Definition{"bed": Data(func(x, _ float64) (float64, error) {
		if calls++; x < 1.7 {
			return 0, errMissing
		}
		return x, nil
	})}
	in, out := Inputs{At: line(4000)}, make([]float64, 4000)
	if err := compile(t, definitions, "where(x > 1.8, bed, 0)").Eval(in, out); err != nil || out[3900] != in.At[3900].X {
		t.Errorf("an unchosen branch: %v", err)
	}
	if calls > 200+widestBatch {
		t.Errorf("%d measurements were read for 200 points", calls)
	}
	for _, text := range []string{"where(x > 1.6, bed, 0)", "max(bed, 0)", "where(bed > 0, 1, 0)", "0*bed", "u*bed"} {
		f := compile(t, definitions, text)
		if err := f.Eval(in, out); !errors.Is(err, errMissing) || !strings.HasPrefix(err.Error(), "source: bed: ") {
			t.Errorf("%s: %v", text, err)
		}
		if _, err := f.bind(in); !errors.Is(err, errMissing) {
			t.Errorf("binding %s: %v", text, err)
		}
	}
}

func ballDefinitions() map[string]Definition {
	return map[string]Definition{
		"a":        Number(0.697965148223374),
		"ball":     Text("where(r <= 0.9, sqrt(1 - r^2), (1 - 0.9*r) / sqrt(0.19))"),
		"solution": Text("where(r <= a, ball, -a^2 / sqrt(1 - a^2) * log(r/2))"),
	}
}

func TestBatchesAgreeWithPlainCode(t *testing.T) {
	const a = 0.697965148223374
	points, got := line(3001), make([]float64, 3001)
	if err := compile(t, ballDefinitions(), "solution").Eval(Inputs{At: points}, got); err != nil {
		t.Fatal(err)
	}
	for i, p := range points {
		r := math.Hypot(p.X, p.Y)
		want := -a * a / math.Sqrt(1-a*a) * math.Log(r/2)
		if r <= a {
			want = math.Sqrt(1 - r*r)
		}
		if !(math.Abs(got[i]-want) < 1e-14) {
			t.Fatalf("at %v: %g, want %g", p, got[i], want)
		}
	}
}

func BenchmarkEval(b *testing.B) {
	in, out := Inputs{At: line(1 << 20)}, make([]float64, 1<<20)
	for _, text := range []string{"ball", "solution"} {
		f := compile(b, ballDefinitions(), text)
		b.Run(text, func(b *testing.B) {
			for b.Loop() {
				_ = f.Eval(in, out)
			}
		})
	}
}

func ExampleScope_Compile() {
	scope, _ := NewScope(map[string]Definition{"pole": Text("height - 20*r^2"), "height": Number(0.3)})
	f, _ := scope.Compile("lower", "max(pole, 0)")
	var value [1]float64
	err := f.Eval(Inputs{At: []mesh.Point{{X: 0.1}}}, value[:])
	fmt.Printf("%.2f, in %v, %v\n", value[0], f.Uses(), err)
	_, err = scope.Compile("lower", "2*pale")
	fmt.Println(err)
	// Output:
	// 0.10, in x, y, <nil>
	// lower: column 3 of the formula: unknown name "pale"; did you mean pole?
}
