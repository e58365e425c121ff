package mesh

import (
	"math"
	"slices"
)

// Distance returns the distance from p to the boundary, whose arcs count as arcs.
func (m *Mesh) Distance(p Point) float64 { return m.boundaryIndex().distance(p) }

// Distances sets out[k] to the [Mesh.Distance] of at[k]; out must be as long as
// at. It is several times faster when consecutive points lie close together, as nodes do.
func (m *Mesh) Distances(at []Point, out []float64) {
	index := m.boundaryIndex()
	scratch := make([]int32, 0, 256)
	for lo := 0; lo < len(at); lo += largeCluster {
		hi := min(lo+largeCluster, len(at))
		scratch = index.distances(at[lo:hi], out[lo:hi], scratch[:0], nil)
	}
}

// boundaryIndex is that of the coarsest mesh, since splitting keeps lines and arcs.
func (m *Mesh) boundaryIndex() *segmentIndex {
	for m.coarser != nil {
		m = m.coarser
	}
	return m.boundary.get(func() *segmentIndex { return newSegmentIndex(m.joinedBoundary()) })
}

// boundaryPieces returns a piece for each edge. Those of interior edges are NaN, which an index skips.
func (m *Mesh) boundaryPieces() []boundaryPiece {
	pieces, points := make([]boundaryPiece, len(m.edges)), m.Points()
	for k, e := range m.edges {
		pieces[k] = boundaryPiece{points[e.Nodes[0]], points[e.Nodes[1]], e.Bulge}
		if e.Interior {
			pieces[k].bulge = math.NaN()
		}
	}
	return pieces
}

// joinedBoundary returns the boundary in as few pieces as it can: from a point
// near its centre, the many pieces of a circle would all be about as near.
func (m *Mesh) joinedBoundary() []boundaryPiece {
	pieces := m.boundaryPieces()
	leaving, taken := make(map[int32]int, len(m.edges)), make([]bool, len(m.edges))
	for k, e := range m.edges {
		if taken[k] = e.Interior; !e.Interior {
			leaving[e.Nodes[0]] = k
		}
	}
	var chains []boundaryPiece
	for first := range m.edges {
		for k := first; !taken[k]; k = leaving[m.edges[k].Nodes[1]] {
			chains, taken[k] = append(chains, pieces[k]), true
		}
	}
	// Joining in pairs lets the allowance for rounding add up only log n times.
	for before := 2 * len(chains); len(chains) < before; {
		before = len(chains)
		joined := chains[:0]
		for k := 0; k < before; k++ {
			piece := chains[k]
			if k+1 < before {
				if both, ok := piece.join(chains[k+1]); ok {
					piece, k = both, k+1
				}
			}
			joined = append(joined, piece)
		}
		chains = joined
	}
	return chains
}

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
	order := curveOrder(middles)
	index := &segmentIndex{pieces: make([]framedPiece, len(order))}
	for k, i := range order {
		index.pieces[k] = minor[i].framed(source[i])
	}
	const leaf = 4
	index.tree = newBoxTree(len(order), leaf, func(box *bounding, lo, hi int) {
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

// Points are taken in clusters, which are quartered while many pieces may be nearest.
const (
	largeCluster = 256
	smallCluster = 16
	fewPieces    = 6
	manyPieces   = 96
)

// distances handles a cluster whose nearest pieces are among the candidates, or
// anywhere if those are nil. It appends to scratch, and returns it for reuse.
func (x *segmentIndex) distances(at []Point, out []float64, scratch, candidates []int32) []int32 {
	from := len(scratch)
	if scratch = x.narrow(at, scratch, candidates); len(scratch) > from {
		candidates = scratch[from:]
	}
	switch {
	case len(at) > smallCluster && (candidates == nil || len(candidates) > fewPieces):
		for part, lo := (len(at)+3)/4, 0; lo < len(at); lo += part {
			hi := min(lo+part, len(at))
			scratch = x.distances(at[lo:hi], out[lo:hi], scratch, candidates)
		}
	case candidates == nil || len(candidates) > manyPieces:
		for k, p := range at {
			out[k] = x.distance(p)
		}
	default:
		for k, p := range at {
			out[k] = math.Sqrt(x.least(candidates, p))
		}
	}
	return scratch[:from]
}

func (x *segmentIndex) least(candidates []int32, p Point) float64 {
	best := math.Inf(1)
	for _, k := range candidates {
		best = min(best, x.pieces[k].squaredDistance(p))
	}
	return best
}

// narrow appends those candidates that may be nearest to a point of the cluster:
// they are at most its diameter farther from its centre than the nearest one.
// It appends none if the cluster is too scattered to gain.
func (x *segmentIndex) narrow(at []Point, list, candidates []int32) []int32 {
	box := emptyBox
	for _, p := range at {
		box.include(p)
	}
	centre := Point{(box.min.X + box.max.X) / 2, (box.min.Y + box.max.Y) / 2}
	if !usablePoint(centre) {
		return list
	}
	diameter, from := math.Sqrt(cornerDot(box.min, box.max, box.max)), len(list)
	squaredReach := func(nearest float64) float64 {
		reach := (nearest+diameter)*(1+1e-9) + 0x1p-48*(math.Abs(centre.X)+math.Abs(centre.Y))
		return reach * reach
	}
	var reach float64
	if candidates != nil {
		reach, list = squaredReach(math.Sqrt(x.least(candidates, centre))), append(list, candidates...)
	} else {
		root := x.tree.boxes[1]
		if len(x.pieces) > manyPieces && 16*diameter*diameter > cornerDot(root.min, root.max, root.max) {
			return list
		}
		reach = squaredReach(x.distance(centre))
		list = x.within(1, centre, reach, list)
	}
	kept := slices.DeleteFunc(list[from:], func(k int32) bool { return x.pieces[k].squaredDistance(centre) > reach })
	return list[:from+len(kept)]
}
