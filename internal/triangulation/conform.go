package triangulation

import (
	"context"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/internal/plane"
)

// sharpCot is the cotangent of the widest corner, 63 degrees, whose edges are
// split on concentric shells.
const sharpCot = 0.5

// A CrowdedError says that the outline's own shape asked for too many nodes.
type CrowdedError struct {
	At    plane.Point
	Limit int
}

func (e *CrowdedError) Error() string {
	return fmt.Sprintf("the outline is so narrow or detailed near %v that it needs more than the limit of %d added nodes", e.At, e.Limit)
}

// Conform flips edges and splits constrained ones until the mesh is Delaunay and
// no obtuse angle faces a constrained edge. The limit is that of [Mesh.Refine].
func (m *Mesh) Conform(ctx context.Context, limit int) error {
	if err := m.legalizeAll(ctx); err != nil {
		return err
	}
	r := newRefiner(m, false, limit)
	return r.conform(ctx)
}

// encroached reports whether an obtuse angle faces e, beyond the rounding of a right one.
func (m *Mesh) encroached(e edge) bool {
	cot := m.cotangent(e)
	if cot >= 0 {
		return false
	}
	a, b, apex := m.points(e)
	return cot < -angle.Slack(apex.X, apex.Y, min(apex.Distance(a), apex.Distance(b)))/2
}

// findTips lists the corners at which two curves enclose a small angle.
func (m *Mesh) findTips() {
	m.tips = make(map[int32]bool)
	for e := range m.constraints {
		last := e.prev()
		for m.curve(last) == none {
			last = m.twin(last).prev()
		}
		at := m.at(m.from(e))
		a, b := m.at(m.to(e)).Sub(at), m.at(m.from(last)).Sub(at)
		if cross := a.Cross(b); cross > 0 && a.Dot(b) > sharpCot*cross {
			m.tips[m.from(e)] = true
		}
	}
}

// splitFraction chooses where to split the constrained edge e. Next to a tip it
// is at a power of two from there, so that the tip's edges come out equal
// (Ruppert, 1995).
func (m *Mesh) splitFraction(e edge) float64 {
	tip := m.from(e)
	if m.tips[tip] == m.tips[m.to(e)] {
		return 0.5
	}
	if !m.tips[tip] {
		tip = m.to(e)
	}
	_, exponent := math.Frexp(math.Sqrt(m.square(e)) * 2 / 3)
	return m.fractionAt(e, tip, math.Ldexp(0.5, exponent))
}

// fractionAt returns where the curve over e is at the given distance from one end of e.
func (m *Mesh) fractionAt(e edge, end int32, distance float64) float64 {
	s := distance / math.Sqrt(m.square(e))
	if turn := m.turn(e); turn != 0 {
		s = math.Asin(s*math.Sin(turn/2)) / (turn / 2)
	}
	if end == m.to(e) {
		return 1 - s
	}
	return s
}

// footFraction is splitFraction, except in a narrow channel. There it splits e
// straight across from its apex, which ends the matter with a single node.
func (m *Mesh) footFraction(e edge) float64 {
	a, b, apex := m.points(e)
	along, off := apex.Sub(a).Dot(b.Sub(a))/m.square(e), b.Sub(a).Cross(apex.Sub(a))/m.square(e)
	if room := min(along, 1-along); m.sizing.Style == Slatted && m.narrow(e) && off < 4*room ||
		m.turn(e) == 0 && m.twin(e) == none && off < room/8 {
		return along
	}
	return m.splitFraction(e)
}
