package meshio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/quadtree"

	"github.com/obstacle/obstacle/mesh"
)

// A loop is a ring whose place among the others is being worked out.
type loop struct {
	ring    *mesh.Ring
	area    float64
	box     box
	inside  mesh.Point // just within the ring, so that it is on no ring that touches it
	boxes   []box      // of runs of edges, as a binary heap; made on first use
	parent  *loop      // the smallest ring around it
	repeat  bool       // it is the same as its parent
	hole    bool
	polygon int
}

// Point implements orb.Pointer.
func (l *loop) Point() orb.Point { return orb.Point{l.inside.X, l.inside.Y} }

func (b box) bound() orb.Bound {
	return orb.Bound{Min: orb.Point{b.lo.X, b.lo.Y}, Max: orb.Point{b.hi.X, b.hi.Y}}
}

func newLoop(ring *mesh.Ring) *loop {
	l := &loop{ring: ring, box: emptyBox()}
	var longest arc
	for i := range ring.Points {
		edge := edgeOf(ring, i)
		l.area += cross(minus(edge.a, ring.Points[0]), minus(edge.b, ring.Points[0]))/2 + edge.inPlane().Lens()
		l.box = l.box.union(edge.box())
		if norm(minus(edge.b, edge.a)) > norm(minus(longest.b, longest.a)) {
			longest = edge
		}
	}
	const unremarkable = 0.381966 // a fraction at which drawings seldom touch
	p, tangent := longest.at(unremarkable)
	depth := max(1e-6*math.Abs(l.area)/l.box.diagonal(), 0x1p-48*l.box.reach())
	l.inside = plus(p, math.Copysign(depth, l.area)/norm(tangent), left(tangent))
	l.area = math.Abs(l.area)
	return l
}

// run is how many edges share a leaf of a loop's boxes.
const run = 8

func (l *loop) index() {
	leaves := 1
	for leaves*run < len(l.ring.Points) {
		leaves *= 2
	}
	l.boxes = slices.Repeat([]box{emptyBox()}, 2*leaves)
	for i := range l.ring.Points {
		l.boxes[leaves+i/run] = l.boxes[leaves+i/run].union(edgeOf(l.ring, i).box())
	}
	for k := leaves - 1; k > 0; k-- {
		l.boxes[k] = l.boxes[2*k].union(l.boxes[2*k+1])
	}
}

func (l *loop) contains(p mesh.Point) bool {
	if l.boxes == nil {
		l.index()
	}
	return l.crossedOddly(p, 1)
}

// crossedOddly reports whether the edges under heap node k cross the ray from p
// to the right an odd number of times.
func (l *loop) crossedOddly(p mesh.Point, k int) (odd bool) {
	if b := l.boxes[k]; p.Y < b.lo.Y || p.Y > b.hi.Y || p.X > b.hi.X {
		return false
	}
	leaf := k - len(l.boxes)/2
	if leaf < 0 {
		return l.crossedOddly(p, 2*k) != l.crossedOddly(p, 2*k+1)
	}
	for i := leaf * run; i < min((leaf+1)*run, len(l.ring.Points)); i++ {
		odd = odd != edgeOf(l.ring, i).crossedOddly(p)
	}
	return odd
}

// crossedOddly is as for the chord, but the opposite between chord and arc. Ties
// fall as if p lay a little to the right and a very little higher.
func (c arc) crossedOddly(p mesh.Point) bool {
	if cmp.Or(cmp.Compare(c.a.Y, c.b.Y), cmp.Compare(c.b.X, c.a.X)) > 0 {
		c = arc{c.b, c.a, -c.bulge}
	}
	onLeft := cross(minus(c.b, c.a), minus(p, c.a)) > 0
	between := c.bulge != 0 && onLeft == (c.bulge < 0) && c.power(p)*c.bulge < 0
	return (onLeft && c.a.Y <= p.Y && p.Y < c.b.Y) != between
}

