package output

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/output/internal/canvas"
)

const (
	chartWidth  = 680
	chartIndent = 84
	curveColour = "#1f62ad"
	guideColour = "#d9532a"
	// maxChartPoints is the most points that the curves of one picture share.
	maxChartPoints = 12_000
	// Points get a dot each if they have markerPitch pixels each, and so do up to
	// maxMarkers that have no neighbour.
	markerPitch, maxMarkers = 11, 50
	// maxCharts is the most columns of a table that are drawn.
	maxCharts = 24
)

// Convergence is the history of one solve.
type Convergence struct {
	// Widths holds max(super - sub) after the first sweep, the second, and so on.
	Widths []float64
	// Contraction is the proved factor of a sweep, or 0 if there is none.
	Contraction float64
	// Target is the width at which the solve was to stop, or 0.
	Target float64
}

// WriteConvergenceSVG draws the width by sweep on a logarithmic axis, with the
// slope of the proved factor and the target where they are given.
func WriteConvergenceSVG(ctx context.Context, w io.Writer, history Convergence, settings *Settings) error {
	sweeps, logs := make([]float64, len(history.Widths)), make([]float64, len(history.Widths))
	for k, width := range history.Widths {
		sweeps[k], logs[k] = float64(k+1), math.Log10(width)
	}
	c := canvas.New()
	note := history.note()
	bottom := c.Heading(chartWidth, settings.title(), note)
	if shown := spanOf(logs); shown.count > 0 {
		shown = shown.with(math.Log10(history.Target) - 0.01) // or its line could lie on the axis
		box := canvas.Box{X: chartIndent, Y: bottom, W: chartWidth - chartIndent - 28, H: 320}
		panel := canvas.Panel{
			Box:    box,
			Across: canvas.Linear("sweep", 0, float64(len(sweeps))*1.02+0.2, 1, box.W, canvas.Across),
			Up:     canvas.Decades("width, max(super − sub)", shown.lo, shown.hi, box.H),
		}
		c.Grid(panel)
		keys := history.drawGuides(c, panel, logs)
		drawCurve(c, panel, sweeps, logs, maxChartPoints)
		c.Axes(panel, 0)
		if k := slices.Index(history.Widths, 0); k >= 0 { // which a logarithmic axis cannot hold
			c.Dot(panel.At(sweeps[k], panel.Up.Lo), 3.5, canvas.Fill(canvas.Paper), canvas.Stroke(curveColour, 1.5))
			keys = append(keys, canvas.Key{Label: "○ width 0"})
		}
		keys = append([]canvas.Key{c.LineKey("width of the bracket", canvas.Stroke(curveColour, 2))}, keys...)
		bottom = c.Legend(box.X, box.Bottom()+canvas.AxisHeight+6, box.Right(), keys) + 10
	}
	return writeAll(ctx, w, c.Finish(chartWidth, bottom, joinNotes(settings.title(), note)))
}

func (h Convergence) note() string {
	n := len(h.Widths)
	if n == 0 {
		return "There is no sweep to draw: none was needed, or none had a bracket."
	}
	if !finite(h.Widths[n-1]) {
		return "no bracket after " + plain.Count(n, "sweep")
	}
	note := "width " + plain.Bound(h.Widths[n-1], 2, 1) + " after " + plain.Count(n, "sweep")
	if rate := math.Pow(h.Widths[n-1]/h.Widths[0], 1/float64(n-1)); n > 1 && rate > 0 && rate < 1 {
		note = joinNotes(note, "mean factor "+plain.Number(rate, factorDigits(rate))+" a sweep")
	}
	return note
}

// factorDigits shows a factor below 1 with two digits of its distance from 1.
func factorDigits(factor float64) int { return min(2+int(-math.Log10(1-factor)), 16) }

func (h Convergence) drawGuides(c *canvas.Canvas, panel canvas.Panel, logs []float64) (keys []canvas.Key) {
	if h.Contraction > 0 && h.Contraction < 1 {
		first := slices.IndexFunc(logs, finite)
		x, y, slope := float64(first+1), logs[first], math.Log10(h.Contraction)
		run := min(panel.Across.Hi-x, (panel.Up.Lo-y)/slope)
		style := []string{canvas.Stroke(guideColour, 1.5), canvas.Dashed}
		c.Path([]orb.LineString{{panel.At(x, y), panel.At(x+run, y+run*slope)}}, append(style, canvas.Class("contraction"))...)
		keys = append(keys, c.LineKey("slope of the proved factor γ = "+plain.Bound(h.Contraction, factorDigits(h.Contraction), 1), style...))
	}
	if y := math.Log10(h.Target); finite(y) {
		style := []string{canvas.Stroke(canvas.Muted, 1.2), `stroke-dasharray="1.5 3"`}
		c.Path([]orb.LineString{{panel.At(panel.Across.Lo, y), panel.At(panel.Across.Hi, y)}}, style...)
		keys = append(keys, c.LineKey("tolerance", style...))
	}
	return keys
}

