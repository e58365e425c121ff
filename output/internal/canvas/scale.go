package canvas

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/palette/moreland"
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

// Grey runs from ink to nearly white.
func Grey() Ramp { return newRamp(0x11141c, 0x7a8290, 0xe4e7ec) }

// Dusk runs from dark purple to nearly white.
func Dusk() Ramp { return newRamp(0x24103f, 0x66287f, 0xb1548f, 0xe69e9f, 0xfdf3e7) }

// A Scale gives a colour to each band between round levels.
type Scale struct {
	Name    string
	Edges   []float64 // one more than Colours, evenly spaced
	Colours []string
	// Under and Over are the colours beyond the ends; empty where no value lies there.
	Under, Over string
	step        float64
	decades     bool
}

// slack is the part of a band by which a value may fall short of a level and
// still reach it, so that a plateau on a round level does not speckle.
const slack = 1e-4

// NewScale returns at most bands+1 bands that cover lo to hi, still uncoloured.
// If lo equals hi there is one.
func NewScale(name string, lo, hi float64, bands int) *Scale {
	width := (bounded(hi) - bounded(lo)) / float64(bands)
	if !(width > 1/huge && width > 1e-15*max(-lo, hi)) {
		return &Scale{Name: name, Edges: []float64{lo, lo}, Colours: make([]string, 1)}
	}
	lo, hi = bounded(lo), bounded(hi)
	s := &Scale{Name: name, step: RoundStep(width)}
	first := math.Floor(lo/s.step + slack)
	s.Edges = multiples(first*s.step, max(math.Ceil(hi/s.step-slack), first+1)*s.step, s.step)
	s.Colours = make([]string, len(s.Edges)-1)
	return s
}

// DecadeScale is NewScale for logarithms to base ten.
func DecadeScale(name string, lo, hi float64, bands int) *Scale {
	s := &Scale{Name: name, step: RoundStep(max(1, (hi-lo)/float64(bands))), decades: true}
	first := math.Floor(lo / s.step)
	s.Edges = multiples(first*s.step, max(math.Ceil(hi/s.step), first+1)*s.step, s.step)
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

// Constant reports whether the scale has one value only.
func (s *Scale) Constant() bool { return s.step == 0 }
