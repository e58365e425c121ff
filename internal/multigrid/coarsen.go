package multigrid

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// Classical algebraic coarsening (Ruge and Stueben, 1987).

// strongShare is the share of a row's largest link from which a link is strong.
const strongShare = 0.25

// A node's part in the splitting. A coarse node holds its coarse index instead.
const (
	undecided int32 = -2
	fineNode  int32 = -1
)

// interpolation returns a prolongation for l and its number of columns.
func interpolation(ctx context.Context, threads int, l *level) (csr, int, error) {
	a, n, small := &l.a, l.n, 0.2
	if l.drifting {
		small = 0.05 // a weight left out would bend the flow
	}
	strong, err := buildRows(ctx, threads, n, false, func(_ int, i int32, to *csr) { appendStrong(a, i, to) })
	if err != nil {
		return csr{}, 0, err
	}
	index := firstPass(ctx, threads, &strong)
	secondPass(ctx, &strong, index)
	if err := ctx.Err(); err != nil {
		return csr{}, 0, err
	}
	cols := int32(0)
	for i := range index {
		if index[i] >= 0 {
			index[i] = cols
			cols++
		}
	}
	sums := make([]sparseSum, parallel.Workers(threads))
	p, err := buildRows(ctx, threads, n, true, func(worker int, i int32, to *csr) {
		if index[i] >= 0 {
			to.col, to.val = append(to.col, index[i]), append(to.val, 1)
			return
		}
		if diagonal := sumWeights(a, &strong, index, i, &sums[worker]); diagonal > 0 {
			appendLargest(&sums[worker], index, small, -1/diagonal, to)
		}
	})
	return p, int(cols), err
}

// appendStrong appends the strong links of row i. A row that its diagonal rules has none: smoothing solves it.
func appendStrong(a *csr, i int32, to *csr) {
	const ruling = 5
	col, val := a.row(i)
	var largest, links, diagonal float64
	for k, j := range col {
		if j == i {
			diagonal = val[k]
		} else if val[k] < 0 {
			largest, links = max(largest, -val[k]), links-val[k]
		}
	}
	if largest == 0 || diagonal > ruling*links {
		return
	}
	for k, j := range col {
		if j != i && -val[k] >= strongShare*largest {
			to.col = append(to.col, j)
		}
	}
}

// firstPass takes as coarse, again and again, the node on which most others depend, and makes those fine.
func firstPass(ctx context.Context, threads int, strong *csr) []int32 {
	n := strong.rows()
	dependants := strong.pattern().transpose(threads, n)
	part := bulk.Make[int32](n)
	queue := newBuckets(n)
	for i := int32(n) - 1; i >= 0; i-- {
		part[i] = fineNode
		if len(strong.columns(i)) > 0 {
			part[i] = undecided
			queue.insert(i, int32(len(dependants.columns(i))))
		}
	}
	for count := 1; ; count++ {
		c, found := queue.takeGreatest()
		if !found || count%grain == 0 && ctx.Err() != nil {
			return part
		}
		if len(dependants.columns(c)) == 0 {
			part[c] = fineNode // the second pass gives it something to interpolate from
			continue
		}
		part[c] = 0
		for _, f := range dependants.columns(c) {
			if part[f] != undecided {
				continue
			}
			part[f] = fineNode
			queue.remove(f)
			for _, j := range strong.columns(f) {
				if part[j] == undecided {
					queue.change(j, 1)
				}
			}
		}
		for _, j := range strong.columns(c) {
			if part[j] == undecided {
				queue.change(j, -1)
			}
		}
	}
}

// secondPass adds coarse nodes until every two strongly linked fine nodes share one.
func secondPass(ctx context.Context, strong *csr, part []int32) {
	serves := bulk.Make[int32](len(part)) // serves[c] is 1 + the last fine node that c interpolates to
	for i := range int32(len(part)) {
		if i%grain == 0 && ctx.Err() != nil {
			return
		}
		if part[i] != fineNode {
			continue
		}
		for _, j := range strong.columns(i) {
			if part[j] >= 0 {
				serves[j] = i + 1
			}
		}
		promoted := int32(-1)
	links:
		for _, j := range strong.columns(i) {
			if part[j] >= 0 || len(strong.columns(j)) == 0 {
				continue
			}
			for _, c := range strong.columns(j) {
				if serves[c] == i+1 {
					continue links
				}
			}
			if promoted >= 0 { // one new coarse node rather than two
				part[promoted], part[i] = fineNode, 0
				break
			}
			promoted, part[j], serves[j] = j, 0, i+1
		}
	}
}

// sumWeights sets sum to the links of the fine node i to its coarse nodes, and returns the diagonal that
// makes them classical weights. A link to another fine node is shared out among the coarse nodes that both reach.
func sumWeights(a, strong *csr, index []int32, i int32, sum *sparseSum) (diagonal float64) {
	sum.reset(len(index))
	for _, j := range strong.columns(i) {
		if index[j] >= 0 {
			sum.place[j] = int32(len(sum.col))
			sum.col, sum.val = append(sum.col, j), append(sum.val, 0)
		}
	}
	if len(sum.col) == 0 {
		return 0
	}
	col, val := a.row(i)
	for k, j := range col {
		if at, found := sum.find(j); found {
			sum.val[at] += val[k]
		} else if j == i || val[k] >= 0 || !shareOut(a, j, val[k], sum) && len(strong.columns(j)) > 0 {
			diagonal += val[k]
		}
	}
	return diagonal
}

// shareOut adds link to the columns of sum in proportion to the negative entries of row j, if it has any there.
func shareOut(a *csr, j int32, link float64, sum *sparseSum) bool {
	col, val := a.row(j)
	type share struct {
		at     int32
		weight float64
	}
	total, shares := 0.0, make([]share, 0, 16)
	for k, c := range col {
		if at, found := sum.find(c); found && val[k] < 0 {
			total, shares = total+val[k], append(shares, share{at, val[k]})
		}
	}
	for _, s := range shares {
		sum.val[s.at] += link * (s.weight / total)
	}
	return total != 0
}

// appendLargest appends scale times sum, less the entries under a small share of the largest, which would only fill the coarse matrix.
func appendLargest(sum *sparseSum, index []int32, small, scale float64, to *csr) {
	var largest, all, kept float64
	for _, v := range sum.val {
		largest, all = max(largest, math.Abs(v)), all+v
	}
	for _, v := range sum.val {
		if math.Abs(v) >= small*largest {
			kept += v
		}
	}
	for k, v := range sum.val {
		if math.Abs(v) >= small*largest {
			to.col, to.val = append(to.col, index[sum.col[k]]), append(to.val, v*scale*(all/kept))
		}
	}
}
