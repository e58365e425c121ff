package triangulation

import (
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"

	"github.com/obstacle/obstacle/internal/plane"
)

// A chord is the straight stand-in for the part of a curve between two vertices.
type chord struct{ a, b, curve int32 }

// A crossing is two chords that cross.
type crossing struct{ new, old chord }

// connect triangulates the vertices inside a frame of three more, the last ones.
// It inserts them in random rounds of growing size, each in spatial order
// (Amenta, Choi and Rote, 2003).
func (m *Mesh) connect(ctx context.Context) error {
	points := make([]plane.Point, len(m.vertices))
	for v := range points {
		points[v] = m.vertices[v].Point
	}
	m.frame(plane.Bounds(points))
	random := rand.NewPCG(1, 2)
	var rounds [33][]int32
	tree, err := plane.NewTree(ctx, points)
	if err != nil {
		return err
	}
	for _, v := range tree.Order() {
		round := 32 - bits.TrailingZeros64(random.Uint64())/2
		rounds[round] = append(rounds[round], v)
	}
	var t int32
	for _, round := range rounds {
		for k, v := range round {
			if err := poll(ctx, k); err != nil {
				return err
			}
			t = m.locate(points[v], t, random)
			if m.dig(points[v], t); !m.fillable() {
				return tooClose(points[v])
			}
			m.fill(v)
		}
	}
	return nil
}

func tooClose(p plane.Point) error {
	return fmt.Errorf("the outline crosses itself, or comes within rounding of doing so, at %v", p)
}

func (m *Mesh) frame(lo, hi plane.Point) {
	centre, reach, first := lo.Towards(hi, 0.5), 8*lo.Distance(hi), int32(len(m.vertices))
	for _, direction := range []plane.Point{{X: -1, Y: -1}, {X: 1, Y: -1}, {Y: 1}} {
		m.vertices = append(m.vertices, vertex{Point: centre.Add(direction.Scale(reach)), curve: corner})
	}
	m.triangles = make([]triangle, 1, 2*len(m.vertices))
	m.place(0, none, first, first+1, first+2)
	for i := range 3 {
		m.attach(side(0, i), link{none, none})
	}
}

// locate walks from t to the triangle that holds p, or to the frame if p is
// beyond it. Trying the sides in random order keeps the walk from circling.
func (m *Mesh) locate(p plane.Point, t int32, random *rand.PCG) int32 {
	for {
		e, tries := side(t, int(random.Uint64()%3)), 0
		for ; tries < 3 && plane.Orient(m.at(m.from(e)), m.at(m.to(e)), p) >= 0; tries++ {
			e = e.next()
		}
		if tries == 3 || m.twin(e) == none {
			return t
		}
		t = m.twin(e).triangle()
	}
}

// find returns the edge from a to b, or none, while the frame stands. It turns
// about both ends at once, since one of them may have thousands of edges.
func (m *Mesh) find(a, b int32) edge {
	if a >= int32(len(m.vertices)-3) { // the frame's own stars are open
		if e := m.find(b, a); e != none {
			return m.twin(e)
		}
		return none
	}
	first, f := m.vertices[a].edge, m.vertices[b].edge
	for e := first; ; {
		if m.to(e) == b {
			return e
		}
		if e = m.twin(e.prev()); e == first {
			return none
		}
		if f != none {
			if m.to(f) == a {
				return m.twin(f)
			}
			f = m.twin(f.prev())
		}
	}
}

// constrain makes each chord an edge and the rest Delaunay. It leaves out the
// chords that cross earlier ones, and returns those crossings.
func (m *Mesh) constrain(ctx context.Context, chords []chord) ([]crossing, error) {
	var crossings []crossing
	for k, c := range chords {
		if err := poll(ctx, k); err != nil {
			return nil, err
		}
		found, err := m.force(ctx, c)
		if err != nil {
			return nil, err
		}
		if crossings = append(crossings, found...); len(crossings) > maxCrossings {
			break
		}
	}
	return crossings, m.legalizeAll(ctx)
}

func (m *Mesh) legalizeAll(ctx context.Context) error {
	var stack []int32
	for t := range m.triangles {
		if err := poll(ctx, t); err != nil {
			return err
		}
		if m.alive(int32(t)) {
			stack = m.legalize(stack, int32(t))
		}
	}
	return nil
}

// force flips away the edges that cross c (Sloan, 1993), unless some are constrained.
func (m *Mesh) force(ctx context.Context, c chord) ([]crossing, error) {
	var queue []chord
	if m.find(c.a, c.b) == none {
		var err error
		if queue, err = m.crossedBy(c); err != nil {
			if m.curves[c.curve].Turn != 0 { // a vertex on the chord need not be on the arc
				return []crossing{{c, c}}, nil
			}
			return nil, err
		}
	}
	var crossings []crossing
	for _, old := range queue {
		if old.curve != none {
			crossings = append(crossings, crossing{c, old})
		}
	}
	if crossings != nil {
		return crossings, nil
	}
	a, b := m.at(c.a), m.at(c.b)
	for step := 1; len(queue) > 0; queue, step = queue[1:], step+1 {
		if err := poll(ctx, step); err != nil {
			return nil, err
		}
		e := m.find(queue[0].a, queue[0].b)
		if !m.flippable(e) {
			queue = append(queue, queue[0])
			continue
		}
		p, q := m.apex(e), m.apex(m.twin(e))
		m.flip(e)
		if left, right := plane.Orient(a, b, m.at(p)), plane.Orient(a, b, m.at(q)); min(left, right) < 0 && max(left, right) > 0 {
			queue = append(queue, chord{p, q, none})
		}
	}
	e := m.find(c.a, c.b)
	if m.curve(e) != none { // two curves share a chord
		return []crossing{{c, chord{c.a, c.b, m.curve(e)}}}, nil
	}
	m.attach(e, link{m.twin(e), c.curve})
	return nil, nil
}

// crossedBy lists the edges that cross c, which is not an edge itself.
func (m *Mesh) crossedBy(c chord) ([]chord, error) {
	a, b := m.at(c.a), m.at(c.b)
	e := m.vertices[c.a].edge
	for plane.Orient(a, b, m.at(m.to(e))) > 0 || plane.Orient(a, b, m.at(m.apex(e))) <= 0 {
		e = m.twin(e.prev())
	}
	if on := m.at(m.to(e)); plane.Orient(a, b, on) == 0 {
		return nil, tooClose(on)
	}
	var crossed []chord
	for e = e.next(); ; { // e runs from the right of c to its left
		crossed = append(crossed, chord{m.from(e), m.to(e), m.curve(e)})
		e = m.twin(e)
		switch offset := plane.Orient(a, b, m.at(m.apex(e))); {
		case m.apex(e) == c.b:
			return crossed, nil
		case offset > 0:
			e = e.next()
		case offset < 0:
			e = e.prev()
		default:
			return nil, tooClose(m.at(m.apex(e)))
		}
	}
}
