package fem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// spot is value at one place, and 1 elsewhere.
func spot(x, y, value float64) Func {
	return func(px, py float64) float64 {
		if math.Hypot(px-x, py-y) < 0.01 {
			return value
		}
		return 1
	}
}

type unreadable struct{}

var errUnreadable = errors.New("no data at (1, 2)")

func (unreadable) Sample([]mesh.Point, float64, []float64) error { return errUnreadable }

type unbindable struct{ unreadable }

func (unbindable) Bind([]mesh.Point, float64) (ncp.Term, error) { return nil, errUnreadable }

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	ofU := NonlinearFunc(func(x, y, _, u float64) float64 { return u * spot(0.5, 1, nan)(x, y) * spot(0.25, 0.75, nan)(x, y) })
	sides := [][2]string{{"left", "right"}}
	m := inRegions(t, square(t, 4), func(x, _ float64) bool { return x < 0.5 })
	for want, p := range map[string]*Problem{
		"the problem is nil":                                                                     nil,
		"source is NaN at (0.25, 0.75)":                                                          {Source: spot(0.25, 0.75, nan)},
		"source is NaN or infinite at (0.25, 0.75) for every":                                    {Source: ofU},
		"flux of boundary 1 is NaN or infinite at (0.5, 1)":                                      {Boundaries: []Boundary{{Flux: ofU}}},
		"flux of boundary 2 is +Inf at (0.5, 1)":                                                 {Boundaries: []Boundary{{On: on("left")}, {Flux: spot(0.5, 1, inf)}}},
		"value of boundary 1 is NaN at (0, 0.25)":                                                {Boundaries: []Boundary{{Value: spot(0, 0.25, nan)}}},
		"lower obstacle is NaN at (0.5, 0.5)":                                                    {Lower: spot(0.5, 0.5, nan)},
		"lower obstacle is +Inf at (0.5, 0.5)":                                                   {Lower: spot(0.5, 0.5, inf)},
		"upper obstacle of boundary 1 is -Inf at (1, 0.5)":                                       {Boundaries: []Boundary{{Upper: spot(1, 0.5, -inf)}}},
		"cross at 9 nodes, worst at (0.5, 0.25), where lower is 3 and upper is 0":                {Lower: spot(0.5, 0.25, 3), Upper: Constant(0)},
		"cross at 1 node, worst at (0.5, 0.25), where lower is 1e-30":                            {Lower: Constant(1e-30), Upper: Func(func(x, y float64) float64 { return 2e-30 * spot(0.5, 0.25, 0)(x, y) })},
		"cross at 1 node, worst at (0.5, 0)":                                                     {Upper: Constant(1), Boundaries: []Boundary{{Lower: spot(0.5, 0, 2)}}},
		"diffusion is 0 at (0.4166666667, 0.3333333333): it must be finite and positive":         {Diffusion: spot(0.42, 0.33, 0)},
		"diffusion is -1 at (":                                                                   {Diffusion: Constant(-1)},
		"diffusion is +Inf at (":                                                                 {Diffusion: Constant(inf)},
		`diffusion in region "insert" is NaN at (`:                                               {RegionDiffusion: map[string]Field{"insert": Constant(nan)}},
		"velocity is NaN at (0.4166666667, 0.3333333333)":                                        {Velocity: [2]Field{nil, spot(0.42, 0.33, nan)}},
		"diffusion or velocity is too large for floating point at (":                             {Diffusion: Constant(1e308)},
		"boundary value is too large for floating point at (":                                    {Diffusion: Constant(1e300), Boundaries: []Boundary{{Value: Constant(1e300)}}},
		"upper obstacle: no data at (1, 2)":                                                      {Upper: unreadable{}},
		"diffusion: no data":                                                                     {Diffusion: unreadable{}},
		"source: no data":                                                                        {Source: unbindable{}},
		"flux of boundary 1: no data":                                                            {Boundaries: []Boundary{{Flux: unbindable{}}}},
		"flux of boundary 1: no data at":                                                         {Boundaries: []Boundary{{Flux: unreadable{}}}},
		"diffusion depends on u":                                                                 {Diffusion: ofU},
		"value of boundary 1 depends on u":                                                       {Boundaries: []Boundary{{Value: ofU}}},
		"boundary 1 has both a value and a flux":                                                 {Boundaries: []Boundary{{Value: Constant(0), Flux: Constant(0)}}},
		`boundary 1: the mesh has no edge named "Left"; it has "bottom", "left", "right", "top"`: {Boundaries: []Boundary{{On: on("top", "Left")}}},
		`no edge named "xxxxxxxxxxxxxxxxxxxx`:                                                    {Boundaries: []Boundary{{On: on(strings.Repeat("x", 1e5))}}},
		`no region named "core"; it has "1", "insert"`:                                           {RegionDiffusion: map[string]Field{"core": nil}},
		`periodic: the mesh has no edge named "east"`:                                            {Periodic: [][2]string{{"left", "east"}}},
		`boundary 1: the side "right" is periodic`:                                               {Periodic: sides, Boundaries: []Boundary{{On: on("right")}}},
		`"left" and "left" cannot be periodic`:                                                   {Periodic: [][2]string{{"left", "left"}}},
		"has no partner at":                                                                      {Periodic: [][2]string{{"left", "top"}}},
	} {
		_, err := Assemble(t.Context(), m, p)
		if wantWords(t, fmt.Sprint(err), want); len(fmt.Sprint(err)) > 200 {
			t.Errorf("the message for %q is %d bytes long", want, len(err.Error()))
		}
	}
	if _, err := Assemble(t.Context(), m, &Problem{Source: unreadable{}}); !errors.Is(err, errUnreadable) {
		t.Errorf("the field's error is lost in %v", err)
	}
	_, err := Assemble(t.Context(), grid(t, 0, 0, 1, 1, 2, 3), &Problem{Periodic: [][2]string{{"left", "top"}}})
	wantWords(t, fmt.Sprint(err), "they have 4 and 3 nodes")
	_, err = Assemble(t.Context(), wheel(t, 5), &Problem{Boundaries: []Boundary{{On: on("rim")}}})
	wantWords(t, fmt.Sprint(err), "no named edges at all")
	speck := moved(t, square(t, 1), func(x, y float64) (float64, float64) { return 1 + 0x1p-50*x, 1 + 0x1p-50*y })
	_, err = Assemble(t.Context(), refined(t, speck, 4), &Problem{})
	wantWords(t, fmt.Sprint(err), "the triangle at (1, 1) is too small for floating point")
}

