package triangulation

import "math"

// Triangles are refined in the order of these rungs, going by their shortest edge.
const (
	lengthRungs = 4096 // eight to each doubling, for lengths within 2^±256
	// First come the edges that the outline made short, shortest first, which
	// spends the fewest nodes on grading. Then one layer goes along the curves.
	curveRung = lengthRungs
	// The rest is filled from the edges whose length is most nearly right. That
	// grows one equilateral lattice, where many fronts would meet in flaws.
	latticeRung = curveRung + 1
	longRung    = latticeRung + 32
	rungs       = longRung + lengthRungs
)

// rung ranks the triangle whose shortest edge is e.
func (r *refiner) rung(e edge) int {
	a, b, square := r.from(e), r.to(e), r.square(e)
	ratio := math.Sqrt(square) / (typicalEdge * (r.vertices[a].size + r.vertices[b].size) / 2)
	length := min(max(int(math.Float64bits(square)>>50)-4*1023+lengthRungs/2, 0), lengthRungs-1)
	switch {
	case ratio < 0.62:
		return length
	case ratio > 1.4:
		return longRung + length
	case r.curve(e) != none:
		return curveRung
	case r.seed > 0 && max(a, b) >= r.seed && math.Abs(ratio-1) < 1e-4:
		return latticeRung
	}
	return latticeRung + 1 + int(50*math.Abs(ratio-1))
}

// A ladder is a queue that gives out its lowest rung first, and is first in,
// first out within a rung.
type ladder struct {
	rungs  [][]sighting
	lowest int
}

func (l *ladder) push(s sighting, rung int) {
	if l.rungs == nil {
		l.rungs = make([][]sighting, rungs)
	}
	l.rungs[rung] = append(l.rungs[rung], s)
	l.lowest = min(l.lowest, rung)
}

func (l *ladder) pop() (sighting, bool) {
	for ; l.lowest < len(l.rungs); l.lowest++ {
		if rung := l.rungs[l.lowest]; len(rung) > 0 {
			l.rungs[l.lowest] = rung[1:]
			return rung[0], true
		}
	}
	return sighting{}, false
}
