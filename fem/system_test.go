package fem

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// counted counts the points at which a steady field is sampled.
type counted struct {
	Constant
	points *atomic.Int64
}

func (c counted) Sample(at []mesh.Point, t float64, out []float64) error {
	c.points.Add(int64(len(at)))
	return c.Constant.Sample(at, t, out)
}

func TestAtReusesWhatIsSteady(t *testing.T) {
	m, clock := square(t, 8), TimeFunc(func(x, _, t float64) float64 { return 1 + x*t })
	for name, change := range map[string]func(*Problem){
		"nothing":   func(*Problem) {},
		"diffusion": func(p *Problem) { p.Diffusion = clock },
		"velocity":  func(p *Problem) { p.Velocity[1] = clock },
		"source":    func(p *Problem) { p.Source = clock },
		"value":     func(p *Problem) { p.Boundaries[1].Value = clock },
		"flux":      func(p *Problem) { p.Boundaries[0].Flux = clock },
		"upper":     func(p *Problem) { p.Upper = clock },
		"Signorini": func(p *Problem) { p.Boundaries[0].Upper = clock },
	} {
		field := counted{1, new(atomic.Int64)}
		p := &Problem{Diffusion: field, Source: field, Lower: field, Boundaries: []Boundary{{On: on("top"), Flux: field}, {Value: field}}}
		change(p)
		first := assemble(t, m, p)
		field.points.Store(0)
		later, err := first.At(t.Context(), 2)
		must(t, err)
		sameMatrix := name != "diffusion" && name != "velocity"
		if (later.Problem().M == first.Problem().M) != sameMatrix || later.Prolongations()[0] != first.Prolongations()[0] ||
			name == "nothing" && field.points.Load() > 0 {
			t.Errorf("with %s in time, the wrong things were reused", name)
		}
		fresh, err := AssembleAt(t.Context(), m, p, 2)
		must(t, err)
		if !reflect.DeepEqual(later.Problem(), fresh.Problem()) || reflect.DeepEqual(later.Problem(), first.Problem()) != (name == "nothing") {
			t.Errorf("with %s in time, the later problem is wrong", name)
		}
	}
}

func TestTimes(t *testing.T) {
	p := &Problem{Diffusion: TimeFunc(func(_, _, _ float64) float64 { return 2 }), Source: TimeFunc(func(_, _, t float64) float64 { return 1 / math.Sqrt(t) })}
	s, err := AssembleAt(t.Context(), square(t, 2), p, 4)
	must(t, err)
	later, err := s.At(t.Context(), 16)
	must(t, err)
	if later.Problem().M != s.Problem().M || math.Abs(later.Problem().Q[0]+1.0/16) > 1e-16 || later.Solution([]float64{0}, ncp.Bracket{}).Time != 16 {
		t.Errorf("the later problem is %+v", later.Problem())
	}
	_, err = s.At(t.Context(), -1)
	wantWords(t, fmt.Sprint(err), "source is NaN at (0.5, 0.5), t = -1")
	_, err = s.At(t.Context(), math.NaN())
	wantWords(t, fmt.Sprint(err), "the time is NaN")
}

