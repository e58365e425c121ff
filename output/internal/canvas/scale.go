package canvas

import (
	"fmt"
	"image/color"
	"math"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot/palette/moreland"

	"github.com/obstacle/obstacle/internal/plain"
)

// A Ramp gives the colour of a number from 0 (dark) to 1 (light).
type Ramp func(float64) string

// newRamp joins colours of rising lightness so that CIELAB lightness is linear in the value.
func newRamp(controls ...uint32) Ramp {
	colours := make([]color.Color, len(controls))
	for i, rgb := range controls {
		colours[i] = color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 255}
	}
	ramp, err := moreland.NewLuminance(colours)
	if err != nil {
		return func(float64) string { return Muted }
	}
	ramp.SetMax(1)
	return func(t float64) string {
		colour, err := ramp.At(min(max(t, 0), 1))
		if err != nil {
			return Muted
		}
		r, g, b, _ := colour.RGBA()
		return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
	}
}

// Viridis follows the colour map of van der Walt and Smith (2015).
func Viridis() Ramp {
	return newRamp(0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725)
}

// Warm runs from dark red to cream.
func Warm() Ramp { return newRamp(0x4a0c25, 0x9c1c2e, 0xd9532a, 0xf59d48, 0xfde8b0) }

// Cool runs from navy to pale blue.
func Cool() Ramp { return newRamp(0x12194d, 0x234c9b, 0x3b8bc2, 0x85c4dc, 0xdcf1f5) }

// Dusk runs from dark purple to nearly white.
func Dusk() Ramp { return newRamp(0x24103f, 0x66287f, 0xb1548f, 0xe69e9f, 0xfdf3e7) }

// A Scale gives a colour to each band between round levels.
type Scale struct {
	Name    string
	Edges   []float64 // one more than Colours, evenly spaced
	Labels  []string  // of the edges
	Colours []string
	// Under and Over are the colours beyond the ends; empty where no value lies there.
	Under, Over string
	step        float64
}

// slack is the part of a band by which a value may fall short of a level and
// still reach it, so that a plateau on a round level does not speckle.
const slack = 1e-4

// NewScale returns at most bands+1 bands that cover lo to hi, still uncoloured.
// If lo equals hi there is one, labelled with that value.
func NewScale(name string, lo, hi float64, bands int) *Scale {
	width := hi/float64(bands) - lo/float64(bands)
	if !(width > 1e-300 && width > 1e-15*max(-lo, hi)) {
		return &Scale{Name: name, Edges: []float64{lo, lo}, Labels: []string{plain.Number(lo, 6), ""}, Colours: make([]string, 1)}
	}
	s := &Scale{step: RoundStep(width)}
	first := math.Floor(lo/s.step + slack)
	s.Edges = multiples(first*s.step, max(math.Ceil(hi/s.step-slack), first+1)*s.step, s.step)
	s.Name, s.Labels = label(name, s.Edges, s.step)
	s.Colours = make([]string, len(s.Edges)-1)
	return s
}

// DecadeScale is NewScale for logarithms to base ten.
func DecadeScale(name string, lo, hi float64, bands int) *Scale {
	s := &Scale{Name: name, step: RoundStep(max(1, (hi-lo)/float64(bands)))}
	first := math.Floor(lo / s.step)
	s.Edges = multiples(first*s.step, max(math.Ceil(hi/s.step), first+1)*s.step, s.step)
	for _, edge := range s.Edges {
		s.Labels = append(s.Labels, plain.Power(int(edge)))
	}
	s.Colours = make([]string, len(s.Edges)-1)
	return s
}

// Paint colours the bands along a ramp, from one of its values to another.
func (s *Scale) Paint(ramp Ramp, from, to float64) *Scale {
	for k := range s.Colours {
		s.Colours[k] = ramp(from + (to-from)*(float64(k)+0.5)/float64(len(s.Colours)))
	}
	return s
}

