package canvas

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/plain"
)

// An Axis is a range of values with labelled ticks.
type Axis struct {
	Name   string
	Lo, Hi float64
	Ticks  []float64
	Labels []string
}

// RoundStep returns the least of 1, 2 or 5 times a power of ten that is at least step.
func RoundStep(step float64) float64 {
	power := math.Pow10(decade(step))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= step*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// decade returns the exponent of the leading digit of v > 0.
func decade(v float64) int { return int(math.Floor(math.Log10(max(v, 1e-307)) + 1e-9)) }

// maxTicks guards against a step that is too small to add to its range.
const maxTicks = 64

// multiples returns the multiples of step from lo to hi.
func multiples(lo, hi, step float64) []float64 {
	var ticks []float64
	first := math.Ceil(lo/step - 1e-6)
	for k := 0.0; k < maxTicks && first+k <= hi/step+1e-6; k++ {
		ticks = append(ticks, (first+k)*step)
	}
	return ticks
}

// maxDigits is the most digits that a tick's label may have.
const maxDigits = 8

// label writes ticks that lie step apart. What would make the labels long, a
// large offset or a power of ten, goes into the name instead.
func label(name string, ticks []float64, step float64) (string, []string) {
	if len(ticks) == 0 {
		return name, nil
	}
	first, last := ticks[0], ticks[len(ticks)-1]
	offset, power := 0.0, 0
	if digits := decade(max(-first, last)) - decade(step) + 1; digits > maxDigits {
		unit := math.Pow10(decade(max(last-first, step)) + 1)
		offset = math.Round(first/unit) * unit
		sign := " − "
		if offset < 0 {
			sign = " + "
		}
		name += sign + plain.Number(math.Abs(offset), min(digits, 16))
	}
	if size := max(offset-first, last-offset, step); size >= 1e8 || size < 0.999e-3 {
		power = decade(size)
		name += " (×" + plain.Power(power) + ")"
	}
	labels := make([]string, len(ticks))
	for i, tick := range ticks {
		s := strconv.FormatFloat((tick-offset)/math.Pow10(power), 'f', max(0, power-decade(step)), 64)
		if strings.Trim(s, "-0.") == "" {
			s = "0"
		}
		labels[i] = plain.Minus(s)
	}
	return name, labels
}

func widest(labels []string) float64 {
	width := 0.0
	for _, s := range labels {
		width = max(width, TextWidth(s, tickSize))
	}
	return width
}

// A Direction says how an axis lies on the page.
type Direction bool

// The directions.
const (
	Across Direction = false
	Up     Direction = true
)

const tickSize = 13.0

// huge is where axes and scales end, so that their sums and steps stay finite.
const huge = 1e300

func bounded(v float64) float64 { return min(max(v, -huge), huge) }

// Linear returns an axis from lo to hi with as many round ticks, at least
// minStep apart, as read well over length pixels.
func Linear(name string, lo, hi, minStep, length float64, direction Direction) Axis {
	lo, hi = bounded(lo), bounded(hi)
	if !(hi-lo > max(4e-15*max(-lo, hi), 1/huge)) {
		room := max(-lo, hi) / 10
		if room < 1/huge {
			room = 1
		}
		lo, hi = lo-room, hi+room
	}
	spacing := min(max(length/9, 26), 56)
	step := RoundStep(max(minStep, (hi/length-lo/length)*spacing))
	for range 8 {
		// An end within half a pixel of a round number gets its tick: a polygon falls just short of its circle.
		near := min(hi/length-lo/length, step/10) / 2
		ticks := multiples(lo-near, hi+near, step)
		full, labels := label(name, ticks, step)
		if direction == Up || len(ticks) < 2 || widest(labels)+14 <= step/(hi-lo)*length {
			return Axis{full, lo, hi, ticks, labels}
		}
		step = RoundStep(1.5 * step)
	}
	return Axis{Name: name, Lo: lo, Hi: hi}
}

// Decades returns an upward axis for logarithms to base ten from lo to hi.
func Decades(name string, lo, hi, length float64) Axis {
	lo = math.Floor(lo)
	hi = max(math.Ceil(hi), lo+1)
	ticks := multiples(lo, hi, RoundStep(max(1, (hi-lo)*28/length)))
	return Axis{name, lo, hi, ticks, powers(ticks)}
}

func powers(exponents []float64) []string {
	labels := make([]string, len(exponents))
	for k, exponent := range exponents {
		labels[k] = plain.Power(int(exponent))
	}
	return labels
}

// Room returns the width that an upward axis needs to the left of its panel.
func (a Axis) Room() float64 { return widest(a.Labels) + 32 }

// AxisHeight is the room that an axis needs below its panel.
const AxisHeight = 42

// A Panel is a box on the page with two axes.
type Panel struct {
	Box
	Across, Up Axis
}

// At returns the place of a point on the page.
func (p Panel) At(x, y float64) orb.Point {
	return orb.Point{p.X + p.Across.part(x)*p.W, p.Y + (1-p.Up.part(y))*p.H}
}

// part returns how far along the axis v lies, within reason.
func (a Axis) part(v float64) float64 { return min(max((v-a.Lo)/(a.Hi-a.Lo), -far), far) }

// Grid draws faint lines at the ticks.
func (c *Canvas) Grid(p Panel) {
	var lines []orb.LineString
	for _, x := range p.Across.Ticks {
		lines = append(lines, orb.LineString{p.At(x, p.Up.Lo), p.At(x, p.Up.Hi)})
	}
	for _, y := range p.Up.Ticks {
		lines = append(lines, orb.LineString{p.At(p.Across.Lo, y), p.At(p.Across.Hi, y)})
	}
	c.Path(lines, NoFill, Stroke(Faint, 0.8))
}

// Axes draws the two axes, set off from the panel by gap.
func (c *Canvas) Axes(p Panel, gap float64) {
	left, bottom := p.X-gap, p.Bottom()+gap
	lines := []orb.LineString{{{left, p.Y}, {left, p.Bottom()}}, {{p.X, bottom}, {p.Right(), bottom}}}
	c.Group(func() {
		for i, tick := range p.Across.Ticks {
			x := p.At(tick, 0)[0]
			lines = append(lines, orb.LineString{{x, bottom}, {x, bottom + 4}})
			c.Text(x, bottom+18, p.Across.Labels[i], Middle)
		}
		for i, tick := range p.Up.Ticks {
			y := p.At(0, tick)[1]
			lines = append(lines, orb.LineString{{left, y}, {left - 4, y}})
			c.Text(left-7, y+4.5, p.Up.Labels[i], End)
		}
		c.Path(lines, NoFill, Stroke(Ink, 0.8))
		c.Text(p.X+p.W/2, bottom+37, Shorten(p.Across.Name, FontSize, max(p.W, 200)), append(nameStyle(p.Across.Name), Middle)...)
		c.sideName(left-p.Up.Room()+14, p.Y+p.H/2, Shorten(p.Up.Name, FontSize, max(p.H+30, 200)))
	}, Class("axes"), `font-size="13"`)
}

// sideName names an upward axis. A single letter is not turned: u would read as n.
func (c *Canvas) sideName(x, y float64, name string) {
	if utf8.RuneCountInString(name) == 1 {
		c.Text(x-3, y+4.5, name, append(nameStyle(name), Middle)...)
		return
	}
	c.Upright(x, y, name, nameStyle(name)...)
}

// nameStyle sets a name of one letter in italics.
func nameStyle(name string) []string {
	style := []string{`font-size="14"`}
	if utf8.RuneCountInString(name) == 1 {
		style = append(style, `font-style="italic"`)
	}
	return style
}
