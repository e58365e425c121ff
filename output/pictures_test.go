package output

import (
	"flag"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
)

func TestPicturesSayWhatTheyShow(t *testing.T) {
	square := grid(t, 0, 0, 1, 1, 8, 8)
	for name, c := range map[string]struct {
		solution        *mesh.Solution
		onMap, onForces []string
	}{
		"ball":      {ballOnGrid(t, 16), []string{"289 nodes", "on the lower obstacle", "free boundary"}, []string{"force per area", "no contact"}},
		"two-sided": {twoSided(t), []string{"on the lower obstacle", "on the upper obstacle"}, []string{"−8", "force per area"}},
		"boundary":  {signorini(t), []string{"boundary on the lower obstacle", "end of contact"}, []string{"force per length"}},
		"all":       {solved(t, square, sagging(0)), []string{"u = 0 throughout", "on the lower obstacle"}, []string{"= 1 throughout"}},
		"none":      {solved(t, square, sagging(-9)), []string{"no contact"}, []string{"no contact, and so no force"}},
		"constant":  {solved(t, square, fem.Problem{Boundaries: []fem.Boundary{{Value: fem.Constant(3)}}}), []string{"u = 3 throughout"}, nil},
		"strip":     {solved(t, grid(t, 0, 0, 100, 1, 100, 4), sagging(-0.1)), []string{"equal axes", "y stretched 20 times"}, nil},
		"tower":     {solved(t, grid(t, 0, 0, 1, 100, 4, 100), sagging(-0.1)), []string{"equal axes", "x stretched 20 times"}, nil},
		"map":       {solved(t, grid(t, 512000, 5412000, 513000, 5413000, 8, 8), sagging(-5e4)), []string{"512400", "5412400"}, nil},
		"one node":  {solved(t, grid(t, 0, 0, 1, 1, 2, 2), sagging(-0.01)), []string{"9 nodes", "free boundary"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			all := pictures(t, c.solution, nil, nil)
			all["solution.svg"].mustSay(t, c.onMap...)
			all["force.svg"].mustSay(t, c.onForces...)
		})
	}
}

func TestInnerLinesAreOnTheMap(t *testing.T) {
	m, err := mesh.Triangulate(t.Context(), &mesh.Domain{
		Polygons: []mesh.Polygon{{Outer: mesh.Rectangle(0, 0, 1, 1)}},
		Segments: []mesh.Segment{{A: mesh.Point{X: 0.5}, B: mesh.Point{X: 0.5, Y: 1}}},
	}, &mesh.Settings{Size: 0.25})
	if err != nil {
		t.Fatal(err)
	}
	s := solved(t, m, sagging(-1))
	if p := drawn(t, func(w io.Writer) error { return WriteSVG(t.Context(), w, s, nil) }); !p.has("inner-lines") {
		t.Errorf("the layers are %v", p.classes)
	}
}

func TestAWideBracketIsStatedOnTheMap(t *testing.T) {
	s := ballOnGrid(t, 4)
	s.Super[12] = s.Sub[12] + 0.25
	drawn(t, func(w io.Writer) error { return WriteSVG(t.Context(), w, s, nil) }).mustSay(t, "still 0.25 wide")
}

func TestATitleStaysText(t *testing.T) {
	s := ballOnGrid(t, 4)
	const hostile = `</text><script>alert("&")</script>]]>`
	for _, p := range pictures(t, s, nil, &Settings{Title: hostile + "\x00\xff\ufffe\n" + strings.Repeat("long ", 1e4)}) {
		p.mustSay(t, hostile, "…")
	}
}

var trials = flag.Int("trials", 150, "how many sets of extreme numbers to draw")

