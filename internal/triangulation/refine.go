package triangulation

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

const (
	thinCot = 1.9 // of the least angle that refinement leaves, 28 degrees
	// offCentreHeight, in lengths of the edge, makes an angle a little larger than that.
	offCentreHeight = 1.45
	// largestRadius of a circumcircle, in sizes, lets no edge pass 1.44 sizes.
	largestRadius = 0.72
	// probes is about how many points of the domain are searched for a finer size than the nodes see.
	probes = 10_000
)

// A refiner adds vertices to a constrained Delaunay mesh.
type refiner struct {
	*Mesh
	splits   []sighting // constrained edges that face an obtuse angle
	queue    ladder     // triangles that are too large or too thin
	shaping  bool       // whether thin triangles count
	watching bool       // whether triangles are queued at all

	probeArea float64 // the share of the domain for each probe

	forced, forcedLimit int // vertices added for the outline's sake
	sized               int // and for the size's
	last                plane.Point
	seed                int32 // the first vertex of the lattice, once there is one
}

// A sighting is an edge of a triangle that may have been replaced since.
type sighting struct {
	edge edge
	v    [3]int32
}

func (m *Mesh) sight(e edge) sighting  { return sighting{e, m.triangles[e>>2].v} }
func (m *Mesh) stands(s sighting) bool { return m.triangles[s.edge>>2].v == s.v }

func newRefiner(m *Mesh, shape bool, limit int) *refiner {
	m.findTips()
	r := &refiner{Mesh: m, shaping: shape, forcedLimit: limit + len(m.vertices)}
	r.inspectAll()
	return r
}

// Refine adds nodes until no triangle is too large and none is thinner than the
// style allows. For the outline's sake it adds at most limit nodes, and one
// for each that was there or that the size asks for.
//
// Each node goes on the bisector of its triangle's shortest edge, no farther out
// than the circumcentre, where it makes a triangle of the right size (Rebay,
// 1993) or a just acceptable shape (Üngör, 2004).
func (m *Mesh) Refine(ctx context.Context, limit int) error {
	r := newRefiner(m, m.sizing.Style != Plain, limit)
	if err := r.conform(ctx); err != nil {
		return err
	}
	if r.shaping {
		if err := r.shieldTips(ctx); err != nil {
			return err
		}
	}
	area, _ := m.Extent()
	r.watching, r.probeArea = true, area/probes
	r.inspectAll()
	for step := 0; ; step++ {
		if err := r.conform(ctx); err != nil {
			return err
		}
		if err := r.check(ctx, step); err != nil {
			return err
		}
		s, ok := r.queue.pop()
		if !ok {
			return nil
		}
		if m.stands(s) {
			if r.queue.lowest >= latticeRung && r.seed == 0 {
				r.seed = int32(len(m.vertices))
			}
			r.improve(s.edge)
		}
	}
}

func (r *refiner) check(ctx context.Context, step int) error {
	switch {
	case r.sizeErr != nil:
		return r.sizeErr
	case r.sized > r.sizing.MaxNodes:
		return ErrTooFine
	case r.forced > r.forcedLimit+r.sized:
		return &CrowdedError{r.last, r.forcedLimit}
	}
	return poll(ctx, step)
}

func (r *refiner) inspectAll() {
	for t := range int32(len(r.triangles)) {
		if r.alive(t) {
			r.inspect(t)
		}
	}
}

// inspect queues the work that triangle t calls for.
func (r *refiner) inspect(t int32) {
	for i, c := range r.triangles[t].curve {
		if e := side(t, i); c != none && (r.encroached(e) || r.bendsTooFar(e)) {
			r.splits = append(r.splits, r.sight(e))
		}
	}
	if !r.watching {
		return
	}
	if e, _ := r.extremes(t); r.thin(e) || r.large(e) {
		r.queue.push(r.sight(e), r.rung(e))
	}
}

// bendsTooFar reports whether e is an arc at a tip too thin to take its bend.
func (r *refiner) bendsTooFar(e edge) bool {
	turn := math.Abs(r.turn(e))
	return turn > grazeTurn/4 && r.shaping &&
		(r.curve(e.next()) != none && 3*turn*r.cotangent(e.prev()) > 1 ||
			r.curve(e.prev()) != none && 3*turn*r.cotangent(e.next()) > 1)
}

// thin reports whether the angle that faces the shortest edge e is too small, and could be larger.
func (r *refiner) thin(e edge) bool {
	return r.shaping && r.cotangent(e) > thinCot && !r.facesTip(e) && !r.isSlat(e.triangle())
}

