package plane

import (
	"context"
	"math"
)

const leafSize = 8

// A Tree finds the points near a shape. It is a k-d tree stored as a heap.
type Tree struct {
	points []Point
	order  []int32
	discs  []disc // each node's points lie in its disc
}

type disc struct {
	centre Point
	radius float64
}

// NewTree indexes points, which it keeps.
func NewTree(ctx context.Context, points []Point) (*Tree, error) {
	t := &Tree{points: points, order: make([]int32, len(points)), discs: make([]disc, 4*len(points)/leafSize+2)}
	for i := range t.order {
		t.order[i] = int32(i)
	}
	if len(points) > 0 {
		t.build(ctx, 1, t.order)
	}
	return t, ctx.Err()
}

// Order lists the points so that most are near their predecessor.
func (t *Tree) Order() []int32 { return t.order }

func (t *Tree) build(ctx context.Context, node int, ids []int32) {
	if len(ids) > 4096 && ctx.Err() != nil {
		return
	}
	lo, hi := t.points[ids[0]], t.points[ids[0]]
	for _, i := range ids {
		p := t.points[i]
		lo, hi = Point{min(lo.X, p.X), min(lo.Y, p.Y)}, Point{max(hi.X, p.X), max(hi.Y, p.Y)}
	}
	centre := lo.Towards(hi, 0.5)
	far := Point{max(centre.X-lo.X, hi.X-centre.X), max(centre.Y-lo.Y, hi.Y-centre.Y)}
	t.discs[node] = disc{centre, math.Sqrt(far.Square()) * (1 + 1e-12)}
	if len(ids) <= leafSize {
		return
	}
	axis := Point{1, 0}
	if far.Y > far.X {
		axis = Point{0, 1}
	}
	half := len(ids) / 2
	t.partition(ids, half, axis)
	t.build(ctx, 2*node, ids[:half])
	t.build(ctx, 2*node+1, ids[half:])
}

// partition moves the k lowest points along axis to the front (Hoare's selection).
func (t *Tree) partition(ids []int32, k int, axis Point) {
	key := func(i int) float64 { return t.points[ids[i]].Dot(axis) }
	scatter := uint64(len(ids))
	for lo, hi := 0, len(ids)-1; lo < hi; {
		// Outlines come in orders that defeat any fixed choice of pivot.
		scatter = scatter*6364136223846793005 + 1442695040888963407
		pivot := key(lo + int(scatter>>33)%(hi-lo+1))
		i, j := lo, hi
		for i <= j {
			for key(i) < pivot {
				i++
			}
			for key(j) > pivot {
				j--
			}
			if i <= j {
				ids[i], ids[j] = ids[j], ids[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}

// Near calls visit for each point within reach of a shape, given by the
// distance to it or by any function that changes no faster than a distance.
func (t *Tree) Near(distance func(Point) float64, reach float64, visit func(i int32)) {
	if len(t.order) > 0 {
		t.search(1, t.order, distance, reach, visit)
	}
}

func (t *Tree) search(node int, ids []int32, distance func(Point) float64, reach float64, visit func(int32)) {
	if d := t.discs[node]; distance(d.centre) > d.radius+2*reach {
		return
	}
	if len(ids) > leafSize {
		t.search(2*node, ids[:len(ids)/2], distance, reach, visit)
		t.search(2*node+1, ids[len(ids)/2:], distance, reach, visit)
		return
	}
	for _, i := range ids {
		if distance(t.points[i]) <= reach {
			visit(i)
		}
	}
}
