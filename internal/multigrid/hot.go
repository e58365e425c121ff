package multigrid

import (
	"math"

	"github.com/obstacle/obstacle/internal/parallel"
)

// A bracket is as wide as the worst row makes it, and the worst rows are few: they
// lie along the free boundary and at corners. So they form one more subdomain,
// which is visited last and with more passes, at a small share of a sweep's cost.

const (
	// hotShare is the share of the greatest residual from which a row is hot.
	hotShare = 0.15
	// At most one row in hotPart is taken as hot, and then grown by hotLayers.
	hotPart, hotLayers = 64, 4
)

// hotSpots is that subdomain.
type hotSpots struct {
	// seeds are the rows that have been among the worst; one that has cooled would heat up again if dropped.
	seeds  []int32
	rows   []int32
	grower grower
}

func (s *hotSpots) reset() { s.seeds, s.rows = s.seeds[:0], nil }

// findHotSpots adds the rows whose residual is near the greatest, as long as they are few.
func (r *Run) findHotSpots() {
	s, room := &r.hot, r.level.n/hotPart
	if r.level.n <= subdomainRows {
		return
	}
	var found []int32
	for _, share := range []float64{hotShare, 3 * hotShare} {
		if found = r.rowsAbove(share * r.progress.Residual); len(found) <= room {
			break
		}
	}
	if len(found) > room || len(found) == 0 {
		return
	}
	g := &s.grower
	g.begin(&r.level.a, r.level.drifting)
	for _, i := range found {
		g.include(i)
	}
	for _, i := range s.seeds {
		if len(g.nodes) < room {
			g.include(i)
		}
	}
	s.seeds = append(s.seeds[:0], g.nodes...)
	s.rows = g.finish(hotLayers, 5*room).rows
}

func (r *Run) rowsAbove(least float64) []int32 {
	return parallel.Reduce(r.h.threads, len(r.F), grain, nil, func(_, lo, hi int) (rows []int32) {
		inverse, wanted := r.linear.inverse[lo:hi], r.wanted[lo:hi]
		for k, f := range r.F[lo:hi] {
			if math.Abs(f*inverse[k]) > least && !wanted[k] {
				rows = append(rows, int32(lo+k))
			}
		}
		return rows
	}, func(a, b []int32) []int32 { return append(a, b...) })
}

func (s *hotSpots) visit(linear *system, passes int) {
	for range passes {
		relax(linear, s.rows)
	}
}
