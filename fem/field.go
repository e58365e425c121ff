package fem

import (
	"fmt"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// Field is a function of place and time. [Constant], [Func] and [TimeFunc] make
// one of a number or a plain function.
//
// A Field that also has a method Steady() bool, returning true, promises not to
// depend on time, and [System.At] does not sample it again.
type Field interface {
	// Sample sets out[k] to the value at at[k] and time t. It keeps neither slice,
	// and may be called concurrently. Where the field is undefined it gives NaN,
	// or an error that names the place.
	Sample(at []mesh.Point, t float64, out []float64) error
}

// Nonlinear is a source or flux that depends on u. [NonlinearFunc] makes one of a plain function.
type Nonlinear interface {
	Field
	// Bind returns the field at time t as a function of u alone: row k of the
	// term belongs to at[k]. It may keep at.
	Bind(at []mesh.Point, t float64) (ncp.Term, error)
}

// Constant is a [Field] with one value everywhere.
type Constant float64

// Sample implements [Field].
func (c Constant) Sample(at []mesh.Point, _ float64, out []float64) error {
	fill(out[:len(at)], float64(c))
	return nil
}

// Steady returns true.
func (Constant) Steady() bool { return true }

// Func is a [Field] that depends on place alone.
type Func func(x, y float64) float64

// Sample implements [Field].
func (f Func) Sample(at []mesh.Point, _ float64, out []float64) error {
	for k, p := range at {
		out[k] = f(p.X, p.Y)
	}
	return nil
}

// Steady returns true.
func (Func) Steady() bool { return true }

// TimeFunc is a [Field] that depends on place and time.
type TimeFunc func(x, y, t float64) float64

// Sample implements [Field].
func (f TimeFunc) Sample(at []mesh.Point, t float64, out []float64) error {
	for k, p := range at {
		out[k] = f(p.X, p.Y, t)
	}
	return nil
}

// NonlinearFunc is a [Nonlinear] field. As with [ncp.TermFunc], a certificate
// takes on trust that it is continuous in u and that its values are exact.
type NonlinearFunc func(x, y, t, u float64) float64

// Sample implements [Field], with u = 0.
func (f NonlinearFunc) Sample(at []mesh.Point, t float64, out []float64) error {
	for k, p := range at {
		out[k] = f(p.X, p.Y, t, 0)
	}
	return nil
}

// Bind implements [Nonlinear].
func (f NonlinearFunc) Bind(at []mesh.Point, t float64) (ncp.Term, error) {
	return ncp.TermFunc(func(k int, u float64) float64 { return f(at[k].X, at[k].Y, t, u) }), nil
}

// given returns nil for a field that is a nil function.
func given(field Field) Field {
	missing := false
	switch f := field.(type) {
	case Func:
		missing = f == nil
	case TimeFunc:
		missing = f == nil
	case NonlinearFunc:
		missing = f == nil
	}
	if missing {
		return nil
	}
	return field
}

// steady reports whether each of the fields is absent or known not to depend on time.
func steady(fields ...Field) bool {
	for _, field := range fields {
		if f, ok := field.(interface{ Steady() bool }); field != nil && (!ok || !f.Steady()) {
			return false
		}
	}
	return true
}

// moment is the time of an assembly. It samples fields and words their faults.
type moment float64

func (t moment) check() error {
	if !finite(float64(t)) {
		return fmt.Errorf("the time is %g", float64(t))
	}
	return nil
}

func (t moment) sample(name string, field Field, at []mesh.Point, out []float64) error {
	if err := field.Sample(at, float64(t), out); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (t moment) sampleFinite(name string, field Field, at []mesh.Point, out []float64) error {
	if err := t.sample(name, field, at, out); err != nil {
		return err
	}
	for k, value := range out {
		if !finite(value) {
			return t.fault(name, value, at[k])
		}
	}
	return nil
}

func (t moment) fault(name string, value float64, at mesh.Point) error {
	return fmt.Errorf("%s is %g at %s", name, value, t.place(at))
}

func (t moment) place(at mesh.Point) string {
	if t == 0 {
		return at.String()
	}
	return fmt.Sprintf("%v, t = %g", at, float64(t))
}

func finite(x float64) bool { return x-x == 0 }

func fill(values []float64, value float64) {
	for k := range values {
		values[k] = value
	}
}
