package mesh

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
)

// Together, subdomains may hold each node this many times, or minSubdomainNodes if that is more.
const (
	maxSubdomainCover = 16
	minSubdomainNodes = 1 << 24
)

// Subdomains cuts the nodes into count compact parts whose sizes differ by at
// most one, and grows each part by overlap layers of triangles. Each subdomain
// lists its nodes in ascending order. A count above that of the nodes means that.
func (m *Mesh) Subdomains(ctx context.Context, count, overlap int) ([][]int, error) {
	switch {
	case m.empty():
		return nil, errEmptyMesh
	case count < 1:
		return nil, fmt.Errorf("a mesh cannot be cut into %d subdomains", count)
	case overlap < 0:
		return nil, fmt.Errorf("subdomains cannot overlap by %d layers", overlap)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	points := m.Points()
	nodes := make([]int, len(points))
	for i := range nodes {
		nodes[i] = i
	}
	parts := bisect(nil, nodes, min(count, len(nodes)), points, rand.New(rand.NewPCG(1, 1)))
	if overlap > 0 {
		if err := m.grow(parts, overlap); err != nil {
			return nil, err
		}
	}
	for _, part := range parts {
		slices.Sort(part)
	}
	return parts, nil
}

// bisect appends count parts of the nodes, cutting across the longer side of their box each time.
func bisect(parts [][]int, nodes []int, count int, points []Point, random *rand.Rand) [][]int {
	if count == 1 {
		return append(parts, slices.Clip(nodes))
	}
	box := emptyBox
	for _, i := range nodes {
		box.include(points[i])
	}
	wide := box.max.X-box.min.X >= box.max.Y-box.min.Y
	before := func(i, j int) bool {
		p, q := points[i], points[j]
		if !wide {
			p, q = Point{p.Y, p.X}, Point{q.Y, q.X}
		}
		return p.X < q.X || p.X == q.X && (p.Y < q.Y || p.Y == q.Y && i < j)
	}
	half := count / 2
	cut := len(nodes)/count*half + min(len(nodes)%count, half)
	selectFirst(nodes, cut, before, random)
	return bisect(bisect(parts, nodes[:cut], half, points, random), nodes[cut:], count-half, points, random)
}

// selectFirst moves the k nodes that come first in a strict order to the front (Hoare's Find).
func selectFirst(nodes []int, k int, before func(i, j int) bool, random *rand.Rand) {
	for k > 0 && k < len(nodes) {
		last, pivot := len(nodes)-1, random.IntN(len(nodes))
		nodes[pivot], nodes[last] = nodes[last], nodes[pivot]
		low := 0
		for i, node := range nodes[:last] {
			if before(node, nodes[last]) {
				nodes[i], nodes[low] = nodes[low], node
				low++
			}
		}
		nodes[low], nodes[last] = nodes[last], nodes[low]
		if k <= low {
			nodes = nodes[:low]
		} else {
			nodes, k = nodes[low+1:], k-low-1
		}
	}
}

// grow adds to each part, layer by layer, the nodes of the triangles that touch it.
func (m *Mesh) grow(parts [][]int, layers int) error {
	var backwards [][2]int32
	for _, e := range m.edges {
		if !e.Interior {
			backwards = append(backwards, [2]int32{e.Nodes[1], e.Nodes[0]})
		}
	}
	nodes := len(m.Points())
	neighbours := newGraph(nodes, m.Triangles(), false, backwards)
	holder := make([]int32, nodes) // one more than the last part that took each node
	total, limit := 0, max(maxSubdomainCover*int64(nodes), minSubdomainNodes)
	for k, part := range parts {
		mark := int32(k + 1)
		for _, i := range part {
			holder[i] = mark
		}
		for layer, from := 0, 0; layer < layers && from < len(part); layer++ {
			front := part[from:]
			from = len(part)
			for _, i := range front {
				for _, j := range neighbours.row(int32(i)) {
					if holder[j] != mark {
						holder[j], part = mark, append(part, int(j))
					}
				}
			}
		}
		parts[k] = part
		if total += len(part); int64(total) > limit {
			return fmt.Errorf("%d subdomains that overlap by %d layers hold more than the limit of %d nodes in all", len(parts), layers, limit)
		}
	}
	return nil
}
