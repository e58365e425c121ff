package obstacle

import (
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

func (d *discrete) initialState() (*state, error) {
	nodes := d.system.Nodes()
	at, x := bulk.Make[mesh.Point](len(nodes)), bulk.Make[float64](len(nodes))
	for i, node := range nodes {
		at[i] = d.mesh.Points()[node]
	}
	if initial := d.Time.Initial; !absent(initial) {
		if err := initial.Sample(at, 0, x); err != nil {
			return nil, fmt.Errorf("initial value: %w", err)
		}
	}
	if i := slices.IndexFunc(x, func(v float64) bool { return !finite(v) }); i >= 0 {
		return nil, fmt.Errorf("initial value is %g at %v", x[i], at[i])
	}
	s := &state{Result: ncp.Result{X: x, Bracket: ncp.Bracket{Sub: x, Super: x}, Certified: true}, system: d.system}
	s.Warnings = slices.Concat(d.system.Warnings(), pastObstacles(d.system.Problem(), x, at))
	s.warned = len(d.system.Warnings())
	s.steps = []Step{d.sumUp(s, 0)} // full, so that each pass appends to its own copy
	return s, nil
}

// absent reports whether a field is nil, or a nil function.
func absent(field fem.Field) bool {
	switch f := field.(type) {
	case fem.Func:
		return f == nil
	case fem.TimeFunc:
		return f == nil
	case ImplicitFunc:
		return f == nil
	}
	return field == nil
}

// pastObstacles warns if the initial value crosses an obstacle by more than rounding.
func pastObstacles(p *ncp.Problem, x []float64, at []mesh.Point) []string {
	worst, where := 1e-10*maxNorm(x), -1
	for i := range x {
		if excess := math.Abs(x[i] - withinObstacles(p, i, x[i])); excess > worst {
			worst, where = excess, i
		}
	}
	if where < 0 {
		return nil
	}
	return []string{fmt.Sprintf("the initial value crosses an obstacle, by %.3g at %v: the first step moves it back", worst, at[where])}
}
