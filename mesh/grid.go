package mesh

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/obstacle/obstacle/internal/bulk"
)

// Grid cuts the rectangle with the corners lo and hi into nx by ny cells, and each
// cell into two right triangles. The sides are named left, right, bottom and top.
// The result is a coarse grid split as often as both counts can be halved.
func Grid(ctx context.Context, lo, hi Point, nx, ny int, settings *Settings) (*Mesh, error) {
	switch {
	case nx < 1 || ny < 1:
		return nil, fmt.Errorf("a grid needs at least one cell each way, not %d by %d", nx, ny)
	case !usablePoint(lo) || !usablePoint(hi):
		return nil, fmt.Errorf("the corners %v and %v must be finite and at most %g in size", lo, hi, maxCoordinate)
	case lo.X >= hi.X || lo.Y >= hi.Y:
		return nil, fmt.Errorf("the rectangle from %v to %v is empty: its lower left corner comes first", lo, hi)
	}
	if err := settings.checkNodes((float64(nx) + 1) * (float64(ny) + 1)); err != nil {
		return nil, err
	}
	if !resolves(lo.X, hi.X, nx) || !resolves(lo.Y, hi.Y, ny) {
		return nil, fmt.Errorf("%d by %d cells from %v to %v are too small for floating point", nx, ny, lo, hi)
	}
	splits := bits.TrailingZeros(uint(nx | ny))
	m, err := lattice{nx >> splits, ny >> splits}.mesh(ctx, lo, hi)
	if err != nil {
		return nil, err
	}
	return m.Refine(ctx, splits, settings)
}

// resolves reports whether cutting [lo, hi] in n leaves parts well above rounding.
func resolves(lo, hi float64, n int) bool {
	return (hi-lo)/float64(n) > 0x1p-46*max(math.Abs(lo), math.Abs(hi))+1e-100
}

// lattice is a grid of nx by ny cells.
type lattice struct{ nx, ny int }

// block is the nodes (i, j) with i0 <= i < i1 and j0 <= j < j1.
type block struct{ i0, i1, j0, j1 int }

// blockNodes is the most nodes in a small block.
const blockNodes = 256

// blocks halves b along its longer side until it is small, and lists the parts.
// Any run of them is compact, however long and thin the lattice.
func (b block) blocks(list []block) []block {
	first, second := b, b
	switch width, height := b.i1-b.i0, b.j1-b.j0; {
	case width*height <= blockNodes:
		return append(list, b)
	case width > height:
		first.i1, second.i0 = b.i0+width/2, b.i0+width/2
	default:
		first.j1, second.j0 = b.j0+height/2, b.j0+height/2
	}
	return second.blocks(first.blocks(list))
}

// numbered is a block with the numbers of its first node and its first triangle.
// Each node has the cell to its lower left, if there is one.
type numbered struct {
	block
	node, triangle int
}

func (l lattice) numberedBlocks() (list []numbered) {
	node, triangle := 0, 0
	for _, b := range (block{0, l.nx + 1, 0, l.ny + 1}).blocks(nil) {
		list = append(list, numbered{b, node, triangle})
		node += (b.i1 - b.i0) * (b.j1 - b.j0)
		triangle += 2 * (b.i1 - max(b.i0, 1)) * (b.j1 - max(b.j0, 1))
	}
	return list
}

func (l lattice) mesh(ctx context.Context, lo, hi Point) (*Mesh, error) {
	xs, ys, blocks := divide(lo.X, hi.X, l.nx), divide(lo.Y, hi.Y, l.ny), l.numberedBlocks()
	number := bulk.Make[int32](len(xs) * len(ys))
	node := func(i, j int) int32 { return number[j*len(xs)+i] }
	g := &geometry{points: bulk.Make[Point](len(number)), triangles: bulk.Make[[3]int32](2 * l.nx * l.ny)}
	eachBlock := func(body func(b numbered)) {
		inParallel(ctx, len(blocks), grain/blockNodes, func(lo, hi int) {
			for _, b := range blocks[lo:hi] {
				body(b)
			}
		})
	}
	eachBlock(func(b numbered) {
		for j := b.j0; j < b.j1; j++ {
			for i := b.i0; i < b.i1; i++ {
				number[j*len(xs)+i], g.points[b.node] = int32(b.node), Point{xs[i], ys[j]}
				b.node++
			}
		}
	})
	eachBlock(func(b numbered) {
		for j := max(b.j0, 1); j < b.j1; j++ {
			for i := max(b.i0, 1); i < b.i1; i++ {
				setTriangle(&g.triangles[b.triangle], node(i-1, j-1), node(i, j-1), node(i, j))
				setTriangle(&g.triangles[b.triangle+1], node(i-1, j-1), node(i, j), node(i-1, j))
				b.triangle += 2
			}
		}
	})
	quality, err := g.quality(ctx, g.tallyAll(ctx), nil)
	if err != nil {
		return nil, err
	}
	return &Mesh{geometry: g.kept(), edges: l.sides(ctx, node), quality: quality}, ctx.Err()
}

func (l lattice) sides(ctx context.Context, node func(i, j int) int32) []Edge {
	edges := make([]Edge, 0, 2*(l.nx+l.ny))
	side := func(name string, i, j, di, dj, count int) {
		names := []string{name}
		inOrder(ctx, count, func(lo, hi int) {
			for range hi - lo {
				edges = append(edges, Edge{Nodes: [2]int32{node(i, j), node(i+di, j+dj)}, Names: names})
				i, j = i+di, j+dj
			}
		})
	}
	side("bottom", 0, 0, 1, 0, l.nx)
	side("right", l.nx, 0, 0, 1, l.ny)
	side("top", l.nx, l.ny, -1, 0, l.nx)
	side("left", 0, l.ny, 0, -1, l.ny)
	return edges
}

// divide returns n+1 evenly spaced numbers from exactly lo to exactly hi.
func divide(lo, hi float64, n int) []float64 {
	marks := make([]float64, n+1)
	for k := range marks {
		marks[k] = lo + (hi-lo)*float64(k)/float64(n)
	}
	marks[n] = hi
	return marks
}
