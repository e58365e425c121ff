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
// no obtuse angle faces a constrained edge. It adds at most limit nodes.
func (m *Mesh) Conform(ctx context.Context, limit int) error {
	if err := m.legalizeAll(ctx); err != nil {
		return err
	}
	r := newRefiner(m, limit)
	return r.conform(ctx)
}

// encroached reports whether an obtuse angle faces e.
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
	m.tips = make(map[int32]float64)
	m.eachConstraint(func(e edge) {
		last := e.prev()
		for m.curve(last) == none {
			last = m.twin(last).prev()
		}
		at := m.at(m.from(e))
		a, b := m.at(m.to(e)).Sub(at), m.at(m.from(last)).Sub(at)
		if cross := a.Cross(b); cross > 0 && a.Dot(b) > sharpCot*cross {
			m.tips[m.from(e)] = 0
		}
	})
}

// guardTips sets the length below which the edges at a tip are not split for the
// sake of an angle. Without it, the tip's own thin triangle would call for ever
// smaller neighbours (Shewchuk, 2002).
func (m *Mesh) guardTips() {
	for v := range m.tips {
		m.tips[v] = math.Inf(1)
	}
	for t := range int32(len(m.triangles)) {
		for i := 0; i < 3 && m.alive(t); i++ {
			e := side(t, i)
			for _, v := range [2]int32{m.from(e), m.to(e)} {
				if m.vertices[v].curve != corner {
					continue
				}
				if keep, ok := m.tips[v]; ok && !m.spansTip(e) {
					m.tips[v] = min(keep, tune.keep*math.Sqrt(m.square(e)))
				}
			}
		}
	}
}

// spansTip reports whether e faces a corner between two constrained edges.
func (m *Mesh) spansTip(e edge) bool {
	opposite := func(e edge) bool { return e != none && m.curve(e.next()) != none && m.curve(e.prev()) != none }
	return m.curve(e) == none && (opposite(e) || opposite(m.twin(e)))
}

// guarded reports whether e is as short as the edges at its tip may get.
func (m *Mesh) guarded(e edge) bool {
	keep := max(m.tips[m.from(e)], m.tips[m.to(e)])
	return m.square(e) < keep*keep
}

// splitFraction chooses where to split the constrained edge e. Next to a tip it
// is at a power of two from there, so that the tip's edges come out equal
// (Ruppert, 1995).
func (m *Mesh) splitFraction(e edge) float64 {
	_, fromTip := m.tips[m.from(e)]
	_, toTip := m.tips[m.to(e)]
	if fromTip == toTip {
		return 0.5
	}
	length, turn := math.Sqrt(m.square(e)), m.turn(e)
	_, exponent := math.Frexp(length * 2 / 3)
	s := math.Ldexp(0.5, exponent) / length
	if turn != 0 {
		s = math.Asin(s*math.Sin(turn/2)) / (turn / 2)
	}
	if toTip {
		return 1 - s
	}
	return s
}

// footFraction is splitFraction, except in a narrow channel. There it splits e
// straight across from its apex, which ends the matter with a single node.
func (m *Mesh) footFraction(e edge) float64 {
	a, b, apex := m.points(e)
	along, off := apex.Sub(a).Dot(b.Sub(a))/m.square(e), b.Sub(a).Cross(apex.Sub(a))/m.square(e)
	if m.turn(e) == 0 && off < min(along, 1-along)/8 && m.twin(e) == none {
		return along
	}
	return m.splitFraction(e)
}
