package multigrid

import "github.com/obstacle/obstacle/internal/bulk"

// sampledTerm stands for a Term on a coarse level: what is left of g at a node's
// twin on the finest level, once the line offset + slope*x is taken off, times
// the number of finest nodes that the node stands for.
type sampledTerm struct {
	term          Term
	offset, slope []float64 // on the finest level
	twin          []int32   // nil on the finest level
	volume        []float64
}

// splitTerm returns the rest of the Term, and the load and shift that include its linearisation at X.
func (r *Run) splitTerm() (rest *sampledTerm, q, shift []float64) {
	n := len(r.X)
	r.linearise(false)
	rest = &sampledTerm{term: r.problem.Term, offset: bulk.Make[float64](n), slope: bulk.Make[float64](n), volume: r.F}
	// The linearisation is made anew before the next sweep, so its storage is free.
	q, shift = r.linear.q, r.linear.shift
	r.h.each(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			g, slope := r.G[i], r.Slope[i]
			if !(slope <= r.level.diagonal[i] && slope >= -r.level.diagonal[i]) {
				slope = 0
			}
			if g-g != 0 {
				g = 0
			}
			rest.offset[i], rest.slope[i], rest.volume[i] = g-slope*r.X[i], slope, 1
			q[i], shift[i] = r.problem.Q[i]+rest.offset[i], slope
			if r.problem.Shift != nil {
				shift[i] += r.problem.Shift[i]
			}
		}
	})
	return rest, q, shift
}

func (s *sampledTerm) coarser(h *Hierarchy, fine *level, twin []int32) *sampledTerm {
	c := *s
	c.volume, c.twin = h.restricted(fine, s.volume), bulk.Make[int32](len(twin))
	for i, j := range twin {
		if c.twin[i] = j; s.twin != nil {
			c.twin[i] = s.twin[j]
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
