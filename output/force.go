package output

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// freeColour is the ground where nothing is in contact.
const freeColour = "#eef0f3"

// WriteForceSVG draws the contact force on the contact set: in warm colours where
// the lower obstacle pushes up and in cool ones where the upper pushes down. Over
// an area it draws the mean around each node, since nodal forces scatter with the
// shapes of the triangles. A few peaks far above the rest, as at the tip of a pole,
// share one colour.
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
	f := &forceMap{marks: markContacts(surface, contacts)}
	figure := mapFigure{title: settings.title(), extent: extentOf(surface), layers: f.layers, keys: f.keys}
	figure.subtitle = joinNotes(timeNote(s.Time), "no contact, and so no force")
	if len(contacts) > 0 {
		var shown []float64
		for _, c := range contacts {
			f.means = append(f.means, meanForce(s, c))
			shown = c.appendForces(shown, f.means[len(f.means)-1], s.Force)
		}
		f.scale = forceScale(shown, forceName(s, f.marks))
		f.walls = wallsByBand(surface, contacts, s.Force, f.scale)
		figure.scale = f.scale
		figure.subtitle = joinNotes(timeNote(s.Time), rangeNote("nodal force", nodalSpan(s.Force, contacts), 0))
	}
	return writeFitted(ctx, w, surface, figure.draw)
}

type forceMap struct {
	marks []mark
	means [][]float64 // by mark
	scale *canvas.Scale
	walls [][][]mesh.Point // by band
}

// meanForce returns, at each node in or beside a contact area, the force on the
// node and its neighbours over the area that they have in contact. That also keeps
// the force from fading towards the free boundary and the nodes with given values.
func meanForce(s *mesh.Solution, c contact) []float64 {
	if c.share == nil {
		return nil
	}
	points := s.Mesh.Points()
	near := func(yield func([3]int32) bool) {
		for _, t := range s.Mesh.Triangles() {
			if (c.state[t[0]]|c.state[t[1]]|c.state[t[2]])&inArea != 0 && !yield(t) {
				return
			}
		}
	}
	mass, force, area := bulk.Make[float64](len(points)), bulk.Make[float64](len(points)), bulk.Make[float64](len(points))
	for t := range near {
		twice := contour.Cross(points[t[0]], points[t[1]], points[t[2]])
		for _, node := range t {
			mass[node] += twice
		}
	}
	for t := range near {
		var f, a float64
		for _, node := range t {
			if c.state[node]&(inArea|inContact) == inArea|inContact && finite(s.Force[node]) {
				f, a = f+mass[node]*s.Force[node], a+mass[node]*max(c.share[node], 0.01)
			}
		}
		for _, node := range t {
			force[node], area[node] = force[node]+f, area[node]+a
		}
	}
	for node, a := range area {
		if a > 0 {
			force[node] /= a
		}
	}
	// A corner may have no neighbour with a force of its own.
	for t := range near {
		for i, node := range t {
			for _, other := range [2]int32{t[(i+1)%3], t[(i+2)%3]} {
				if area[node] == 0 && area[other] > 0 {
					force[node] = force[other]
				}
			}
		}
	}
	return force
}

func nodalSpan(force []float64, contacts []contact) (all span) {
	for _, c := range contacts {
		for node, state := range c.state {
			if state&inContact != 0 {
				all = all.with(force[node])
			}
		}
	}
	if all.hi-all.lo <= 1e-9*all.size() {
		all.lo = all.hi
	}
	return all
}

// appendForces appends the forces that the picture of a contact shows.
func (c contact) appendForces(shown, means, nodal []float64) []float64 {
	for node, mean := range means {
		if c.share[node] > 0.5 {
			shown = append(shown, mean)
		}
	}
	for _, e := range c.walls {
		shown = append(shown, nodal[e[0]], nodal[e[1]])
	}
	return shown
}

// forceName gives the force's measure where that is plain. Where a wall alone touches
// an obstacle that is everywhere, it may be either.
func forceName(s *mesh.Solution, marks []mark) string {
	area := slices.ContainsFunc(marks, func(m mark) bool { return m.share != nil })
	wall := slices.ContainsFunc(marks, func(m mark) bool { return len(m.walls) > 0 })
	switch {
	case !wall:
		return "force per area"
	case !area && max(spanOf(s.Lower).count, spanOf(s.Upper).count) < len(s.U):
		return "force per length"
	}
	return "force"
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
		walls[band] = surface.Join(edges[band])
	}
	return walls
}

func (f *forceMap) layers(v view) {
	v.ground(freeColour)
	for k, m := range f.marks {
		if area, free := m.trace(v); len(area) > 0 {
			// Under the colours, the line leaves thin contact something to show.
			v.Path(free, canvas.Class("free-boundary"), canvas.NoFill, canvas.Stroke(canvas.Ink, 1.5*v.weight*lineWeight(v, free)))
			v.Clip(area, func() { v.fillNear(m.share, f.means[k], f.scale) })
		}
	}
	v.outline()
	for band, walls := range f.walls {
		_, colours := f.scale.Bands()
		v.Path(v.lines(walls), canvas.NoFill, canvas.Stroke(colours[band], 9*v.weight))
	}
	for _, m := range f.marks {
		m.drawEnds(v)
	}
}

// fillNear is fill on the triangles that reach into a contact area, unless they are
// too many to outline quickly. Around thin contact, the fall of the force to 0 would
// take most of the picture's bytes, and lie outside the clip.
func (v view) fillNear(share, values []float64, scale *canvas.Scale) {
	whole, count := v.surface, 0
	share = whole.Sample(share)
	near := func(t [3]int32) bool { return max(share[t[0]], share[t[1]], share[t[2]]) >= 0.5 }
	for _, t := range whole.Triangles {
		if near(t) {
			count++
		}
	}
	if count <= maxSegments/2 {
		v.surface = whole.Select(near)
		defer func() { v.surface = whole }()
	}
	v.fill(values, scale)
}

func (f *forceMap) keys(c *canvas.Canvas) []canvas.Key {
	var keys []canvas.Key
	if !slices.ContainsFunc(f.marks, func(m mark) bool { return m.share != nil && !m.bounded }) {
		keys = append(keys, c.AreaKey("no contact", canvas.Fill(freeColour), canvas.Stroke(canvas.Faint, 1)))
	}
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
