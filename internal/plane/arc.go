package plane

import "math"

// An Arc runs from A to B, turning counter-clockwise through Turn radians on
// the way. It is straight when Turn is zero, and lies to the right of its chord
// when Turn is positive. Nothing here forms the centre, which may be far away.
type Arc struct {
	A, B Point
	Turn float64
}

// Bulged returns the arc with a DXF bulge, the tangent of a quarter of its turn.
func Bulged(a, b Point, bulge float64) Arc { return Arc{a, b, 4 * math.Atan(bulge)} }

// Bulge returns the DXF bulge.
func (c Arc) Bulge() float64 { return math.Tan(c.Turn / 4) }

// At returns the point a fraction t of the way along.
func (c Arc) At(t float64) Point {
	if c.Turn == 0 {
		return c.A.Towards(c.B, t)
	}
	half := c.Turn / 2
	return c.A.Add(c.B.Sub(c.A).Rotate(half * (t - 1)).Scale(math.Sin(half*t) / math.Sin(half)))
}

// Tangent returns the derivative of At.
func (c Arc) Tangent(t float64) Point {
	if c.Turn == 0 {
		return c.B.Sub(c.A)
	}
	return c.B.Sub(c.A).Rotate(c.Turn * (t - 0.5)).Scale(c.stretch())
}

// Length returns the length along the arc.
func (c Arc) Length() float64 { return c.A.Distance(c.B) * c.stretch() }

func (c Arc) stretch() float64 {
	if c.Turn == 0 {
		return 1
	}
	return c.Turn / 2 / math.Sin(c.Turn/2)
}

// Sagitta returns the greatest distance from the chord's line.
func (c Arc) Sagitta() float64 { return c.A.Distance(c.B) / 2 * math.Abs(c.Bulge()) }

// Lens returns the area between arc and chord, with the sign of Turn.
func (c Arc) Lens() float64 {
	length, turn := c.Length(), c.Turn
	if math.Abs(turn) < 1e-3 {
		return length * length * turn / 12
	}
	return length * length * (turn - math.Sin(turn)) / (2 * turn * turn)
}

// Nearest returns the fraction at which the arc comes nearest to p.
func (c Arc) Nearest(p Point) float64 {
	chord := c.B.Sub(c.A)
	from := p.Sub(c.A)
	t := from.Dot(chord) / chord.Square()
	if c.Turn != 0 {
		turn := math.Abs(c.Turn)
		inward := chord.Cross(from) / chord.Square() * math.Copysign(1, c.Turn)
		t = 0.5 + math.Atan2(t-0.5, 0.5/math.Tan(turn/2)-inward)/turn
	}
	return min(max(t, 0), 1)
}

// Distance returns the distance from p to the arc, whose ends must differ.
func (c Arc) Distance(p Point) float64 { return c.At(c.Nearest(p)).Distance(p) }

// Crossing returns the point at which two nearly straight arcs cross, by
// Newton's method from the middle of c. It stays on c if they do not.
func (c Arc) Crossing(d Arc) Point {
	t := 0.5
	for range 4 {
		s := d.Nearest(c.At(t))
		if sine := c.Tangent(t).Cross(d.Tangent(s)); sine != 0 {
			t = min(max(t+d.At(s).Sub(c.At(t)).Cross(d.Tangent(s))/sine, 0), 1)
		}
	}
	return c.At(t)
}
