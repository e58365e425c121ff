package output

import (
	"context"
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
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
	// undecided counts the nodes that were added because the bracket lets them touch.
	undecided int
	// share is the part of each node's cell that is in contact, so the free
	// boundary is its level one half. It is nil if no area is in contact.
	share []float64
	// Where the boundary alone is in contact: its edges, and where they stop.
	walls [][2]int32
	ends  []mesh.Point
}

// half is the level of contact.share at the free boundary.
func half() []float64 { return []float64{0.5} }

// What is known of a node, as bits.
const (
	onBoundary uint8 = 1 << iota
	inContact
	touching // a boundary node whose given value lies on the obstacle or past it
	inArea   // in the contact area
	seesInterior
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
		if obstacle == nil && !slices.Contains(s.Contact, f.side) {
			continue
		}
		f.markNodes()
		undecided := f.markUndecided()
		if !slices.ContainsFunc(f.state, func(state uint8) bool { return state&inContact != 0 }) {
			continue
		}
		f.markArea()
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c := contact{side: f.side, state: f.state, undecided: undecided, share: f.shares(ctx)}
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

func (f *contactFinder) markNodes() {
	f.state = make([]uint8, len(f.points))
	for i := range f.state {
		if f.Contact != nil && f.Contact[i] == f.side || f.Contact == nil && f.gap(int32(i)) <= 0 {
			f.state[i] = inContact
		}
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
}

// markUndecided adds the nodes that a narrow bracket lets touch, if they are more
// than a fringe, and returns how many. Where contact has no force, which of them
// lie exactly on the obstacle is an accident of the iteration.
func (f *contactFinder) markUndecided() int {
	side := map[int8][]float64{onLower: f.Sub, onUpper: f.Super}[f.side]
	if side == nil || f.obstacle == nil {
		return 0
	}
	size := spanOf(f.U).size()
	undecided := func(node int) bool {
		return f.state[node] == 0 && float64(f.side)*(f.obstacle[node]-side[node]) <= 1e-12*size && f.gap(int32(node)) <= narrow*size
	}
	count := 0
	for node := range f.state {
		if undecided(node) {
			count++
		}
	}
	if count <= len(f.state)/100 {
		return 0
	}
	for node := range f.state {
		if undecided(node) {
			f.state[node] = inContact
		}
	}
	return count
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
	f.followWalls()
}

// followWalls adds the few nodes by which an area that meets a wall at a low angle
// runs on along it.
func (f *contactFinder) followWalls() {
	for range 3 {
		var next []int32
		for _, e := range f.Mesh.Edges() {
			for k, node := range e.Nodes {
				if !e.Interior && f.state[node]&(inContact|inArea) == inContact && f.state[e.Nodes[1-k]]&inArea != 0 {
					next = append(next, node)
				}
			}
		}
		for _, node := range next {
			f.state[node] |= inArea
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
