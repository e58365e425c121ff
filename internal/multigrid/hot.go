package multigrid

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// A bracket is as wide as the worst row makes it, and the worst rows are few: they
// lie along the free boundary and at corners. So they get subdomains of their own,
// which are visited with more passes, at a small share of a sweep's cost.

const (
	// hotShare is the share of the greatest residual from which a row is hot.
	hotShare = 0.15
	// At most one row in hotPart is taken as hot, and then grown by hotLayers.
	hotPart, hotLayers = 64, 4
	// hotSeeds hot rows grow to a subdomain of about the usual size.
	hotSeeds = subdomainRows / 5
)

// hotSpots is those subdomains.
type hotSpots struct {
	cover
	// seeds are the rows that have been among the worst, in order; one that has cooled would heat up again if dropped.
	seeds   []int32
	growers []grower
	seen    []uint16
}

func (s *hotSpots) reset() { s.seeds, s.cover = nil, cover{} }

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
	if seeds := union(found, s.seeds, room); !slices.Equal(seeds, s.seeds) {
		s.seeds = seeds
		s.grow(r.h.threads, r.level, 5*room)
	}
}

// union merges two ascending lists, with as many of the spare ones as there is room for.
func union(needed, spare []int32, room int) []int32 {
	merged := make([]int32, 0, min(room, len(needed)+len(spare)))
	for _, i := range spare {
		for len(needed) > 0 && needed[0] < i {
			merged, needed = append(merged, needed[0]), needed[1:]
		}
		if (len(needed) == 0 || needed[0] != i) && len(merged)+len(needed) < room {
			merged = append(merged, i)
		}
	}
	return append(merged, needed...)
}

// grow makes the subdomains, with at most limit rows in all.
func (s *hotSpots) grow(threads int, l *level, limit int) {
	if s.growers == nil {
		s.growers, s.seen = make([]grower, parallel.Workers(threads)), bulk.Make[uint16](l.n)
	}
	count := len(s.seeds)
	parts := parallel.Chunks(count, hotSeeds)
	s.subdomains = make([]subdomain, parts)
	parallel.For(threads, parts, 1, func(worker, part, _ int) {
		g := &s.growers[worker]
		g.begin(&l.a, l.drifting)
		for _, i := range s.seeds[part*count/parts : (part+1)*count/parts] {
			g.include(i)
		}
		s.subdomains[part] = g.finish(hotLayers, limit/parts)
	})
	clear(s.seen)
	s.colour(s.seen)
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
