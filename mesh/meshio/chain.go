package meshio

import (
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// Ends of curves are joined across gaps up to these fractions of the outline's diagonal.
const (
	roundingGap = 1e-8 // always
	draftingGap = 1e-4 // if both would be left loose
	notableGap  = 1e-6 // beyond this the user is told
)

// A curve is a chain of lines and arcs. It is closed if it ends where it starts.
type curve struct {
	points []mesh.Point
	bulges []float64 // one less than points
	name   string
	line   int // where the file has it
}

func straightCurve(points []mesh.Point, line int) curve {
	return curve{points: points, bulges: make([]float64, max(len(points)-1, 0)), line: line}
}

func (c *curve) extend(bulge float64, to mesh.Point) {
	c.points, c.bulges = append(c.points, to), append(c.bulges, bulge)
}

func (c *curve) last() mesh.Point { return c.points[len(c.points)-1] }

// middle returns a point of c that does not depend on its direction.
func (c *curve) middle() mesh.Point {
	k := len(c.bulges) / 2
	if len(c.bulges)%2 == 0 {
		return c.points[k]
	}
	p, _ := arc{c.points[k], c.points[k+1], c.bulges[k]}.at(0.5)
	return p
}

func (c *curve) box() box {
	b := emptyBox()
	for i, bulge := range c.bulges {
		b = b.union(arc{c.points[i], c.points[i+1], bulge}.box())
	}
	return b
}

func (c *curve) closed() bool { return len(c.points) > 1 && c.points[0] == c.last() }

// fullRing returns c closed by a straight edge, if it is not closed already.
func (c *curve) fullRing() (mesh.Ring, error) {
	ring := mesh.Ring{Points: c.points, Bulges: append(slices.Clip(c.bulges), 0)}
	if c.closed() {
		ring.Points, ring.Bulges = c.points[:len(c.bulges)], c.bulges
	}
	if ring = plain(ring); len(ring.Points) < 3 && ring.Bulges == nil {
		return ring, fmt.Errorf("line %d: a ring has %d points, and needs at least 3", c.line, len(ring.Points))
	}
	return ring, nil
}

// plain drops a ring's lists of bulges and names if they say nothing.
func plain(ring mesh.Ring) mesh.Ring {
	if !slices.ContainsFunc(ring.Bulges, func(b float64) bool { return b != 0 }) {
		ring.Bulges = nil
	}
	if !slices.ContainsFunc(ring.Names, func(name string) bool { return name != "" }) {
		ring.Names = nil
	}
	return ring
}

// A snapper numbers points, giving the same number to those within gap of an earlier one.
type snapper struct {
	origin mesh.Point
	gap    float64
	cells  map[[2]int64][]int
	points []mesh.Point
}

func newSnapper(extent box, fraction float64) *snapper {
	gap := max(fraction*extent.diagonal(), 0x1p-48*extent.reach(), 1e-300)
	return &snapper{origin: extent.lo, gap: gap, cells: map[[2]int64][]int{}}
}

func (s *snapper) number(p mesh.Point) int {
	// Cells are two gaps wide, so the four nearest hold every point within one.
	x, y := (p.X-s.origin.X)/(2*s.gap), (p.Y-s.origin.Y)/(2*s.gap)
	i, j := int64(math.Round(x)), int64(math.Round(y))
	for _, cell := range [4][2]int64{{i, j}, {i - 1, j}, {i, j - 1}, {i - 1, j - 1}} {
		for _, k := range s.cells[cell] {
			if norm(minus(s.points[k], p)) <= s.gap {
				return k
			}
		}
	}
	cell := [2]int64{int64(math.Floor(x)), int64(math.Floor(y))}
	s.cells[cell], s.points = append(s.cells[cell], len(s.points)), append(s.points, p)
	return len(s.points) - 1
}

// A link is a curve between two numbered joints.
type link struct {
	*curve
	ends [2]int
	used bool
}

// A network is curves joined at their ends.
type network struct {
	*reader
	extent box
	joints []mesh.Point
	links  []link
}

// chain joins curves end to end into rings, and refuses any that close none.
func (r *reader) chain(curves []curve) ([]mesh.Ring, error) {
	n := &network{reader: r, extent: emptyBox()}
	for i := range curves {
		n.extent = n.extent.union(curves[i].box())
	}
	if err := n.join(curves); err != nil {
		return nil, err
	}
	if err := n.closeGaps(); err != nil {
		return nil, err
	}
	if err := n.checkJoints(); err != nil {
		return nil, err
	}
	return n.rings()
}

// join links the curves, without those that are mere dots or are drawn twice.
func (n *network) join(curves []curve) error {
	ends, middles := newSnapper(n.extent, roundingGap), newSnapper(n.extent, roundingGap)
	seen := map[[3]int]bool{}
	var repeats []int
	for i := range curves {
		c := &curves[i]
		if len(c.points) < 2 || c.box().diagonal() <= ends.gap {
			continue
		}
		a, b := ends.number(c.points[0]), ends.number(c.last())
		if key := [3]int{min(a, b), max(a, b), middles.number(c.middle())}; a != b && seen[key] {
			repeats = append(repeats, c.line)
		} else {
			seen[key], n.links = true, append(n.links, link{curve: c, ends: [2]int{a, b}})
		}
		if err := n.step(len(c.points)); err != nil {
			return err
		}
	}
	if len(repeats) > 0 {
		n.warn("curves that repeat another were left out: %d, the first at line %d", len(repeats), repeats[0])
	}
	n.joints = ends.points
	return nil
}

func (n *network) degrees() []int {
	degrees := make([]int, len(n.joints))
	for _, l := range n.links {
		degrees[l.ends[0]]++
		degrees[l.ends[1]]++
	}
	return degrees
}

// closeGaps merges loose ends that lie near one another.
func (n *network) closeGaps() error {
	loose := newSnapper(n.extent, draftingGap)
	var owners []int // the joint behind each point of loose
	moved := map[int]int{}
	widest, at := 0.0, mesh.Point{}
	for joint, degree := range n.degrees() {
		if err := n.step(1); err != nil {
			return err
		}
		if degree%2 == 0 {
			continue
		}
		p := n.joints[joint]
		if k := loose.number(p); k == len(owners) {
			owners = append(owners, joint)
		} else if moved[joint] = owners[k]; norm(minus(p, loose.points[k])) > widest {
			widest, at = norm(minus(p, loose.points[k])), p
		}
	}
	kept := n.links[:0]
	for _, l := range n.links {
		open := l.ends[0] != l.ends[1]
		for k, end := range l.ends {
			if to, ok := moved[end]; ok {
				l.ends[k] = to
			}
		}
		if shrunk := open && l.ends[0] == l.ends[1] && l.box().diagonal() <= 2*loose.gap; !shrunk {
			kept = append(kept, l)
		}
	}
	if n.links = kept; widest > notableGap*n.extent.diagonal() {
		n.warn("gaps between curves were closed: %d, the widest of %.3g at %v", len(moved), widest, at)
	}
	return nil
}

// checkJoints refuses a loose end, or failing that a fork.
func (n *network) checkJoints() error {
	degrees := n.degrees()
	joint := slices.Index(degrees, 1)
	if joint < 0 {
		joint = slices.IndexFunc(degrees, func(degree int) bool { return degree%2 == 1 })
	}
	if joint < 0 {
		return nil
	}
	l := n.links[slices.IndexFunc(n.links, func(l link) bool { return slices.Contains(l.ends[:], joint) })]
	what, p := "the curve", n.joints[joint]
	if l.name != "" {
		what = fmt.Sprintf("the curve on layer %q", text.Clip(l.name))
	}
	if degrees[joint] > 1 {
		return fmt.Errorf("line %d: %s meets %d others at %v, so it is not clear which of them form a ring", l.line, what, degrees[joint]-1, p)
	}
	gap := math.Inf(1)
	for other, degree := range degrees {
		if degree%2 == 1 && other != joint {
			gap = min(gap, norm(minus(n.joints[other], p)))
		}
	}
	return fmt.Errorf("line %d: the outline is not closed: %s ends at %v, %.3g away from the nearest other loose end", l.line, what, p, gap)
}

// A leg is a link taken from one of its ends.
type leg struct {
	*link
	from int // 0 or 1
}

// rings walks along unused links, and cuts off a ring whenever the walk meets
// itself. Every joint has an even degree, so a walk can only end at its start.
func (n *network) rings() (rings []mesh.Ring, err error) {
	exits := make([][]leg, len(n.joints))
	for i := len(n.links) - 1; i >= 0; i-- {
		for from, joint := range n.links[i].ends {
			if l := &n.links[i]; l.ends[0] != l.ends[1] {
				exits[joint] = append(exits[joint], leg{l, from})
			}
		}
	}
	leftAt := make([]int, len(n.joints)) // 1 + the place in the walk of the leg that leaves a joint
	for i := range n.links {
		var walk []leg
		for next := (leg{&n.links[i], 0}); !next.used; {
			next.used, walk = true, append(walk, next)
			leftAt[next.ends[next.from]] = len(walk)
			joint := next.ends[1-next.from]
			if start := leftAt[joint] - 1; start >= 0 {
				rings = append(rings, n.ringOf(walk[start:]))
				for _, l := range walk[start:] {
					leftAt[l.ends[l.from]] = 0
				}
				walk = walk[:start]
			}
			for len(walk) > 0 && next.used {
				last := len(exits[joint]) - 1
				next, exits[joint] = exits[joint][last], exits[joint][:last]
			}
			if err := n.step(1); err != nil {
				return nil, err
			}
		}
	}
	return rings, nil
}

func (n *network) ringOf(legs []leg) (ring mesh.Ring) {
	for _, l := range legs {
		first, edges := len(ring.Points), len(l.bulges)
		for i := range edges {
			p, bulge := l.points[i], l.bulges[i]
			if l.from == 1 {
				p, bulge = l.points[edges-i], 0-l.bulges[edges-1-i]
			}
			ring.Points, ring.Bulges, ring.Names = append(ring.Points, p), append(ring.Bulges, bulge), append(ring.Names, l.name)
		}
		ring.Points[first] = n.joints[l.ends[l.from]]
	}
	return plain(ring)
}

// outlineOf chains curves into rings and nests those.
func (r *reader) outlineOf(curves []curve) ([]mesh.Polygon, error) {
	rings, err := r.chain(curves)
	if err != nil {
		return nil, err
	}
	if len(rings) == 0 {
		return nil, fmt.Errorf("line %d: the curves have no length", curves[0].line)
	}
	return r.nest(rings)
}
