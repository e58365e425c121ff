package output

import (
	"cmp"
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// A rimNode sums what is needed of a node beside the free boundary.
type rimNode struct {
	rimSum
	free, alongWall rimSum // over the free neighbours, inside and on the boundary
	node            int32
	backed          bool // a neighbour is at least half in contact
}

// The ratio of a rimSum is the discrete Laplacian of the gap.
type rimSum struct{ flux, area float64 }

func (s *rimSum) add(other rimSum) { s.flux, s.area = s.flux+other.flux, s.area+other.area }

// thinShare is the share of a node that marks contact narrower than a cell, or a
// kink or step of the obstacle: the curve then passes close around the node.
const thinShare = 0.7

// shares places the free boundary between nodes. The gap grows quadratically
// from it, so the gap's Laplacian jumps there from 0 to some L. At a contact node
// the discrete Laplacian is the mean over the node's cell: L times the part that
// is free. L is read from the free neighbours.
func (f *contactFinder) shares(ctx context.Context) []float64 {
	if !slices.ContainsFunc(f.state, func(state uint8) bool { return state&inArea != 0 }) {
		return nil
	}
	share := bulk.Make[float64](len(f.state))
	for i, state := range f.state {
		if state&inArea != 0 {
			share[i] = 1
		}
	}
	if f.obstacle == nil {
		return share
	}
	r := f.findRim()
	r.visit(ctx, r.addLaplacian)
	r.visit(ctx, r.addFreeNeighbours)
	for _, n := range r.nodes {
		if f.state[n.node]&inContact != 0 && share[n.node] == 1 {
			share[n.node] = n.share()
		}
	}
	// A contact node may lie outside the curve only if a neighbour lies inside, so
	// that no contact vanishes from the picture.
	r.visit(ctx, func(t [3]int32) {
		for _, node := range t {
			if n := r.at(node); n != nil && max(share[t[0]], share[t[1]], share[t[2]]) > 0.5 {
				n.backed = true
			}
		}
	})
	for _, n := range r.nodes {
		if !n.backed && f.state[n.node]&inArea != 0 {
			share[n.node] = thinShare
		}
	}
	return share
}

func (r *rimNode) share() float64 {
	beside := cmp.Or(r.free, r.alongWall)
	if beside.area == 0 {
		return 1
	}
	outside := beside.flux / beside.area
	free := r.flux / r.area / outside
	if !(outside > 0 && finite(outside) && free < 1.5) {
		return thinShare
	}
	return min(max(1-free, 0), 1)
}

// A rim holds the nodes of the triangles that the free boundary crosses.
type rim struct {
	*contactFinder
	nodes []rimNode
	index []int32 // of each node of the mesh in nodes, plus 1
}

func (f *contactFinder) findRim() rim {
	index, count := bulk.Make[int32](len(f.state)), int32(0)
	for _, t := range f.triangles {
		if a, b, c := f.state[t[0]], f.state[t[1]], f.state[t[2]]; (a|b|c)&inArea == a&b&c&inArea {
			continue
		}
		for _, node := range t {
			if index[node] == 0 {
				count++
				index[node] = count
			}
		}
	}
	nodes := bulk.Make[rimNode](int(count))
	for node, k := range index {
		if k > 0 {
			nodes[k-1].node = int32(node)
		}
	}
	return rim{f, nodes, index}
}

func (r rim) at(node int32) *rimNode {
	if r.index[node] == 0 {
		return nil
	}
	return &r.nodes[r.index[node]-1]
}

// visit takes the triangles that have a node on the rim, until ctx ends.
func (r rim) visit(ctx context.Context, visit func(t [3]int32)) {
	for k, t := range r.triangles {
		if k%(1<<16) == 0 && ctx.Err() != nil {
			return
		}
		if r.index[t[0]]|r.index[t[1]]|r.index[t[2]] != 0 {
			visit(t)
		}
	}
}

// addLaplacian applies the cotangent formula, with a third of the triangle as area.
func (r rim) addLaplacian(t [3]int32) {
	cot, gap := cotangents(r.points, t), [3]float64{r.gap(t[0]), r.gap(t[1]), r.gap(t[2])}
	area := contour.Cross(r.points[t[0]], r.points[t[1]], r.points[t[2]]) / 6
	for i, node := range t {
		if n, j, k := r.at(node), (i+1)%3, (i+2)%3; n != nil {
			n.add(rimSum{(cot[k]*(gap[j]-gap[i]) + cot[j]*(gap[k]-gap[i])) / 2, area})
		}
	}
}

func (r rim) addFreeNeighbours(t [3]int32) {
	for _, node := range t {
		for _, other := range t {
			// On the boundary the Laplacian lacks the flux, which is large at a given value.
			switch {
			case r.state[node]&inArea == 0 || r.state[other]&inArea != 0:
			case r.state[other]&onBoundary == 0:
				r.at(node).free.add(r.at(other).rimSum)
			case r.state[node]&onBoundary != 0:
				r.at(node).alongWall.add(r.at(other).rimSum)
			}
		}
	}
}

// cotangents returns those of the angles of a triangle, at its three nodes.
func cotangents(points []mesh.Point, t [3]int32) (cot [3]float64) {
	twiceArea := contour.Cross(points[t[0]], points[t[1]], points[t[2]])
	for i := range cot {
		at, p, q := points[t[i]], points[t[(i+1)%3]], points[t[(i+2)%3]]
		cot[i] = ((p.X-at.X)*(q.X-at.X) + (p.Y-at.Y)*(q.Y-at.Y)) / twiceArea
	}
	return cot
}