// Coarse hat functions are sums of fine ones, so P'AP is the coarser mesh's own matrix.
func TestProlongationsGiveTheCoarserMatrices(t *testing.T) {
	insulated := []Boundary{{On: on("top"), Flux: Constant(0)}}
	for name, c := range map[string]struct {
		*mesh.Mesh
		Problem
		levels int
	}{
		"fixed":    {square(t, 8), Problem{}, 2},
		"mixed":    {grid(t, 0, 0, 2, 1, 12, 8), Problem{Boundaries: insulated}, 2},
		"periodic": {square(t, 8), Problem{Boundaries: insulated, Periodic: [][2]string{{"right", "left"}}}, 3},
		"torus":    {square(t, 8), Problem{Periodic: [][2]string{{"left", "right"}, {"top", "bottom"}}}, 3},
		"wheel":    {refined(t, wheel(t, 7), 2), Problem{}, 2},
		"no level": {square(t, 5), Problem{}, 0},
	} {
		s, m := assemble(t, c.Mesh, &c.Problem), c.Mesh
		if len(s.Prolongations()) != c.levels {
			t.Errorf("%s: %d prolongations, want %d", name, len(s.Prolongations()), c.levels)
		}
		fine := s.Problem().M
		for level, p := range s.Prolongations() {
			m = m.Coarser()
			coarse := assemble(t, m, &c.Problem).Problem().M
			var galerkin mat.Dense
			if galerkin.Product(mat.DenseCopyOf(p.T()), mat.DenseCopyOf(fine), mat.DenseCopyOf(p)); !mat.EqualApprox(&galerkin, coarse, 1e-12) {
				t.Errorf("%s: prolongation %d does not give the coarser matrix", name, level)
			}
			fine = coarse
		}
	}
}

// The boundary's share changes from level to level here, so only the rows can be checked.
func TestProlongationsInterpolate(t *testing.T) {
	m := square(t, 192)
	s := assemble(t, m, &Problem{Boundaries: []Boundary{{Where: func(x, y float64) bool { return x > 0.3 || y > 0 }, Flux: Constant(0)}}})
	p := s.Prolongations()[0]
	coarse, fine := []float64{}, make([]float64, len(s.Nodes()))
	for _, node := range s.Nodes() {
		if pair := m.Parents()[node]; pair[0] == pair[1] {
			coarse = append(coarse, m.Points()[node].Y)
		}
	}
	p.MulVec(fine, coarse)
	for i, node := range s.Nodes() {
		if math.Abs(fine[i]-m.Points()[node].Y) > 1e-15 {
			t.Fatalf("y is interpolated as %v at %v", fine[i], m.Points()[node])
		}
	}
}

func TestSubdomainsHoldEveryUnknown(t *testing.T) {
	for _, p := range []*Problem{{}, {Periodic: [][2]string{{"left", "right"}}}} {
		s := assemble(t, square(t, 12), p)
		for _, count := range []int{1, 6, 169} {
			parts, err := s.Subdomains(t.Context(), count, 0)
			must(t, err)
			held := map[int]bool{}
			for _, part := range parts {
				for k, i := range part {
					held[i] = k == 0 || part[k-1] < i
				}
			}
			if len(held) != len(s.Nodes()) || slices.Contains(slices.Collect(maps.Values(held)), false) ||
				slices.ContainsFunc(parts, func(part []int) bool { return len(part) == 0 }) {
				t.Errorf("%d subdomains are %v", count, parts)
			}
		}
	}
}

func TestEnergyOfAPlane(t *testing.T) {
	m, plane := square(t, 6), Func(func(x, y float64) float64 { return 1 + 2*x + 3*y })
	s := assemble(t, m, &Problem{Diffusion: Constant(2), Source: Constant(5), Boundaries: []Boundary{{On: on("top"), Flux: Constant(7)}, {Value: plane}}})
	x := make([]float64, len(s.Nodes()))
	for i, node := range s.Nodes() {
		x[i] = plane(m.Points()[node].X, m.Points()[node].Y)
	}
	near(t, "integral", s.Integral(s.Solution(x, ncp.Bracket{}).U), 3.5, 1e-14)
	near(t, "energy", energy(t, s, x), 13-5*3.5-7*5, 1e-13)
}

