package output

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// The sides of contact, as in mesh.Solution.
const (
	onLower int8 = -1
	onUpper int8 = 1
)

// A contact is where a solution lies on one obstacle.
type contact struct {
	side  int8
	state []uint8 // of each node
	// share is the part of each node's cell that is in contact, so the free
	// boundary is its level one half. It is nil if no area is in contact.
	share []float64
	// Where the boundary alone is in contact: its edges, and where they stop.
	walls [][2]int32
	ends  []mesh.Point
}

func (c contact) inArea(node int32) bool { return c.state[node]&inArea != 0 }

// half is the level of contact.share at the free boundary.
func half() []float64 { return []float64{0.5} }

// What is known of a node, as bits.
const (
	onBoundary uint8 = 1 << iota
	inContact        // as the solver says
	touching         // a boundary node whose given value lies on the obstacle or past it
	inArea           // in the contact area
	seesInterior
	onRim // has a neighbour on the other side of the free boundary
)

// A contactFinder works out one contact.
type contactFinder struct {
	*mesh.Solution
	side      int8
	obstacle  []float64
	points    []mesh.Point
	triangles [][3]int32
	state     []uint8
}

// findContacts returns the contacts of s that are not empty.
func findContacts(ctx context.Context, s *mesh.Solution) ([]contact, error) {
	var contacts []contact
	for k, obstacle := range [][]float64{s.Lower, s.Upper} {
		f := contactFinder{s, int8(2*k - 1), obstacle, s.Mesh.Points(), s.Mesh.Triangles(), nil}
		if !f.markNodes() {
			continue
		}
		f.markArea()
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c := contact{side: f.side, state: f.state, share: f.shares()}
		c.walls, c.ends = f.walls()
		contacts = append(contacts, c)
	}
	return contacts, ctx.Err()
}

// gap is the distance from the obstacle, which is infinite where there is none.
func (f *contactFinder) gap(node int32) float64 {
	if f.obstacle == nil {
		return math.Inf(1)
	}
	return float64(f.side) * (f.obstacle[node] - f.U[node])
}

// markNodes reports whether any node is in contact.
func (f *contactFinder) markNodes() bool {
	for i := range f.points {
		if f.Contact != nil && f.Contact[i] == f.side || f.Contact == nil && f.gap(int32(i)) <= 0 {
			if f.state == nil {
				f.state = make([]uint8, len(f.points))
			}
			f.state[i] = inContact
		}
	}
	if f.state == nil {
		return false
	}
	rounding := 1e-9 * spanOf(f.U).size()
	for _, e := range f.Mesh.Edges() {
		if node := e.Nodes[0]; !e.Interior {
			f.state[node] |= onBoundary
			if f.gap(node) <= rounding {
				f.state[node] |= touching
			}
		}
	}
	return true
}

// markArea takes the interior nodes in contact, and the boundary nodes on the
// obstacle that continue them. Without those, a free boundary would be drawn
// along every wall whose given value lies on the obstacle.
func (f *contactFinder) markArea() {
	state := f.state
	for i := range state {
		if state[i] == inContact {
			state[i] |= inArea
		}
	}
	var coastal [][3]int32
	for _, t := range f.triangles {
		if (state[t[0]]|state[t[1]]|state[t[2]])&onBoundary != 0 {
			coastal = append(coastal, t)
		}
	}
	rests := func(node int32) bool { return state[node]&(inContact|touching) != 0 }
	for _, t := range coastal {
		for _, node := range t {
			for _, other := range t {
				if state[other]&onBoundary == 0 {
					state[node] |= seesInterior
					if rests(node) {
						state[node] |= state[other] & inArea
					}
				}
			}
		}
	}
	// Corners, and strips one cell wide, have no interior neighbour to follow.
	follows := func(node int32) bool { return rests(node) && state[node]&(inArea|seesInterior) != seesInterior }
	for _, t := range coastal {
		if follows(t[0]) && follows(t[1]) && follows(t[2]) && (state[t[0]]|state[t[1]]|state[t[2]])&(inContact|inArea) != 0 {
			state[t[0]] |= inArea
			state[t[1]] |= inArea
			state[t[2]] |= inArea
		}
	}
}

// walls returns the boundary edges in contact outside the contact area, and the
// middles of the edges on which such contact stops.
func (f *contactFinder) walls() (walls [][2]int32, ends []mesh.Point) {
	for _, e := range f.Mesh.Edges() {
		a, b := e.Nodes[0], e.Nodes[1]
		if f.state[a]&(inContact|inArea) != inContact {
			a, b = b, a
		}
		switch {
		case e.Interior || f.state[a]&(inContact|inArea) != inContact:
		case f.state[b]&(inContact|touching) != 0:
			walls = append(walls, e.Nodes)
		case f.obstacle == nil || finite(f.gap(b)):
			p, q := f.points[a], f.points[b]
			ends = append(ends, mesh.Point{X: p.X + (q.X-p.X)/2, Y: p.Y + (q.Y-p.Y)/2})
		}
	}
	return walls, ends
}