func TestWhatIsNoFault(t *testing.T) {
	nan := math.NaN()
	sine := Func(func(x, y float64) float64 { return math.Sin(math.Pi*x) * math.Sin(math.Pi*y) })
	for name, p := range map[string]*Problem{
		"undefined at a Dirichlet node": {Source: spot(0, 0, nan), Upper: spot(1, 1, nan), Boundaries: []Boundary{{On: on("top"), Flux: spot(0, 1, nan)}}},
		"undefined for some u":          {Source: NonlinearFunc(func(_, _, _, u float64) float64 { return -math.Log(u - 100) })},
		"infinite obstacles":            {Lower: Constant(math.Inf(-1)), Upper: Constant(math.Inf(1))},
		"nil functions":                 {Diffusion: Func(nil), Source: NonlinearFunc(nil), Lower: TimeFunc(nil), Boundaries: []Boundary{{Flux: Func(nil)}}},
		"above the value by rounding":   {Lower: sine},
		"crossed by rounding":           {Lower: Func(func(x, _ float64) float64 { return math.Sin(2 * math.Pi * x) }), Upper: Func(func(x, _ float64) float64 { return math.Abs(x-0.5) * 4 }), Boundaries: []Boundary{{Flux: Constant(0)}}},
		"hanging from the value":        {Lower: Func(func(x, y float64) float64 { return sine(x+1, y) })},
	} {
		s, err := Assemble(t.Context(), square(t, 4), p)
		if err != nil || len(s.Warnings()) > 0 || s.Problem().Validate() != nil {
			t.Errorf("%s: got %v, %q and %v", name, err, s.Warnings(), s.Problem().Validate())
		}
	}
}

