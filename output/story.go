package output

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// A story is a record made ready to draw.
type story struct {
	surface   *contour.Surface
	extent    extent
	records   []iterate
	bracketed bool
	gapped    bool   // sub and super differ in some record
	coastal   []bool // of each point: it lies on the boundary
	solution  span
	scale     *canvas.Scale
	gapScale  *canvas.Scale
	section   section
}

// unnumbered is the sweep of a final solution that stands in for a record.
const unnumbered = -1

func (r *Iterates) story(final *mesh.Solution) (*story, error) {
	if err := checkSolution(final); err != nil {
		return nil, err
	}
	if r == nil || r.mesh != final.Mesh {
		r = &Iterates{}
		r.Add(unnumbered, final)
	}
	s := &story{surface: r.surface, extent: extentOf(r.surface), records: r.records, solution: shownSpan(final)}
	s.bracketed = r.records[len(r.records)-1].sub != nil
	s.records = slices.DeleteFunc(slices.Clone(s.records), func(it iterate) bool { return (it.sub != nil) != s.bracketed })
	s.gapped = slices.ContainsFunc(s.records, func(it iterate) bool { return it.width > 0 })
	s.coastal = make([]bool, len(s.surface.Points))
	for _, node := range slices.Concat(s.surface.Loops...) {
		s.coastal[node] = true
	}
	s.chooseScale()
	s.chooseGapScale()
	s.section = newSection(r.sampler, final)
	return s, nil
}

func (it iterate) label() string {
	switch it.sweep {
	case unnumbered:
		return "result"
	case 0:
		return "start"
	}
	return "sweep " + plain.Integer(it.sweep)
}

// reach is the distance that counts as large beside the solution.
func (s *story) reach() float64 {
	for _, reach := range []float64{s.solution.hi - s.solution.lo, s.solution.size()} {
		if reach > 0 {
			return reach
		}
	}
	return s.records[0].width
}

// chooseScale covers the solution and the iterates near it. A start that is far
// wider would leave the solution one colour, so it gets the colours beyond the ends.
func (s *story) chooseScale() {
	near, all, reach := s.solution, s.solution, s.reach()
	for _, it := range s.records {
		own := spanOf(it.sub).withAll(it.super).withAll(it.u)
		all = all.with(own.lo).with(own.hi)
		if own.lo >= s.solution.lo-reach/3 {
			near = near.with(own.lo)
		}
		if own.hi <= s.solution.hi+reach/3 {
			near = near.with(own.hi)
		}
	}
	// Pokes of under a hundredth are not worth a band.
	lo, hi := min(near.lo+reach/100, s.solution.lo), max(near.hi-reach/100, s.solution.hi)
	s.scale = canvas.NewScale("u", lo, hi, mapBands).Paint(canvas.Viridis(), 0.03, 1)
	if all.lo < min(s.scale.Edges[0], lo)-reach/100 {
		s.scale.Under = "#1b0722"
	}
	if all.hi > max(s.scale.Edges[len(s.scale.Edges)-1], hi)+reach/100 {
		s.scale.Over = "#fffbd1"
	}
}

func (s *story) chooseGapScale() {
	var logs span
	for _, it := range s.records {
		logs = logs.with(math.Log10(it.width))
	}
	s.gapScale = canvas.DecadeScale("gap, super − sub", max(logs.lo-1.5, logs.hi-24), logs.hi, 12).Paint(canvas.Dusk(), 0.97, 0.05)
	s.gapScale.Under = canvas.Paper
}

// telling returns the first and last sweep and, between them, those that divide
// most evenly the way that the eye sees the bracket close.
func (s *story) telling() []iterate {
	records := s.records
	first, last := records[0].width, records[len(records)-1].width
	if len(records) <= shownSweeps || !(first > last) {
		return spread(records, shownSweeps)
	}
	visible, last := min(first, 2*s.reach()), max(last, first*1e-16)
	progress := func(it iterate) float64 {
		width := max(it.width, last)
		seen := (visible - min(width, visible)) / max(visible-last, visible/100)
		return 0.85*seen + 0.15*math.Log(first/width)/math.Log(first/last)
	}
	shown, next := []iterate{records[0]}, 1
	for _, goal := range []float64{0.4, 0.7, 0.87} {
		best := next
		for k := next; k <= len(records)-shownSweeps+len(shown); k++ {
			if math.Abs(progress(records[k])-goal) < math.Abs(progress(records[best])-goal) {
				best = k
			}
		}
		shown, next = append(shown, records[best]), best+1
	}
	return append(shown, records[len(records)-1])
}
