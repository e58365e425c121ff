package mesh

import "math"

// boundaryPiece is a segment from a to b, or with a bulge the arc over it. A
// positive bulge lies to the right of the chord.
type boundaryPiece struct {
	a, b  Point
	bulge float64
}

func (s boundaryPiece) middle() Point {
	return Point{(s.a.X+s.b.X)/2 + s.bulge/2*(s.b.Y-s.a.Y), (s.a.Y+s.b.Y)/2 - s.bulge/2*(s.b.X-s.a.X)}
}

// halfBulge is the bulge of half an arc: tan(a/2) from tan(a).
func halfBulge(bulge float64) float64 { return bulge / (1 + math.Sqrt(1+bulge*bulge)) }

// include grows a box around an arc of at most a half circle.
func (s boundaryPiece) include(box *bounding) {
	dx, dy := s.bulge/2*(s.b.Y-s.a.Y), -s.bulge/2*(s.b.X-s.a.X)
	for _, p := range [4]Point{s.a, s.b, {s.a.X + dx, s.a.Y + dy}, {s.b.X + dx, s.b.Y + dy}} {
		box.include(p)
	}
}

// framedPiece is a piece of at most a half circle in coordinates of its own:
// along the chord, and t across it, towards the arc. Nothing in it
// depends on the centre, which is far away for a flat arc.
type framedPiece struct {
	origin, along, across Point
	half                  float64 // of the chord's length
	sin, cos              float64 // of half the arc's angle
	edge                  int     // the piece's place in the list that was indexed
}

func (s boundaryPiece) framed(edge int) framedPiece {
	dx, dy := s.b.X-s.a.X, s.b.Y-s.a.Y
	length, b := math.Hypot(dx, dy), math.Abs(s.bulge)
	along := Point{1, 0}
	if length > 0 {
		along = Point{dx / length, dy / length}
	} else {
		b = 0
	}
	side := math.Copysign(1, s.bulge)
	return framedPiece{
		origin: s.a, along: along, across: Point{side * along.Y, -side * along.X}, half: length / 2,
		sin: 2 * b / (1 + b*b), cos: (1 - b*b) / (1 + b*b), edge: edge,
	}
}

// local returns how far p is beyond the nearer end of the chord, and how far across.
func (f *framedPiece) local(p Point) (beyond, t float64) {
	dx, dy := p.X-f.origin.X, p.Y-f.origin.Y
	return math.Abs(dx*f.along.X+dy*f.along.Y-f.half) - f.half, dx*f.across.X + dy*f.across.Y
}

// power is (ρ² - R²) / R, for a point at ρ from the centre of the circle of radius R.
func (f *framedPiece) power(beyond, t float64) float64 {
	return f.sin/f.half*(beyond*(beyond+2*f.half)+t*t) + 2*t*f.cos
}

func (f *framedPiece) insideCircle(p Point) bool { return f.power(f.local(p)) <= 0 }

func (f *framedPiece) squaredDistance(p Point) float64 {
	beyond, t := f.local(p)
	if f.sin == 0 {
		return squaredToSegment(beyond, t)
	}
	if beyond*f.cos > t*f.sin {
		return beyond*beyond + t*t
	}
	curvature := f.sin / f.half
	x, y := curvature*(beyond+f.half), curvature*t+f.cos
	d := f.power(beyond, t) / (1 + math.Sqrt(x*x+y*y))
	return d * d
}

func squaredToSegment(beyond, t float64) float64 {
	beyond = (beyond + math.Abs(beyond)) / 2
	return beyond*beyond + t*t
}

// lower replaces each squared distance by that to the piece, if that is less.
func (f *framedPiece) lower(at []Point, squared []float64) {
	squared = squared[:len(at)]
	if f.sin != 0 {
		for k, p := range at {
			squared[k] = min(squared[k], f.squaredDistance(p))
		}
		return
	}
	for k, p := range at {
		squared[k] = min(squared[k], squaredToSegment(f.local(p)))
	}
}

// nearestPoint returns the point of a straight piece that is nearest to p, relative to p.
func (f *framedPiece) nearestPoint(p Point) Point {
	dx, dy := f.origin.X-p.X, f.origin.Y-p.Y
	s := min(max(-dx*f.along.X-dy*f.along.Y, 0), 2*f.half)
	return Point{dx + s*f.along.X, dy + s*f.along.Y}
}

// join returns the one piece that s and next make, if they lie on one line or
// circle up to rounding and span at most a half circle.
func (s boundaryPiece) join(next boundaryPiece) (boundaryPiece, bool) {
	product := s.bulge * next.bulge
	joined := boundaryPiece{s.a, next.b, (s.bulge + next.bulge) / (1 - product)}
	if s.b != next.a || product < 0 || product >= 1 || math.Abs(joined.bulge) > 1 || joined.a == joined.b {
		return s, false
	}
	f := joined.framed(0)
	noise := 0x1p-50 * max(math.Abs(s.a.X), math.Abs(s.a.Y), math.Abs(next.b.X), math.Abs(next.b.Y))
	for _, p := range [3]Point{s.b, s.middle(), next.middle()} {
		if f.squaredDistance(p) > noise*noise {
			return s, false
		}
	}
	return joined, true
}