// A rimNode sums what is needed of a node beside the free boundary.
type rimNode struct {
	flux, area float64 // their ratio is the discrete Laplacian of the gap
	free       rimSum  // over the free neighbours
	backed     bool    // a neighbour is at least half in contact
}

type rimSum struct{ flux, area float64 }

// thinShare is the share of a node that marks contact narrower than a cell, or a
// kink or step of the obstacle: the curve then passes close around the node.
const thinShare = 0.7

// shares places the free boundary between nodes. The gap grows quadratically
// from it, so the gap's Laplacian jumps there from 0 to some L. At a contact node
// the discrete Laplacian is the mean over the node's cell: L times the part that
// is free. L is read from the free neighbours.
func (f *contactFinder) shares() []float64 {
	var share []float64
	for i, state := range f.state {
		if state&inArea != 0 {
			if share == nil {
				share = make([]float64, len(f.state))
			}
			share[i] = 1
		}
	}
	if share == nil || f.obstacle == nil {
		return share
	}
	front, rim := f.findRim()
	f.addLaplacians(rim)
	for _, t := range front {
		for _, node := range t {
			for _, other := range t {
				if f.state[node]&inArea != 0 && f.state[other]&inArea == 0 && !f.given(other) {
					rim[node].free.flux += rim[other].flux
					rim[node].free.area += rim[other].area
				}
			}
		}
	}
	for node, r := range rim {
		if f.state[node]&inContact != 0 && share[node] == 1 {
			share[node] = r.share()
		}
	}
	f.keepThinContact(share, rim)
	return share
}

// given reports whether the Laplacian at a node may lack a term from the boundary.
func (f *contactFinder) given(node int32) bool { return f.state[node]&onBoundary != 0 }

func (r *rimNode) share() float64 {
	if r.free.area == 0 {
		return 1
	}
	outside := r.free.flux / r.free.area
	free := r.flux / r.area / outside
	if !(outside > 0 && finite(outside) && free < 1.5) {
		return thinShare
	}
	return min(max(1-free, 0), 1)
}

// findRim returns the triangles that the free boundary crosses, and their nodes.
func (f *contactFinder) findRim() (front [][3]int32, rim map[int32]*rimNode) {
	rim = map[int32]*rimNode{}
	for _, t := range f.triangles {
		if a, b, c := f.state[t[0]], f.state[t[1]], f.state[t[2]]; (a|b|c)&inArea == a&b&c&inArea {
			continue
		}
		front = append(front, t)
		for _, node := range t {
			if f.state[node]&onRim == 0 {
				f.state[node] |= onRim
				rim[node] = &rimNode{}
			}
		}
	}
	return front, rim
}

// eachAtRim visits the triangles that have a node on the rim.
func (f *contactFinder) eachAtRim(visit func(t [3]int32)) {
	for _, t := range f.triangles {
		if (f.state[t[0]]|f.state[t[1]]|f.state[t[2]])&onRim != 0 {
			visit(t)
		}
	}
}

// addLaplacians applies the cotangent formula, with a third of each triangle as area.
func (f *contactFinder) addLaplacians(rim map[int32]*rimNode) {
	f.eachAtRim(func(t [3]int32) {
		cot := cotangents(f.points, t)
		area := contour.Cross(f.points[t[0]], f.points[t[1]], f.points[t[2]]) / 6
		for i, node := range t {
			if r := rim[node]; r != nil {
				j, k, own := (i+1)%3, (i+2)%3, f.gap(node)
				r.flux += (cot[k]*(f.gap(t[j])-own) + cot[j]*(f.gap(t[k])-own)) / 2
				r.area += area
			}
		}
	})
}

// keepThinContact lets a contact node lie outside the curve only if a neighbour
// lies inside, so that no contact vanishes from the picture.
func (f *contactFinder) keepThinContact(share []float64, rim map[int32]*rimNode) {
	f.eachAtRim(func(t [3]int32) {
		if max(share[t[0]], share[t[1]], share[t[2]]) > 0.5 {
			for _, node := range t {
				if r := rim[node]; r != nil {
					r.backed = true
				}
			}
		}
	})
	for node, r := range rim {
		if !r.backed && f.state[node]&inArea != 0 {
			share[node] = thinShare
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
