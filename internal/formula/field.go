package formula

import (
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// Field returns the formula as a coefficient, source, flux or boundary value:
// a [fem.Nonlinear] if it uses u. A nil formula gives a nil field.
func (f *Formula) Field(distances Distances) fem.Field {
	if f == nil {
		return nil
	}
	if value, ok := f.Constant(); ok {
		return fem.Constant(value)
	}
	if f.Uses()&U != 0 {
		return nonlinear{field{f, distances}}
	}
	return field{f, distances}
}

// Obstacle is Field for an obstacle, which is implicit if it uses the solution.
func (f *Formula) Obstacle(distances Distances) fem.Field {
	if f != nil && f.Uses()&Solution != 0 {
		return implicit{field{f, distances}}
	}
	return f.Field(distances)
}

type field struct {
	formula   *Formula
	distances Distances
}

func (f field) inputs(at []mesh.Point, t float64) Inputs {
	return Inputs{At: at, Distances: f.distances, T: t}
}

// Sample implements [fem.Field].
func (f field) Sample(at []mesh.Point, t float64, out []float64) error {
	return f.formula.Eval(f.inputs(at, t), out)
}

// Steady spares an evolving problem from sampling the field again.
func (f field) Steady() bool { return f.formula.Uses()&T == 0 }

type nonlinear struct{ field }

// Bind implements [fem.Nonlinear].
func (f nonlinear) Bind(at []mesh.Point, t float64) (ncp.Term, error) {
	in := f.inputs(at, t)
	if err := f.formula.checkDistances(in); err != nil {
		return nil, err
	}
	return f.formula.bind(in)
}

type implicit struct{ field }

// Enclose implements the root package's Implicit.
func (f implicit) Enclose(at []mesh.Point, t float64, u []ncp.Interval, uMin, uMax, uMean ncp.Interval, out []ncp.Interval) error {
	in := f.inputs(at, t)
	if err := f.formula.checkDistances(in); err != nil {
		return err
	}
	m := f.formula.machine(in)
	defer m.release()
	for lo := 0; lo < len(at); lo += m.width {
		m.load(lo, min(lo+m.width, len(at)))
		undefined := false
		for k, v := range m.enclose(u[lo:], summaryRanges{span(uMin), span(uMax), span(uMean)}).value(m.root()) {
			out[lo+k], undefined = ncp.Interval(v), undefined || !v.Defined()
		}
		if undefined {
			if err := m.missingData(m.value(m.root())); err != nil {
				return err
			}
		}
	}
	return nil
}