func TestContactOnBothSides(t *testing.T) {
	m := square(t, 4)
	s := assemble(t, m, &Problem{
		Source: Func(func(_, y float64) float64 { return 1000 * (y - 0.5) }), Lower: Constant(-1), Upper: Constant(2),
		Periodic: [][2]string{{"left", "right"}},
	})
	x := solve(t, s)
	solution := s.Solution(x, ncp.Bracket{Sub: x, Super: x})
	// By second differences of 0, -1, 1/2, 2, 0, with a spacing of 1/4.
	want := map[float64][3]float64{0.25: {-1, -1, 250 - 16*2.5}, 0.5: {0.5, 0, 0}, 0.75: {2, 1, 16*3.5 - 250}}
	for i, p := range m.Points() {
		for k, got := range []float64{solution.U[i], float64(solution.Contact[i]), solution.Force[i]} {
			near(t, fmt.Sprint("field ", k, " at ", p), got, want[p.Y][k], 1e-6)
		}
		if solution.Sub[i] != solution.U[i] || solution.Super[i] != solution.U[i] || solution.Lower[i] != -1 || solution.Upper[i] != 2 {
			t.Errorf("the bracket or the obstacles are wrong at %v", p)
		}
	}
	near(t, "area", s.Integral(slices.Repeat([]float64{1}, 25)), 1, 1e-15)
	contact := s.Contact(x, ncp.Bracket{Sub: s.Problem().Lower, Super: x})
	if contact.Nodes != 8 || math.Abs(contact.Area-0.5)+math.Abs(contact.Force-4) > 1e-6 || contact.Undecided != 8 {
		t.Errorf("got %+v", contact)
	}
}

func TestWithTakesForcesFromAnotherProblem(t *testing.T) {
	s := assemble(t, square(t, 2), &Problem{})
	pressed, err := s.With(&ncp.Problem{M: s.Problem().M, Q: []float64{3}, Lower: []float64{0}})
	must(t, err)
	solution := pressed.Solution([]float64{0}, ncp.Bracket{})
	if math.Abs(slices.Max(solution.Force)-12) > 1e-14 || slices.Min(solution.Lower) != math.Inf(-1) || s.Problem().Lower != nil {
		t.Errorf("got %+v", solution)
	}
	_, err = s.With(assemble(t, square(t, 3), &Problem{}).Problem())
	wantWords(t, fmt.Sprint(err), "has 4 unknowns, but the system has 1")
}

// linearTerm is -slope*u, which it encloses exactly when the slope is a power of two.
type linearTerm struct{ Constant }

func (l linearTerm) Bind([]mesh.Point, float64) (ncp.Term, error) {
	return ncp.TermFunc(func(_ int, u float64) float64 { return -float64(l.Constant) * u }), nil
}

func TestTermEnclosesExactSums(t *testing.T) {
	s := assemble(t, grid(t, 0, 0, 0.7, 0.3, 3, 3), &Problem{
		Source: linearTerm{2}, Periodic: [][2]string{{"left", "right"}}, Boundaries: []Boundary{{On: on("top"), Flux: linearTerm{4}}},
	})
	term, random := s.load.term, rand.New(rand.NewPCG(7, 8))
	for range 200 {
		row, u := int32(random.IntN(len(s.Nodes()))), random.NormFloat64()
		slope := new(big.Rat).SetFloat64(2 * term.mass[row])
		for _, part := range term.parts {
			for k, slot := range part.slots {
				if slot == row {
					slope.Add(slope, new(big.Rat).SetFloat64(map[bool]float64{true: 2, false: 4}[part.name == "source"]*part.weights[k]))
				}
			}
		}
		exact := new(big.Rat).Mul(slope, new(big.Rat).SetFloat64(u))
		value, slopes, plain := make([]ncp.Interval, 1), make([]ncp.Interval, 1), make([]float64, 2)
		term.Enclose([]int32{row}, []ncp.Interval{{Lo: u, Hi: u}}, value, slopes)
		term.Eval([]int32{row}, []float64{u}, plain[:1], plain[1:])
		if new(big.Rat).SetFloat64(value[0].Lo).Cmp(exact) > 0 || new(big.Rat).SetFloat64(value[0].Hi).Cmp(exact) < 0 {
			t.Fatalf("%v does not hold %s", value[0], exact.FloatString(20))
		}
		want, _ := slope.Float64()
		for _, got := range []float64{value[0].Lo / u, value[0].Hi / u, plain[0] / u, plain[1], slopes[0].Lo, slopes[0].Hi} {
			near(t, "slope", got, want, 1e-14)
		}
	}
}
