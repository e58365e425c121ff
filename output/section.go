package output

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// A section is a straight cut through a surface, along x or along y.
type section struct {
	alongY          bool
	at              float64 // the other coordinate
	pieces          [][]station
	u, lower, upper []float64 // of the final solution
}

// A station is where a section crosses an edge.
type station struct {
	contour.Crossing
	fraction, position float64
}

func (s section) split(p mesh.Point) (along, across float64) {
	if s.alongY {
		return p.Y, p.X
	}
	return p.X, p.Y
}

// newSection cuts along the longer side of the domain, where that shows most.
func newSection(r sampler, final *mesh.Solution) section {
	surface := r.surface
	s := section{
		alongY: extentOf(surface).aspect() < 0.75,
		u:      r.thin.Sample(final.U), lower: r.thin.Sample(final.Lower), upper: r.thin.Sample(final.Upper),
	}
	across := make([]float64, len(surface.Points))
	for i, p := range surface.Points {
		_, across[i] = s.split(p)
	}
	all := spanOf(across)
	lines := []float64{}
	for k := 1; k < 32; k++ {
		lines = append(lines, all.lo+(all.hi-all.lo)*float64(k)/32)
	}
	field := surface.Cut(across, lines)
	best := -1.0
	for k, crossings := range field.Lines() {
		candidate := s.through(field, crossings, k)
		// Of two that show about as much, the more central one is less of a surprise.
		if merit := candidate.merit() * (1 - 0.01*math.Abs(float64(k-15))); merit > best {
			best, s.pieces, s.at = merit, candidate.pieces, lines[k]
		}
	}
	if math.Abs(s.at) < 1e-3*(all.hi-all.lo) {
		s.at = 0
	}
	return s
}

func (s section) through(field *contour.Field, lines [][]contour.Crossing, level int) section {
	s.pieces = nil
	for _, line := range lines {
		piece := make([]station, len(line))
		for i, crossing := range line {
			position, _ := s.split(field.At(crossing, level))
			piece[i] = station{crossing, field.Fraction(crossing, level), position}
		}
		slices.SortStableFunc(piece, func(a, b station) int { return cmp.Compare(a.position, b.position) })
		s.pieces = append(s.pieces, piece)
	}
	return s
}

func (at station) of(values []float64) float64 {
	if values == nil {
		return math.NaN()
	}
	return values[at.Low] + at.fraction*(values[at.High]-values[at.Low])
}

// merit grows with the length of the cut, the range of u on it, and its showing
// both contact and its absence.
func (s section) merit() float64 {
	var length, touching float64
	var u span
	for _, piece := range s.pieces {
		for i, at := range piece[1:] {
			step, value := at.position-piece[i].position, at.of(s.u)
			length, u = length+step, u.with(value)
			if value <= at.of(s.lower) || value >= at.of(s.upper) {
				touching += step
			}
		}
	}
	variety := 1.0
	if touching > 0 {
		variety = 2 + min(touching, length-touching)/length
	}
	return math.Sqrt(length) * variety * (u.hi - u.lo + u.size()/4 + 1e-300)
}

// mark shows the cut on a map.
func (s section) mark(v view) {
	line := orb.LineString{v.panel.At(v.panel.Across.Lo, s.at), v.panel.At(v.panel.Across.Hi, s.at)}
	if s.alongY {
		line = orb.LineString{v.panel.At(s.at, v.panel.Up.Lo), v.panel.At(s.at, v.panel.Up.Hi)}
	}
	v.Path([]orb.LineString{line}, canvas.Stroke(canvas.Paper, 1.2))
	v.Path([]orb.LineString{line}, canvas.Stroke(canvas.Ink, 1.2), `stroke-dasharray="4 4"`)
}

