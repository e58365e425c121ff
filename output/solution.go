package output

import (
	"context"
	"io"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// mapBands is the most bands that a full-size map is asked for.
const mapBands = 20

// WriteSVG draws u as filled contours, with the contact set hatched, the free
// boundary, the mesh's inner lines, axes and a colour bar. The axes are equal; a
// domain more than twenty times as long as it is wide is also drawn stretched.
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
	figure := solutionFigure(surface, innerLines(s.Mesh), s.U, marks, solutionScale(shown))
	figure.title = settings.title()
	figure.subtitle = joinNotes(timeNote(s.Time), rangeNote("u", shown, len(s.U)), plain.Count(len(s.U), "node"))
	if width := widthOf(s.Sub, s.Super); shown.size() > 0 && width > visibleWidth*shown.size() {
		figure.subtitle = joinNotes(figure.subtitle, "the bracket is still "+plain.Bound(width, 2, 1)+" wide")
	}
	if len(contacts) == 0 && (s.Lower != nil || s.Upper != nil) {
		figure.subtitle = joinNotes(figure.subtitle, "no contact")
	}
	for _, c := range contacts {
		if c.undecided > 0 {
			figure.subtitle = joinNotes(figure.subtitle, "contact includes "+plain.Count(c.undecided, "undecided node"))
		}
	}
	return writeFitted(ctx, w, surface, figure.draw)
}

func solutionScale(shown span) *canvas.Scale {
	return canvas.NewScale("u", shown.lo, shown.hi, mapBands).Paint(canvas.Viridis(), 0, 1)
}

func solutionFigure(surface *contour.Surface, inner [][]mesh.Point, u []float64, marks []mark, scale *canvas.Scale) mapFigure {
	return mapFigure{
		extent: extentOf(surface),
		scale:  scale,
		layers: func(v view) {
			v.fill(u, scale)
			v.outline()
			v.Path(v.lines(inner), canvas.Class("inner-lines"), canvas.NoFill, canvas.Stroke(innerColour, v.weight))
			for _, m := range marks {
				m.draw(v)
			}
		},
		keys: func(c *canvas.Canvas) []canvas.Key { return solutionKeys(c, marks, inner) },
	}
}

// innerColour shows on all of viridis, and on paper.
const innerColour = "#b9bec8"

func solutionKeys(c *canvas.Canvas, marks []mark, inner [][]mesh.Point) []canvas.Key {
	keys := contactKeys(c, marks)
	if len(inner) > 0 {
		keys = append(keys, c.LineKey("inner line", canvas.Stroke(innerColour, 1)))
	}
	return keys
}

// narrow is the part of max|u| below which a bracket hides a difference.
const narrow = 1e-5

// visibleWidth is the part of max|u| above which a bracket leaves the contours in doubt.
const visibleWidth = 1e-3

// shownSpan is the range of u, or one value if u varies by no more than rounding
// and a narrow bracket allow: contours of that would be noise.
func shownSpan(s *mesh.Solution) span {
	u := spanOf(s.U)
	if noise := 1e-12*u.size() + min(widthOf(s.Sub, s.Super), narrow*u.size()); u.hi-u.lo <= noise {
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
