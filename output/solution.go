package output

import (
	"context"
	"io"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// mapBands is the most bands that a full-size map is asked for.
const mapBands = 20

// WriteSVG draws u as filled contours, with the contact set hatched, the free
// boundary, axes and a colour bar. The axes are equal; a domain more than twenty
// times as long as it is wide is also drawn stretched.
func WriteSVG(ctx context.Context, w io.Writer, s *mesh.Solution, settings *Settings) error {
	if err := checkSolution(s); err != nil {
		return err
	}
	contacts, err := findContacts(ctx, s)
	if err != nil {
		return err
	}
	surface := contour.Of(s.Mesh)
	marks := markContacts(surface, contacts)
	shown := shownSpan(s)
	figure := solutionFigure(surface, s.U, marks, solutionScale(shown))
	figure.title = settings.title()
	figure.subtitle = joinNotes(timeNote(s.Time), rangeNote("u", shown, len(s.U)), plain.Count(len(s.U), "node"))
	if len(contacts) == 0 && (s.Lower != nil || s.Upper != nil) {
		figure.subtitle = joinNotes(figure.subtitle, "no contact")
	}
	return writeFitted(ctx, w, surface, figure.draw)
}

func solutionScale(shown span) *canvas.Scale {
	return canvas.NewScale("u", shown.lo, shown.hi, mapBands).Paint(canvas.Viridis(), 0, 1)
}

func solutionFigure(surface *contour.Surface, u []float64, marks []mark, scale *canvas.Scale) mapFigure {
	return mapFigure{
		extent: extentOf(surface),
		scale:  scale,
		layers: func(v view) {
			v.fill(u, scale)
			v.outline()
			for _, m := range marks {
				m.draw(v)
			}
		},
		keys: func(c *canvas.Canvas) []canvas.Key { return contactKeys(c, marks) },
	}
}

// shownSpan is the range of u, or one value if u varies by no more than rounding
// and a narrow bracket allow: contours of that would be noise.
func shownSpan(s *mesh.Solution) span {
	u := spanOf(s.U)
	if noise := 1e-12*u.size() + min(widthOf(s.Sub, s.Super), 1e-5*u.size()); u.hi-u.lo <= noise {
		middle := u.lo + (u.hi-u.lo)/2
		return span{middle, middle, u.count}
	}
	return u
}

func timeNote(time float64) string {
	if time == 0 {
		return ""
	}
	return "t = " + plain.Number(time, 6)
}

// rangeNote describes a field that should have n finite values.
func rangeNote(name string, s span, n int) string {
	missing := ""
	if s.count < n {
		missing = name + " is not finite at " + plain.Count(n-s.count, "node")
	}
	switch {
	case s.count == 0:
		return missing
	case s.lo == s.hi:
		return joinNotes(name+" = "+plain.Number(s.lo, 6)+" throughout", missing)
	}
	digits := 4
	for size := s.size(); size > 100*(s.hi-s.lo) && digits < 15; size /= 10 {
		digits++
	}
	return joinNotes(name+" from "+plain.Number(s.lo, digits)+" to "+plain.Number(s.hi, digits), missing)
}

// A mark is a contact as it is drawn.
type mark struct {
	side  int8
	share []float64
	walls [][]mesh.Point
	ends  []mesh.Point
	// bounded says that the contact area has a free boundary.
	bounded bool
}

// maxDots is the most points that one layer marks with a dot each.
const maxDots = 200

func markContacts(surface *contour.Surface, contacts []contact) []mark {
	marks := make([]mark, len(contacts))
	for k, c := range contacts {
		marks[k] = mark{side: c.side, share: c.share, ends: c.ends[:min(len(c.ends), maxDots)]}
		marks[k].bounded = c.share != nil && spanOf(c.share).lo < 0.5
		for _, trail := range contour.Trails(c.walls) {
			marks[k].walls = append(marks[k].walls, surface.Locate(trail))
		}
	}
	return marks
}

// colour stands out from all of viridis.
func (m mark) colour() string {
	if m.side == onLower {
		return "#e8380d"
	}
	return "#d619c4"
}

func (m mark) hatch(c *canvas.Canvas) string { return c.Hatch(m.colour(), -45*int(m.side)) }

// trace returns the rings around the contact area, and the free boundary.
func (m mark) trace(v view) (area, free []orb.LineString) {
	if m.share == nil {
		return nil, nil
	}
	field := v.cut(m.share, half())
	if field == nil {
		return nil, nil
	}
	for _, line := range field.Lines()[0] {
		free = append(free, v.pen(field.Locate(line, 0)))
	}
	return field.Bands(v.pen)[1], free
}

func (m mark) draw(v view) {
	area, free := m.trace(v)
	v.Path(area, canvas.Class("contact-"+sideName(m.side)), m.hatch(v.Canvas))
	weight := v.weight * lineWeight(v, free)
	v.Group(func() {
		v.Path(free, canvas.Stroke(canvas.Paper, 3*weight), `stroke-opacity=".85"`)
		v.Path(free, canvas.Stroke(m.colour(), 1.6*weight))
	}, canvas.Class("free-boundary"), canvas.NoFill)
	var walls []orb.LineString
	for _, wall := range v.visible(m.walls) {
		walls = append(walls, v.pen(wall))
	}
	v.Path(walls, canvas.Class("contact-"+sideName(m.side)), canvas.NoFill, canvas.Stroke(m.colour(), 5*v.weight))
	m.drawEnds(v)
}

func (m mark) drawEnds(v view) {
	for _, end := range m.ends {
		v.Dot(v.panel.At(end.X, end.Y), 3.5*v.weight, canvas.Fill(canvas.Paper), canvas.Stroke(m.colour(), 1.8*v.weight))
	}
}

// lineWeight thins a line that is long enough to hide the map.
func lineWeight(v view, lines []orb.LineString) float64 {
	return min(max(v.panel.W*v.panel.H/(60*totalLength(lines)), 0.4), 1)
}

func contactKeys(c *canvas.Canvas, marks []mark) []canvas.Key {
	var keys []canvas.Key
	for _, m := range marks {
		name := sideName(m.side)
		if m.share != nil {
			keys = append(keys, c.AreaKey("on the "+name+" obstacle", m.hatch(c), canvas.Stroke(canvas.Faint, 1)))
		}
		if m.bounded {
			keys = append(keys, c.LineKey("its free boundary", canvas.Stroke(m.colour(), 1.8)))
		}
		if len(m.walls) > 0 {
			keys = append(keys, c.LineKey("boundary on the "+name+" obstacle", canvas.Stroke(m.colour(), 5)))
		}
		if len(m.ends) > 0 {
			keys = append(keys, m.endKey(c))
		}
	}
	return keys
}

func (m mark) endKey(c *canvas.Canvas) canvas.Key {
	return canvas.Key{Label: "end of contact", Swatch: func(b canvas.Box) {
		c.Dot(orb.Point{b.Right() - 6, b.Y + b.H/2}, 3.5, canvas.Fill(canvas.Paper), canvas.Stroke(m.colour(), 1.8))
	}}
}
