package multigrid

import (
	"cmp"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// downwind orders rows so that each comes after those that it mainly depends on.
// Under strong drift one pass then carries a change right across a subdomain.
type downwind struct {
	// depth is 0 outside the rows in hand, and otherwise one of these or the length of the longest chain upstream.
	depth []int32
	stack []int32
}

const (
	unvisited int32 = -1 - iota
	onStack
)

// sort reorders rows by depth. Where the flow runs in circles, the search cuts them.
func (d *downwind) sort(a *csr, rows []int32) {
	if d.depth == nil {
		d.depth = bulk.Make[int32](a.rows())
	}
	for _, i := range rows {
		d.depth[i] = unvisited
	}
	for _, root := range rows {
		if d.depth[root] == unvisited {
			d.search(a, root)
		}
	}
	slices.SortStableFunc(rows, func(i, j int32) int { return cmp.Compare(d.depth[i], d.depth[j]) })
	for _, i := range rows {
		d.depth[i] = 0
	}
}

func (d *downwind) search(a *csr, root int32) {
	d.stack, d.depth[root] = append(d.stack[:0], root), onStack
	for len(d.stack) > 0 {
		i := d.stack[len(d.stack)-1]
		next, deepest := d.upstream(a, i)
		if next >= 0 {
			d.stack, d.depth[next] = append(d.stack, next), onStack
		} else {
			d.stack, d.depth[i] = d.stack[:len(d.stack)-1], deepest+1
		}
	}
}

// upstream returns the unvisited row on which i depends most, or else -1 and the greatest depth upstream.
func (d *downwind) upstream(a *csr, i int32) (next, deepest int32) {
	col, val := a.row(i)
	least, strongest := leastUpwind*a.at(i, i), 0.0
	next = -1
	for k, j := range col {
		if -val[k] <= least || d.depth[j] == 0 || a.at(j, i)-val[k] <= least {
			continue
		}
		if deepest = max(deepest, d.depth[j]); d.depth[j] == unvisited && -val[k] > strongest {
			next, strongest = j, -val[k]
		}
	}
	return next, deepest
}

// leastUpwind, times the diagonal, is how much a link must exceed its mirror image to set a direction.
const leastUpwind = 0.05

// drifts reports whether some link of a sets a direction.
func drifts(threads int, a *csr, diagonal []float64) bool {
	return parallel.Reduce(threads, a.rows(), grain, false, func(_, lo, hi int) bool {
		for i := int32(lo); i < int32(hi); i++ {
			col, val := a.row(i)
			for k, j := range col {
				if least := leastUpwind * diagonal[i]; -val[k] > least && a.at(j, i)-val[k] > least {
					return true
				}
			}
		}
		return false
	}, func(x, y bool) bool { return x || y })
}
