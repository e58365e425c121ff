package mesh

import (
	"math"
	"slices"
)

// Points are taken in clusters, which are quartered while many pieces may be nearest.
const (
	largeCluster = 1024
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
		for k := range out {
			out[k] = math.Inf(1)
		}
		for _, piece := range candidates {
			x.pieces[piece].lower(at, out)
		}
		for k, squared := range out {
			out[k] = math.Sqrt(squared)
		}
	}
	return scratch[:from]
}

// narrow appends those candidates that may be nearest to a point of the cluster.
// It appends none if the cluster is too scattered to gain.
func (x *segmentIndex) narrow(at []Point, list, candidates []int32) []int32 {
	box := emptyBox
	for _, p := range at {
		box.include(p)
	}
	c := cluster{centre: Point{(box.min.X + box.max.X) / 2, (box.min.Y + box.max.Y) / 2}}
	if !usablePoint(c.centre) || len(x.pieces) == 0 {
		return list
	}
	rounding := 0x1p-40 * (math.Abs(c.centre.X) + math.Abs(c.centre.Y))
	c.radius = math.Sqrt(cornerDot(box.min, box.max, box.max))/2 + rounding
	from := len(list)
	if candidates != nil {
		best, nearest := math.Inf(1), candidates[0]
		for _, k := range candidates {
			if d := x.pieces[k].squaredDistance(c.centre); d < best {
				best, nearest = d, k
			}
		}
		c.setNearest(&x.pieces[nearest], math.Sqrt(best))
		list = append(list, candidates...)
	} else {
		if root := x.tree.boxes[1]; len(x.pieces) > manyPieces && 64*c.radius*c.radius > cornerDot(root.min, root.max, root.max) {
			return list
		}
		nearest, d := x.nearest(c.centre)
		c.setNearest(&x.pieces[nearest], d)
		list = x.within(1, c.centre, c.reach*c.reach, list)
	}
	kept := slices.DeleteFunc(list[from:], func(k int32) bool { return c.excludes(&x.pieces[k]) })
	return list[:from+len(kept)]
}

// cluster is a disc of points, and what is known of the piece nearest to its centre.
type cluster struct {
	centre Point
	radius float64
	// No piece that is farther from the centre than reach is nearest to any of the points.
	reach float64
	// toNearest leads from the centre to that piece, if it is straight.
	toNearest Point
	straight  bool
	distance  float64
}

const clusterMargin = 1 + 1e-9

func (c *cluster) setNearest(piece *framedPiece, distance float64) {
	c.distance, c.reach = distance, (distance+2*c.radius)*clusterMargin
	c.toNearest, c.straight = piece.nearestPoint(c.centre), piece.sin == 0 && distance > c.radius
}

// excludes reports whether the piece is nearest to none of the points. The distance
// to a segment is convex, so it lies above its tangent plane, whose slope is a unit
// vector n; that to the nearest one lies at most r²/2d above its own. So a segment
// in nearly the same direction need be only a little farther to be out.
func (c *cluster) excludes(piece *framedPiece) bool {
	if !c.straight || piece.sin != 0 {
		return piece.squaredDistance(c.centre) > c.reach*c.reach
	}
	to := piece.nearestPoint(c.centre)
	d := math.Sqrt(to.X*to.X + to.Y*to.Y)
	nx, ny := to.X/d-c.toNearest.X/c.distance, to.Y/d-c.toNearest.Y/c.distance
	return d > (c.distance+c.radius*(math.Sqrt(nx*nx+ny*ny)+c.radius/(2*c.distance)))*clusterMargin
}