// curve returns the graph of a function along the cut, within a panel.
func (s section) curve(panel canvas.Panel, d *draft, value func(station) float64) []orb.LineString {
	var lines []orb.LineString
	for _, piece := range s.pieces {
		x, y := make([]float64, len(piece)), make([]float64, len(piece))
		for i, at := range piece {
			x[i], y[i] = at.position, value(at)
		}
		// A draft that had to thin the maps has few bytes for curves too.
		for _, line := range polylines(panel, x, y, max(len(d.surface.Points)/8, 16)) {
			lines = append(lines, canvas.Simplify(line, d.tolerance))
		}
	}
	return lines
}

func (s section) graph(panel canvas.Panel, d *draft, values []float64) []orb.LineString {
	return s.curve(panel, d, func(at station) float64 { return at.of(values) })
}

func (s section) spanOf(values []float64) span {
	var all span
	for _, piece := range s.pieces {
		for _, at := range piece {
			all = all.with(at.of(values))
		}
	}
	return all
}

const (
	sectionHeight  = 230
	obstacleColour = "#d7dae0"
	obstacleEdge   = "#8a919e"
)

// drawSections draws the iterates along the cut, and beside them their gaps. It
// returns the y below their legend.
func (s *story) drawSections(c *canvas.Canvas, d *draft, room canvas.Box, shown []iterate, frame bool) float64 {
	name, other := "x", "y"
	lo, hi := s.extent.lo.X, s.extent.hi.X
	if s.section.alongY {
		name, other, lo, hi = "y", "x", s.extent.lo.Y, s.extent.hi.Y
	}
	digits := 3 + max(0, int(math.Log10(math.Abs(s.section.at)/(hi-lo)+1)))
	c.Text(canvas.Margin, room.Y+12, "Along the dashed line, "+other+" = "+plain.Number(s.section.at, digits), canvas.Bold)
	box := canvas.Box{Y: room.Y + 28, H: sectionHeight}
	heights := s.sectionSpan()
	up := canvas.Linear("u", heights.lo, heights.hi, 0, box.H, canvas.Up)
	box.X = max(76, up.Room()+6)
	if box.W = room.W - 20 - box.X; s.bracketed {
		box.W -= room.W * 0.42
	}
	s.drawHeights(c, d, canvas.Panel{Box: box, Across: canvas.Linear(name, lo, hi, 0, box.W, canvas.Across), Up: up}, shown, frame)
	if s.bracketed {
		box := canvas.Box{X: box.Right() + 86, Y: box.Y, W: room.W*0.42 - 86, H: box.H}
		up := canvas.Decades("gap", s.gapScale.Edges[0], s.gapScale.Edges[len(s.gapScale.Edges)-1], box.H)
		s.drawGaps(c, d, canvas.Panel{Box: box, Across: canvas.Linear(name, lo, hi, 0, box.W, canvas.Across), Up: up}, shown, frame)
	}
	return c.Legend(box.X, box.Bottom()+canvas.AxisHeight+6, room.W-canvas.Margin, s.sectionKeys(c, shown, frame))
}

// sectionSpan covers u along the cut, and what comes near it of the iterates and obstacles.
func (s *story) sectionSpan() span {
	u, reach := s.section.spanOf(s.section.u), s.reach()
	shown := u
	near := func(v float64) {
		if v >= u.lo-1.5*reach && v <= u.hi+1.5*reach {
			shown = shown.with(v)
		}
	}
	for _, it := range s.records {
		for _, values := range [][]float64{it.sub, it.super, it.u} {
			if own := s.section.spanOf(values); own.count > 0 {
				near(own.lo)
				near(own.hi)
			}
		}
	}
	if lower := s.section.spanOf(s.section.lower); lower.count > 0 {
		near(lower.hi)
	}
	if upper := s.section.spanOf(s.section.upper); upper.count > 0 {
		near(upper.lo)
	}
	room := max(shown.hi-shown.lo, reach) / 12
	return span{shown.lo - room, shown.hi + room, 2}
}

// shade is the place on a ramp of the k-th of n sweeps: later ones are darker.
func shade(k, n int) float64 {
	if n == 1 {
		return 0.42
	}
	return 0.8 - 0.62*float64(k)/float64(n-1)
}

