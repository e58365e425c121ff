package output

import (
	"slices"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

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
		marks[k].walls = surface.Join(c.walls)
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

func (m mark) hatch(c *canvas.Canvas) string { return c.Hatch(-45 * int(m.side)) }

// trace returns the rings around the contact area, and the free boundary.
func (m mark) trace(v view) (area, free []orb.LineString) {
	if m.share == nil {
		return nil, nil
	}
	field := v.cut(m.share, half())
	if field == nil {
		return nil, nil
	}
	for _, line := range field.Ease().Lines()[0] {
		free = append(free, v.pen(field.Locate(line, 0)))
	}
	return field.Bands(v.pen)[1], free
}

func (m mark) draw(v view) {
	area, free := m.trace(v)
	if len(area) > 0 {
		v.Path(area, canvas.Class("contact-"+sideName(m.side)), m.hatch(v.Canvas))
	}
	weight := v.weight * lineWeight(v, free)
	v.Group(func() {
		v.Path(free, canvas.Stroke(canvas.Paper, 3.4*weight), `stroke-opacity=".9"`)
		v.Path(free, canvas.Stroke(m.colour(), 2*weight))
	}, canvas.Class("free-boundary"), canvas.NoFill)
	v.Path(v.lines(m.walls), canvas.Class("contact-"+sideName(m.side)), canvas.NoFill, canvas.Stroke(m.colour(), 5*v.weight))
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
		if m.share != nil {
			keys = append(keys, m.areaKey(c))
		}
	}
	keys = append(keys, boundaryKey(c, marks)...)
	for _, m := range marks {
		if len(m.walls) > 0 {
			keys = append(keys, c.LineKey("boundary on the "+sideName(m.side)+" obstacle", canvas.Stroke(m.colour(), 5)))
		}
		if len(m.ends) > 0 {
			keys = append(keys, m.endKey(c))
		}
	}
	return keys
}

// boundaryKey returns one key with the colours of all free boundaries, if there are any.
func boundaryKey(c *canvas.Canvas, marks []mark) []canvas.Key {
	marks = slices.DeleteFunc(slices.Clone(marks), func(m mark) bool { return !m.bounded })
	if len(marks) == 0 {
		return nil
	}
	return []canvas.Key{{Label: "free boundary", Swatch: func(b canvas.Box) {
		for k, m := range marks {
			y := b.Y + b.H*float64(k+1)/float64(len(marks)+1)
			c.Line(b.X, y, b.Right(), y, canvas.Stroke(m.colour(), 2))
		}
	}}}
}

func (m mark) areaKey(c *canvas.Canvas) canvas.Key {
	return canvas.Key{Label: "on the " + sideName(m.side) + " obstacle", Swatch: func(b canvas.Box) {
		c.Rect(b, canvas.Fill("#8f97a3"))
		c.Rect(b, m.hatch(c), canvas.Stroke(m.colour(), 1.2))
	}}
}

func (m mark) endKey(c *canvas.Canvas) canvas.Key {
	return canvas.Key{Label: "end of contact", Swatch: func(b canvas.Box) {
		c.Dot(orb.Point{b.Right() - 6, b.Y + b.H/2}, 3.5, canvas.Fill(canvas.Paper), canvas.Stroke(m.colour(), 1.8))
	}}
}
