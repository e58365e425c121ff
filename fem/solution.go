package fem

import (
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// Solution returns the nodal fields of the unknowns x, which the caller owns. The
// bracket may be empty. A node is in contact where x is on an obstacle, and the
// force is 0 elsewhere. The result is nil if x has the wrong length.
func (s *System) Solution(x []float64, bracket ncp.Bracket) *mesh.Solution {
	s = s.orEmpty()
	l, values := s.layout, s.load.values
	if len(x) != l.free {
		return nil
	}
	solution := &mesh.Solution{
		Mesh: l.mesh, Time: float64(s.time), U: l.toNodes(x, values),
		Force: bulk.Make[float64](len(l.slot)), Contact: bulk.Make[int8](len(l.slot)),
		Lower: s.obstacleAtNodes(lowerSide, s.problem.Lower, s.obstacles.lower),
		Upper: s.obstacleAtNodes(upperSide, s.problem.Upper, s.obstacles.upper),
	}
	if s.fits(bracket) {
		solution.Sub, solution.Super = l.toNodes(bracket.Sub, values), l.toNodes(bracket.Super, values)
	}
	s.overContacts(x, func(_ int, c *contacts) {
		for k, row := range c.rows {
			solution.Force[l.nodes[row]], solution.Contact[l.nodes[row]] = c.force[k]/s.bearing(row, c.side[k]), c.side[k]
		}
	})
	if l.periodic {
		for node, slot := range l.slot {
			solution.Force[node], solution.Contact[node] = solution.Force[l.nodes[slot]], solution.Contact[l.nodes[slot]]
		}
	}
	return solution
}

func (s *System) fits(b ncp.Bracket) bool {
	return len(b.Sub) == s.layout.free && len(b.Super) == s.layout.free
}

// toNodes spreads the values of the unknowns and of the Dirichlet slots over the nodes.
func (l *layout) toNodes(unknowns, fixed []float64) []float64 {
	nodal := bulk.Make[float64](len(l.slot))
	parallel.For(0, len(nodal), 32*batch, func(_, lo, hi int) {
		out := nodal[lo:hi]
		for k, slot := range l.slot[lo:hi] {
			if int(slot) < len(unknowns) {
				out[k] = unknowns[slot]
			} else {
				out[k] = fixed[int(slot)-len(unknowns)]
			}
		}
	})
	return nodal
}

func (s *System) obstacleAtNodes(side obstacleSide, bound []float64, assembled obstacle) []float64 {
	l := s.layout
	switch {
	case bound == nil:
		return nil
	case assembled.values != nil:
		return l.toNodes(bound, assembled.values[l.free:])
	}
	none := make([]float64, len(l.nodes)-l.free)
	fill(none, side.none())
	return l.toNodes(bound, none)
}

// bearing returns the area, or the length of boundary, that a contact force acts on.
func (s *System) bearing(row int32, side int8) float64 {
	lengths := s.obstacles.lower.lengths
	if side > 0 {
		lengths = s.obstacles.upper.lengths
	}
	if lengths != nil && lengths[row] > 0 {
		return lengths[row]
	}
	return s.layout.mass[row]
}

// contacts are the unknowns of one chunk that lie on an obstacle.
type contacts struct {
	rows     []int32
	side     []int8
	x, force []float64
}

const contactGrain = 4 * batch

// overContacts calls body in parallel with the contacts of each chunk of unknowns.
func (s *System) overContacts(x []float64, body func(chunk int, c *contacts)) {
	buffers := make([]contacts, parallel.Workers(0))
	parallel.For(len(buffers), len(x), contactGrain, func(worker, lo, hi int) {
		c := buffers[worker] // a copy, so that threads write to no common cache line
		c.find(s.problem, x, lo, hi)
		body(lo/contactGrain, &c)
		buffers[worker] = c
	})
}

func bounds(p *ncp.Problem, i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if p.Lower != nil {
		lower = p.Lower[i]
	}
	if p.Upper != nil {
		upper = p.Upper[i]
	}
	return lower, upper
}

func (c *contacts) find(p *ncp.Problem, x []float64, lo, hi int) {
	c.rows, c.x, c.side = c.rows[:0], c.x[:0], c.side[:0]
	for i := lo; i < hi; i++ {
		if lower, upper := bounds(p, i); x[i] <= lower || x[i] >= upper {
			c.rows, c.x = append(c.rows, int32(i)), append(c.x, x[i])
		}
	}
	c.force = resize(c.force, len(c.rows))
	if clear(c.force); p.Term != nil && len(c.rows) > 0 {
		p.Term.Eval(c.rows, c.x, c.force, nil)
	}
	for k, row := range c.rows {
		force := c.force[k] + p.Q[row]
		col, val := p.M.Row(int(row))
		for n, j := range col {
			force += val[n] * x[j]
		}
		if !finite(force) {
			force = 0
		}
		// Where the obstacles meet, the sign tells which one bears. Elsewhere a force
		// of the wrong sign is the solver's residual.
		if lower, upper := bounds(p, int(row)); c.x[k] <= lower && (c.x[k] < upper || force >= 0) {
			c.side, c.force[k] = append(c.side, -1), max(force, 0)
		} else {
			c.side, c.force[k] = append(c.side, 1), min(force, 0)
		}
	}
}
