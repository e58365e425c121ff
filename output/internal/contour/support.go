package contour

import "slices"

// A Cover is a list of node sets, indexed by node.
type Cover struct {
	count int
	start []int32
	sets  []int32
}

// NewCover indexes sets of nodes below n.
func NewCover(n int, sets [][]int) *Cover {
	c := &Cover{count: len(sets), start: make([]int32, n+2)}
	for _, set := range sets {
		for _, node := range set {
			c.start[node+2]++
		}
	}
	for i := range n {
		c.start[i+2] += c.start[i+1]
	}
	c.sets = make([]int32, c.start[n+1])
	for k, set := range sets {
		for _, node := range set {
			c.sets[c.start[node+1]] = int32(k)
			c.start[node+1]++
		}
	}
	return c
}

// Of returns the sets that hold a node, ascending.
func (c *Cover) Of(node int32) []int32 { return c.sets[c.start[node]:c.start[node+1]] }

func (c *Cover) holds(set, node int32) bool {
	_, found := slices.BinarySearch(c.Of(node), set)
	return found
}

// Supports returns, for each set, the loops around the triangles of s that touch
// it, and the earlier sets that it meets.
func (c *Cover) Supports(s *Surface) (loops [][][]int32, meets [][]int32) {
	edges := make([][][2]int32, c.count)
	meets = make([][]int32, c.count)
	for _, t := range s.Triangles {
		if first := c.Of(t[0]); slices.Equal(first, c.Of(t[1])) && slices.Equal(first, c.Of(t[2])) {
			continue
		}
		for i, node := range t {
			a, b := t[(i+1)%3], t[(i+2)%3]
			for _, set := range c.Of(node) {
				if c.holds(set, a) || c.holds(set, b) {
					continue
				}
				edges[set] = append(edges[set], [2]int32{a, b})
				for _, other := range c.Of(a) {
					meet(meets, set, other)
				}
			}
		}
	}
	c.addBoundary(s, edges)
	loops = make([][][]int32, c.count)
	for set := range loops {
		loops[set] = Trails(cancel(edges[set]))
	}
	return loops, meets
}

// maxMeets bounds the neighbours kept for a set: they only serve to pick colours.
const maxMeets = 32

func meet(meets [][]int32, a, b int32) {
	early, late := min(a, b), max(a, b)
	if len(meets[late]) < maxMeets && !slices.Contains(meets[late], early) {
		meets[late] = append(meets[late], early)
	}
}

// addBoundary gives each set the boundary edges that have an end in it.
func (c *Cover) addBoundary(s *Surface, edges [][][2]int32) {
	for _, loop := range s.Loops {
		for k := 1; k < len(loop); k++ {
			edge := [2]int32{loop[k-1], loop[k]}
			for _, set := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(c.Of(edge[0]), c.Of(edge[1]))))) {
				edges[set] = append(edges[set], edge)
			}
		}
	}
}
