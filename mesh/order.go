package mesh

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
)

// curveBits is the resolution of one pass of curveOrder, along each axis.
const curveBits = 16

// curveOrder returns the numbers of the points in their order along a Hilbert
// curve, or in any order once ctx is done.
func curveOrder(ctx context.Context, points []Point) []int32 {
	order := bulk.Make[int32](len(points))
	for i := range order {
		order[i] = int32(i)
	}
	sortAlongCurve(ctx, order, points)
	return order
}

// sortAlongCurve sorts by the cell of a square lattice, and then, since a graded
// mesh crowds many nodes into one cell, within each cell in the same way.
func sortAlongCurve(ctx context.Context, order []int32, points []Point) {
	bounds := emptyBox
	for _, i := range order {
		bounds.include(points[i])
	}
	side := max(bounds.max.X-bounds.min.X, bounds.max.Y-bounds.min.Y)
	if !(side > 0 && side-side == 0) {
		return
	}
	const last = 1<<curveBits - 1
	keys := bulk.Make[uint64](len(order))
	inParallel(ctx, len(order), grain, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			p := points[order[k]]
			x, y := (p.X-bounds.min.X)/side*last, (p.Y-bounds.min.Y)/side*last
			keys[k] = uint64(hilbertIndex(uint32(x), uint32(y)))<<32 | uint64(order[k])
		}
	})
	if keys = sortByHighHalf(ctx, keys); ctx.Err() != nil {
		return
	}
	for k, key := range keys {
		order[k] = int32(uint32(key))
	}
	const crowded = 8
	for lo, hi := 0, 1; hi <= len(keys); hi++ {
		if hi == len(keys) || keys[hi]>>32 != keys[lo]>>32 {
			if hi-lo > crowded && hi-lo < len(keys) && ctx.Err() == nil {
				sortAlongCurve(ctx, order[lo:hi], points)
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
func sortByHighHalf(ctx context.Context, keys []uint64) []uint64 {
	const digitBits, digits = 11, 1 << 11
	if len(keys) < digits {
		slices.Sort(keys)
		return keys
	}
	spare := bulk.Make[uint64](len(keys))
	for shift := 32; shift < 64 && ctx.Err() == nil; shift += digitBits {
		var next [digits + 1]int
		for _, key := range keys {
			next[key>>shift%digits+1]++
		}
		for d := range digits {
			next[d+1] += next[d]
		}
		inOrder(ctx, len(keys), func(lo, hi int) {
			for _, key := range keys[lo:hi] {
				d := key >> shift % digits
				spare[next[d]] = key
				next[d]++
			}
		})
		keys, spare = spare, keys
	}
	return keys
}

// renumbered returns a copy of g with the nodes along the curve, less those that no
// triangle uses, and the new number of each node, or -1.
func (g *geometry) renumbered(ctx context.Context) (*geometry, []int32, error) {
	uses := bulk.Make[bool](len(g.points))
	inOrder(ctx, len(g.triangles), func(lo, hi int) {
		for _, t := range g.triangles[lo:hi] {
			uses[t[0]], uses[t[1]], uses[t[2]] = true, true, true
		}
	})
	order := curveOrder(ctx, g.points)
	number, points := bulk.Make[int32](len(g.points)), bulk.Room[Point](len(g.points))
	inOrder(ctx, len(order), func(lo, hi int) {
		for _, i := range order[lo:hi] {
			if number[i] = -1; uses[i] {
				number[i], points = int32(len(points)), append(points, g.points[i])
			}
		}
	})
	sorted := &geometry{points: points, triangles: bulk.Make[[3]int32](len(g.triangles))}
	if g.region != nil {
		sorted.region = bulk.Make[int32](len(g.region))
	}
	places := g.placesByLowestNode(ctx, number)
	inParallel(ctx, len(places), grain, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			t := &g.triangles[k]
			setTriangle(&sorted.triangles[places[k]], number[t[0]], number[t[1]], number[t[2]])
			if g.region != nil {
				sorted.region[places[k]] = g.region[k]
			}
		}
	})
	return sorted, number, ctx.Err()
}

// placesByLowestNode returns where a stable counting sort puts each triangle.
func (g *geometry) placesByLowestNode(ctx context.Context, number []int32) []int32 {
	places, next := bulk.Make[int32](len(g.triangles)), bulk.Make[int32](len(number)+1)
	inParallel(ctx, len(places), grain, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			t := &g.triangles[k]
			places[k] = min(number[t[0]], number[t[1]], number[t[2]])
		}
	})
	inOrder(ctx, len(places), func(lo, hi int) {
		for _, lowest := range places[lo:hi] {
			next[lowest+1]++
		}
	})
	for i := range number {
		next[i+1] += next[i]
	}
	inOrder(ctx, len(places), func(lo, hi int) {
		for k, lowest := range places[lo:hi] {
			places[lo+k] = next[lowest]
			next[lowest]++
		}
	})
	return places
}
