package canvas

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/obstacle/obstacle/internal/plain"
)

// Attributes of text.
const (
	Middle = `text-anchor="middle"`
	End    = `text-anchor="end"`
	Bold   = `font-weight="bold"`
	Small  = `font-size="12"`
	Quiet  = `fill="` + Muted + `"`
)

// maxText is the most characters of one text that a picture keeps.
const maxText = 400

// Clean returns s as one line of bounded length that XML can hold.
func Clean(s string) string {
	runes := []rune(plain.Line(s))
	if len(runes) > maxText {
		runes = append(runes[:maxText], '…')
	}
	return string(runes)
}

var (
	powerOfTen = regexp.MustCompile(`10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	lowered    = strings.NewReplacer("⁻", "−", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// Text draws s with its baseline at y. Exponents of ten are set as small raised
// digits, because few fonts have all the superscript characters.
func (c *Canvas) Text(x, y float64, s string, style ...string) {
	s = Clean(s)
	powers := powerOfTen.FindAllStringIndex(s, -1)
	if powers == nil {
		c.svg.Text(x, y, s, style...)
		return
	}
	c.svg.Textspan(x, y, s[:powers[0][0]+2], style...)
	for k, power := range powers {
		c.svg.Span(lowered.Replace(s[power[0]+2:power[1]]), `dy="-5" font-size="75%"`)
		rest := s[power[1]:]
		if k+1 < len(powers) {
			rest = s[power[1] : powers[k+1][0]+2]
		}
		if words, spaced := strings.CutPrefix(rest, " "); spaced { // some renderers trim a span's spaces
			c.svg.Span(words, `dx="4" dy="5"`)
		} else if rest != "" {
			c.svg.Span(rest, `dy="5"`)
		}
	}
	c.svg.TextEnd()
}

// Upright draws s reading upwards, centred on y.
func (c *Canvas) Upright(x, y float64, s string, style ...string) {
	c.Text(x, y, s, append(style, Middle, fmt.Sprintf(`transform="rotate(-90 %.1f %.1f)"`, x, y))...)
}

// WideFont is how much wider text runs in DejaVu Sans, which stands in where Helvetica is missing.
const WideFont = 1.12

// TextWidth estimates the width of s in Helvetica of the given size.
func TextWidth(s string, size float64) float64 {
	ems := 0.0
	for _, r := range s {
		ems += runeWidth(r)
	}
	return ems * size
}

func runeWidth(r rune) float64 {
	switch {
	case strings.ContainsRune(" .,:;'()fijlrtI", r):
		return 0.3
	case strings.ContainsRune("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", r):
		return 0.43
	case r >= 0x2e80 || strings.ContainsRune("MWmw@%…", r):
		return 1
	case unicode.IsUpper(r):
		return 0.72
	}
	return 0.57
}

// Shorten cuts s, with an ellipsis, to fit a width.
func Shorten(s string, size, width float64) string {
	s = Clean(s)
	if TextWidth(s, size) <= width {
		return s
	}
	used := size
	for i, r := range s {
		if used += runeWidth(r) * size; used > width {
			return s[:i] + "…"
		}
	}
	return s
}

// Paragraph draws s below top in at most maxLines lines and returns their bottom.
func (c *Canvas) Paragraph(x, top, width float64, s string, size float64, maxLines int, style ...string) float64 {
	style = append(style, fmt.Sprintf(`font-size="%g"`, size))
	words := strings.Fields(Clean(s))
	for line := 1; len(words) > 0; line++ {
		n := 1
		for n < len(words) && (line == maxLines || TextWidth(strings.Join(words[:n+1], " "), size) <= width) {
			n++
		}
		c.Text(x, top+size, Shorten(strings.Join(words[:n], " "), size, width), style...)
		words, top = words[n:], top+1.3*size
	}
	return top
}

// Heading draws a title and a line under it, either of which may be empty, and
// returns the y below them.
func (c *Canvas) Heading(width float64, title, subtitle string) float64 {
	room := width - 2*Margin
	y := c.Paragraph(Margin, Margin-2, room/WideFont/1.08, title, 17, 2, Bold, Class("heading"))
	return c.Paragraph(Margin, y, room/WideFont, subtitle, FontSize-1, 3, Quiet, Class("heading")) + 14
}

// A Key is one entry of a legend. Swatch draws its sample into a box, and is nil for a remark.
type Key struct {
	Label  string
	Swatch func(Box)
}

// LineKey returns the key of a line.
func (c *Canvas) LineKey(label string, style ...string) Key {
	return Key{label, func(b Box) { c.Line(b.X, b.Y+b.H/2, b.Right(), b.Y+b.H/2, style...) }}
}

// AreaKey returns the key of a filled shape.
func (c *Canvas) AreaKey(label string, style ...string) Key {
	return Key{label, func(b Box) { c.Rect(b, style...) }}
}

// Legend draws keys in rows from left to right and returns the y below them.
func (c *Canvas) Legend(left, top, right float64, keys []Key) float64 {
	const size, swatch, row = FontSize - 1, 22, 21
	if len(keys) == 0 {
		return top
	}
	x := left
	for _, key := range keys {
		label := Shorten(key.Label, size, right-left-swatch-6)
		width := WideFont * TextWidth(label, size)
		if key.Swatch != nil {
			width += swatch + 6
		}
		if x > left && x+width > right {
			x, top = left, top+row
		}
		if key.Swatch == nil {
			c.Text(x, top+14, label, `font-size="13"`, Quiet)
		} else {
			key.Swatch(Box{x, top + 3, swatch, 13})
			c.Text(x+swatch+6, top+14, label, `font-size="13"`)
		}
		x += width + 12
	}
	return top + row
}
