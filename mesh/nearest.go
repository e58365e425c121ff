package mesh

import (
	"context"
	"math"
)

// segmentIndex finds the nearest of a set of segments and arcs.
type segmentIndex struct {
	pieces []framedPiece
	tree   boxTree
}

// newSegmentIndex indexes the pieces that are finite.
func newSegmentIndex(pieces []boundaryPiece) *segmentIndex {
	var (
		minor   []boundaryPiece
		source  []int
		middles []Point
	)
	for k, s := range pieces {
		if !usablePoint(s.a) || !usablePoint(s.b) || !(math.Abs(s.bulge) <= maxCoordinate) {
			continue
		}
		halves := []boundaryPiece{s}
		if math.Abs(s.bulge) > 1 {
			halves = []boundaryPiece{{s.a, s.middle(), halfBulge(s.bulge)}, {s.middle(), s.b, halfBulge(s.bulge)}}
		}
		for _, half := range halves {
			minor, source, middles = append(minor, half), append(source, k), append(middles, half.middle())
		}
	}
	order := curveOrder(context.Background(), middles)
	index := &segmentIndex{pieces: make([]framedPiece, len(order))}
	for k, i := range order {
		index.pieces[k] = minor[i].framed(source[i])
	}
	const leaf = 4
	index.tree = newBoxTree(context.Background(), len(order), leaf, func(box *bounding, lo, hi int) {
		for _, i := range order[lo:hi] {
			minor[i].include(box)
		}
	})
	return index
}

// distance is infinite if there are no pieces, and NaN if p is.
func (x *segmentIndex) distance(p Point) float64 {
	if math.IsNaN(p.X) || math.IsNaN(p.Y) {
		return math.NaN()
	}
	_, d := x.nearest(p)
	return d
}

// nearest returns the nearest piece, or -1, and its distance.
func (x *segmentIndex) nearest(p Point) (piece int, distance float64) {
	piece, squared := x.search(1, p, -1, math.Inf(1))
	return piece, math.Sqrt(squared)
}

// search improves on the best piece so far, at a squared distance, with those under a box.
func (x *segmentIndex) search(box int, p Point, piece int, best float64) (int, float64) {
	if x.tree.isLeaf(box) {
		for k, end := x.tree.itemsOf(box); k < end; k++ {
			if d := x.pieces[k].squaredDistance(p); d < best {
				piece, best = k, d
			}
		}
		return piece, best
	}
	near, far := 2*box, 2*box+1
	toNear, toFar := x.tree.boxes[near].squaredDistance(p), x.tree.boxes[far].squaredDistance(p)
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if toNear < best {
		piece, best = x.search(near, p, piece, best)
	}
	if toFar < best {
		piece, best = x.search(far, p, piece, best)
	}
	return piece, best
}

// within appends the pieces under a box that may be within a squared distance of p.
func (x *segmentIndex) within(box int, p Point, reach float64, list []int32) []int32 {
	switch {
	case !(x.tree.boxes[box].squaredDistance(p) <= reach):
		return list
	case !x.tree.isLeaf(box):
		return x.within(2*box+1, p, reach, x.within(2*box, p, reach, list))
	}
	for k, end := x.tree.itemsOf(box); k < end; k++ {
		list = append(list, int32(k))
	}
	return list
}
