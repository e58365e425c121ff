package canvas

import (
	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/internal/plain"
)

// BarThickness is the short side of a colour bar.
const BarThickness = 14

// Room returns the width of an upright colour bar of some length, with its labels and name.
func (s *Scale) Room(length float64) float64 {
	return BarThickness + WideFont*widest(s.axis(length, Up).Labels) + 32
}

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
		axis := s.axis(length, Direction(upright))
		for k, tick := range axis.Ticks {
			along := start + axis.part(tick)*(end-start)
			lines = append(lines, orb.LineString{at(along, side), at(along, side+4)})
			if p := at(along, side); upright {
				c.Text(p[0]+7, p[1]+4.5, axis.Labels[k])
			} else {
				c.Text(p[0], p[1]+18, axis.Labels[k], Middle)
			}
		}
		c.Path(lines, NoFill, Stroke(Ink, 0.8))
		if upright {
			c.sideName(b.X+s.Room(length)-3, b.Y+b.H/2, axis.Name)
		} else {
			c.Text(b.X+b.W/2, b.Bottom()+37, axis.Name, append(nameStyle(axis.Name), Middle)...)
		}
	}, Class("colour-bar"), `font-size="13"`)
}

// axis labels as many edges as read well, at round intervals.
func (s *Scale) axis(length float64, direction Direction) Axis {
	if s.Constant() {
		return Axis{s.Name, -1, 1, []float64{0}, []string{plain.Number(s.Edges[0], 6)}}
	}
	a := Axis{Lo: s.Edges[0], Hi: s.Edges[len(s.Edges)-1]}
	pitch := length / float64(len(s.Colours))
	for every := 1.0; ; every++ {
		step := every * s.step
		a.Ticks = multiples(a.Lo, a.Hi, step)
		ends := every >= float64(len(s.Colours))
		if ends {
			a.Ticks, step = []float64{a.Lo, a.Hi}, s.step
		} else if every > 2 && RoundStep(step) > 1.01*step || len(a.Ticks) < 2 {
			continue
		}
		if a.Name, a.Labels = label(s.Name, a.Ticks, step); s.decades {
			a.Name, a.Labels = s.Name, powers(a.Ticks)
		}
		need := 40.0
		if direction == Across {
			need = max(need, widest(a.Labels)+16)
		}
		if ends || every*pitch >= need {
			return a
		}
	}
}
