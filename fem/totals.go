package fem

import (
	"math"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

// Contact sums up the unknowns that lie on an obstacle.
type Contact struct {
	Nodes int
	// Area is their lumped mass, and Force the integral of the contact force.
	Area, Force float64
	// Undecided counts the unknowns that the bracket allows both to touch an obstacle and not to.
	Undecided int
}

// Contact sums up the contact set of the unknowns x. The bracket may be empty.
// The result is zero if x has the wrong length.
func (s *System) Contact(x []float64, bracket ncp.Bracket) (total Contact) {
	if s = s.orEmpty(); len(x) != s.layout.free {
		return total
	}
	sums := make([]Contact, parallel.Chunks(len(x), contactGrain))
	s.overContacts(x, func(chunk int, c *contacts) {
		sum := Contact{Nodes: len(c.rows)}
		for k, row := range c.rows {
			sum.Area, sum.Force = sum.Area+s.layout.mass[row], sum.Force+c.force[k]
		}
		if s.fits(bracket) {
			sum.Undecided = undecided(s.problem, bracket, chunk*contactGrain, min((chunk+1)*contactGrain, len(x)))
		}
		sums[chunk] = sum
	})
	for _, sum := range sums {
		total = Contact{total.Nodes + sum.Nodes, total.Area + sum.Area, total.Force + sum.Force, total.Undecided + sum.Undecided}
	}
	return total
}

func undecided(p *ncp.Problem, b ncp.Bracket, lo, hi int) (count int) {
	for i := lo; i < hi; i++ {
		lower, upper := bounds(p, i)
		if (b.Sub[i] <= lower || b.Super[i] >= upper) && b.Super[i] > lower && b.Sub[i] < upper {
			count++
		}
	}
	return count
}

// sumOver adds up a sum for each chunk of [0, n), the same on any number of threads.
func sumOver(n int, part func(lo, hi int) float64) float64 {
	return parallel.Reduce(0, n, 16*batch, 0, func(_, lo, hi int) float64 { return part(lo, hi) },
		func(a, b float64) float64 { return a + b })
}

// Integral returns that of the piecewise linear function with the given value at
// each node of the mesh, or NaN if there is not one value for each.
func (s *System) Integral(nodal []float64) float64 {
	l := s.orEmpty().layout
	if len(nodal) != len(l.slot) {
		return math.NaN()
	}
	total := sumOver(len(l.nodes), func(lo, hi int) (sum float64) {
		for slot := lo; slot < hi; slot++ {
			sum += l.ownMass[slot] * nodal[l.nodes[slot]]
		}
		return sum
	})
	for k, node := range l.seam.nodes {
		total += l.seam.weights[k] * nodal[node]
	}
	return total
}

// Energy returns half u'Ku minus the work of the source and the fluxes, over all
// nodes, for the unknowns x. It reports false if the problem is nonlinear or has
// drift, or if x has the wrong length.
func (s *System) Energy(x []float64) (float64, bool) {
	s = s.orEmpty()
	l, k, d := s.layout, s.stiffness, s.load
	if d.term != nil || !k.symmetric || len(x) != l.free {
		return 0, false
	}
	// Rows sum to zero, so u'Ku is a sum over edges of squared differences, which do
	// not cancel. Each edge is met from both ends.
	energy := sumOver(l.free, func(lo, hi int) (sum float64) {
		for i := lo; i < hi; i++ {
			col, val := k.matrix.Row(i)
			stretch := 0.0
			for n, j := range col {
				stretch -= val[n] * (x[i] - x[j]) * (x[i] - x[j])
			}
			sum += stretch/4 + d.q[i]*x[i]
		}
		return sum
	})
	u := func(slot int32) float64 {
		if int(slot) < l.free {
			return x[slot]
		}
		return d.values[int(slot)-l.free]
	}
	for _, c := range k.couplings {
		here, there := u(c.row), u(c.col)
		energy += c.weight * (here - there) * (here - there) / 4
		if int(c.row) < l.free {
			energy += c.weight * there * here // q holds this pull, which is no load
		}
	}
	for n, value := range d.values {
		energy += d.q[l.free+n] * value
	}
	return energy, true
}
