package output

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/output/internal/canvas"
)

const (
	sectionHeight  = 230
	obstacleColour = "#d7dae0"
	obstacleEdge   = "#8a919e"
)

// drawSections draws the iterates along the cut, and beside them their gaps. It
// returns the y below their legend.
func (s *story) drawSections(c *canvas.Canvas, d *draft, room canvas.Box, shown []iterate, frame bool) float64 {
	name, other := "x", "y"
	if s.section.alongY {
		name, other = other, name
	}
	lo, near := s.section.split(s.extent.lo)
	hi, far := s.section.split(s.extent.hi)
	if cut := s.section.positions(); cut.hi > cut.lo && cut.hi-cut.lo < 0.9*(hi-lo) {
		lo, hi = cut.lo, cut.hi
	}
	c.Text(canvas.Margin, room.Y+12, "Along the dashed line, "+other+" = "+coordinate(s.section.at, (far-near)/2), canvas.Bold)
	box := canvas.Box{Y: room.Y + 28, H: sectionHeight}
	heights := s.sectionSpan()
	up := canvas.Linear("u", heights.lo, heights.hi, 0, box.H, canvas.Up)
	box.X = max(76, up.Room()+6)
	if box.W = room.W - 20 - box.X; s.gapped {
		box.W -= room.W * 0.42
	}
	s.drawHeights(c, d, canvas.Panel{Box: box, Across: canvas.Linear(name, lo, hi, 0, box.W, canvas.Across), Up: up}, shown, frame)
	if s.gapped {
		box := canvas.Box{X: box.Right() + 86, Y: box.Y, W: room.W*0.42 - 86, H: box.H}
		if !frame {
			box.W -= 30 // for the numbers of the sweeps
		}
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
	grey := canvas.Grey()
	graph := func(it iterate) []orb.LineString {
		return s.section.curve(panel, d, func(at station) float64 {
			return max(math.Log10(max(at.of(it.super)-at.of(it.sub), 0)), panel.Up.Lo-1)
		})
	}
	tops := make([]float64, len(shown))
	c.ClipBox(panel.Box, func() {
		if !frame {
			for _, it := range s.records {
				c.Path(graph(it), canvas.NoFill, canvas.Stroke(grey(0.75), 0.35))
			}
		}
		for k, it := range shown {
			lines := graph(it)
			c.Path(lines, canvas.NoFill, canvas.Stroke(grey(shade(k, len(shown))), 1.8))
			tops[k] = min(max(orb.MultiLineString(lines).Bound().Min[1], panel.Y), panel.Bottom())
		}
	})
	c.Axes(panel, 0)
	if !frame && len(shown) > 1 {
		numberSweeps(c, panel, shown, tops)
	}
}

// numberSweeps writes each sweep's number level with the top of its curve, or as
// near as the others allow.
func numberSweeps(c *canvas.Canvas, panel canvas.Panel, shown []iterate, tops []float64) {
	const pitch = 13
	x, y := panel.Right()+5, panel.Y-pitch
	c.Text(x, y, "sweep", canvas.Small, canvas.Quiet)
	for k, it := range shown {
		y = min(max(tops[k], y+pitch), panel.Bottom()-pitch*float64(len(shown)-1-k))
		c.Text(x, y+4, plain.Integer(it.sweep), canvas.Small)
	}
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
		keys = []canvas.Key{series("super", warm), series("sub", cool)}
	}
	keys = append(keys, c.LineKey("result", canvas.Stroke(canvas.Ink, 1)))
	if s.section.meetsObstacle() {
		keys = append(keys, c.AreaKey("obstacle", canvas.Fill(obstacleColour), canvas.Stroke(obstacleEdge, 1)))
	}
	if !frame && len(shown) > 1 {
		keys = append(keys, canvas.Key{Label: "Bold lines are the sweeps mapped above; later ones are darker."})
	}
	return keys
}
