// Package canvas holds what all pictures share: the page, paths, axes, colour
// bars and legends. Lengths are CSS pixels and y grows downwards.
package canvas

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"math"
	"strconv"

	svg "github.com/ajstarks/svgo/float"
	"github.com/paulmach/orb"
)

// The house style.
const (
	Ink      = "#1f2430"
	Muted    = "#5b6472"
	Faint    = "#e1e4e9"
	Paper    = "#ffffff"
	FontSize = 14.0
	Margin   = 14.0
	fonts    = "Helvetica, Arial, 'Liberation Sans', sans-serif"
)

// idMark stands for the picture's own prefix of ids until Finish knows it.
// Text cannot hold it, since Clean removes control characters.
const idMark = "\x00"

// A Canvas is an SVG picture whose size is settled after it is drawn.
type Canvas struct {
	body  bytes.Buffer
	svg   *svg.SVG
	ids   int
	hatch map[int]string
}

// New returns an empty canvas.
func New() *Canvas {
	c := &Canvas{hatch: map[int]string{}}
	c.svg = svg.New(&c.body)
	c.svg.Decimals = 1
	return c
}

// Finish returns the document. Its ids carry a hash of its content, so several
// pictures can stand in one HTML page.
func (c *Canvas) Finish(width, height float64, title string) []byte {
	var out bytes.Buffer
	doc := svg.New(&out)
	doc.Decimals = 0
	width, height = math.Ceil(width), math.Ceil(height)
	doc.Start(width, height, fmt.Sprintf(`viewBox="0 0 %.0f %.0f" role="img" font-family="%s" font-size="%g" fill="%s" stroke-linejoin="round"`,
		width, height, fonts, FontSize, Ink))
	doc.Title(Clean(title))
	doc.Rect(0, 0, width, height, Fill(Paper))
	hash := fnv.New32a()
	hash.Write(c.body.Bytes())
	out.Write(bytes.ReplaceAll(c.body.Bytes(), []byte(idMark), fmt.Appendf(nil, "p%x-", hash.Sum32())))
	doc.End()
	return out.Bytes()
}

// Fill returns the attribute that paints the inside of a shape.
func Fill(colour string) string { return `fill="` + colour + `"` }

// Stroke returns the attributes that paint the outline of a shape.
func Stroke(colour string, width float64) string {
	return fmt.Sprintf(`stroke="%s" stroke-width="%.3g"`, colour, width)
}

// Class names a layer, for readers who restyle a picture.
func Class(name string) string { return `class="` + name + `"` }

// Attributes without parameters.
const (
	NoFill = `fill="none"`
	Dashed = `stroke-dasharray="5 3"`
	Round  = `stroke-linecap="round"`
)

// A Box is an upright rectangle on the page.
type Box struct{ X, Y, W, H float64 }

// Right returns the x of the right side.
func (b Box) Right() float64 { return b.X + b.W }

// Bottom returns the y of the lower side.
func (b Box) Bottom() float64 { return b.Y + b.H }

// Rect draws a box.
func (c *Canvas) Rect(b Box, style ...string) { c.svg.Rect(b.X, b.Y, b.W, b.H, style...) }

// Line draws a straight line.
func (c *Canvas) Line(x0, y0, x1, y1 float64, style ...string) { c.svg.Line(x0, y0, x1, y1, style...) }

// Dot draws a disc.
func (c *Canvas) Dot(p orb.Point, radius float64, style ...string) {
	c.svg.Circle(p[0], p[1], radius, style...)
}

// Path draws lines as one path. Rings that turn opposite ways make holes.
func (c *Canvas) Path(lines []orb.LineString, style ...string) {
	if data := pathData(lines); data != "" {
		c.svg.Path(data, style...)
	}
}

// Group draws with attributes in common.
func (c *Canvas) Group(draw func(), style ...string) {
	c.svg.Group(style...)
	draw()
	c.svg.Gend()
}

func (c *Canvas) newID() string {
	c.ids++
	return idMark + strconv.Itoa(c.ids)
}

// Clip draws inside the given rings only.
func (c *Canvas) Clip(rings []orb.LineString, draw func()) {
	id := c.newID()
	c.svg.ClipPath(`id="` + id + `"`)
	c.Path(rings)
	c.svg.ClipEnd()
	c.Group(draw, `clip-path="url(#`+id+`)"`)
}

// ClipBox draws inside a box only.
func (c *Canvas) ClipBox(b Box, draw func()) {
	c.Clip([]orb.LineString{{{b.X, b.Y}, {b.Right(), b.Y}, {b.Right(), b.Bottom()}, {b.X, b.Bottom()}}}, draw)
}

// Hatch returns the attribute that fills with lines at an angle, in degrees. Each
// is light with a dark edge, so it shows on any colour, and in grey.
func (c *Canvas) Hatch(angle int) string {
	if c.hatch[angle] == "" {
		c.hatch[angle] = c.newID()
		c.svg.Def()
		c.svg.Pattern(c.hatch[angle], 0, 0, 7, 7, "user", fmt.Sprintf(`patternTransform="rotate(%d)"`, angle))
		c.Line(3, -1, 3, 8, Stroke(Paper, 1.1), `stroke-opacity=".6"`)
		c.Line(4, -1, 4, 8, Stroke(Ink, 0.7), `stroke-opacity=".4"`)
		c.svg.PatternEnd()
		c.svg.DefEnd()
	}
	return Fill("url(#" + c.hatch[angle] + ")")
}