func TestAValueStandsAgainstAnObstacle(t *testing.T) {
	m := square(t, 4)
	for want, p := range map[string]*Problem{
		"the lower obstacle is above the boundary value at 16 nodes, worst at (1, 0.25), where it is 3 and the value is 0: the value stands": {Lower: spot(1, 0.25, 3)},
		"the upper obstacle is below the boundary value at 1 node, worst at (1, 0.25), where it is -2 and the value is 0: the value stands":  {Upper: spot(1, 0.25, -2)},
		"at 1 node, worst at (1, 0.25), where it is 0.001": {Lower: Func(func(x, y float64) float64 { return 0.001 - 1e12*spot(1, 0.25, 0)(x, y) })},
	} {
		s := assemble(t, m, p)
		wantWords(t, strings.Join(s.Warnings(), "\n"), want)
		solution, node := s.Solution(solve(t, s), ncp.Bracket{}), slices.Index(m.Points(), mesh.Point{X: 1, Y: 0.25})
		if solution.U[node] != 0 || solution.Contact[node] != 0 || solution.Force[node] != 0 {
			t.Errorf("the node has the value %v and the force %v", solution.U[node], solution.Force[node])
		}
	}
}

func TestTheFirstEntryHolds(t *testing.T) {
	m := square(t, 4)
	s := assemble(t, m, &Problem{Boundaries: []Boundary{
		{On: on("top"), Flux: Constant(0)},
		{On: on("left", "right"), Where: func(_, y float64) bool { return y > 0.5 }, Value: Constant(1)},
		{On: on("left"), Value: Constant(2)},
		{On: on("top"), Value: Constant(3)},
		{Where: func(x, _ float64) bool { return x > 9 }},
	}})
	u := s.Solution(slices.Repeat([]float64{-1}, len(s.Nodes())), ncp.Bracket{}).U
	for p, want := range map[mesh.Point]float64{{X: 0.5, Y: 1}: -1, {Y: 1}: 1, {Y: 0.5}: 1, {Y: 0.25}: 2, {}: 2, {X: 1, Y: 0.5}: 1, {X: 1, Y: 0.25}: 0} {
		near(t, "u at "+p.String(), u[slices.Index(m.Points(), p)], want, 0)
	}
	if want := on("boundary 4 has no effect: earlier entries hold on every edge that it matches", "boundary 5 matches no edge"); !slices.Equal(s.Warnings(), want) {
		t.Errorf("got the warnings %q", s.Warnings())
	}
}

func TestEmptySystems(t *testing.T) {
	for _, m := range []*mesh.Mesh{nil, {}} {
		_, err := Assemble(t.Context(), m, &Problem{})
		wantWords(t, fmt.Sprint(err), "the mesh is empty")
	}
	allFixed := assemble(t, square(t, 1), &Problem{Source: NonlinearFunc(func(_, _, _, u float64) float64 { return u }), Lower: Constant(0)})
	for _, s := range []*System{nil, {}, allFixed} {
		_, isUnknown := s.Unknown(0)
		if len(s.Nodes())+len(s.Masses())+len(s.Prolongations())+len(s.Warnings()) > 0 || isUnknown || !s.MMatrix() || s.Problem().Validate() != nil {
			t.Error("a system without unknowns has content")
		}
		_, hasEnergy := s.Energy([]float64{1})
		if s.Solution(nil, ncp.Bracket{}) == nil || s.Solution([]float64{1}, ncp.Bracket{}) != nil || hasEnergy ||
			s.Contact(nil, ncp.Bracket{}) != (Contact{}) || !math.IsNaN(s.Integral([]float64{1})) {
			t.Error("a system without unknowns takes one")
		}
		_, errAt := s.At(t.Context(), 1)
		parts, errParts := s.Subdomains(t.Context(), 2, 1)
		if _, err := s.With(nil); err == nil || len(parts) > 0 || (errAt == nil) != (s == allFixed) || (errParts == nil) != (s == allFixed) {
			t.Errorf("got the errors %v, %v and %v", err, errAt, errParts)
		}
	}
}
