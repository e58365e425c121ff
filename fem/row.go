package fem

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/angle"
)

// hexagonRow is anyRow for the usual node, which six triangles and six unknowns
// surround, with no negative weight. For any other it adds nothing and reports false.
func (p *patch) hexagonRow(out *rowBlock, row int32) (diagonal float64, ok bool) {
	s := &p.stars[uint32(row)%batch]
	if p.degree[uint32(row)%batch] != usualDegree {
		return 0, false
	}
	sortSix(&s.leaving)
	sortSix(&s.arriving)
	if int(max(s.leaving[usualDegree-1].other(), row)) >= p.free || p.periodic && s.wraps(row) {
		return 0, false
	}
	from := len(out.col)
	if from+8 > min(cap(out.col), cap(out.val)) {
		out.col, out.val = slices.Grow(out.col, 8), slices.Grow(out.val, 8)
	}
	col, val, weights := (*[8]int32)(out.col[from:from+8]), (*[8]float64)(out.val[from:from+8]), p.weights
	var count, before uint64
	for k := range usualDegree {
		a, b := s.leaving[k], s.arriving[k]
		weight := weights[a.weight()] + weights[b.weight()]
		bits := math.Float64bits(weight)
		if uint64(a^b)>>32|bits>>63 != 0 {
			return 0, false
		}
		// Entries after the diagonal go one place on, and a zero is overwritten by the next.
		after, kept := uint64(uint32(row-a.other())>>31), -bits>>63
		col[(count+after)%8], val[(count+after)%8] = a.other(), -weight
		count, before, diagonal = count+kept, before+kept&^after, diagonal+weight
	}
	col[before%8], val[before%8] = row, diagonal
	out.col, out.val = out.col[:from+int(count)+1], out.val[:from+int(count)+1]
	return diagonal, true
}

// wraps reports whether a sorted star reaches around a short period, to its own row or twice to another.
func (s *star) wraps(row int32) bool {
	for k, key := range &s.leaving {
		if key.other() == row || k > 0 && key.other() == s.leaving[k-1].other() {
			return true
		}
	}
	return false
}

// sortSix is a sorting network, which has no branch to mispredict.
func sortSix(keys *[6]sideKey) {
	order := func(x, y sideKey) (sideKey, sideKey) { return min(x, y), max(x, y) }
	a, f := order(keys[0], keys[5])
	b, d := order(keys[1], keys[3])
	c, e := order(keys[2], keys[4])
	b, c = order(b, c)
	d, e = order(d, e)
	a, d = order(a, d)
	c, f = order(c, f)
	keys[0], b = order(a, b)
	c, d = order(c, d)
	e, keys[5] = order(e, f)
	keys[1], keys[2] = order(b, c)
	keys[3], keys[4] = order(d, e)
}

// sidesAt returns the sorted sides at a row. Rows that have crowded corners must be asked for in order.
func (p *patch) sidesAt(row int32) []sideKey {
	s, degree := &p.stars[row%batch], int(p.degree[row%batch])
	inStar := min(degree, usualDegree)
	p.sides = append(append(p.sides[:0], s.leaving[:inStar]...), s.arriving[:inStar]...)
	rest := len(p.crowded) - (degree - inStar)
	for _, corner := range p.crowded[rest:] {
		p.sides = append(p.sides, corner.leaving, corner.arriving)
	}
	p.crowded = p.crowded[:rest]
	slices.Sort(p.sides)
	return p.sides
}

// anyRow sums the weights of the sides at a node, neighbour by neighbour. Both
// ends of an edge add them in the same order, which keeps symmetry to the bit.
func (p *patch) anyRow(out *rowBlock, row int32) (diagonal float64) {
	sides := p.sidesAt(row)
	from, cut, positive := len(out.col), 0.0, false
	for lo, hi := 0, 0; lo < len(sides); lo = hi {
		other, weight := sides[lo].other(), 0.0
		for ; hi < len(sides) && sides[hi].other() == other; hi++ {
			weight += p.weights[sides[hi].weight()]
		}
		switch {
		case other == row || weight == 0:
			continue
		case weight < 0 && p.isDelaunay(sides[lo:hi]):
			cut -= weight
			continue
		case int(max(row, other)) >= p.free:
			out.couplings = append(out.couplings, coupling{row, other, weight})
		default:
			out.col, out.val, positive = append(out.col, other), append(out.val, -weight), positive || weight < 0
		}
		diagonal += weight
	}
	if int(row) < p.free {
		k, _ := slices.BinarySearch(out.col[from:], row)
		out.col, out.val = slices.Insert(out.col, from+k, row), slices.Insert(out.val, from+k, diagonal)
		out.note(row, positive || diagonal < 0, cut > noticeableCut*diagonal)
	}
	return diagonal
}

// noticeableCut is the share of a diagonal that may be cut from a row without a warning.
const noticeableCut = 0.05

func (n *rowNotes) note(row int32, positive, cut bool) {
	if positive {
		n.positive = append(n.positive, row)
	} else if cut {
		n.cut = append(n.cut, row)
	}
}

// isDelaunay reports whether the sides that make up an edge would have no negative
// weight with equal coefficients. If they have one all the same, that comes of
// rounding or of a coefficient that is larger in the obtuse triangle, and the
// nearest weight that keeps the M-matrix is zero.
func (p *patch) isDelaunay(sides []sideKey) bool {
	var obtuse, other, rounding float64
	for _, key := range sides {
		index := int(key.weight())
		if cot, slack := p.facing(index/weightsPerElement, index%weightsPerElement/2); cot < 0 {
			obtuse, rounding = obtuse+cot, max(rounding, slack)
		} else {
			other += cot
		}
	}
	return angle.Delaunay(obtuse, other, rounding)
}
