package run

import (
	"math"
	"math/cmplx"

	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
)

// A shape is a ring with the place where it was written.
type shape struct {
	mesh.Ring
	problemfile.Place
}

func (s *scope) shape(written problemfile.Shape) shape {
	var ring mesh.Ring
	switch {
	case written.Rectangle != nil:
		c := s.numbers(written.Rectangle)
		if c[0] >= c[2] || c[1] >= c[3] {
			s.fail(written.Place, "want [x0, y0, x1, y1] with x0 < x1 and y0 < y1, not [%g, %g, %g, %g]", c[0], c[1], c[2], c[3])
		}
		ring = mesh.Rectangle(c[0], c[1], c[2], c[3])
	case written.Circle != nil:
		ring = mesh.Circle(s.number(written.Circle[0]), s.number(written.Circle[1]), s.positive(written.Circle[2]))
	default:
		ring = mesh.Ring{Points: s.points(written.Polygon), Bulges: s.numbers(written.Bulges), Names: written.Names}
	}
	ring.Name = written.Name
	return shape{ring, written.Place}
}

// inner returns holes or regions. Only the outline has sides named left, right, bottom and top.
func (s *scope) inner(written []problemfile.Shape) (shapes []shape) {
	for _, w := range written {
		one := s.shape(w)
		one.Names = w.Names
		shapes = append(shapes, one)
	}
	return shapes
}

func (s shape) edge(i int) mesh.Segment {
	e := mesh.Segment{A: s.Points[i], B: s.Points[(i+1)%len(s.Points)], Name: s.Name}
	if s.Bulges != nil {
		e.Bulge = s.Bulges[i]
	}
	if s.Names != nil && s.Names[i] != "" {
		e.Name = s.Names[i]
	}
	return e
}

func (s shape) segments() (segments []mesh.Segment) {
	for i := range s.Points {
		segments = append(segments, s.edge(i))
	}
	return segments
}

// contains sums the angles that the edges subtend at p.
func (s shape) contains(p mesh.Point) bool {
	turn := 0.0
	for i := range s.Points {
		e := s.edge(i)
		ax, ay, bx, by := e.A.X-p.X, e.A.Y-p.Y, e.B.X-p.X, e.B.Y-p.Y
		angle := math.Atan2(ax*by-ay*bx, ax*bx+ay*by)
		// From between an arc and its chord, the chord looks wider than from the
		// arc itself, and the arc passes on the other side.
		if angle*e.Bulge < 0 && math.Abs(angle) > math.Pi-2*math.Atan(math.Abs(e.Bulge)) {
			angle += math.Copysign(2*math.Pi, e.Bulge)
		}
		turn += angle
	}
	return math.Abs(turn) > math.Pi
}

// lining returns points just inside the shape, spread along its edges.
func (s shape) lining() (points []mesh.Point) {
	const samples, depth = 96, 1e-6 // depth is a share of the edge's chord
	each := 1 + samples/len(s.Points)
	for i := 0; i < len(s.Points); i += 1 + len(s.Points)/samples {
		e := s.edge(i)
		a, chord, turn := complex(e.A.X, e.A.Y), complex(e.B.X-e.A.X, e.B.Y-e.A.Y), 4*math.Atan(e.Bulge)
		for k := 0; k < each && chord != 0; k++ {
			t := (float64(k) + 0.5) / float64(each)
			reach := t
			if turn != 0 {
				reach = math.Sin(t*turn/2) / math.Sin(turn/2)
			}
			on, left := a+chord*cmplx.Rect(reach, (t-1)*turn/2), chord*cmplx.Rect(depth, (t-0.5)*turn)*1i
			for _, z := range []complex128{on + left, on - left} {
				if p := (mesh.Point{X: real(z), Y: imag(z)}); s.contains(p) {
					points = append(points, p)
				}
			}
		}
	}
	return points
}
