package triangulation

import "math"

// A channel a million times longer than wide takes millions of well-shaped
// triangles. In the Slatted style it gets slats instead: each node on one wall
// has another straight across, and the cell between two such rungs is two long
// triangles with no angle above a right one.

// slatAspect is the least ratio of a slat's length to its width.
const slatAspect = 20

// isSlat reports whether t lies along one straight wall, reaches across to
// another, and is long but not obtuse.
func (m *Mesh) isSlat(t int32) bool {
	if m.sizing.Style != Slatted {
		return false
	}
	long := false
	for i := range 3 {
		e := side(t, i)
		if m.encroached(e) || m.vertices[m.from(e)].curve == none || m.turn(e) != 0 || m.isShield(e) {
			return false
		}
		a, b, apex := m.points(e)
		long = long || m.curve(e) != none && m.square(e) > slatAspect*b.Sub(a).Cross(apex.Sub(a))
	}
	return long
}

// pinSlats keeps the search from moving the right angles.
func (m *Mesh) pinSlats() {
	for e := range m.edges {
		if m.isSlat(e.triangle()) {
			m.vertices[m.from(e)].curve = corner
		}
	}
}

// stagger shifts the first nodes of each curve differently. Nodes that mirror each
// other across a wedge would make a rung that is square to neither wall.
func (m *Mesh) stagger(curve int) float64 {
	if m.sizing.Style != Slatted || m.curves[curve].Turn != 0 {
		return 0
	}
	return (math.Mod(float64(curve)*math.Phi, 1) - 0.5) / 5
}
