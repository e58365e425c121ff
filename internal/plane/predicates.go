package plane

import "math"

// Relative bounds on the rounding error of the plain determinants, a little
// above those of Shewchuk (1997). A fused multiply-add only lowers the error.
const (
	orientError   = 4 * 0x1p-53
	inCircleError = 12 * 0x1p-53
)

// Orient is positive when a, b, c run counter-clockwise, negative when they run
// clockwise and zero when they are collinear. The sign is exact unless a
// product of coordinate differences overflows or underflows.
func Orient(a, b, c Point) float64 {
	left, right := (a.X-c.X)*(b.Y-c.Y), (a.Y-c.Y)*(b.X-c.X)
	if det := left - right; math.Abs(det) > orientError*(math.Abs(left)+math.Abs(right)) {
		return det
	}
	return difference(a, c).cross(difference(b, c)).leading()
}

// InCircle is positive when d lies inside the circle through the
// counter-clockwise a, b, c, and zero when on it. It is exact as Orient is.
func InCircle(a, b, c, d Point) float64 {
	p, q, r := a.Sub(d), b.Sub(d), c.Sub(d)
	det := p.Square()*q.Cross(r) + q.Square()*r.Cross(p) + r.Square()*p.Cross(q)
	bound := p.Square()*crossBound(q, r) + q.Square()*crossBound(r, p) + r.Square()*crossBound(p, q)
	if math.Abs(det) > inCircleError*bound {
		return det
	}
	return exactInCircle(difference(a, d), difference(b, d), difference(c, d))
}

func crossBound(p, q Point) float64 { return math.Abs(p.X*q.Y) + math.Abs(p.Y*q.X) }

func exactInCircle(p, q, r exactPoint) float64 {
	sum := make(expansion, 0, 16)
	sum = sum.addProduct(p.square(), q.cross(r), 1)
	sum = sum.addProduct(q.square(), r.cross(p), 1)
	return sum.addProduct(r.square(), p.cross(q), 1).leading()
}

// An expansion is an exact sum of non-zero floats whose bits do not overlap,
// smallest first, so the last one has the sign of the whole.
type expansion []float64

func (e expansion) leading() float64 {
	if len(e) == 0 {
		return 0
	}
	return e[len(e)-1]
}

// add returns e + x, reusing the storage of e.
func (e expansion) add(x float64) expansion {
	sum := e[:0]
	for _, part := range e {
		rounded := x + part
		share := rounded - x
		if lost := (x - (rounded - share)) + (part - share); lost != 0 {
			sum = append(sum, lost)
		}
		x = rounded
	}
	if x != 0 {
		sum = append(sum, x)
	}
	return sum
}

// addProduct returns e + sign f g, reusing the storage of e.
func (e expansion) addProduct(f, g expansion, sign float64) expansion {
	for _, x := range f {
		for _, y := range g {
			rounded := float64(sign * x * y) // the conversion forbids fusing
			e = e.add(math.FMA(sign*x, y, -rounded)).add(rounded)
		}
	}
	return e
}

type exactPoint struct{ x, y expansion }

func difference(p, q Point) exactPoint {
	store := make(expansion, 4)
	return exactPoint{store[0:0:2].add(p.X).add(-q.X), store[2:2:4].add(p.Y).add(-q.Y)}
}

func (p exactPoint) cross(q exactPoint) expansion {
	return make(expansion, 0, 4).addProduct(p.x, q.y, 1).addProduct(p.y, q.x, -1)
}

func (p exactPoint) square() expansion {
	return make(expansion, 0, 4).addProduct(p.x, p.x, 1).addProduct(p.y, p.y, 1)
}
