package mesh_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

// A dice draws the measures of a random outline.
type dice struct{ *rand.Rand }

func newDice(kind, seed int) dice { return dice{rand.New(rand.NewPCG(uint64(kind), uint64(seed)))} }

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// scale draws evenly on a logarithmic scale.
func (d dice) scale(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

func ring(xy ...float64) (r mesh.Ring) {
	for p := range slices.Chunk(xy, 2) {
		r.Points = append(r.Points, mesh.Point{X: p[0], Y: p[1]})
	}
	return r
}

func polygon(outer mesh.Ring, holes ...mesh.Ring) *mesh.Domain {
	return &mesh.Domain{Polygons: []mesh.Polygon{{Outer: outer, Holes: holes}}}
}

func pieces(rings ...mesh.Ring) *mesh.Domain {
	d := &mesh.Domain{}
	for _, r := range rings {
		d.Polygons = append(d.Polygons, mesh.Polygon{Outer: r})
	}
	return d
}

func segment(x0, y0, x1, y1 float64, name string) mesh.Segment {
	return mesh.Segment{A: mesh.Point{X: x0, Y: y0}, B: mesh.Point{X: x1, Y: y1}, Name: name}
}

func polar(radius, angle float64) mesh.Point {
	return mesh.Point{X: radius * math.Cos(angle), Y: radius * math.Sin(angle)}
}

// star has n points about the origin, in the order of their angles.
func star(n int, radius func(i int, angle float64) float64) (r mesh.Ring) {
	for i := range n {
		angle := 2 * math.Pi * float64(i) / float64(n)
		r.Points = append(r.Points, polar(radius(i, angle), angle))
	}
	return r
}

// coast is a rough island with detail at every scale.
func coast(d dice, n int) mesh.Ring {
	var phases [10]float64
	for k := range phases {
		phases[k] = d.between(0, 7)
	}
	return star(n, func(_ int, angle float64) float64 {
		height := d.between(-4, 4) / float64(n)
		for k, phase := range phases {
			height += 0.3 * math.Pow(0.55, float64(k)) * math.Sin(float64(int(2)<<k+1)*angle+phase)
		}
		return math.Exp(height)
	})
}

const degree = math.Pi / 180

var square = mesh.Rectangle(0, 0, 1, 1)

// hardShapes make valid outlines of about unit size, each kind hard in its own way.
var hardShapes = []struct {
	name string
	make func(d dice) *mesh.Domain
}{
	{"wedge", func(d dice) *mesh.Domain {
		p := polar(d.between(0.3, 1), d.scale(0.1, 30)*degree)
		return polygon(ring(0, 0, 1, 0, p.X, p.Y))
	}},
	{"sliver", func(d dice) *mesh.Domain {
		return polygon(ring(0, 0, 1, 0, d.between(0.05, 0.95), d.scale(1e-3, 0.1)))
	}},
	{"spike", func(d dice) *mesh.Domain {
		w := d.scale(1e-4, 0.02)
		return polygon(ring(0, 0, 1, 0, 1, 0.5, 2, d.between(0, 1), 1, 0.5+w, 1, 1, 0, 1))
	}},
	{"crack", func(d dice) *mesh.Domain {
		w := d.scale(1e-6, 0.02)
		return polygon(ring(0, 0, 1, 0, 1, 0.5, d.scale(1e-3, 0.5), d.between(0.2, 0.8), 1, 0.5+w, 1, 1, 0, 1))
	}},
	{"star", func(d dice) *mesh.Domain {
		inner := d.scale(0.03, 0.7)
		return polygon(star(2*(3+d.IntN(12)), func(i int, _ float64) float64 { return [2]float64{1, inner}[i%2] * d.between(0.7, 1) }))
	}},
	{"jagged", func(d dice) *mesh.Domain {
		return polygon(star(5+d.IntN(60), func(int, float64) float64 { return d.between(0.05, 1) }))
	}},
	{"coast", func(d dice) *mesh.Domain { return polygon(coast(d, 50+d.IntN(300))) }},
	{"comb", func(d dice) *mesh.Domain {
		n, share, r := 2+d.IntN(10), d.between(0.05, 0.999), ring(1, -0.1, 0, -0.1)
		for i := range n {
			x0, x1, top := float64(i)/float64(n), (float64(i)+share)/float64(n), d.between(0.2, 1)
			r.Points = append(r.Points, ring(x0, 0, x0, top, x1, top, x1, 0).Points...)
		}
		return polygon(r)
	}},
	{"spiral", func(d dice) *mesh.Domain {
		var out, back []mesh.Point
		width, step := d.between(0.02, 0.2), d.between(0.1, 0.6)
		for angle := 0.0; angle < 18; angle += step {
			out, back = append(out, polar(0.1+0.05*angle+width, angle)), append(back, polar(0.1+0.05*angle, angle))
		}
		slices.Reverse(back)
		return polygon(mesh.Ring{Points: append(out, back...)})
	}},
	{"strip", func(d dice) *mesh.Domain {
		w, skew := d.scale(1e-3, 0.1), d.between(-3, 3)
		return polygon(ring(0, 0, 1, 0, 1+skew*w, w*d.between(0.5, 1), skew*w, w))
	}},
	{"neck", func(d dice) *mesh.Domain {
		gap, shift := d.scale(1e-6, 0.1), d.scale(1e-7, 0.1)
		return polygon(ring(0, 0, 0.5, 0.5, 1, 0, 1, 1, 0.5+shift, 0.5+gap+shift, 0, 1))
	}},
	{"channel", func(d dice) *mesh.Domain {
		w := d.scale(1e-3, 0.05)
		return polygon(ring(0, 0, 1, 0, 1, 0.5, 1.5, 0.5, 1.5, 0, 2, 0, 2, 1, 1.5, 1, 1.5, 0.5+w, 1, 0.5+w, 1, 1, 0, 1))
	}},
	{"tiny edges", func(d dice) *mesh.Domain {
		a, b, c := d.scale(1e-6, 1e-2), d.scale(1e-6, 1e-2), d.scale(1e-6, 1e-2)
		return polygon(ring(0, a, a, 0, 0.5, 0, 0.5, b, 1, b, 1, 1, 0.5+c, 1, 0.5, 1, 0, 1))
	}},
	{"near holes", func(d dice) *mesh.Domain {
		a, b := d.scale(1e-6, 1e-2), d.scale(1e-6, 1e-2)
		return polygon(square, ring(a, 0.5, 0.5, 0.3, 0.5, 0.7), ring(0.5+b, d.between(0.3, 0.7), 0.9, 0.2, 0.9, 0.8))
	}},
	{"touching rings", func(d dice) *mesh.Domain {
		y := d.between(0.31, 0.69)
		return polygon(square, ring(0, 0.5, 0.5, 0.3, 0.5, 0.7), ring(0.5, y, 0.9, 0.2, 0.9, 0.8), ring(1, 1, 0.6, 1-d.scale(0.005, 0.05), 0.8, 0.9))
	}},
	{"pieces", func(d dice) *mesh.Domain {
		x := d.between(0.1, 0.9)
		return pieces(square, mesh.Rectangle(1, x, 1.5, 1+x), ring(0, 0, -1, -x, -x, -1.1), ring(x, 1, 0.8, 1.5, 0, 1.2), mesh.Circle(2, 0, d.scale(1e-4, 0.5)))
	}},
	{"pie", func(d dice) *mesh.Domain {
		var slices []mesh.Ring
		for angle := 0.0; angle < 5; {
			p := polar(d.between(0.5, 1), angle)
			angle += d.scale(1, 70) * degree
			slices = append(slices, mesh.Ring{Points: []mesh.Point{{}, p, polar(d.between(0.5, 1), angle)}})
		}
		return pieces(slices...)
	}},
	{"segments", func(d dice) *mesh.Domain {
		domain := polygon(square)
		for range 1 + d.IntN(7) {
			domain.Segments = append(domain.Segments, segment(d.Float64(), d.Float64(), d.Float64(), d.Float64(), "cut"))
			domain.Points = append(domain.Points, mesh.Point{X: d.Float64(), Y: d.Float64()})
		}
		return domain
	}},
	{"layers", func(d dice) *mesh.Domain {
		domain, left, right := polygon(square), 0.1, 0.1
		for range 5 {
			left, right = left+float64(d.IntN(2))*d.scale(0.003, 0.1), right+d.scale(0.01, 0.15)
			domain.Segments = append(domain.Segments, segment(0, left, 1, right, "layer"))
		}
		return domain
	}},
	{"repeats", func(d dice) *mesh.Domain {
		var r mesh.Ring
		for i, p := range square.Points {
			q := square.Points[(i+1)%4]
			for t := 0.0; t < 1; t += float64(d.IntN(2)) * d.scale(1e-3, 0.5) {
				r.Points = append(r.Points, mesh.Point{X: p.X + t*(q.X-p.X), Y: p.Y + t*(q.Y-p.Y)})
			}
		}
		return polygon(r)
	}},
	{"stairs", func(d dice) *mesh.Domain {
		n, r := float64(3+d.IntN(30)), ring(1, 0, 0, 0)
		for i := 0.0; i < n; i++ {
			y := float64(1+d.IntN(int(n))) / n
			r.Points = append(r.Points, ring(i/n, y, (i+1)/n, y).Points...)
		}
		return polygon(r)
	}},
	{"hairline", func(d dice) *mesh.Domain {
		w := d.scale(1e-7, 1e-5)
		switch d.IntN(5) {
		case 0:
			return polygon(mesh.Rectangle(0, 0, 1, w))
		case 1:
			return polygon(ring(0, 0, 1, 0, 1, 0.5, 2, 0.5+w/2, 1, 0.5+w, 1, 1, 0, 1))
		case 2:
			return polygon(square, ring(0.1, w, 0.9, w*d.between(0, 2), 0.5, 0.5))
		case 3:
			domain := polygon(square)
			domain.Segments = []mesh.Segment{segment(0, 0.5, 1, 0.5, ""), segment(0, 0.5+w*float64(d.IntN(2)), 1, 0.5+w, "")}
			return domain
		}
		return polygon(ring(0, 0, 1, 0, d.between(0.05, 0.95), w))
	}},
	{"cells", func(d dice) *mesh.Domain {
		domain, shake := &mesh.Domain{}, float64(d.IntN(2))*d.scale(1e-3, 0.05)
		var at [6][6]mesh.Point
		for k := range 36 {
			at[k/6][k%6] = mesh.Point{X: float64(k/6)/5 + d.between(-shake, shake), Y: float64(k%6)/5 + d.between(-shake, shake)}
		}
		for k := range 25 {
			i, j := k/5, k%5
			domain.Polygons = append(domain.Polygons, mesh.Polygon{Outer: mesh.Ring{Points: []mesh.Point{at[i][j], at[i+1][j], at[i+1][j+1], at[i][j+1]}}})
		}
		return domain
	}},
	{"annulus", func(d dice) *mesh.Domain {
		r := 1 - d.scale(0.01, 0.9999)
		return polygon(mesh.Circle(0, 0, 1), mesh.Circle((1-r)*(1-d.scale(1e-3, 1)), 0, r))
	}},
	{"tangent circles", func(d dice) *mesh.Domain {
		r, s := d.between(0.1, 0.6), d.between(0.05, 0.3)
		return polygon(mesh.Circle(0, 0, 1), mesh.Circle(1-r, 0, r), mesh.Circle(1-2*r-s, 0, s))
	}},
	{"circle in square", func(d dice) *mesh.Domain {
		r := d.between(0.05, 0.45)
		return polygon(square, mesh.Circle(0.5, r+float64(d.IntN(2))*d.scale(1e-5, 0.01), r))
	}},
	{"lune", func(d dice) *mesh.Domain {
		r, bulge := ring(0, 0, 1, 0), d.scale(0.02, 3)
		r.Bulges = []float64{bulge, bulge * d.between(-0.9, 1)}
		return polygon(r)
	}},
	{"fillets", func(d dice) *mesh.Domain {
		f, b := d.scale(1e-4, 0.45), math.Tan(math.Pi/8)*float64(2*d.IntN(2)-1)
		r := ring(f, 0, 1-f, 0, 1, f, 1, 1-f, 1-f, 1, f, 1, 0, 1-f, 0, f)
		r.Bulges = []float64{0, b, 0, b, 0, b, 0, b}
		return polygon(r, mesh.Circle(0.5, 0.5, d.scale(1e-4, 0.2)))
	}},
	{"tangent inclusions", func(d dice) *mesh.Domain {
		r, s, angle := d.between(0.1, 0.4), d.between(0.05, 0.2), d.between(0, 7)
		a, b := polar(1-r, angle), polar(1-2*r-s, angle)
		domain := polygon(mesh.Circle(0, 0, 1))
		domain.Segments = looseSegments(mesh.Circle(a.X, a.Y, r), mesh.Circle(b.X, b.Y, s))
		return domain
	}},
	{"inclusions", func(d dice) *mesh.Domain {
		a, b := mesh.Circle(0.3, 0.5, d.between(0.01, 0.2)), mesh.Circle(0.7, 0.5, 0.2)
		domain := polygon(square, a, b)
		domain.Polygons = append(domain.Polygons, pieces(a, b).Polygons...)
		return domain
	}},
}

// A placing turns, mirrors, scales and shifts an outline.
type placing struct{ angle, mirror, scale, offset float64 }

func (d dice) placing() placing {
	p := placing{float64(d.IntN(2)) * d.between(0, 7), float64(2*d.IntN(2) - 1), 1, 0}
	switch d.IntN(4) {
	case 0:
		p.scale = 1e-6
	case 1:
		p.scale, p.offset = d.scale(100, 1e5), 1e7
	case 2:
		p.scale = d.scale(1e-3, 1e6)
	}
	return p
}

func (p placing) point(q mesh.Point) mesh.Point {
	sin, cos := math.Sincos(p.angle)
	x, y := p.scale*q.X, p.scale*p.mirror*q.Y
	return mesh.Point{X: p.offset + (cos*x - sin*y), Y: (sin*x + cos*y) - p.offset}
}

func (p placing) ring(r mesh.Ring) mesh.Ring {
	r.Points, r.Bulges = each(r.Points, p.point), each(r.Bulges, func(b float64) float64 { return b * p.mirror })
	return r
}

func (p placing) domain(d *mesh.Domain) *mesh.Domain {
	return &mesh.Domain{
		Polygons: each(d.Polygons, func(q mesh.Polygon) mesh.Polygon {
			return mesh.Polygon{Outer: p.ring(q.Outer), Holes: each(q.Holes, p.ring)}
		}),
		Segments: each(d.Segments, func(s mesh.Segment) mesh.Segment {
			return mesh.Segment{A: p.point(s.A), B: p.point(s.B), Bulge: s.Bulge * p.mirror, Name: s.Name}
		}),
		Points: each(d.Points, p.point),
	}
}

func each[T any](items []T, change func(T) T) (changed []T) {
	for _, item := range items {
		changed = append(changed, change(item))
	}
	return changed
}

// hardCase returns an outline of one kind, somewhere, and a size from coarse to fine.
func hardCase(kind, seed int) (*mesh.Domain, float64) {
	d := newDice(kind, seed)
	domain := d.placing().domain(hardShapes[kind].make(d))
	area, _ := measure(domain)
	return domain, math.Sqrt(area / d.scale(0.1, 3000))
}
