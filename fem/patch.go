package fem

import (
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/mesh"
)

// patch is one thread's room for assembling a batch of rows, small enough to stay in cache.
type patch struct {
	*layout
	time      moment
	points    []mesh.Point
	triangles [][3]int32
	regions   []int32

	// elements are those that touch the batch. A corner, or the side that starts
	// there, has the number 4*element + c.
	elements []element
	// The corners at row r are head[r], link[head[r]] and so on, until -1. The
	// spare last head takes the corners of other batches.
	head [batch + 1]int32
	link []int32

	centroids []mesh.Point
	samples   []float64
	sides     []uint64
	drifts    bool
}

// rowBlock is a batch of assembled rows.
type rowBlock struct {
	first int
	// end, col and val are the compressed rows of the unknowns, without their first start.
	end, col []int32
	val      []float64
	rowNotes
}

// rowNotes is what assembly finds besides the matrix.
type rowNotes struct {
	couplings []coupling
	// positive has the rows with a positive off-diagonal entry, and cut those that
	// were spared one at some cost in accuracy.
	positive, cut []int32
}

// coupling is a weight in the row or the column of a Dirichlet node.
type coupling struct {
	row, col int32
	weight   float64
}

func (l *layout) newPatch(t moment) *patch {
	regions, _ := l.mesh.Regions()
	return &patch{layout: l, time: t, points: l.mesh.Points(), triangles: l.mesh.Triangles(), regions: regions}
}

// assemble fills out with the rows from lo to hi, and mass with their masses.
func (p *patch) assemble(out *rowBlock, mass []float64, groups []int32, lo, hi int) error {
	p.collect(groups, int32(lo))
	if err := p.weigh(); err != nil {
		return err
	}
	*out = rowBlock{first: lo, end: out.end[:0], col: out.col[:0], val: out.val[:0]}
	for row := int32(lo); row < int32(hi); row++ {
		head := p.head[row%batch]
		m, diagonal, ok := p.hexagonRow(out, row, head)
		if !ok {
			m, diagonal = p.anyRow(out, row, head)
		}
		if !finite(diagonal) {
			return fmt.Errorf("diffusion or velocity is too large for floating point at %s", p.time.place(p.place(int(row))))
		}
		mass[int(row)-lo] = m
		if int(row) < p.free {
			out.end = append(out.end, int32(len(out.col)))
		}
	}
	return nil
}

// collect lists the elements that touch the batch that starts at lo, and links their corners.
func (p *patch) collect(groups []int32, lo int32) {
	elements, link := resize(p.elements, groupSize*len(groups)), resize(p.link, 4*groupSize*len(groups))
	for r := range p.head {
		p.head[r] = -1
	}
	n, slot := int32(0), p.slot
	for _, group := range groups {
		first := int(group) * groupSize
		for k, t := range p.triangles[first:min(first+groupSize, len(p.triangles))] {
			a, b, c := slot[t[0]], slot[t[1]], slot[t[2]]
			ra, rb, rc := min(uint32(a-lo), batch), min(uint32(b-lo), batch), min(uint32(c-lo), batch)
			if ra&rb&rc == batch {
				continue
			}
			e, links := &elements[n], link[4*n:4*n+3]
			e.slot[0], e.slot[1], e.slot[2], e.triangle = a, b, c, int32(first+k)
			links[0], p.head[ra] = p.head[ra], 4*n
			links[1], p.head[rb] = p.head[rb], 4*n+1
			links[2], p.head[rc] = p.head[rc], 4*n+2
			n++
		}
	}
	p.elements, p.link = elements[:n], link
}

// A sideKey sorts the sides at a node by the slot at their other end.
func sideKey(other, side int32) uint64 { return uint64(other)<<32 | uint64(uint32(side)) }

// Corner c of a triangle is followed by corner (c+1)%3; these spare the division.
func nextCorner(c int32) int32     { return 0b00_10_01 >> (2 * uint(c&3)) & 3 }
func previousCorner(c int32) int32 { return 0b01_00_10 >> (2 * uint(c&3)) & 3 }

