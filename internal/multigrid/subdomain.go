package multigrid

import (
	"context"
	"math/bits"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// subdomainRows is the size at which a subdomain's rows and vectors stay in a core's own cache.
const subdomainRows = 4096

// subdomain is a set of rows that are relaxed together.
type subdomain struct {
	rows []int32 // in the order of relaxation
	halo []int32 // the other unknowns that those rows read
}

// cover is a level's subdomains. Those of one colour share no unknown that any
// of them changes, so they may be visited at the same time.
type cover struct {
	subdomains []subdomain
	colours    [][]int32
}

// coverSpec says how to cut a level. Zero parts mean cache-sized ones.
type coverSpec struct {
	sets           [][]int
	parts, overlap int
	drifting       bool
}

// newCover cuts the rows into consecutive ranges, which a local order makes compact, and grows them.
func newCover(ctx context.Context, threads int, a *csr, spec coverSpec) (cover, error) {
	n := a.rows()
	parts := min(spec.parts, n)
	if spec.sets != nil {
		parts = len(spec.sets)
	} else if parts == 0 {
		parts = parallel.Chunks(n, subdomainRows)
	}
	c := cover{subdomains: make([]subdomain, parts)}
	growers := make([]grower, parallel.Workers(threads))
	err := parallel.Try(ctx, threads, parts, 1, func(worker, part, _ int) error {
		g := &growers[worker]
		g.begin(a, spec.drifting)
		g.storeSize = min(n/2, 1<<19)
		if spec.sets != nil {
			for _, i := range spec.sets[part] {
				g.include(int32(i))
			}
			c.subdomains[part] = g.finish(0, n)
			return nil
		}
		for i := part * n / parts; i < (part+1)*n/parts; i++ {
			g.include(int32(i))
		}
		limit := n
		if spec.parts == 0 {
			limit = len(g.nodes) * 3 / 2 // in a dense or badly ordered matrix one layer could double the work
		}
		c.subdomains[part] = g.finish(spec.overlap, limit)
		return nil
	})
	if err == nil {
		c.colour(bulk.Make[uint16](n))
	}
	return c, err
}

// A node's mark, while a subdomain is being made.
const (
	outside uint8 = iota
	inHalo
	inside
	queued
	firstClass
	classes = 32
)

// grower makes one subdomain after another.
type grower struct {
	a            *csr
	mark         []uint8
	nodes, queue []int32
	drifting     bool
	downwind     downwind
	store        []int32 // room for the next subdomains
	storeSize    int     // of a new store; a large one goes on a huge page
	_            [64]byte
}

func (g *grower) begin(a *csr, drifting bool) {
	if g.mark == nil {
		g.a, g.mark = a, bulk.Make[uint8](a.rows())
	}
	g.nodes, g.drifting = g.nodes[:0], drifting
}

func (g *grower) include(i int32) {
	if g.mark[i] == outside {
		g.mark[i] = inside
		g.nodes = append(g.nodes, i)
	}
}

// finish adds the layers of overlap, but none that would bring the rows above limit.
func (g *grower) finish(overlap, limit int) subdomain {
	mark, nodes := g.mark, g.nodes
	from, size := 0, len(nodes)
	for layer := 0; ; layer++ {
		for _, i := range nodes[from:size] {
			for _, j := range g.a.columns(i) {
				if mark[j] == outside {
					mark[j] = inHalo
					nodes = append(nodes, j)
				}
			}
		}
		if layer == overlap || len(nodes) == size || len(nodes) > limit {
			break
		}
		for _, j := range nodes[size:] {
			mark[j] = inside
		}
		from, size = size, len(nodes)
	}
	if len(g.store) < len(nodes) {
		g.store = bulk.Make[int32](max(len(nodes), g.storeSize))
	}
	stored := g.store[:len(nodes):len(nodes)]
	g.store = g.store[len(nodes):]
	g.order(stored[:size], nodes[:size])
	if g.drifting {
		g.downwind.sort(g.a, stored[:size])
	}
	copy(stored[size:], nodes[size:])
	for _, i := range nodes {
		mark[i] = outside
	}
	g.nodes = nodes
	return subdomain{rows: stored[:size], halo: stored[size:]}
}

// order sorts the nodes into classes of mutual strangers. Consecutive rows then
// do not wait for each other's result, and smooth better. Going breadth first
// finds the red and black classes of a five-point stencil.
func (g *grower) order(sorted, nodes []int32) {
	mark, queue := g.mark, g.queue
	var next [classes + 1]int32
	for _, seed := range nodes {
		if mark[seed] != inside {
			continue
		}
		queue = append(queue[:0], seed)
		mark[seed] = queued
		for head := 0; head < len(queue); head++ {
			var seen uint64
			for _, j := range g.a.columns(queue[head]) {
				m := mark[j]
				seen |= 1 << (m & 63)
				if m == inside {
					mark[j] = queued
					queue = append(queue, j)
				}
			}
			class := min(bits.TrailingZeros64(^(seen >> firstClass)), classes-1)
			mark[queue[head]] = firstClass + uint8(class)
			next[class+1]++
		}
	}
	g.queue = queue
	for class := range classes {
		next[class+1] += next[class]
	}
	for _, i := range nodes {
		class := mark[i] - firstClass
		sorted[next[class]] = i
		next[class]++
	}
}

// colour gives each subdomain the first colour that none of its unknowns has seen. It starts with seen all zero.
func (c *cover) colour(seen []uint16) {
	const shared = 16
	c.colours = make([][]int32, shared)
	for index, s := range c.subdomains {
		reach := s.rows[:len(s.rows)+len(s.halo)] // the halo is stored behind the rows
		var taken uint16
		for _, i := range reach {
			taken |= seen[i]
		}
		colour := bits.TrailingZeros16(^taken)
		if colour == shared {
			c.colours = append(c.colours, []int32{int32(index)})
			continue
		}
		c.colours[colour] = append(c.colours[colour], int32(index))
		for _, i := range reach {
			seen[i] |= 1 << colour
		}
	}
}

// visit solves each subdomain inexactly by a few passes, colour by colour.
func (c *cover) visit(ctx context.Context, threads int, s *system, passes int) {
	for _, colour := range c.colours {
		if len(colour) == 0 || passes == 0 {
			continue
		}
		if len(c.subdomains) > 1 && ctx.Err() != nil {
			return
		}
		parallel.For(threads, len(colour), 1, func(_, k, _ int) {
			for range passes {
				relax(s, c.subdomains[colour[k]].rows)
			}
		})
	}
}
