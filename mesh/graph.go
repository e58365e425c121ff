package mesh

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// graph lists, in compressed rows, the nodes that each node has a link to.
type graph struct{ start, to []int32 }

// shortRow is the longest row that is searched from end to end. Longer ones are sorted.
const shortRow = 16

// linkRule says which sides of the triangles, taken counter-clockwise, become links.
type linkRule int32

const (
	ascendingSides linkRule = iota // those that lead to a higher node
	allSides
)

// takes is 1 if the side from a to b is a link, and 0 if not.
func (r linkRule) takes(a, b int32) int32 { return int32(r) | int32(uint32(a-b)>>31) }

// newGraph has a link for each side that the rule takes, in the order of the
// triangles, and then the extra links.
func newGraph(ctx context.Context, g *geometry, rule linkRule, extra [][2]int32) (graph, error) {
	nodes := len(g.points)
	bands := newBands(ctx, g)
	// Counts are stored two places late, so that filling leaves the row starts.
	start := bulk.Make[int32](nodes + 2)
	count, next := start[2:], start[1:]
	bands.each(ctx, func(b band, triangles [][3]int32) { b.count(count, triangles, rule) })
	for _, link := range extra {
		count[link[0]]++
	}
	longest, links := int32(0), int32(0)
	for i, n := range count {
		longest, links = max(longest, n), links+n
		count[i] = links
	}
	to := bulk.Make[int32](int(links) + bands.spareRoom())
	bands.each(ctx, func(b band, triangles [][3]int32) { b.fill(to, next, links, triangles, rule) })
	if err := ctx.Err(); err != nil {
		return graph{}, err
	}
	for _, link := range extra {
		to[next[link[0]]] = link[1]
		next[link[0]]++
	}
	made := graph{start[:nodes+1], to[:links]}
	if longest > shortRow {
		inParallel(ctx, nodes, grain, made.sortLongRows)
	}
	return made, ctx.Err()
}

func (g *graph) sortLongRows(lo, hi int) {
	for i := lo; i < hi; i++ {
		if row := g.row(int32(i)); len(row) > shortRow {
			slices.Sort(row)
		}
	}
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

// bands shares out the nodes among threads. Each thread writes only the rows of
// its band, and skips the runs of triangles that cannot touch it.
type bands struct {
	triangles    [][3]int32
	nodes, width int
	// spans has the lowest and the highest node of each run.
	spans [][2]int32
}

// band is the nodes from first to first+width.
type band struct {
	first, width int32
	// spare is where, past the last link, the band puts sides that are none. That saves a branch.
	spare int32
}

const (
	runLength = 256
	cacheLine = 32 // in links, with room to spare
)

func newBands(ctx context.Context, g *geometry) *bands {
	nodes := len(g.points)
	b := &bands{
		triangles: g.triangles, nodes: nodes, width: max(parallel.Chunks(nodes, parallel.Workers(0)), grain),
		spans: make([][2]int32, parallel.Chunks(len(g.triangles), runLength)),
	}
	inParallel(ctx, len(b.spans), grain/runLength, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			lowest, highest, run := int32(nodes), int32(0), b.run(k)
			for i := range run {
				t := &run[i]
				lowest, highest = min(lowest, min(t[0], t[1], t[2])), max(highest, max(t[0], t[1], t[2]))
			}
			b.spans[k] = [2]int32{lowest, highest}
		}
	})
	return b
}

func (b *bands) run(k int) [][3]int32 {
	return b.triangles[k*runLength : min((k+1)*runLength, len(b.triangles))]
}

func (b *bands) spareRoom() int { return cacheLine * (parallel.Chunks(b.nodes, b.width) + 1) }

// each calls body on each band with, in order, the runs that may touch it.
func (b *bands) each(ctx context.Context, body func(band, [][3]int32)) {
	inParallel(ctx, b.nodes, b.width, func(lo, hi int) {
		for k, span := range b.spans {
			if int(span[0]) < hi && int(span[1]) >= lo && ctx.Err() == nil {
				body(band{int32(lo), int32(hi - lo), int32(cacheLine * (lo/b.width + 1))}, b.run(k))
			}
		}
	})
}

func (b band) holds(node int32) bool { return uint32(node-b.first) < uint32(b.width) }

func (b band) count(count []int32, triangles [][3]int32, rule linkRule) {
	add := func(from, to int32) {
		if b.holds(from) {
			count[from] += rule.takes(from, to)
		}
	}
	for k := range triangles {
		t := &triangles[k]
		add(t[0], t[1])
		add(t[1], t[2])
		add(t[2], t[0])
	}
}

func (b band) fill(links, next []int32, total int32, triangles [][3]int32, rule linkRule) {
	spare := total + b.spare
	add := func(from, to int32) {
		if b.holds(from) {
			taken := rule.takes(from, to)
			links[spare+(next[from]-spare)&-taken] = to
			next[from] += taken
		}
	}
	for k := range triangles {
		t := &triangles[k]
		add(t[0], t[1])
		add(t[1], t[2])
		add(t[2], t[0])
	}
}
