package output

import (
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/mesh"
)

// Settings are the options of a picture. Nil and the zero value give the defaults.
type Settings struct {
	// Title is the heading. It is shown as plain text.
	Title string
}

func (s *Settings) title() string {
	if s == nil {
		return ""
	}
	return s.Title
}

func checkMesh(m *mesh.Mesh) error {
	if len(m.Triangles()) == 0 {
		return errors.New("output: the mesh is missing or empty")
	}
	return nil
}

// A field is one of the real nodal fields of a solution.
type field struct {
	name   string
	values []float64
	side   int8 // onLower if the field bounds u from below, onUpper if from above
}

func fieldsOf(s *mesh.Solution) []field {
	return []field{
		{"u", s.U, 0}, {"sub", s.Sub, onLower}, {"super", s.Super, onUpper}, {"force", s.Force, 0},
		{"lower", s.Lower, onLower}, {"upper", s.Upper, onUpper},
	}
}

// checkFields requires a mesh, and a value for each node in each field that is present.
func checkFields(s *mesh.Solution) error {
	if s == nil {
		return errors.New("output: the solution is nil")
	}
	if err := checkMesh(s.Mesh); err != nil {
		return err
	}
	nodes := len(s.Mesh.Points())
	for _, f := range fieldsOf(s) {
		if f.values != nil && len(f.values) != nodes {
			return fmt.Errorf("output: %s has %d values, but the mesh has %d nodes", f.name, len(f.values), nodes)
		}
	}
	if s.Contact != nil && len(s.Contact) != nodes {
		return fmt.Errorf("output: contact has %d values, but the mesh has %d nodes", len(s.Contact), nodes)
	}
	return nil
}

// checkSolution is checkFields, and requires u.
func checkSolution(s *mesh.Solution) error {
	if err := checkFields(s); err != nil {
		return err
	}
	if s.U == nil {
		return errors.New("output: the solution has no u")
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// A span is the range of some finite numbers.
type span struct {
	lo, hi float64
	count  int
}

func (s span) with(v float64) span { return s.withAll([]float64{v}) }

func (s span) withAll(values []float64) span {
	for _, v := range values {
		if !finite(v) {
			continue
		}
		if s.count == 0 || v < s.lo {
			s.lo = v
		}
		if s.count == 0 || v > s.hi {
			s.hi = v
		}
		s.count++
	}
	return s
}

func spanOf(values []float64) span { return span{}.withAll(values) }

func (s span) size() float64 { return max(-s.lo, s.hi) }

// widthOf returns the largest gap of a bracket, or 0 if there is none.
func widthOf(sub, super []float64) float64 {
	width := 0.0
	for i := range min(len(sub), len(super)) {
		if gap := super[i] - sub[i]; gap > width && finite(gap) {
			width = gap
		}
	}
	return width
}