// large reports whether the triangle with shortest edge e is too large. Judged
// by its circumcircle, a new node is never much closer to another than the size.
func (r *refiner) large(e edge) bool {
	a, b, c := &r.vertices[r.from(e)], &r.vertices[r.to(e)], &r.vertices[r.apex(e)]
	cot := r.cotangent(e)
	reach := r.square(e) * (1 + cot*cot) / 4 // the squared circumradius
	if !r.shaping || r.facesTip(e) {
		reach = min(reach, max(r.square(e.next()), r.square(e.prev()))/3)
	}
	limit := largestRadius * (a.size + b.size + c.size) / 3
	if reach <= limit*limit && r.sizing.At != nil {
		limit = 1.1 * largestRadius * r.sizeAt(a.Towards(b.Point, 0.5).Towards(c.Point, 1.0/3))
	}
	return reach > limit*limit || r.sizing.At != nil && r.hidesFineSpot(e, reach)
}

// hidesFineSpot reports whether the size, somewhere in the triangle of e, is less
// than half of what its squared circumradius allows.
func (r *refiner) hidesFineSpot(e edge, reach float64) bool {
	if r.turn(e) != 0 || r.turn(e.next()) != 0 || r.turn(e.prev()) != 0 {
		return false // part of it may lie outside the domain
	}
	a, b, c := r.points(e)
	u, v := b.Sub(a), c.Sub(a)
	n := math.Floor(math.Sqrt(u.Cross(v) / r.probeArea))
	for i := 0.0; i < n && n > 1; i++ {
		for j := 0.0; i+j < n; j++ {
			p := a.Add(u.Scale((i + 1.0/3) / n)).Add(v.Scale((j + 1.0/3) / n))
			if limit := 2 * largestRadius * r.sizeAt(p); reach > limit*limit {
				return true
			}
		}
	}
	return false
}

// conform splits the encroached edges, and those that this makes encroached.
func (r *refiner) conform(ctx context.Context) error {
	for step := 1; len(r.splits) > 0; step++ {
		if err := r.check(ctx, step); err != nil {
			return err
		}
		s := r.splits[len(r.splits)-1]
		r.splits = r.splits[:len(r.splits)-1]
		if !r.stands(s) {
			continue
		}
		fraction := r.splitFraction(s.edge)
		if !r.shaping || r.sizing.Style == Slatted {
			fraction = r.footFraction(s.edge)
		}
		r.added(r.split(s.edge, fraction), false)
	}
	return nil
}

// added accounts for the vertex v, if there is one, that filled the cavity.
func (r *refiner) added(v int32, forSize bool) {
	if v == none {
		return
	}
	if forSize {
		r.sized++
	} else {
		r.forced++
	}
	r.last = r.at(v)
	r.vertices[v].size = r.sizeAt(r.last)
	for _, t := range r.cavity.triangles {
		r.inspect(t)
	}
}

// improve replaces the triangle whose shortest edge is e.
func (r *refiner) improve(e edge) {
	p, forSize := r.offCentre(e)
	r.dig(p, e.triangle())
	for _, rim := range r.cavity.rim {
		if rim.curve == none {
			continue
		}
		a, b := r.at(rim.from).Sub(p), r.at(rim.to).Sub(p)
		if a.Dot(b) >= 0 && a.Cross(b) > 0 {
			continue
		}
		s, rung := r.sight(e), r.rung(e)
		if v := r.split(rim.inner, r.splitFraction(rim.inner)); v != none {
			r.added(v, forSize)
			r.queue.push(s, rung)
		}
		return
	}
	if r.square(e) > r.shortest*r.shortest && r.fillable() {
		v := r.addVertex(r.from(e), 0)
		r.fill(v)
		r.added(v, forSize)
	}
}

// offCentre returns the new vertex for the triangle whose shortest edge is e,
// and whether it is the size that asks for it.
func (r *refiner) offCentre(e edge) (p plane.Point, forSize bool) {
	a, b := &r.vertices[r.from(e)], &r.vertices[r.to(e)]
	middle, normal, length := a.Towards(b.Point, 0.5), b.Sub(a.Point).Left(), a.Distance(b.Point)
	// Heights are in units of the edge.
	height := r.cotangent(e) / 2
	size := (a.size + b.size) / 2
	if r.shaping {
		height = min(height, offCentreHeight)
	}
	if r.sizing.At != nil && size < 2*height*length {
		// Only inside the triangle is the size sure to be defined.
		apex := r.at(r.apex(e))
		size = (size + r.sizeAt(middle.Towards(apex, min(0.9, 0.87*size/middle.Distance(apex))))) / 2
	}
	if leg := typicalEdge * size / length; leg > 0.72 {
		height = min(height, math.Sqrt(leg*leg-0.25))
	}
	return middle.Add(normal.Scale(height)), length > size/2
}
