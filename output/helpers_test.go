package output

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/schwarz"
)

type function func(x, y float64) float64

func constant(c float64) function { return func(_, _ float64) float64 { return c } }

func grid(t testing.TB, x0, y0, x1, y1 float64, nx, ny int) *mesh.Mesh {
	t.Helper()
	m, err := mesh.Grid(t.Context(), mesh.Point{X: x0, Y: y0}, mesh.Point{X: x1, Y: y1}, nx, ny, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func sample(m *mesh.Mesh, f function) []float64 {
	values := make([]float64, len(m.Points()))
	for i, p := range m.Points() {
		values[i] = f(p.X, p.Y)
	}
	return values
}

// The membrane over a ball leaves it on the circle of this radius.
const ballRadius = 0.697965148223374

func ball(x, y float64) float64 {
	if r := math.Hypot(x, y); r > 0.9 {
		return (1 - 0.9*r) / math.Sqrt(0.19)
	}
	return math.Sqrt(1 - x*x - y*y)
}

func overBall(x, y float64) float64 {
	const a = ballRadius
	if r := math.Hypot(x, y); r > a {
		return -a * a / math.Sqrt(1-a*a) * math.Log(r/2)
	}
	return ball(x, y)
}

func solve(t testing.TB, m *mesh.Mesh, problem fem.Problem, settings schwarz.Settings, record *Iterates) *mesh.Solution {
	t.Helper()
	system, err := fem.Assemble(t.Context(), m, &problem)
	if err != nil {
		t.Fatal(err)
	}
	settings.Prolongations = system.Prolongations()
	if record != nil {
		settings.Observer = func(it schwarz.Iterate) {
			record.Add(it.Sweep, system.Solution(it.X, ncp.Bracket{Sub: it.Sub, Super: it.Super}))
		}
	}
	result, err := schwarz.Solve(t.Context(), system.Problem(), &settings)
	if err != nil {
		t.Fatal(err)
	}
	return system.Solution(result.X, result.Bracket)
}

func solved(t testing.TB, m *mesh.Mesh, problem fem.Problem) *mesh.Solution {
	t.Helper()
	return solve(t, m, problem, schwarz.Settings{}, nil)
}

func disc(t testing.TB, size float64) *mesh.Mesh {
	t.Helper()
	m, err := mesh.Triangulate(t.Context(), &mesh.Domain{Polygons: []mesh.Polygon{{Outer: mesh.Circle(0, 0, 2)}}}, &mesh.Settings{Size: size})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func overBallProblem() fem.Problem {
	return fem.Problem{Lower: fem.Func(ball), Boundaries: []fem.Boundary{{Value: fem.Func(overBall)}}}
}

func ballOnGrid(t testing.TB, cells int) *mesh.Solution {
	t.Helper()
	return solved(t, grid(t, -2, -2, 2, 2, cells, cells), overBallProblem())
}

// sagging rests on a floor.
func sagging(floor float64) fem.Problem {
	return fem.Problem{Source: fem.Constant(-1), Lower: fem.Constant(floor)}
}

// twoSided rests on both obstacles, which meet the given value on the boundary.
func twoSided(t testing.TB) *mesh.Solution {
	t.Helper()
	wall := func(x, y float64) float64 { return min(x, 2-x, y, 1-y) }
	return solved(t, grid(t, 0, 0, 2, 1, 64, 32), fem.Problem{
		Source: fem.Func(func(x, _ float64) float64 { return 10 * (x - 1) }),
		Lower:  fem.Func(func(x, y float64) float64 { return -wall(x, y) }), Upper: fem.Func(wall),
	})
}

// signorini rests on the left half of the bottom side, and nowhere else.
func signorini(t testing.TB) *mesh.Solution {
	t.Helper()
	exact := func(x, y float64) float64 { return math.Pow(math.Hypot(x, y), 1.5) * math.Cos(1.5*math.Atan2(y, x)) }
	return solved(t, grid(t, -1, 0, 1, 1, 32, 16), fem.Problem{
		Boundaries: []fem.Boundary{{On: []string{"bottom"}, Lower: fem.Constant(0)}, {Value: fem.Func(exact)}},
	})
}

// closing records a bracket around s that shrinks by a factor each sweep.
func closing(s *mesh.Solution, sweeps int, factor float64) *Iterates {
	var record Iterates
	state := &mesh.Solution{Mesh: s.Mesh, Sub: make([]float64, len(s.U)), Super: make([]float64, len(s.U))}
	for sweep := 0; sweep <= sweeps; sweep++ {
		gap := math.Pow(factor, float64(sweep))
		for i, u := range s.U {
			state.Sub[i], state.Super[i] = u-gap, u+gap
		}
		record.Add(sweep, state)
	}
	return &record
}

func written(t testing.TB, write func(io.Writer) error) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// A picture is what the tests read from an SVG file.
type picture struct {
	texts   []string
	classes []string
}

func (p picture) mustSay(t testing.TB, phrases ...string) {
	t.Helper()
	all := strings.Join(p.texts, " ")
	for _, phrase := range phrases {
		if !strings.Contains(all, phrase) {
			t.Errorf("the picture does not say %q: %s", phrase, strings.Join(strings.Fields(all), " "))
		}
	}
}

func (p picture) has(class string) bool { return slices.Contains(p.classes, class) }

func drawn(t testing.TB, write func(io.Writer) error) picture {
	t.Helper()
	return readPicture(t, written(t, write))
}

// readPicture fails unless svg is well-formed, within its size, and has only finite numbers.
func readPicture(t testing.TB, svg []byte) picture {
	t.Helper()
	if len(svg) > maxPictureBytes {
		t.Errorf("the picture takes %d bytes", len(svg))
	}
	var p picture
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return p
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			p.texts = append(p.texts, strings.TrimSpace(string(token)))
		case xml.StartElement:
			if !slices.Contains(strings.Fields("svg title g rect line circle path text tspan defs pattern clipPath"), token.Name.Local) {
				t.Fatalf("the picture holds <%s>", token.Name.Local)
			}
			for _, a := range token.Attr {
				if strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf") || a.Name.Local == "fill" && a.Value == "" {
					t.Fatalf("<%s> has %s=%.40q", token.Name.Local, a.Name.Local, a.Value)
				}
				if a.Name.Local == "class" {
					p.classes = append(p.classes, a.Value)
				}
			}
		}
	}
}
