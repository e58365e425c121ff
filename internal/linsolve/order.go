package linsolve

import (
	"context"
	"math"
	"slices"

	"github.com/obstacle/obstacle/sparse"
)

// dissection orders a graph by nested dissection with breadth-first levels as
// separators (George and Liu, 1978), so that factors stay sparse.
type dissection struct {
	sides [2]*sparse.Matrix // a matrix and its transpose
	part  []int32           // the piece that each node is in; 0 once it is ordered
	parts int32
	order []int32 // backwards: separators come first
}

const leafSize = 8

func dissect(ctx context.Context, a *sparse.Matrix) ([]int32, error) {
	n, _ := a.Dims()
	d := &dissection{sides: [2]*sparse.Matrix{a, a.Transpose()}, part: make([]int32, n), parts: 1}
	var nodes []int32
	crowded := 16 + int(2*math.Sqrt(float64(n)))
	for i := range n {
		row, _ := d.sides[0].Row(i)
		col, _ := d.sides[1].Row(i)
		if max(len(row), len(col)) > crowded {
			d.order = append(d.order, int32(i))
		} else {
			nodes, d.part[i] = append(nodes, int32(i)), 1
		}
	}
	for pending := [][]int32{nodes}; len(pending) > 0; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		piece := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		fresh := d.parts
		for _, root := range piece {
			if d.part[root] != 0 && d.part[root] <= fresh {
				pending = append(pending, d.cut(root)...)
			}
		}
	}
	slices.Reverse(d.order)
	return d.order, nil
}

// cut orders a separator of root's connected piece, and returns what is left on each side.
func (d *dissection) cut(root int32) [][]int32 {
	nodes, _ := d.levels(root)
	nodes, starts := d.levels(nodes[len(nodes)-1])
	from, to := 0, len(nodes)
	if len(nodes) > leafSize && len(starts) > 3 {
		middle, _ := slices.BinarySearch(starts, len(nodes)/2)
		middle = min(max(middle-1, 1), len(starts)-3)
		from, to = starts[middle], starts[middle+1]
	}
	for _, i := range nodes[from:to] {
		d.order, d.part[i] = append(d.order, i), 0
	}
	return [][]int32{nodes[:from], nodes[to:]}
}

// levels makes root's connected piece a new part, and lists it by distance from root.
func (d *dissection) levels(root int32) (nodes []int32, starts []int) {
	old := d.part[root]
	d.parts++
	nodes, d.part[root] = []int32{root}, d.parts
	for from := 0; from < len(nodes); {
		starts = append(starts, from)
		level := nodes[from:]
		from = len(nodes)
		for _, i := range level {
			for _, side := range d.sides {
				col, _ := side.Row(int(i))
				for _, j := range col {
					if d.part[j] == old {
						nodes, d.part[j] = append(nodes, j), d.parts
					}
				}
			}
		}
	}
	return nodes, append(starts, len(nodes))
}
