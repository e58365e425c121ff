package multigrid

import (
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
)

// sampledTerm stands for a Term on a coarse level: what is left of g at a node's
// twin on the finest level, once the line offset + slope*x is taken off, times
// the node's volume.
type sampledTerm struct {
	term          Term
	offset, slope []float64 // on the finest level
	twin          []int32   // nil on the finest level
	// count is the number of finest nodes, and volume the part of them that the twin speaks for.
	count, volume []float64
}

// splitTerm returns the rest of the Term, and the load and shift that include its linearisation at X.
func (r *Run) splitTerm() (rest *sampledTerm, q, shift []float64) {
	n := len(r.X)
	r.linearise(false)
	rest = &sampledTerm{term: r.problem.Term, offset: bulk.Make[float64](n), slope: bulk.Make[float64](n), count: r.F}
	// The linearisation is made anew before the next sweep, so its storage is free.
	q, shift = r.linear.q, r.linear.shift
	r.h.each(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			g, slope := r.G[i], r.Slope[i]
			if !(math.Abs(slope) <= r.level.diagonal[i]) || g-g != 0 {
				g, slope = 0, 0 // a steep Term is nothing like its value here, and is only sampled
			}
			rest.offset[i], rest.slope[i], rest.count[i] = g-slope*r.X[i], slope, 1
			q[i], shift[i] = r.problem.Q[i]+rest.offset[i], slope
			if r.problem.Shift != nil {
				shift[i] += r.problem.Shift[i]
			}
		}
	})
	return rest, q, shift
}

// coarser returns the term on the level below fine, where the slopes sum to lumped.
// A twin's share may not exceed that sum, or a g that rises could be made to fall:
// a flux, for one, acts on the boundary alone and not on all the nodes counted.
func (s *sampledTerm) coarser(h *Hierarchy, fine *level, twin []int32, lumped []float64) *sampledTerm {
	c := *s
	c.count, c.twin = h.restricted(fine, s.count), bulk.Make[int32](len(twin))
	c.volume = bulk.Clone(c.count)
	for i, j := range twin {
		if c.twin[i] = j; s.twin != nil {
			c.twin[i] = s.twin[j]
		}
		if slope := s.slope[c.twin[i]]; slope > 0 {
			c.volume[i] = max(min(c.count[i], lumped[i]/slope), 0)
		}
	}
	return &c
}

// Eval implements [Term].
func (s *sampledTerm) Eval(rows []int32, x, value, slope []float64) {
	twins := make([]int32, len(rows))
	for k, i := range rows {
		twins[k] = s.twin[i]
	}
	s.term.Eval(twins, x, value, slope)
	for k, j := range twins {
		volume := s.volume[rows[k]]
		value[k] = volume * (value[k] - s.offset[j] - s.slope[j]*x[k])
		slope[k] = volume * (slope[k] - s.slope[j])
	}
}
