package output

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
)

// shownSweeps is how many sweeps get maps in one picture.
const shownSweeps = 5

// WriteIteratesSVG draws super falling and sub rising: for five telling sweeps as
// maps on one colour scale, hatched where they touch an obstacle, with their gap on
// a logarithmic scale; and for all recorded sweeps as a cross-section over the
// obstacles, which are those of the final solution.
// Without a bracket it draws u, and without a record of final's mesh it draws final.
func WriteIteratesSVG(ctx context.Context, w io.Writer, record *Iterates, final *mesh.Solution, settings *Settings) error {
	story, err := record.story(final)
	if err != nil {
		return err
	}
	shown := story.telling()
	return writeFitted(ctx, w, story.surface, func(d *draft) []byte { return story.draw(d, settings.title(), shown, false) })
}

// A quantity is one kind of map of a sweep.
type quantity struct {
	name string
	draw func(view, iterate)
}

func (s *story) quantities() []quantity {
	if !s.bracketed {
		return []quantity{{"u", func(v view, it iterate) { s.drawField(v, it.u) }}}
	}
	levels, colours := s.gapScale.Bands()
	for k := range levels {
		levels[k] = math.Pow(10, levels[k])
	}
	all := []quantity{
		{"super", func(v view, it iterate) { s.drawField(v, it.super) }},
		{"sub", func(v view, it iterate) { s.drawField(v, it.sub) }},
		{"gap", func(v view, it iterate) {
			gap := make([]float64, len(it.sub))
			for i := range gap {
				gap[i] = it.super[i] - it.sub[i]
			}
			v.bands(gap, levels, colours)
		}},
	}
	if !s.gapped {
		return all[:2]
	}
	return all
}

func (s *story) drawField(v view, values []float64) {
	v.fill(values, s.scale)
	for _, m := range s.touches(values) {
		m.draw(v)
	}
}

// touches returns where a field lies on each obstacle. A point of the boundary
// counts only beside an inner one, or every given value on an obstacle would.
func (s *story) touches(values []float64) []mark {
	var marks []mark
	for k, obstacle := range [][]float64{s.section.lower, s.section.upper} {
		if obstacle == nil {
			continue
		}
		m := mark{side: int8(2*k - 1), share: make([]float64, len(values))}
		on := func(node int32) bool { return float64(m.side)*(values[node]-obstacle[node]) >= 0 }
		inner := func(node int32) bool { return !s.coastal[node] && on(node) }
		take := func(t [3]int32) {
			for _, node := range t {
				if on(node) {
					m.share[node] = 1
				}
			}
		}
		for _, t := range s.surface.Triangles {
			if inner(t[0]) || inner(t[1]) || inner(t[2]) {
				take(t)
			}
		}
		for _, t := range s.surface.Triangles {
			if m.share[t[0]]+m.share[t[1]]+m.share[t[2]] == 2 && s.coastal[t[0]] && s.coastal[t[1]] && s.coastal[t[2]] {
				take(t) // a corner
			}
		}
		if slices.Contains(m.share, 1) {
			marks = append(marks, m)
		}
	}
	return marks
}

// touchKeys names the hatching. Sub rises and super falls, so whatever touches an
// obstacle in some sweep does so in the first or the last.
func (s *story) touchKeys(c *canvas.Canvas) []canvas.Key {
	var keys []canvas.Key
	var seen [2]bool
	for _, it := range []iterate{s.records[0], s.records[len(s.records)-1]} {
		for _, values := range [][]float64{it.sub, it.super, it.u} {
			if values != nil {
				for _, m := range s.touches(values) {
					seen[(m.side+1)/2] = true
				}
			}
		}
	}
	for k, side := range []int8{onLower, onUpper} {
		if seen[k] {
			keys = append(keys, mark{side: side}.areaKey(c))
		}
	}
	return keys
}

const storyWidth, frameWidth = 860, 700

// draw lays out the maps of some sweeps, the colour bars and the cross-sections.
// A frame is one sweep of an animation.
func (s *story) draw(d *draft, title string, shown []iterate, frame bool) []byte {
	c := canvas.New()
	width, note := float64(storyWidth), "super falls and sub rises, sweep by sweep"
	switch {
	case frame:
		width, note = frameWidth, joinNotes(shown[0].label(), s.widthNote(shown[0]))
	case !s.bracketed:
		note = "no bracket was found, so these are the iterates of u alone"
	case !s.gapped:
		note = "sub and super agree at every node"
	}
	top := c.Heading(width, title, joinNotes(note, s.extent.stretchNote()))
	if len(shown) == 1 || s.extent.shape() > wideShape {
		top = s.drawByRows(c, d, canvas.Box{X: canvas.Margin, Y: top, W: width - 2*canvas.Margin}, shown, frame)
	} else {
		top = s.drawByColumns(c, d, canvas.Box{X: canvas.Margin, Y: top, W: width - 2*canvas.Margin}, shown)
	}
	bar := canvas.Box{X: 76, Y: top + 10, W: width/2 - 76 - 30, H: canvas.BarThickness}
	c.ColourBar(s.scale, bar)
	if s.gapped {
		bar.X += width / 2
		c.ColourBar(s.gapScale, bar)
	}
	top = c.Legend(76, bar.Bottom()+canvas.AxisHeight, width, s.touchKeys(c))
	bottom := s.drawSections(c, d, canvas.Box{Y: top + 14, W: width}, shown, frame)
	return c.Finish(width, bottom+10, joinNotes(title, note))
}

func (s *story) widthNote(it iterate) string {
	if !s.bracketed {
		return ""
	}
	return "width " + plain.Bound(it.width, 2, 1)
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
			c.Text(room.X, y+13, it.label(), canvas.Bold)
			c.Text(room.X+1.08*canvas.WideFont*canvas.TextWidth(it.label(), canvas.FontSize)+12, y+13, s.widthNote(it), canvas.Small, canvas.Quiet)
			y += 20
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