// nest makes polygons of rings that come with no word on which is a hole: a ring
// within an odd number of others is one. Rings keep their order.
func (r *reader) nest(rings []mesh.Ring) ([]mesh.Polygon, error) {
	if len(rings) == 1 {
		return []mesh.Polygon{{Outer: rings[0]}}, nil
	}
	loops := make([]*loop, len(rings))
	for i := range rings {
		loops[i] = newLoop(&rings[i])
		if !(loops[i].area > 0) || checkPoint(loops[i].inside) != nil {
			return nil, fmt.Errorf("the ring through %v encloses no area, or crosses itself", rings[i].Points[0])
		}
		if err := r.step(len(rings[i].Points)); err != nil {
			return nil, err
		}
	}
	bySize := slices.Clone(loops)
	slices.SortStableFunc(bySize, func(a, b *loop) int { return cmp.Compare(a.area, b.area) })
	if err := r.findParents(bySize); err != nil {
		return nil, err
	}
	for _, l := range slices.Backward(bySize) {
		if l.parent != nil && l.parent.repeat {
			l.parent = l.parent.parent
		}
		l.hole = l.parent != nil && !l.parent.hole
	}
	return r.polygonsOf(loops), nil
}

// Long slanting rings side by side would make nesting take quadratic time.
const (
	maxOverlaps     = 10_000_000
	overlapsPerRing = 20
)

// findParents lets each ring, the smallest first, adopt the orphans within it.
func (r *reader) findParents(bySize []*loop) error {
	all := emptyBox()
	for _, l := range bySize {
		all = all.with(l.inside)
	}
	orphans := quadtree.New(all.bound())
	var near []orb.Pointer
	tests := 0
	for _, l := range bySize {
		near = orphans.InBound(near[:0], l.box.bound())
		if tests += len(near); tests > maxOverlaps+overlapsPerRing*len(bySize) {
			return fmt.Errorf("the %d rings are too entangled to tell holes from pieces: their boxes overlap more than the limit of %d times",
				len(bySize), maxOverlaps+overlapsPerRing*len(bySize))
		}
		for _, candidate := range near {
			if child := candidate.(*loop); l.contains(child.inside) {
				child.parent, child.repeat = l, l.repeats(child)
				orphans.Remove(child, func(p orb.Pointer) bool { return p == candidate })
			}
			if err := r.step(1 + len(l.ring.Points)/64); err != nil {
				return err
			}
		}
		l.boxes = nil
		if err := cmp.Or(orphans.Add(l), r.step(16)); err != nil {
			return err
		}
	}
	return nil
}

// repeats reports whether a ring that overlaps l is l drawn again: it has the
// same area, and lies within l shrunk by nothing but rounding.
func (l *loop) repeats(other *loop) bool {
	const same = 1e-9
	if l.area-other.area > same*l.area {
		return false
	}
	reach := 1e-6*l.box.diagonal() + 0x1p-46*l.box.reach()
	for i := range other.ring.Points {
		p, tangent := edgeOf(other.ring, i).at(0.5)
		if step := reach / norm(tangent); norm(tangent) > 0 &&
			!l.contains(plus(p, step, left(tangent))) && !l.contains(plus(p, -step, left(tangent))) {
			return false
		}
	}
	return true
}

func (r *reader) polygonsOf(loops []*loop) (polygons []mesh.Polygon) {
	var repeats []mesh.Point
	for _, l := range loops {
		if l.repeat {
			repeats = append(repeats, l.ring.Points[0])
		} else if !l.hole {
			l.polygon, polygons = len(polygons), append(polygons, mesh.Polygon{Outer: *l.ring})
		}
	}
	for _, l := range loops {
		if l.hole && !l.repeat {
			polygons[l.parent.polygon].Holes = append(polygons[l.parent.polygon].Holes, *l.ring)
		}
	}
	if len(repeats) > 0 {
		r.warn("rings that repeat another were left out: %d, the first through %v", len(repeats), repeats[0])
	}
	return polygons
}

// setOutline makes polygons the result, with the rings named outer, hole1, hole2 and so on.
func (r *reader) setOutline(polygons []mesh.Polygon) {
	holes := 0
	for i := range polygons {
		polygons[i].Outer.Name = "outer"
		for k := range polygons[i].Holes {
			holes++
			hole := &polygons[i].Holes[k]
			if hole.Name = "hole" + strconv.Itoa(holes); hole.Names == nil {
				hole.Names = slices.Repeat([]string{"holes"}, len(hole.Points))
			}
		}
	}
	r.Domain = &mesh.Domain{Polygons: polygons}
}
