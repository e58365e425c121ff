package obstacle

import (
	"math"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/ncp"
)

// snapped returns x with the unknowns that are pressed to within the tolerance of an
// obstacle put on it. A start that good needs no sweep, and would stay just out of contact.
func snapped(p *ncp.Problem, x []float64, tol float64) []float64 {
	if p.Lower == nil && p.Upper == nil {
		return x
	}
	moved, reach := bulk.Make[float64](len(x)), tol*maxNorm(x)
	for i := range x {
		moved[i] = withinObstacles(p, i, x[i])
	}
	force := bulk.Make[float64](len(x))
	p.Eval(force, moved)
	for i, f := range force {
		bound := p.Lower
		if f < 0 {
			bound = p.Upper
		}
		if bound == nil {
			continue
		}
		if gap := math.Abs(moved[i] - bound[i]); gap > 0 && gap <= reach && math.Abs(f) > gap*p.M.At(i, i) {
			moved[i] = bound[i]
		}
	}
	return moved
}

// contact sums up the contact set. An implicit obstacle moves within the bracket, which so
// never closes onto it: there a contact is certain if its force outweighs the width.
func (d *discrete) contact(s *state) fem.Contact {
	if d.given == nil || s.Sub == nil {
		return s.system.Contact(s.X, s.Bracket)
	}
	p, force := s.system.Problem(), bulk.Make[float64](len(s.X))
	p.Eval(force, s.X)
	closed := ncp.Bracket{Sub: bulk.Clone(s.Sub), Super: bulk.Clone(s.Super)}
	for i, f := range force {
		if math.Abs(f) > 4*s.Width*p.M.At(i, i) && withinObstacles(p, i, math.Inf(-int(math.Copysign(1, f)))) == s.X[i] {
			closed.Sub[i], closed.Super[i] = s.X[i], s.X[i]
		}
	}
	return s.system.Contact(s.X, closed)
}
