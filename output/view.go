package output

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// An extent is the box around a domain.
type extent struct{ lo, hi mesh.Point }

func extentOf(s *contour.Surface) extent {
	lo, hi := s.Bounds()
	return extent{lo, hi}
}

func (e extent) aspect() float64 { return (e.hi.X - e.lo.X) / (e.hi.Y - e.lo.Y) }

// maxAspect is the thinnest shape that is drawn with equal axes alone.
const maxAspect = 20

// stretch returns the round factor by which y is drawn larger than x: 1 unless
// the domain is too thin to see otherwise.
func (e extent) stretch() float64 {
	switch aspect := e.aspect(); {
	case aspect > maxAspect*(1+1e-9):
		return canvas.RoundStep(aspect / 6)
	case aspect < 1/(maxAspect*(1+1e-9)):
		return 1 / canvas.RoundStep(1/aspect/6)
	}
	return 1
}

// shape returns the ratio of width to height as drawn.
func (e extent) shape() float64 { return e.aspect() / e.stretch() }

// stretchNote returns what to say of the stretch, or "".
func (e extent) stretchNote() string {
	switch stretch := e.stretch(); {
	case stretch > 1:
		return "y stretched " + plain.Number(stretch, 1) + " times"
	case stretch < 1:
		return "x stretched " + plain.Number(1/stretch, 1) + " times"
	}
	return ""
}

// within returns the size of the largest map that fits the given room.
func (e extent) within(width, height float64) (w, h float64) {
	w = min(width, height*e.shape())
	return w, w / e.shape()
}

// panel returns a panel that shows e in a box.
func (e extent) panel(b canvas.Box) canvas.Panel {
	across := canvas.Linear("x", e.lo.X, e.hi.X, 0, b.W, canvas.Across)
	up := canvas.Linear("y", e.lo.Y, e.hi.Y, 0, b.H, canvas.Up)
	if e.stretch() == 1 && len(across.Ticks) > 1 && len(up.Ticks) > 1 { // equal axes, equal ticks
		if same := canvas.Linear("y", e.lo.Y, e.hi.Y, across.Ticks[1]-across.Ticks[0], b.H, canvas.Up); len(same.Ticks) > 2 {
			up = same
		}
	}
	return canvas.Panel{Box: b, Across: across, Up: up}
}

// A view draws the layers of one map.
type view struct {
	*canvas.Canvas
	*draft
	panel canvas.Panel
	// weight scales the widths of lines: 1 on a full-size map.
	weight float64
}

func (v view) pen(points []mesh.Point) orb.LineString {
	line := make(orb.LineString, len(points))
	for i, p := range points {
		line[i] = v.panel.At(p.X, p.Y)
	}
	return canvas.Simplify(line, v.tolerance)
}

func (v view) trace(s *contour.Surface, trails [][]int32) []orb.LineString {
	lines := make([]orb.LineString, len(trails))
	for k, trail := range trails {
		lines[k] = v.pen(s.Locate(trail))
	}
	return lines
}

// bands fills the bands of a field. The thin stroke hides the seams that
// antialiasing leaves between them.
func (v view) bands(values, levels []float64, colours []string) {
	field := v.cut(values, levels)
	if field == nil {
		return
	}
	v.Group(func() {
		for k, rings := range field.Bands(v.pen) {
			v.Path(rings, canvas.Fill(colours[k]), `stroke="`+colours[k]+`"`)
		}
	}, canvas.Class("bands"), `stroke-width=".5"`)
}

func (v view) fill(values []float64, scale *canvas.Scale) {
	levels, colours := scale.Bands()
	v.bands(values, levels, colours)
}

func (v view) ground(colour string) {
	v.Path(v.trace(v.surface, v.surface.Loops), canvas.Fill(colour))
}

func (v view) outline() {
	v.Path(v.trace(v.surface, v.surface.Loops), canvas.Class("outline"), canvas.NoFill, canvas.Stroke(canvas.Ink, 0.8*v.weight))
}

// A mapFigure is a picture of one map, with a heading, axes and a legend.
type mapFigure struct {
	title, subtitle string
	extent          extent
	scale           *canvas.Scale // or nil
	layers          func(view)
	keys            func(*canvas.Canvas) []canvas.Key
	// below, if set, draws under the legend and returns the y that it reached.
	below func(v view, top float64) float64
}

const (
	axisGap     = 7   // between a map and its axes
	wideShape   = 1.7 // beyond it, the colour bar lies below the map
	minPageWide = 520
)

