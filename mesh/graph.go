package mesh

import (
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
)

// graph lists, in compressed rows, the nodes that each node has a link to.
type graph struct{ start, to []int32 }

// shortRow is the longest row that is searched from end to end. Longer ones are sorted.
const shortRow = 16

// newGraph links the nodes of each triangle in counter-clockwise order, and adds
// the extra links. With ascending set, it keeps of the former only those that
// lead to a higher node.
func newGraph(nodes int, triangles [][3]int32, ascending bool, extra [][2]int32) graph {
	always := int32(1)
	if ascending {
		always = 0
	}
	keep := func(a, b int32) int32 { return always | int32(uint32(a-b)>>31) }
	// Counts are stored two places late, so that filling leaves the row starts.
	start := bulk.Make[int32](nodes + 2)
	count := start[2:]
	for _, t := range triangles {
		count[t[0]] += keep(t[0], t[1])
		count[t[1]] += keep(t[1], t[2])
		count[t[2]] += keep(t[2], t[0])
	}
	for _, link := range extra {
		count[link[0]]++
	}
	longest := int32(0)
	for i := range count {
		longest = max(longest, count[i])
		count[i] += start[i+1]
	}
	// A link that is not kept lands in a spare last place, which saves a branch.
	spare := start[nodes+1]
	to, next := bulk.Make[int32](int(spare)+1), start[1:]
	add := func(a, b, kept int32) {
		to[spare+(next[a]-spare)&-kept] = b
		next[a] += kept
	}
	for _, t := range triangles {
		add(t[0], t[1], keep(t[0], t[1]))
		add(t[1], t[2], keep(t[1], t[2]))
		add(t[2], t[0], keep(t[2], t[0]))
	}
	for _, link := range extra {
		add(link[0], link[1], 1)
	}
	g := graph{start[:nodes+1], to[:spare]}
	for i := int32(0); longest > shortRow && int(i) < nodes; i++ {
		if row := g.row(i); len(row) > shortRow {
			slices.Sort(row)
		}
	}
	return g
}

func (g *graph) row(a int32) []int32 { return g.to[g.start[a]:g.start[a+1]] }

// find returns the number of the first link from a to b, or -1.
func (g *graph) find(a, b int32) int32 {
	from, to := g.start[a], g.start[a+1]
	if to-from > shortRow {
		if k, found := slices.BinarySearch(g.to[from:to], b); found {
			return from + int32(k)
		}
		return -1
	}
	for k := from; k < to; k++ {
		if g.to[k] == b {
			return k
		}
	}
	return -1
}
