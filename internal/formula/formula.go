package formula

import (
	"fmt"
	"strings"
	"sync"

	"github.com/obstacle/obstacle/mesh"
)

// Variables is a set of the variables of the language.
type Variables uint8

// The variables. r, theta and measured data count as X and Y.
const (
	X Variables = 1 << iota
	Y
	D // distance to the boundary
	T
	U
	UMin
	UMax
	UMean

	Space    = X | Y | D
	Solution = U | UMin | UMax | UMean
)

func variableNames() []string { return []string{"x", "y", "d", "t", "u", "u_min", "u_max", "u_mean"} }

// String lists the names of the variables.
func (v Variables) String() string {
	var names []string
	for i, name := range variableNames() {
		if v&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// A Formula is a compiled formula. It is safe for concurrent use.
type Formula struct {
	label, text string
	definitions []string
	nodes       []node // operands first; the result is the last
	sources     []source
	machines    sync.Pool
}

// A source is measured data under the name that defines it.
type source struct {
	name string
	at   func(x, y float64) (float64, error)
}

func (f *Formula) root() int32 { return int32(len(f.nodes) - 1) }

// String returns the formula as it was written.
func (f *Formula) String() string { return f.text }

// Uses returns the variables that the formula and its definitions depend on.
func (f *Formula) Uses() Variables { return f.nodes[f.root()].uses }

// Definitions returns the sorted names of the definitions that the formula
// mentions, directly or through others.
func (f *Formula) Definitions() []string { return f.definitions }

// Only returns an error that names the variables used beyond those allowed.
func (f *Formula) Only(allowed Variables) error {
	extra := f.Uses() &^ allowed
	switch {
	case extra == 0:
		return nil
	case allowed == 0:
		return &Error{Label: f.label, Message: fmt.Sprintf("this must be a number, but it depends on %v", extra)}
	}
	return &Error{Label: f.label, Message: fmt.Sprintf("%v cannot be used here, only %v", extra, allowed)}
}

// Constant returns the value of a formula that uses no variable. It may be NaN.
func (f *Formula) Constant() (value float64, ok bool) {
	return f.nodes[f.root()].constant(), f.Uses() == 0
}

// Affine reports whether the formula is written as a + b*u, with a and b free of u.
func (f *Formula) Affine() bool {
	affine := make([]bool, len(f.nodes))
	for id, n := range f.nodes {
		a, b, c := n.operands[0], n.operands[1], n.operands[2]
		switch {
		case !n.varies():
			affine[id] = true
		case n.op == opVariable:
			affine[id] = n.uses == U
		case n.op == opNeg:
			affine[id] = affine[a]
		case n.op == opAdd || n.op == opSub:
			affine[id] = affine[a] && affine[b]
		case (n.op == opMul || n.op == opDiv) && !f.nodes[b].varies():
			affine[id] = affine[a]
		case n.op == opMul && !f.nodes[a].varies():
			affine[id] = affine[b]
		case n.op == opWhere && !f.nodes[a].varies():
			affine[id] = affine[b] && affine[c]
		}
	}
	return affine[f.root()]
}

// Distances gives d at a batch of points, like [mesh.Mesh.Distances].
type Distances func(at []mesh.Point, out []float64)

// Pointwise makes Distances of a function of one point. It keeps nil.
func Pointwise(distance func(mesh.Point) float64) Distances {
	if distance == nil {
		return nil
	}
	return func(at []mesh.Point, out []float64) {
		for k, p := range at {
			out[k] = distance(p)
		}
	}
}

// Inputs are the values of the variables at some points.
type Inputs struct {
	At        []mesh.Point
	Distances Distances // needed only if the formula uses d
	T         float64
	U         []float64 // one for each point; nil means 0

	UMin, UMax, UMean float64
}

// Eval writes the value at in.At[k] to out[k]. A value may be NaN or infinite:
// the only errors are measurements that are missing where they are needed, and
// missing in.Distances.
func (f *Formula) Eval(in Inputs, out []float64) error {
	if err := f.checkDistances(in); err != nil {
		return err
	}
	m := f.machine(in)
	defer m.release()
	for lo := 0; lo < len(in.At); lo += m.width {
		m.load(lo, min(lo+m.width, len(in.At)))
		values := m.value(f.root())
		copy(out[lo:], values)
		if err := m.missingData(values); err != nil {
			return err
		}
	}
	return nil
}

func (f *Formula) checkDistances(in Inputs) error {
	if in.Distances == nil {
		return f.Only(^D)
	}
	return nil
}
