package mesh

import (
	"context"
	"iter"
	"math"
	"math/bits"

	"github.com/obstacle/obstacle/internal/bulk"
)

// bounding is a box with sides along the axes.
type bounding struct{ min, max Point }

var emptyBox = bounding{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}}

func (b *bounding) include(p Point) {
	// Comparisons are much faster than min and max, which must mind NaN.
	if p.X < b.min.X {
		b.min.X = p.X
	}
	if p.X > b.max.X {
		b.max.X = p.X
	}
	if p.Y < b.min.Y {
		b.min.Y = p.Y
	}
	if p.Y > b.max.Y {
		b.max.Y = p.Y
	}
}

func (b *bounding) contains(p Point) bool {
	return b.min.X <= p.X && p.X <= b.max.X && b.min.Y <= p.Y && p.Y <= b.max.Y
}

func (b *bounding) squaredDistance(p Point) float64 {
	dx, dy := max(b.min.X-p.X, p.X-b.max.X, 0), max(b.min.Y-p.Y, p.Y-b.max.Y, 0)
	return dx*dx + dy*dy
}

// boxTree bounds runs of items that are already in a compact order. It is a
// heap: box 1 is the root, box k bounds the boxes 2k and 2k+1, and the second
// half of the boxes are the leaves.
type boxTree struct {
	boxes       []bounding
	items, leaf int
}

// newBoxTree calls include to grow a leaf's box around its items, lo to hi.
func newBoxTree(ctx context.Context, items, leaf int, include func(box *bounding, lo, hi int)) boxTree {
	leaves := 1
	for leaves*leaf < items {
		leaves *= 2
	}
	t := boxTree{bulk.Make[bounding](2 * leaves), items, leaf}
	inParallel(ctx, leaves, grain/leaf, func(lo, hi int) {
		for k := leaves + lo; k < leaves+hi; k++ {
			t.boxes[k] = emptyBox
			from, to := t.itemsOf(k)
			include(&t.boxes[k], from, to)
		}
	})
	for k := leaves - 1; k > 0; k-- {
		a, b := t.boxes[2*k], t.boxes[2*k+1]
		t.boxes[k] = bounding{
			Point{min(a.min.X, b.min.X), min(a.min.Y, b.min.Y)}, Point{max(a.max.X, b.max.X), max(a.max.Y, b.max.Y)},
		}
	}
	return t
}

// around yields the items of the leaves that contain p. It looks at no more than so many boxes.
func (t *boxTree) around(p Point, boxes int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for box, left := 1, boxes; left > 0; left-- {
			if t.boxes[box].contains(p) {
				if !t.isLeaf(box) {
					box *= 2
					continue
				}
				for k, end := t.itemsOf(box); k < end; k++ {
					if !yield(k) {
						return
					}
				}
			}
			// Climb while this is a second child, and go on to the sibling.
			if box = (box + 1) >> bits.TrailingZeros(uint(box+1)); box == 1 {
				return
			}
		}
	}
}

func (t *boxTree) isLeaf(box int) bool { return 2*box >= len(t.boxes) }

func (t *boxTree) itemsOf(leaf int) (lo, hi int) {
	lo = min((leaf-len(t.boxes)/2)*t.leaf, t.items)
	return lo, min(lo+t.leaf, t.items)
}
