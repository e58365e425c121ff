package fem

import (
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/sparse"
)

// level numbers the unknowns of one mesh.
type level struct {
	// unknown is by node; a Dirichlet node has a number past the last.
	unknown []int32
	// nodes has the lowest node of each unknown, in ascending order.
	nodes []int32
}

func (l *layout) buildProlongations() (list []*sparse.Matrix) {
	fine := level{l.slot, l.nodes[:l.free]}
	for m := l.mesh; m.Coarser() != nil; m = m.Coarser() {
		coarse, ok := fine.coarsen(m.Parents())
		if !ok {
			break
		}
		p, err := fine.interpolation(coarse, m.Parents())
		if err != nil {
			break // the solver coarsens algebraically from here
		}
		list, fine = append(list, p), coarse
	}
	return list
}

// coarsen numbers the unknowns at kept nodes. It reports false if there is none,
// or if the coarser mesh's periodic sides do not match.
func (f level) coarsen(parents [][2]int32) (level, bool) {
	const dirichlet = 1<<31 - 1
	// The last node has no higher neighbour, so no midpoint follows it.
	nodes := int(parents[len(parents)-1][0]) + 1
	kept := bulk.Make[int32](nodes)
	for node := len(parents) - 1; node >= 0; node-- {
		kept[parents[node][0]] = int32(node)
	}
	c := level{unknown: kept, nodes: bulk.Room[int32](nodes)} // overwrites kept as it goes
	for node, fineNode := range kept {
		switch unknown := f.unknown[fineNode]; {
		case int(unknown) >= len(f.nodes):
			c.unknown[node] = dirichlet
		case f.nodes[unknown] == fineNode:
			c.unknown[node], c.nodes = int32(len(c.nodes)), append(c.nodes, int32(node))
		default:
			original := parents[f.nodes[unknown]]
			if original[0] != original[1] {
				return c, false
			}
			c.unknown[node] = c.unknown[original[0]]
		}
	}
	return c, len(c.nodes) > 0
}

// interpolation gives each unknown the mean of its parents, a Dirichlet one counting as 0.
func (f level) interpolation(c level, parents [][2]int32) (*sparse.Matrix, error) {
	const grain = 16 * batch
	rows, cols := len(f.nodes), int32(len(c.nodes))
	columns := func(node int32) (a, b int32) {
		a, b = c.unknown[parents[node][0]], c.unknown[parents[node][1]]
		return min(a, b), max(a, b)
	}
	offsets := make([]int32, parallel.Chunks(rows, grain)+1)
	start := bulk.Make[int32](rows + 1)
	parallel.For(0, rows, grain, func(_, lo, hi int) {
		count := int32(0)
		for i, node := range f.nodes[lo:hi] {
			a, b := columns(node)
			count += isBelow(a, cols) + isBelow(b, cols)&isBelow(a, b)
			start[lo+i+1] = count
		}
		offsets[lo/grain+1] = count
	})
	accumulate(offsets)
	entries := int(offsets[len(offsets)-1])
	col, val := bulk.Make[int32](entries), bulk.Make[float64](entries)
	weights := [2]float64{1, 0.5}
	parallel.For(0, rows, grain, func(_, lo, hi int) {
		offset := offsets[lo/grain]
		from := offset
		for i, node := range f.nodes[lo:hi] {
			start[lo+i+1] += offset
			to := start[lo+i+1]
			if a, b := columns(node); to > from {
				// In a row of one entry, the second assignment replaces the first.
				weight := weights[isBelow(a, b)]
				col[to-1], val[to-1] = b, weight
				col[from], val[from] = a, weight
			}
			from = to
		}
	})
	return sparse.New(rows, int(cols), start, col, val)
}

// isBelow is 1 if a < b and 0 if not, without a branch. Neither may be negative.
func isBelow(a, b int32) int32 { return int32(uint32(a-b) >> 31) }
