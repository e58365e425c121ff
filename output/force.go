package output

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// freeColour is the ground where nothing is in contact.
const freeColour = "#eef0f3"

// WriteForceSVG draws the contact force on the contact set: in warm colours where
// the lower obstacle pushes up and in cool ones where the upper pushes down. A few
// peaks far above the rest, as at the tip of a pole, share one colour.
func WriteForceSVG(ctx context.Context, w io.Writer, s *mesh.Solution, settings *Settings) error {
	if err := checkSolution(s); err != nil {
		return err
	}
	if s.Force == nil {
		return errors.New("output: the solution has no force")
	}
	contacts, err := findContacts(ctx, s)
	if err != nil {
		return err
	}
	surface := contour.Of(s.Mesh)
	f := forceMap{force: s.Force, marks: markContacts(surface, contacts)}
	figure := mapFigure{title: settings.title(), extent: extentOf(surface), layers: f.layers, keys: f.keys}
	figure.subtitle = joinNotes(timeNote(s.Time), "no contact, and so no force")
	if len(contacts) > 0 {
		f.scale = forceScale(s.Force, forceName(f.marks))
		f.walls = wallsByBand(surface, contacts, s.Force, f.scale)
		figure.scale, figure.layers = f.scale, f.layers
		figure.subtitle = joinNotes(timeNote(s.Time), rangeNote("contact force", spanOf(s.Force), len(s.Force)))
	}
	return writeFitted(ctx, w, surface, figure.draw)
}

type forceMap struct {
	force []float64
	marks []mark
	scale *canvas.Scale
	walls [][][]mesh.Point // by band
}

func forceName(marks []mark) string {
	area := slices.ContainsFunc(marks, func(m mark) bool { return m.share != nil })
	wall := slices.ContainsFunc(marks, func(m mark) bool { return len(m.walls) > 0 })
	switch {
	case area && wall:
		return "force per area, or per length of boundary"
	case wall:
		return "force per length"
	}
	return "force per area"
}

func forceScale(force []float64, name string) *canvas.Scale {
	all := spanOf(force).with(0)
	lo, hi := -withoutPeaks(force, -1, -all.lo), withoutPeaks(force, 1, all.hi)
	scale := canvas.NewScale(name, lo, hi, mapBands*3/4)
	warm, cool := canvas.Warm(), canvas.Cool()
	first, last := scale.Edges[0], scale.Edges[len(scale.Edges)-1]
	for k := range scale.Colours {
		middle := scale.Edges[k]/2 + scale.Edges[k+1]/2
		strength := 0.9 * math.Abs(middle) / max(-first, last, math.SmallestNonzeroFloat64)
		if scale.Colours[k] = warm(1 - strength); middle < 0 {
			scale.Colours[k] = cool(1 - strength)
		}
	}
	if all.lo < min(lo, first) {
		scale.Under = cool(0)
	}
	if all.hi > max(hi, last) {
		scale.Over = warm(0)
	}
	return scale
}

// withoutPeaks returns peak, the largest force of one sign, or the 95th
// percentile if the peak is so far above it that it would leave the rest one colour.
func withoutPeaks(force []float64, sign, peak float64) float64 {
	var sample []float64
	for i := 0; i < len(force); i += len(force)/50_000 + 1 {
		if v := sign * force[i]; v > 1e-9*peak && finite(v) {
			sample = append(sample, v)
		}
	}
	if len(sample) == 0 {
		return peak
	}
	slices.Sort(sample)
	if usual := sample[len(sample)*95/100]; peak > 3*usual {
		return 1.25 * usual
	}
	return peak
}

// wallsByBand sorts the boundary edges in contact by the band of their mean force.
func wallsByBand(surface *contour.Surface, contacts []contact, force []float64, scale *canvas.Scale) [][][]mesh.Point {
	levels, _ := scale.Bands()
	edges := make([][][2]int32, len(levels)+1)
	for _, c := range contacts {
		for _, e := range c.walls {
			a, b := force[e[0]], force[e[1]]
			mean := a + b // an end with a given value has no force of its own
			if a != 0 && b != 0 {
				mean /= 2
			}
			band := sort.SearchFloat64s(levels, mean)
			edges[band] = append(edges[band], e)
		}
	}
	walls := make([][][]mesh.Point, len(edges))
	for band := range edges {
		for _, trail := range contour.Trails(edges[band]) {
			walls[band] = append(walls[band], surface.Locate(trail))
		}
	}
	return walls
}

func (f forceMap) layers(v view) {
	v.ground(freeColour)
	var areas, free []orb.LineString
	for _, m := range f.marks {
		area, line := m.trace(v)
		areas, free = append(areas, area...), append(free, line...)
	}
	if len(areas) > 0 {
		v.Clip(areas, func() { v.fill(f.force, f.scale) })
	}
	v.outline()
	v.Path(free, canvas.Class("free-boundary"), canvas.NoFill, canvas.Stroke(canvas.Ink, v.weight*lineWeight(v, free)))
	for band, walls := range f.walls {
		_, colours := f.scale.Bands()
		var lines []orb.LineString
		for _, wall := range v.visible(walls) {
			lines = append(lines, v.pen(wall))
		}
		v.Path(lines, canvas.NoFill, canvas.Stroke(colours[band], 9*v.weight))
	}
	for _, m := range f.marks {
		m.drawEnds(v)
	}
}

func (f forceMap) keys(c *canvas.Canvas) []canvas.Key {
	keys := []canvas.Key{c.AreaKey("no contact", canvas.Fill(freeColour), canvas.Stroke(canvas.Faint, 1))}
	if slices.ContainsFunc(f.marks, func(m mark) bool { return m.bounded }) {
		keys = append(keys, c.LineKey("free boundary", canvas.Stroke(canvas.Ink, 1)))
	}
	for _, m := range f.marks {
		if len(m.ends) > 0 {
			keys = append(keys, m.endKey(c))
		}
	}
	return keys
}