// WriteTableSVG draws each further column of t against the first, in a chart of
// its own. It draws at most 24, and says so if there are more.
func WriteTableSVG(ctx context.Context, w io.Writer, t Table, settings *Settings) error {
	if err := t.check(); err != nil {
		return err
	}
	if len(t) < 2 {
		return errors.New("output: a curve needs a table of two columns or more")
	}
	columns, note := t[1:min(len(t), maxCharts+1)], ""
	if len(t)-1 > maxCharts {
		note = "the first " + plain.Integer(maxCharts) + " of " + plain.Count(len(t)-1, "column")
	}
	across, width, height := 1, float64(chartWidth), 320.0
	if len(columns) > 1 {
		across, width, height = 2, 780, 200
	}
	c := canvas.New()
	top := c.Heading(width, settings.title(), note)
	pitch := height + canvas.AxisHeight + 22
	for k, column := range columns {
		cell := width / float64(across)
		box := canvas.Box{X: cell*float64(k%across) + chartIndent, Y: top + pitch*float64(k/across), W: cell - chartIndent - 32, H: height}
		drawChart(c, box, t[0], column, maxChartPoints/len(columns))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	rows := (len(columns) + across - 1) / across
	return writeAll(ctx, w, c.Finish(width, top+pitch*float64(rows)-10, joinNotes(settings.title(), "curves against "+t[0].Name)))
}

func drawChart(c *canvas.Canvas, box canvas.Box, x, y Column, points int) {
	xs, ys := spanOf(x.Values), spanOf(y.Values)
	if ys.hi-ys.lo <= 1e-12*ys.size() {
		ys.lo = ys.hi
	}
	room := ys.hi/25 - ys.lo/25
	up := canvas.Linear(canvas.Shorten(y.Name, canvas.FontSize, box.H-45), ys.lo-room, ys.hi+room, 0, box.H, canvas.Up)
	indent := max(up.Room()+6-chartIndent, 0)
	box.X, box.W = box.X+indent, box.W-indent
	across := canvas.Linear(canvas.Shorten(x.Name, canvas.FontSize, box.W-70), xs.lo, xs.hi, 0, box.W, canvas.Across)
	panel := canvas.Panel{Box: box, Across: across, Up: up}
	c.Grid(panel)
	c.Axes(panel, 0)
	drawCurve(c, panel, x.Values, y.Values, points)
}

func drawCurve(c *canvas.Canvas, panel canvas.Panel, x, y []float64, points int) {
	lines := polylines(panel, x, y, points)
	c.Group(func() {
		dots := 0
		for k, line := range lines {
			if float64(len(x))*markerPitch <= panel.W || len(line) == 1 && dots < maxMarkers {
				for _, p := range line {
					c.Dot(p, 3, canvas.Fill(curveColour))
					dots++
				}
			}
			lines[k] = canvas.Simplify(line, fineTolerance)
		}
		c.Path(lines, canvas.NoFill, canvas.Stroke(curveColour, 2))
	}, canvas.Class("curve"))
}

// polylines breaks a curve where a value is missing. Of a curve with more than
// the given points, it keeps the lowest and highest of each short run.
func polylines(panel canvas.Panel, x, y []float64, points int) []orb.LineString {
	run := 2*len(x)/points + 1
	var lines []orb.LineString
	broken := true
	for start := 0; start < len(x); start += run {
		low, high := -1, -1
		for i := start; i < min(start+run, len(x)); i++ {
			if !finite(x[i]) || !finite(y[i]) {
				continue
			}
			if low < 0 || y[i] < y[low] {
				low = i
			}
			if high < 0 || y[i] >= y[high] {
				high = i
			}
		}
		if low >= 0 {
			if broken {
				lines = append(lines, nil)
			}
			for _, i := range slices.Compact([]int{min(low, high), max(low, high)}) {
				lines[len(lines)-1] = append(lines[len(lines)-1], panel.At(x[i], y[i]))
			}
		}
		broken = low < 0
	}
	return lines
}
