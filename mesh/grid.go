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

// blocks halves b along its longer side until it is small, and lists the parts.
// Any run of them is compact, however long and thin the lattice.
func (b block) blocks(list []block) []block {
	const side = 16
	first, second := b, b
	switch width, height := b.i1-b.i0, b.j1-b.j0; {
	case width*height <= side*side:
		return append(list, b)
	case width > height:
		first.i1, second.i0 = b.i0+width/2, b.i0+width/2
	default:
		first.j1, second.j0 = b.j0+height/2, b.j0+height/2
	}
	return second.blocks(first.blocks(list))
}

func (l lattice) mesh(ctx context.Context, lo, hi Point) (*Mesh, error) {
	xs, ys := divide(lo.X, hi.X, l.nx), divide(lo.Y, hi.Y, l.ny)
	number := bulk.Make[int32](len(xs) * len(ys))
	node := func(i, j int) int32 { return number[j*len(xs)+i] }
	g := &geometry{points: bulk.Make[Point](len(number))[:0], triangles: bulk.Make[[3]int32](2 * l.nx * l.ny)[:0]}
	for _, b := range (block{0, len(xs), 0, len(ys)}).blocks(nil) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for j := b.j0; j < b.j1; j++ {
			for i := b.i0; i < b.i1; i++ {
				number[j*len(xs)+i] = int32(len(g.points))
				g.points = append(g.points, Point{xs[i], ys[j]})
				// The nodes to the left and below are numbered already.
				if i > 0 && j > 0 {
					g.triangles = append(g.triangles,
						[3]int32{node(i-1, j-1), node(i, j-1), node(i, j)}, [3]int32{node(i-1, j-1), node(i, j), node(i-1, j)})
				}
			}
		}
	}
	m := &Mesh{geometry: g.kept()}
	side := func(name string, i, j, di, dj, count int) {
		names := []string{name}
		for range count {
			m.edges = append(m.edges, Edge{Nodes: [2]int32{node(i, j), node(i+di, j+dj)}, Names: names})
			i, j = i+di, j+dj
		}
	}
	side("bottom", 0, 0, 1, 0, l.nx)
	side("right", l.nx, 0, 0, 1, l.ny)
	side("top", l.nx, l.ny, -1, 0, l.nx)
	side("left", 0, l.ny, 0, -1, l.ny)
	return m, nil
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
