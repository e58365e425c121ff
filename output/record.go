package output

import (
	"context"
	"math/bits"
	"slices"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/contour"
)

const (
	// recordedPoints is about how many nodes of a larger mesh a recorder keeps.
	recordedPoints = 24_000
	// maxRecords is the most sweeps or steps that a recorder holds.
	maxRecords = 48
)

// A sampler takes fields from a mesh to a surface of bounded size.
type sampler struct {
	mesh *mesh.Mesh
	thin *contour.Surface
	// surface is thin as a mesh in its own right, for the fields that it has sampled.
	surface *contour.Surface
}

func newSampler(m *mesh.Mesh) sampler {
	full := contour.Of(m)
	thin := full.Thin(recordedPoints, extentOf(full).stretch())
	return sampler{m, thin, thin.Thin(len(thin.Points), 1)}
}

// Iterates records the bracket of one solve as it closes, for [WriteIteratesSVG]
// and [Iterates.Frames]. It keeps the first sweeps and ever fewer later ones, at a
// sample of the nodes of a large mesh, in at most 40 MB. The zero value is ready.
type Iterates struct {
	sampler
	records []iterate
}

// An iterate is one recorded sweep. Without a bracket it has only u.
type iterate struct {
	sweep         int
	sub, super, u []float64
	width         float64
}

// Wants reports whether Add would keep a sweep once a later one comes. A caller
// may save the cost of the others, but should add the last sweep in any case.
func (*Iterates) Wants(sweep int) bool {
	// The three leading bits are free: 0 to 8, 10, 12, 14, 16, 20, 24, ...
	return sweep == 0 || sweep > 0 && bits.Len(uint(sweep))-bits.TrailingZeros(uint(sweep)) <= 3
}

// Add records Sub and Super of s, or U if there is no bracket, and keeps no
// slice of s. Sweep 0 is the start. An earlier sweep than the last one added, or
// another mesh, begins a new record. A solution that cannot be drawn is ignored.
func (r *Iterates) Add(sweep int, s *mesh.Solution) {
	if r == nil || checkFields(s) != nil || s.U == nil && (s.Sub == nil || s.Super == nil) {
		return
	}
	if s.Mesh != r.mesh {
		*r = Iterates{sampler: newSampler(s.Mesh)}
	}
	var spare iterate
	if n := len(r.records); n > 0 {
		switch last := r.records[n-1]; {
		case sweep < last.sweep:
			spare, r.records = last, nil
		case sweep == last.sweep || n > 1 && !r.Wants(last.sweep):
			spare, r.records = last, r.records[:n-1]
		case n == maxRecords:
			r.records = everyOther(r.records)
		}
	}
	record := iterate{sweep: sweep}
	if s.Sub != nil && s.Super != nil {
		record.sub, record.super = r.thin.Copy(spare.sub, s.Sub), r.thin.Copy(spare.super, s.Super)
		record.width = widthOf(s.Sub, s.Super)
	} else {
		record.u = r.thin.Copy(spare.u, s.U)
	}
	r.records = append(r.records, record)
}

func everyOther[T iterate | step](records []T) []T {
	var kept []T
	for k := 0; k < len(records); k += 2 {
		kept = append(kept, records[k])
	}
	return kept
}

// Steps records an evolving solution for [Steps.Frames]. It keeps at most 48
// evenly spaced steps, at a sample of the nodes of a large mesh. The zero value
// is ready.
type Steps struct {
	sampler
	records      []step
	added, shift int // every 2^shift-th step is kept
	latest       float64
}

type step struct {
	time  float64
	u     []float64
	shown span
	marks []mark
}

// Add records a time step and keeps no slice of s. A time that is not later than
// the last one added, or another mesh, begins a new record. A solution that cannot
// be drawn is ignored.
func (r *Steps) Add(s *mesh.Solution) {
	if r == nil || checkSolution(s) != nil {
		return
	}
	if s.Mesh != r.mesh || !(s.Time > r.latest) {
		*r = Steps{sampler: newSampler(s.Mesh)}
	}
	if r.added == maxRecords<<r.shift {
		r.records = everyOther(r.records)
		r.shift++
	}
	if r.added%(1<<r.shift) == 0 {
		r.records = append(r.records, r.step(s))
	}
	r.added++
	r.latest = s.Time
}

func (r sampler) step(s *mesh.Solution) step {
	contacts, _ := findContacts(context.Background(), s) // fails only when cancelled
	marks := markContacts(&contour.Surface{Points: s.Mesh.Points()}, contacts)
	for k := range marks {
		marks[k].share, marks[k].ends = r.thin.Sample(marks[k].share), slices.Clone(marks[k].ends)
	}
	return step{s.Time, r.thin.Copy(nil, s.U), shownSpan(s), marks}
}