func (s *story) drawHeights(c *canvas.Canvas, d *draft, panel canvas.Panel, shown []iterate, frame bool) {
	cut, warm, cool := s.section, canvas.Warm(), canvas.Cool()
	c.ClipBox(panel.Box, func() {
		drawSolid(c, cut.graph(panel, d, cut.lower), panel.Bottom()+2)
		drawSolid(c, cut.graph(panel, d, cut.upper), panel.Y-2)
		c.Group(func() {
			draw := func(it iterate, shade, width float64) {
				c.Path(cut.graph(panel, d, it.super), canvas.Stroke(warm(shade), width))
				c.Path(append(cut.graph(panel, d, it.sub), cut.graph(panel, d, it.u)...), canvas.Stroke(cool(shade), width))
			}
			if !frame {
				for _, it := range s.records {
					draw(it, 0.75, 0.35)
				}
			}
			for k, it := range shown {
				draw(it, shade(k, len(shown)), 1.8)
			}
			c.Path(cut.graph(panel, d, cut.u), canvas.Stroke(canvas.Ink, 1))
		}, canvas.Class("section"), canvas.NoFill)
	})
	c.Axes(panel, 0)
}

// drawSolid fills from the graph of an obstacle to the height y.
func drawSolid(c *canvas.Canvas, graph []orb.LineString, y float64) {
	var solids []orb.LineString
	for _, line := range graph {
		solids = append(solids, append(line.Clone(), orb.Point{line[len(line)-1][0], y}, orb.Point{line[0][0], y}))
	}
	c.Path(solids, canvas.Fill(obstacleColour))
	c.Path(graph, canvas.NoFill, canvas.Stroke(obstacleEdge, 1))
}

func (s *story) drawGaps(c *canvas.Canvas, d *draft, panel canvas.Panel, shown []iterate, frame bool) {
	c.Grid(panel)
	dusk := canvas.Dusk()
	draw := func(it iterate, shade, width float64) {
		c.Path(s.section.curve(panel, d, func(at station) float64 {
			return max(math.Log10(max(at.of(it.super)-at.of(it.sub), 0)), panel.Up.Lo-1)
		}), canvas.NoFill, canvas.Stroke(dusk(shade), width))
	}
	c.ClipBox(panel.Box, func() {
		if !frame {
			for _, it := range s.records {
				draw(it, 0.75, 0.35)
			}
		}
		for k, it := range shown {
			draw(it, shade(k, len(shown)), 1.8)
		}
	})
	c.Axes(panel, 0)
}

func (s *story) sectionKeys(c *canvas.Canvas, shown []iterate, frame bool) []canvas.Key {
	warm, cool := canvas.Warm(), canvas.Cool()
	series := func(label string, ramp canvas.Ramp) canvas.Key {
		return canvas.Key{Label: label, Swatch: func(b canvas.Box) {
			for k := range shown {
				w := b.W / float64(len(shown))
				c.Rect(canvas.Box{X: b.X + w*float64(k), Y: b.Y + 5, W: w, H: 3}, canvas.Fill(ramp(shade(k, len(shown)))))
			}
		}}
	}
	keys := []canvas.Key{series("iterate", cool)}
	if s.bracketed {
		keys = []canvas.Key{series("super", warm), series("sub", cool), series("gap", canvas.Dusk())}
	}
	keys = append(keys, c.LineKey("result", canvas.Stroke(canvas.Ink, 1)))
	if s.section.spanOf(s.section.lower).count+s.section.spanOf(s.section.upper).count > 0 {
		keys = append(keys, c.AreaKey("obstacle", canvas.Fill(obstacleColour), canvas.Stroke(obstacleEdge, 1)))
	}
	if !frame && len(shown) > 1 {
		keys = append(keys, canvas.Key{Label: "Bold lines are the sweeps above; later ones are darker.", Swatch: func(canvas.Box) {}})
	}
	return keys
}
