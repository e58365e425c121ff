package output

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// shownSweeps is how many sweeps get maps in one picture.
const shownSweeps = 5

// WriteIteratesSVG draws super falling and sub rising: for five telling sweeps as
// maps on one colour scale, with their gap on a logarithmic one, and for all
// recorded sweeps as a cross-section over the obstacles of the final solution.
// Without a bracket it draws u, and without a record of final's mesh it draws final.
func WriteIteratesSVG(ctx context.Context, w io.Writer, record *Iterates, final *mesh.Solution, settings *Settings) error {
	story, err := record.story(final)
	if err != nil {
		return err
	}
	shown := story.telling()
	return writeFitted(ctx, w, story.surface, func(d *draft) []byte { return story.draw(d, settings.title(), shown, false) })
}

// A story is a record made ready to draw.
type story struct {
	surface   *contour.Surface
	extent    extent
	records   []iterate
	bracketed bool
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
		if own.lo >= s.solution.lo-reach {
			near = near.with(own.lo)
		}
		if own.hi <= s.solution.hi+reach {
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

// A quantity is one kind of map of a sweep.
type quantity struct {
	name string
	draw func(view, iterate)
}

func (s *story) quantities() []quantity {
	if !s.bracketed {
		return []quantity{{"u", func(v view, it iterate) { v.fill(it.u, s.scale) }}}
	}
	levels, colours := s.gapScale.Bands()
	for k := range levels {
		levels[k] = math.Pow(10, levels[k])
	}
	return []quantity{
		{"super", func(v view, it iterate) { v.fill(it.super, s.scale) }},
		{"sub", func(v view, it iterate) { v.fill(it.sub, s.scale) }},
		{"gap", func(v view, it iterate) {
			gap := make([]float64, len(it.sub))
			for i := range gap {
				gap[i] = it.super[i] - it.sub[i]
			}
			v.bands(gap, levels, colours)
		}},
	}
}

const storyWidth, frameWidth = 860, 700

// draw lays out the maps of some sweeps, the colour bars and the cross-sections.
// A frame is one sweep of an animation.
func (s *story) draw(d *draft, title string, shown []iterate, frame bool) []byte {
	c := canvas.New()
	width, note := float64(storyWidth), "Super falls and sub rises, and the discrete solution lies between them."
	switch {
	case frame:
		width, note = frameWidth, joinNotes(shown[0].label(), s.widthNote(shown[0]))
	case !s.bracketed:
		note = "No bracket was found, so these are the iterates of u alone."
	}
	top := c.Heading(width, title, joinNotes(note, s.extent.stretchNote()))
	if len(shown) == 1 || s.extent.shape() > wideShape {
		top = s.drawByRows(c, d, canvas.Box{X: canvas.Margin, Y: top, W: width - 2*canvas.Margin}, shown, frame)
	} else {
		top = s.drawByColumns(c, d, canvas.Box{X: canvas.Margin, Y: top, W: width - 2*canvas.Margin}, shown)
	}
	bar := canvas.Box{X: 76, Y: top + 10, W: width/2 - 76 - 20, H: canvas.BarThickness}
	c.ColourBar(s.scale, bar)
	if s.bracketed {
		bar.X += width / 2
		c.ColourBar(s.gapScale, bar)
	}
	bottom := s.drawSections(c, d, canvas.Box{Y: bar.Bottom() + canvas.AxisHeight + 14, W: width}, shown, frame)
	return c.Finish(width, bottom+10, joinNotes(title, note))
}

func (s *story) widthNote(it iterate) string {
	if !s.bracketed {
		return ""
	}
	return "width " + plain.Number(it.width, 2)
}

const mapSpacing = 10

// drawByColumns gives each sweep a column, and returns the y below the maps.
func (s *story) drawByColumns(c *canvas.Canvas, d *draft, room canvas.Box, shown []iterate) float64 {
	const names, heads = 22, 38
	pitch := (room.W - names + mapSpacing) / float64(len(shown))
	w, h := s.extent.within(pitch-mapSpacing, 200)
	pitch = min(pitch, max(w, 130)+mapSpacing)
	left := room.X + names + (room.W-names+mapSpacing-pitch*float64(len(shown)))/2
	y := room.Y + heads
	for row, q := range s.quantities() {
		c.Upright(left-9, y+h/2, q.name, canvas.Bold)
		for k, it := range shown {
			middle := left + pitch*(float64(k)+0.5) - mapSpacing/2
			if row == 0 {
				c.Text(middle, room.Y+12, it.label(), canvas.Middle, canvas.Bold)
				c.Text(middle, room.Y+29, s.widthNote(it), canvas.Middle, canvas.Small, canvas.Quiet)
			}
			s.drawMap(c, d, canvas.Box{X: middle - w/2, Y: y, W: w, H: h}, q, it, row == 0 && k == len(shown)-1)
		}
		y += h + mapSpacing
	}
	return y
}

// drawByRows gives each sweep a row, and returns the y below the maps.
func (s *story) drawByRows(c *canvas.Canvas, d *draft, room canvas.Box, shown []iterate, frame bool) float64 {
	quantities := s.quantities()
	pitch := (room.W + mapSpacing) / float64(len(quantities))
	w, h := s.extent.within(min(pitch-mapSpacing, 420), 260)
	y := room.Y + 20
	for row, it := range shown {
		if !frame {
			c.Text(room.X, y+12, joinNotes(it.label(), s.widthNote(it)), `font-size="13"`)
			y += 18
		}
		for k, q := range quantities {
			middle := room.X + pitch*(float64(k)+0.5) - mapSpacing/2
			if row == 0 {
				c.Text(middle, room.Y+12, q.name, canvas.Middle, canvas.Bold)
			}
			s.drawMap(c, d, canvas.Box{X: middle - w/2, Y: y, W: w, H: h}, q, it, k == 0 && row == len(shown)-1)
		}
		y += h + mapSpacing
	}
	return y
}

func (s *story) drawMap(c *canvas.Canvas, d *draft, box canvas.Box, q quantity, it iterate, markSection bool) {
	v := view{c, d, s.extent.panel(box), 0.6}
	q.draw(v, it)
	v.outline()
	if markSection {
		s.section.mark(v)
	}
}