// Bands returns the levels at which to cut a field, and the colours between them.
func (s *Scale) Bands() (levels []float64, colours []string) {
	last := len(s.Edges) - 1
	if s.Under != "" {
		levels, colours = append(levels, s.Edges[0]-2*slack*s.step), append(colours, s.Under)
	}
	for _, edge := range s.Edges[1:last] {
		levels = append(levels, edge-slack*s.step)
	}
	colours = append(colours, s.Colours...)
	if s.Over != "" {
		levels, colours = append(levels, s.Edges[last]+2*slack*s.step), append(colours, s.Over)
	}
	return levels, colours
}

// BarThickness is the short side of a colour bar.
const BarThickness = 14

// Room returns the width of an upright colour bar with its labels and name.
func (s *Scale) Room() float64 { return BarThickness + widest(s.Labels) + 28 }

// ColourBar draws a scale in a box, upright if that is higher than wide. Labels
// go to the right of it, or below.
func (c *Canvas) ColourBar(s *Scale, b Box) {
	upright, length := b.H > b.W, max(b.W, b.H)
	at := func(along, across float64) orb.Point {
		if upright {
			return orb.Point{b.X + across, b.Bottom() - along}
		}
		return orb.Point{b.X + along, b.Y + across}
	}
	const tip, side = 12, BarThickness
	start, end := 0.0, length
	if s.Under != "" {
		start += tip
	}
	if s.Over != "" {
		end -= tip
	}
	pitch := (end - start) / float64(len(s.Colours))
	fill := func(colour string, corners ...orb.Point) {
		if colour != "" {
			c.Path([]orb.LineString{append(corners, corners[0])}, Fill(colour), Stroke(colour, 0.5))
		}
	}
	c.Group(func() {
		fill(s.Under, at(0, side/2), at(start, 0), at(start, side))
		fill(s.Over, at(length, side/2), at(end, 0), at(end, side))
		for k, colour := range s.Colours {
			from := start + float64(k)*pitch
			fill(colour, at(from, 0), at(from+pitch, 0), at(from+pitch, side), at(from, side))
		}
		lines := []orb.LineString{{at(0, side/2), at(start, 0), at(end, 0), at(length, side/2), at(end, side), at(start, side), at(0, side/2)}}
		for _, k := range s.labelled(pitch, upright) {
			along := start + float64(k)*pitch
			if s.step == 0 {
				along = length / 2
			}
			lines = append(lines, orb.LineString{at(along, side), at(along, side+4)})
			if p := at(along, side); upright {
				c.Text(p[0]+7, p[1]+4.5, s.Labels[k])
			} else {
				c.Text(p[0], p[1]+18, s.Labels[k], Middle)
			}
		}
		c.Path(lines, NoFill, Stroke(Ink, 0.8))
		if upright {
			c.Upright(b.X+s.Room()-3, b.Y+b.H/2, s.Name, nameStyle(s.Name)...)
		} else {
			c.Text(b.X+b.W/2, b.Bottom()+37, s.Name, append(nameStyle(s.Name), Middle)...)
		}
	}, Class("colour-bar"), `font-size="13"`)
}

// labelled returns the edges that have room for a label, at round intervals.
func (s *Scale) labelled(pitch float64, upright bool) []int {
	if s.step == 0 {
		return []int{0}
	}
	need := widest(s.Labels) + 12
	if upright {
		need = 24
	}
	every := math.Round(RoundStep(s.step*math.Ceil(need/pitch)) / s.step)
	if math.Abs(RoundStep(every*s.step)/s.step-every) > 0.01 { // 5 is no multiple of 2
		every = math.Ceil(need / pitch)
	}
	var edges []int
	for k, edge := range s.Edges {
		if math.Mod(math.Round(edge/s.step), every) == 0 {
			edges = append(edges, k)
		}
	}
	if len(edges) < 2 {
		return []int{0, len(s.Edges) - 1}
	}
	return edges
}
