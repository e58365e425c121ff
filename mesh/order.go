package mesh

import (
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
)

// curveBits is the resolution of one pass of curveOrder, along each axis.
const curveBits = 16

// curveOrder returns the numbers of the points in their order along a Hilbert curve.
func curveOrder(points []Point) []int32 {
	order := make([]int32, len(points))
	for i := range order {
		order[i] = int32(i)
	}
	sortAlongCurve(order, points)
	return order
}

// sortAlongCurve sorts by the cell of a square lattice, and then, since a graded
// mesh crowds many nodes into one cell, within each cell in the same way.
func sortAlongCurve(order []int32, points []Point) {
	bounds := emptyBox
	for _, i := range order {
		bounds.include(points[i])
	}
	side := max(bounds.max.X-bounds.min.X, bounds.max.Y-bounds.min.Y)
	if !(side > 0 && side-side == 0) {
		return
	}
	const last = 1<<curveBits - 1
	keys := make([]uint64, len(order))
	parallel.For(0, len(order), grain, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			p := points[order[k]]
			x, y := (p.X-bounds.min.X)/side*last, (p.Y-bounds.min.Y)/side*last
			keys[k] = uint64(hilbertIndex(uint32(x), uint32(y)))<<32 | uint64(order[k])
		}
	})
	keys = sortByHighHalf(keys)
	for k, key := range keys {
		order[k] = int32(uint32(key))
	}
	const crowded = 8
	for lo, hi := 0, 1; hi <= len(keys); hi++ {
		if hi == len(keys) || keys[hi]>>32 != keys[lo]>>32 {
			if hi-lo > crowded && hi-lo < len(keys) {
				sortAlongCurve(order[lo:hi], points)
			}
			lo = hi
		}
	}
}

// hilbertIndex returns the place of a cell along the curve. The curve crosses
// each quadrant as a transposed or mirrored copy of itself.
func hilbertIndex(x, y uint32) (index uint32) {
	for bit := curveBits - 1; bit >= 0; bit-- {
		right, up := x>>bit&1, y>>bit&1
		index = index<<2 | (3*right ^ up)
		down := up - 1 // all ones in the lower quadrants
		turn := (x^y)&down ^ -right&down
		x, y = x^turn, y^turn
	}
	return index
}

// sortByHighHalf is a radix sort on the upper 32 bits. It may return another slice.
func sortByHighHalf(keys []uint64) []uint64 {
	const digitBits, digits = 11, 1 << 11
	if len(keys) < digits {
		slices.Sort(keys)
		return keys
	}
	spare := make([]uint64, len(keys))
	for shift := 32; shift < 64; shift += digitBits {
		var next [digits + 1]int
		for _, key := range keys {
			next[key>>shift%digits+1]++
		}
		for d := range digits {
			next[d+1] += next[d]
		}
		for _, key := range keys {
			d := key >> shift % digits
			spare[next[d]] = key
			next[d]++
		}
		keys, spare = spare, keys
	}
	return keys
}

// renumber gives node order[k] the number k and drops nodes that no triangle
// uses; triangles follow their lowest node. It returns the new number of each
// node, or -1, and leaves the slices that g held untouched.
func (g *geometry) renumber(order []int32) []int32 {
	uses := make([]bool, len(g.points))
	for _, t := range g.triangles {
		uses[t[0]], uses[t[1]], uses[t[2]] = true, true, true
	}
	number, points := make([]int32, len(g.points)), make([]Point, 0, len(g.points))
	for _, i := range order {
		number[i] = -1
		if uses[i] {
			number[i] = int32(len(points))
			points = append(points, g.points[i])
		}
	}
	next := make([]int32, len(points)+1)
	for _, t := range g.triangles {
		next[min(number[t[0]], number[t[1]], number[t[2]])+1]++
	}
	for i := range points {
		next[i+1] += next[i]
	}
	triangles, region := make([][3]int32, len(g.triangles)), slices.Clone(g.region)
	for k, t := range g.triangles {
		a, b, c := number[t[0]], number[t[1]], number[t[2]]
		place := &next[min(a, b, c)]
		setTriangle(&triangles[*place], a, b, c)
		if region != nil {
			region[*place] = g.region[k]
		}
		*place++
	}
	*g = geometry{points, triangles, region}
	return number
}
