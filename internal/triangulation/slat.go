package triangulation

import "math"

// A channel a million times longer than wide takes millions of well-shaped
// triangles. In the Slatted style it gets slats instead: each node on one wall
// has another straight across, and the cell between two such rungs is two long
// triangles with no angle above a right one.

// slatAspect is the least ratio of a wall's length to the width of a slat on it. The
// slat's own length must not count, or splitting one would call for splitting the next.
const slatAspect = 50

// narrow reports whether e lies on a straight wall, and its apex on something very near.
func (m *Mesh) narrow(e edge) bool {
	if m.curve(e) == none || m.vertices[m.apex(e)].curve == none {
		return false
	}
	wall := m.curves[m.curve(e)]
	along := wall.B.Sub(wall.A)
	return wall.Turn == 0 && slatAspect*math.Abs(along.Cross(m.at(m.apex(e)).Sub(wall.A))) < along.Square()
}

// isSlat reports whether t reaches across a narrow channel and is not obtuse.
func (m *Mesh) isSlat(t int32) bool {
	if m.sizing.Style != Slatted {
		return false
	}
	narrow := false
	for i := range 3 {
		e := side(t, i)
		if m.encroached(e) || m.turn(e) != 0 || m.isShield(e) {
			return false
		}
		narrow = narrow || m.narrow(e)
	}
	return narrow
}

// pinSlats keeps the search from moving the right angles.
func (m *Mesh) pinSlats() {
	for e := range m.edges {
		if m.isSlat(e.triangle()) {
			m.vertices[m.from(e)].curve = corner
		}
	}
}