// hexagonRow is anyRow for the usual node, which six triangles and six unknowns
// surround, with no negative weight. It reports false, having done nothing, for any other.
func (p *patch) hexagonRow(out *rowBlock, row, corner int32) (mass, diagonal float64, ok bool) {
	var leaving, arriving [6]uint64
	elements, link := p.elements, p.link
	for k := range 6 {
		if corner < 0 {
			return 0, 0, false
		}
		e, previous := &elements[corner>>2], previousCorner(corner)
		leaving[k], arriving[k] = sideKey(e.slot[nextCorner(corner)], corner), sideKey(e.slot[previous], corner&^3|previous)
		mass += e.mass
		corner = link[corner]
	}
	sortSix(&leaving)
	sortSix(&arriving)
	if corner >= 0 || max(int(leaving[5]>>32), int(row)) >= p.free {
		return 0, 0, false
	}
	from := len(out.col)
	out.col, out.val = slices.Grow(out.col, 7), slices.Grow(out.val, 7)
	col, val := (*[7]int32)(out.col[from:from+7]), (*[7]float64)(out.val[from:from+7])
	var count, before uint64
	last := int32(-1)
	for k := range 6 {
		a, b := leaving[k], arriving[k]
		other := int32(a >> 32)
		weight := elements[uint32(a)>>2].forward[a&3] + elements[uint32(b)>>2].backward[b&3]
		if other != int32(b>>32) || other == last || other == row || weight < 0 {
			return 0, 0, false
		}
		// Entries after the diagonal go one place on; a zero is overwritten by the next.
		after, kept := uint64(uint32(row-other)>>31), -(math.Float64bits(weight)&^(1<<63))>>63
		col[count+after], val[count+after] = other, -weight
		count, before, diagonal, last = count+kept, before+kept&^after, diagonal+weight, other
	}
	col[before], val[before] = row, diagonal
	out.col, out.val = out.col[:from+int(count)+1], out.val[:from+int(count)+1]
	return mass, diagonal, true
}

// sortSix is a sorting network, which has no branch to mispredict.
func sortSix(keys *[6]uint64) {
	order := func(x, y uint64) (uint64, uint64) { return min(x, y), max(x, y) }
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

// arrives marks the key of a side that ends at the row's node.
const arrives = 1

// anyRow sums the weights of the sides at a node, neighbour by neighbour. Both
// ends of an edge add them in the same order, which keeps symmetry to the bit.
func (p *patch) anyRow(out *rowBlock, row, corner int32) (mass, diagonal float64) {
	sides := p.sides[:0]
	for ; corner >= 0; corner = p.link[corner] {
		e, previous := &p.elements[corner>>2], previousCorner(corner)
		sides = append(sides, sideKey(e.slot[nextCorner(corner)], corner<<1), sideKey(e.slot[previous], (corner&^3|previous)<<1|arrives))
		mass += e.mass
	}
	slices.Sort(sides)
	p.sides = sides
	from, cut, positive := len(out.col), 0.0, false
	for lo, hi := 0, 0; lo < len(sides); lo = hi {
		other, weight := int32(sides[lo]>>32), 0.0
		for ; hi < len(sides) && int32(sides[hi]>>32) == other; hi++ {
			weight += p.weightOf(sides[hi])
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
	return mass, diagonal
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

func (p *patch) weightOf(key uint64) float64 {
	e, side := &p.elements[uint32(key)>>3], key>>1&3
	if key&arrives != 0 {
		return e.backward[side]
	}
	return e.forward[side]
}

// isDelaunay reports whether the sides that make up an edge would have no negative
// weight with equal coefficients. If they have one all the same, that comes of
// rounding or of a coefficient that is larger in the obtuse triangle, and the
// nearest weight that keeps the M-matrix is zero.
func (p *patch) isDelaunay(sides []uint64) bool {
	var obtuse, other, rounding float64
	for _, key := range sides {
		corners, side := p.corners(p.elements[uint32(key)>>3].triangle), int(key>>1&3)
		if cot, _ := cotangents(corners[0], corners[1], corners[2]); cot[side] < 0 {
			obtuse, rounding = obtuse+cot[side], max(rounding, slack(corners, side))
		} else {
			other += cot[side]
		}
	}
	return angle.Delaunay(obtuse, other, rounding)
}