func (f mapFigure) draw(d *draft) []byte {
	c := canvas.New()
	keys := f.keys(c)
	if f.scale != nil && f.scale.Constant() { // one colour needs no bar
		label := f.scale.Name + " = " + plain.Number(f.scale.Edges[0], 6)
		keys, f.scale = slices.Insert(keys, 0, c.AreaKey(label, canvas.Fill(f.scale.Colours[0]))), nil
	}
	wide := f.extent.shape() > wideShape
	w, h := f.extent.within(500, 520)
	if wide {
		w, h = f.extent.within(600, 520)
	}
	panel := f.extent.panel(canvas.Box{W: w, H: h})
	panel.X = canvas.Margin + panel.Up.Room() + axisGap - 6
	right := panel.X + w + 22
	if f.extent.stretch() < 1 {
		right += h*f.extent.aspect() + 40
	}
	width := right + canvas.Margin
	if f.scale != nil && !wide {
		width += f.scale.Room(h)
	}
	shift := max(0, minPageWide-width) / 2
	panel.X, right, width = panel.X+shift, right+shift, width+2*shift
	panel.Y = c.Heading(width, f.title, f.subtitle)
	panel.Y += f.trueShape(c, d, panel)
	main := view{c, d, panel, 1}
	f.layers(main)
	c.Axes(panel, axisGap)
	bottom := panel.Bottom() + axisGap + canvas.AxisHeight + 6
	switch {
	case f.scale == nil:
	case wide:
		c.ColourBar(f.scale, canvas.Box{X: panel.X + w/8, Y: bottom + 4, W: w * 3 / 4, H: canvas.BarThickness})
		bottom += canvas.BarThickness + canvas.AxisHeight + 8
	default:
		c.ColourBar(f.scale, canvas.Box{X: right, Y: panel.Y, W: canvas.BarThickness, H: h})
	}
	bottom = c.Legend(panel.X-shift, bottom, width-canvas.Margin, keys)
	if f.below != nil {
		bottom = f.below(main, bottom)
	}
	return c.Finish(width, bottom+canvas.Margin-4, joinNotes(f.title, f.subtitle))
}

// trueShape draws a stretched map once more with equal axes, above its panel or
// to the right of it, and returns how far the panel must move down.
func (f mapFigure) trueShape(c *canvas.Canvas, d *draft, panel canvas.Panel) (drop float64) {
	thin, note := panel, f.extent.stretchNote()
	switch stretch := f.extent.stretch(); {
	case stretch > 1:
		thin.Y, thin.H = panel.Y+16, panel.W/f.extent.aspect()
		c.Text(panel.X, panel.Y+9, "equal axes", canvas.Small, canvas.Quiet)
		c.Text(panel.X, thin.Bottom()+23, note, canvas.Small, canvas.Quiet)
		drop = thin.H + 46
	case stretch < 1:
		thin.X, thin.W = panel.Right()+44, panel.H*f.extent.aspect()
		c.Upright(panel.Right()+15, panel.Y+panel.H/2, note, canvas.Small, canvas.Quiet)
		c.Upright(thin.X-6, panel.Y+panel.H/2, "equal axes", canvas.Small, canvas.Quiet)
	default:
		return 0
	}
	f.layers(view{c, d, thin, 0.4})
	return drop
}

// joinNotes joins the notes that are not empty.
func joinNotes(notes ...string) string {
	joined := ""
	for _, note := range notes {
		if joined != "" && note != "" {
			joined += " · "
		}
		joined += note
	}
	return joined
}

// lines takes lines along the mesh's edges to the page.
func (v view) lines(lines [][]mesh.Point) (drawn []orb.LineString) {
	for _, line := range v.visible(lines) {
		drawn = append(drawn, v.pen(line))
	}
	return drawn
}

// visible thins lines along the mesh's edges as far as the draft has thinned
// the surface, which may have no more points than it has.
func (v view) visible(lines [][]mesh.Point) [][]mesh.Point {
	total := 0
	for _, line := range lines {
		total += len(line)
	}
	stride := total/(2*len(v.surface.Points)) + 1
	if stride == 1 {
		return lines
	}
	var kept [][]mesh.Point
	count := 0
	for _, line := range lines {
		var short []mesh.Point
		for _, p := range line[:len(line)-1] {
			if count++; count%stride == 0 {
				short = append(short, p)
			}
		}
		if short != nil {
			kept = append(kept, append(short, line[len(line)-1]))
		}
	}
	return kept
}

func totalLength(lines []orb.LineString) float64 { return planar.Length(orb.MultiLineString(lines)) }

// coordinate returns v to about a hundredth of a length, written out as far as the axes are.
func coordinate(v, length float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(length))-2)
	return plain.Number(math.Round(v/unit)*unit, min(max(int(math.Log10(math.Abs(v)/unit+1))+1, 8), 15))
}