func TestAnyNumbersGiveAWellFormedPicture(t *testing.T) {
	special := []float64{0, 1, -1, 0.3, 1 + 1e-15, 5e-324, 1e-300, 1e300, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	meshes := []*mesh.Mesh{
		grid(t, 0, 0, 1, 1, 1, 1), grid(t, 0, 0, 1, 1, 3, 3), grid(t, 0, 0, 1e6, 1, 3, 2), grid(t, 0, 0, 1e-9, 1e-5, 2, 2), grid(t, 1e9, -1e9, 1e9+1, 1-1e9, 2, 2),
	}
	random := rand.New(rand.NewPCG(7, 8))
	for trial := range *trials {
		m, pool := meshes[trial%len(meshes)], []float64{random.NormFloat64() * math.Pow10(random.IntN(600)-300)}
		for range random.IntN(4) {
			pool = append(pool, special[random.IntN(len(special))])
		}
		pool = pool[random.IntN(len(pool)):]
		field := func() []float64 { return sample(m, func(_, _ float64) float64 { return pool[random.IntN(len(pool))] }) }
		s := &mesh.Solution{Mesh: m, U: field(), Sub: field(), Super: field(), Force: field(), Lower: field()}
		writers := solutionWriters(s, nil, nil)
		for _, name := range []string{"solution.svg", "force.svg", "iterates.svg"} {
			readPicture(t, writers[name].bytes(t))
		}
		writers["free.geojson"].bytes(t)
		drawn(t, func(w io.Writer) error { return WriteTableSVG(t.Context(), w, Table{{"x", s.U}, {"y", s.Sub}}, nil) })
		drawn(t, func(w io.Writer) error {
			return WriteConvergenceSVG(t.Context(), w, Convergence{Widths: s.U, Contraction: s.Sub[0], Target: s.Sub[1]}, nil)
		})
	}
}

// noise is the hardest field to draw, with contact at every other node.
func noise(m *mesh.Mesh) *mesh.Solution {
	random := rand.New(rand.NewPCG(1, 2))
	u := sample(m, func(_, _ float64) float64 { return max(random.NormFloat64(), 0) })
	return &mesh.Solution{Mesh: m, U: u, Lower: sample(m, constant(0)), Force: sample(m, func(_, _ float64) float64 { return random.Float64() })}
}

func TestNoiseIsThinnedToFit(t *testing.T) {
	s := noise(grid(t, 0, 0, 1, 1, 150, 150))
	if p := drawn(t, func(w io.Writer) error { return WriteSVG(t.Context(), w, s, nil) }); !p.has("bands") || !p.has("contact-lower") {
		t.Errorf("thinning lost a layer: %v", p.classes)
	}
}

func TestTheDrawnForceIsTrueUpToItsRim(t *testing.T) {
	for name, s := range map[string]*mesh.Solution{
		"floor": solved(t, disc(t, 0.1), sagging(-0.4)), "all": solved(t, grid(t, 0, 0, 1, 1, 8, 8), sagging(0)),
	} {
		contacts, err := findContacts(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		shown := spanOf(contacts[0].appendForces(nil, meanForce(s, contacts[0]), s.Force))
		if shown.count == 0 || shown.lo < 0.95 || shown.hi > 1.05 {
			t.Errorf("%s: a floor carries the unit load, but the picture shows %v", name, shown)
		}
	}
}

func TestMeshPicture(t *testing.T) {
	draw := func(m *mesh.Mesh, parts int) picture {
		subdomains, err := m.Subdomains(t.Context(), parts, 1)
		if err != nil {
			t.Fatal(err)
		}
		return drawn(t, func(w io.Writer) error { return WriteMeshSVG(t.Context(), w, m, subdomains, nil) })
	}
	draw(grid(t, 0, 0, 1, 1, 8, 8), 4).mustSay(t, "81 nodes", "128 triangles", "none obtuse", "4 subdomains, darker")
	draw(grid(t, 0, 0, 1, 1, 160, 160), 3000).mustSay(t, "each triangle holds 4", "magnified", "too many to draw")
	draw(grid(t, 0, 0, 1, 1, 141, 141), 2).mustSay(t, "too small to draw", "magnified")
	flat, err := mesh.New(t.Context(), mesh.Parts{Points: []mesh.Point{{X: 0, Y: 0}, {X: 4, Y: 0}, {X: 2, Y: 1}}, Triangles: [][3]int32{{0, 1, 2}}})
	if err != nil {
		t.Fatal(err)
	}
	draw(flat, 1).mustSay(t, "1 obtuse", "obtuse triangle")
}

func TestConvergencePicture(t *testing.T) {
	draw := func(history Convergence) picture {
		return drawn(t, func(w io.Writer) error { return WriteConvergenceSVG(t.Context(), w, history, nil) })
	}
	widths := make([]float64, 100_000)
	for k := range widths {
		widths[k] = math.Pow(0.9999, float64(k))
	}
	draw(Convergence{widths, 0.99995, 1e-6}).mustSay(t, "100,000 sweeps", "mean factor 0.9999 ", "γ = 0.99995", "tolerance")
	draw(Convergence{Widths: []float64{1, 0.1, 0}}).mustSay(t, "width 0 after 3 sweeps")
	draw(Convergence{Widths: []float64{1, 0.111}, Contraction: 0.841}).mustSay(t, "width 0.12 ", "γ = 0.85") // bounds round up
	draw(Convergence{}).mustSay(t, "no sweep")
	if draw(Convergence{Widths: widths[:5]}).has("contraction") {
		t.Error("a factor is drawn that was not proved")
	}
}

func TestAThinnedCurveKeepsItsSpike(t *testing.T) {
	x, y := make([]float64, 10_000), make([]float64, 10_000)
	for i := range x {
		x[i] = float64(i)
	}
	y[4321], y[7000] = 1, math.NaN()
	panel := extent{hi: mesh.Point{X: 1e4, Y: 1}}.panel(canvas.Box{W: 100, H: 100})
	if line := slices.Concat(polylines(panel, x, y, 100)...); len(line) > 100 || !slices.Contains(line, panel.At(4321, 1)) {
		t.Errorf("%d points, or no spike", len(line))
	}
	if lines := polylines(panel, x, y, 1e5); len(lines) != 2 {
		t.Errorf("a missing value should break the curve in two, not %d", len(lines))
	}
}
