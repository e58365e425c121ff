package obstacle

import "github.com/obstacle/obstacle/mesh"

// Event says what a [Progress] reports.
type Event string

// The events of a solve. Observers should ignore those that they do not know.
const (
	// Meshing, Assembling and Estimating are sent as that stage begins.
	Meshing    Event = "meshing"
	Assembling Event = "assembling"
	Estimating Event = "estimating"
	// Swept is sent for a steady problem with its first bracket and after each sweep
	// or, if an obstacle is [Implicit], after each round of the fixed-point scheme.
	// On each adapted mesh the count starts again.
	Swept Event = "swept"
	// Stepped is sent for an evolving problem with its initial state and after each time step.
	Stepped Event = "stepped"
	// Tightening is sent before the last Stepped, for each step that is taken again
	// because the bracket came out too wide at the end.
	Tightening Event = "tightening"
)

// Progress is what [Settings.Observer] is told.
type Progress struct {
	Event Event
	// Count is that of the sweeps or steps done, from 0. Total is that of all steps, or 0.
	Count, Total int
	Time         float64
	// Width is max(Super - Sub).
	Width float64

	solution func() *mesh.Solution
}

// Solution builds the nodal fields after a sweep or step, which the caller then
// owns. It must be called before the observer returns, and is nil for other events.
func (p Progress) Solution() *mesh.Solution {
	if p.solution == nil {
		return nil
	}
	return p.solution()
}
