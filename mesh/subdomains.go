package mesh

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/obstacle/obstacle/internal/bulk"
)

// Together, subdomains may hold each node this many times, or minSubdomainNodes if that is more.
const (
	maxSubdomainCover = 16
	minSubdomainNodes = 1 << 22
)

// Subdomains cuts the nodes into count compact parts whose sizes differ by at
// most one, and grows each part by overlap layers of triangles. Each subdomain
// lists its nodes in ascending order, and the caller owns the lists. There are
// never more subdomains than nodes.
func (m *Mesh) Subdomains(ctx context.Context, count, overlap int) ([][]int, error) {
	switch {
	case m.empty():
		return nil, errEmptyMesh
	case count < 1:
		return nil, fmt.Errorf("a mesh cannot be cut into %d subdomains", count)
	case overlap < 0:
		return nil, fmt.Errorf("subdomains cannot overlap by %d layers", overlap)
	}
	points := m.Points()
	nodes := bulk.Make[int](len(points))
	for i := range nodes {
		nodes[i] = i
	}
	parts := make([][]int, min(count, len(nodes)))
	bisect(ctx, parts, nodes, points)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if overlap == 0 {
		return parts, nil
	}
	if err := m.grow(ctx, parts, overlap); err != nil {
		return nil, err
	}
	return parts, nil
}

// bisect shares out the nodes among the parts, cutting across the longer side of
// their box each time. Within a part, the nodes keep their order.
func bisect(ctx context.Context, parts [][]int, nodes []int, points []Point) {
	count := len(parts)
	if count == 1 || ctx.Err() != nil {
		parts[0] = slices.Clip(nodes)
		return
	}
	half := count / 2
	cut := len(nodes)/count*half + min(len(nodes)%count, half)
	moveToFront(ctx, nodes, cut, alongLongerSide(nodes, points))
	if len(nodes) < grain {
		bisect(ctx, parts[:half], nodes[:cut], points)
		bisect(ctx, parts[half:], nodes[cut:], points)
		return
	}
	var group sync.WaitGroup
	group.Go(func() { bisect(ctx, parts[:half], nodes[:cut], points) })
	bisect(ctx, parts[half:], nodes[cut:], points)
	group.Wait()
}

// alongLongerSide returns a strict order of the nodes.
func alongLongerSide(nodes []int, points []Point) (before func(i, j int) bool) {
	box := emptyBox
	for _, i := range nodes {
		box.include(points[i])
	}
	wide := box.max.X-box.min.X >= box.max.Y-box.min.Y
	return func(i, j int) bool {
		p, q := points[i], points[j]
		if !wide {
			p, q = Point{p.Y, p.X}, Point{q.Y, q.X}
		}
		return p.X < q.X || p.X == q.X && (p.Y < q.Y || p.Y == q.Y && i < j)
	}
}

// moveToFront puts the k nodes that come first in a strict order before the
// others, and keeps the order within both groups.
func moveToFront(ctx context.Context, nodes []int, k int, before func(i, j int) bool) {
	room := bulk.Clone(nodes)
	pivot := kth(ctx, room, k, before)
	front, back := nodes[:0], room[:0]
	inOrder(ctx, len(nodes), func(lo, hi int) {
		for _, node := range nodes[lo:hi] {
			if before(node, pivot) {
				front = append(front, node)
			} else {
				back = append(back, node)
			}
		}
	})
	copy(nodes[len(front):], back)
}

// kth returns the node that k others come before, and shuffles the list (Hoare's Find).
func kth(ctx context.Context, nodes []int, k int, before func(i, j int) bool) int {
	random := rand.NewPCG(1, 1)
	for {
		last, chosen := len(nodes)-1, random.Uint64()%uint64(len(nodes))
		pivot, low := nodes[chosen], 0
		nodes[chosen] = nodes[last]
		inOrder(ctx, last, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				if before(nodes[i], pivot) {
					nodes[i], nodes[low] = nodes[low], nodes[i]
					low++
				}
			}
		})
		switch {
		case k == low || ctx.Err() != nil:
			return pivot
		case k < low:
			nodes = nodes[:low]
		default:
			nodes, k = nodes[low:last], k-low-1
		}
	}
}

// grow adds to each part, layer by layer, the nodes of the triangles that touch it.
func (m *Mesh) grow(ctx context.Context, parts [][]int, layers int) error {
	var backwards [][2]int32
	for _, e := range m.edges {
		if !e.Interior {
			backwards = append(backwards, [2]int32{e.Nodes[1], e.Nodes[0]})
		}
	}
	neighbours, err := newGraph(ctx, m.geometry(), allSides, backwards)
	if err != nil {
		return err
	}
	g := growth{graph: neighbours, holder: bulk.Make[int32](len(m.Points()))}
	total, limit := int64(0), max(maxSubdomainCover*int64(len(g.holder)), minSubdomainNodes)
	for k := 0; k < len(parts) && ctx.Err() == nil; k++ {
		parts[k] = g.grown(ctx, parts[k], layers)
		if total += int64(len(parts[k])); total > limit {
			return fmt.Errorf("%d subdomains that overlap by %d layers hold each node more than %d times: ask for fewer, or for less overlap",
				len(parts), layers, maxSubdomainCover)
		}
	}
	return ctx.Err()
}

// growth is a search by layers, from one part after another.
type growth struct {
	graph
	// holder has, for each node, the mark of the last part that took it.
	holder []int32
	mark   int32
	queue  []int
}

func (g *growth) grown(ctx context.Context, part []int, layers int) []int {
	g.mark++
	for _, i := range part {
		g.holder[i] = g.mark
	}
	added := g.queue[:0]
	for front := part; layers > 0 && len(front) > 0; layers-- {
		from := len(added)
		inOrder(ctx, len(front), func(lo, hi int) {
			for _, i := range front[lo:hi] {
				for _, j := range g.row(int32(i)) {
					if g.holder[j] != g.mark {
						g.holder[j], added = g.mark, append(added, int(j))
					}
				}
			}
		})
		front = added[from:]
	}
	g.queue = added
	all := append(append(bulk.Room[int](len(part)+len(added)), part...), added...)
	// For a large part, a look at every node is quicker than sorting.
	if len(all) < len(g.holder)/64 {
		slices.Sort(all)
		return all
	}
	all = all[:0]
	for node, mark := range g.holder {
		if mark == g.mark {
			all = append(all, node)
		}
	}
	return all
}
