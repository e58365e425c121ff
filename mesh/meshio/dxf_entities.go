package meshio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/mesh"
)

// A shape is an entity: a curve, the insertion of a block, or the reason why it
// cannot be read, which matters only if the outline turns out to need it.
type shape struct {
	curve     // its name is the layer
	kind      string
	lineType  string
	low, high float64 // its range of z
	fitted    bool    // arcs stand for another kind of curve
	insertion *insertion
	err       error
}

// annotations are the entities that bound nothing.
var annotations = strings.Fields(`TEXT MTEXT RTEXT ARCALIGNEDTEXT ATTDEF ATTRIB SEQEND POINT SHAPE DIMENSION ARC_DIMENSION
	LARGE_RADIAL_DIMENSION LEADER MLEADER MULTILEADER TOLERANCE ACAD_TABLE HATCH SOLID TRACE XLINE RAY VIEWPORT IMAGE WIPEOUT
	OLEFRAME OLE2FRAME PDFUNDERLAY DWFUNDERLAY DGNUNDERLAY LIGHT SUN GEOPOSITIONMARKER`)

func (d *drawing) addEntity(into *block) error {
	e := &d.record
	s := shape{curve: curve{name: cmp.Or(e.name(8), "0"), line: e.line}, kind: e.kind, lineType: e.name(6)}
	onPaper, invisible := e.number(67, 0) == 1 && into == &d.model, e.number(60, 0) == 1
	switch e.kind {
	case "LINE":
		s.points, s.bulges = []mesh.Point{e.point(10), e.point(11)}, []float64{0}
		s.setHeights(e.number(30, 0), e.number(31, 0))
	case "CIRCLE", "ARC":
		s.circular(e)
	case "LWPOLYLINE":
		s.lightPolyline(e)
	case "POLYLINE":
		if err := d.polyline(&s); err != nil {
			return err
		}
	case "ELLIPSE":
		d.ellipse(&s, e)
	case "SPLINE":
		d.spline(&s, e)
	case "INSERT":
		s.insert(e)
	default:
		if slices.Contains(annotations, e.kind) {
			d.passed[e.kind] = true
			return nil
		}
		e.fail("this kind of entity is not read; explode it into lines, arcs or polylines")
	}
	if onPaper {
		d.passed["paper space"] = true
	} else if s.err = cmp.Or(s.err, e.err); !invisible {
		into.shapes = append(into.shapes, s)
	}
	return d.spend(max(1, len(s.bulges)))
}

func (s *shape) setHeights(heights ...float64) {
	if len(heights) > 0 {
		s.low, s.high = slices.Min(heights), slices.Max(heights)
	}
}

// facing returns 1 if an entity's normal points up, and -1 if it points down.
// By the arbitrary axis algorithm, its own x and z axes then point backwards.
func (e *record) facing() float64 {
	x, y, z := e.number(210, 0), e.number(220, 0), e.number(230, 1)
	if math.Hypot(x, y) > flatness*math.Abs(z) {
		e.fail("it does not lie in the x-y plane, having the normal (%.4g, %.4g, %.4g)", x, y, z)
	}
	if z < 0 {
		return -1
	}
	return 1
}

// toWorld takes a shape at the given elevation out of its own coordinates.
func (s *shape) toWorld(facing, elevation float64) {
	s.setHeights(facing * elevation)
	for i := range s.points {
		s.points[i].X *= facing
	}
	for i := range s.bulges {
		s.bulges[i] *= facing
	}
}

// direction returns the unit vector at an angle in degrees, exactly so along the axes.
func direction(degrees float64) mesh.Point {
	degrees = math.Mod(degrees, 360)
	quarters := math.Round(degrees / 90)
	sin, cos := math.Sincos((degrees - 90*quarters) * math.Pi / 180)
	v := mesh.Point{X: cos, Y: sin}
	for range (int(quarters) + 4) % 4 {
		v = left(v)
	}
	return v
}

// sweepOf returns the counter-clockwise turn between two angles. It is a full
// turn if they differ by one, give or take the rounding of a printed 2 pi.
func sweepOf(start, end, full float64) float64 {
	if math.Abs(math.Abs(end-start)-full) < 1e-6*full {
		return full
	}
	return math.Mod(math.Mod(end, full)-math.Mod(start, full)+2*full, full)
}

func (s *shape) circular(e *record) {
	centre, radius, start, sweep := e.point(10), e.required(40), 0.0, 360.0
	if radius < 0 {
		e.fail("its radius is %v", radius)
	}
	if e.kind == "ARC" {
		start = e.required(50)
		if sweep = sweepOf(start, e.required(51), 360); sweep == 0 && radius > 0 {
			e.fail("it starts and ends at the same angle, so it may be a dot or a circle; delete it or draw a circle")
		}
	}
	pieces := 1.0
	if sweep > 180 {
		pieces = 2
	}
	s.points = []mesh.Point{plus(centre, radius, direction(start))}
	half := direction(sweep / pieces / 2)
	for k := 1.0; k <= pieces; k++ {
		s.extend(half.Y/(1+half.X), plus(centre, radius, direction(start+k*sweep/pieces)))
	}
	s.toWorld(e.facing(), e.number(30, 0))
}

// A vertex of a polyline has the bulge of the edge that leaves it.
type vertex struct {
	mesh.Point
	bulge float64
}

const closedFlag = 1

func (s *shape) through(vertices []vertex, closed bool) {
	if len(vertices) == 0 {
		return
	}
	if closed {
		vertices = append(vertices, vertices[0])
	}
	s.points = append(make([]mesh.Point, 0, len(vertices)), vertices[0].Point)
	for i, v := range vertices[1:] {
		if v.Point != s.last() {
			s.extend(vertices[i].bulge, v.Point)
		}
	}
}

func (s *shape) lightPolyline(e *record) {
	var vertices []vertex
	ys := 0
	for _, t := range e.tags {
		switch last := len(vertices) - 1; {
		case t.code == 10:
			vertices = append(vertices, vertex{Point: mesh.Point{X: e.parse(t)}})
		case t.code == 20 && last == ys:
			vertices[last].Y, ys = e.parse(t), ys+1
		case t.code == 20:
			e.fail("at line %d, x and y do not alternate", t.line)
		case t.code == 42 && last >= 0:
			vertices[last].bulge = e.parse(t)
		}
	}
	if announced := e.number(90, 0); announced > float64(ys) || ys != len(vertices) {
		e.fail("it announces %v vertices, and has %d whole ones", announced, ys)
	}
	s.through(vertices, e.flag(closedFlag))
	s.toWorld(e.facing(), e.number(38, 0))
}

// polyline reads a POLYLINE and the VERTEX records after it.
func (d *drawing) polyline(s *shape) error {
	const (
		inSpace    = 8
		surface    = 16 | 64
		splineKnob = 16 // a vertex that steers a spline, and is not on it
	)
	e := &d.record
	closed, spatial, facing, elevation := e.flag(closedFlag), e.flag(inSpace), 1.0, e.number(30, 0)
	if e.flag(surface) {
		e.fail("it is a mesh of faces, not a curve")
	} else if !spatial {
		facing = e.facing()
	}
	var vertices []vertex
	var heights []float64
	for s.err = e.err; d.ahead.code == 0 && strings.EqualFold(d.ahead.value, "VERTEX"); s.err = cmp.Or(s.err, e.err) {
		if err := d.next(); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(vertices) == maxPoints {
			return fmt.Errorf("line %d: %w", s.line, d.spend(maxPoints+1))
		}
		if !e.flag(splineKnob) {
			vertices, heights = append(vertices, vertex{e.point(10), e.number(42, 0)}), append(heights, e.number(30, 0))
		}
	}
	s.through(vertices, closed)
	if s.toWorld(facing, elevation); spatial {
		s.setHeights(heights...)
	}
	return nil
}

func (d *drawing) ellipse(s *shape, e *record) {
	centre, major := e.point(10), e.point(11)
	minor := plus(mesh.Point{}, e.required(40)*e.facing(), left(major))
	start := e.number(41, 0)
	sweep := cmp.Or(sweepOf(start, e.number(42, 2*math.Pi), 2*math.Pi), 2*math.Pi)
	s.setHeights(e.number(30, 0))
	d.fit(s, e, []float64{0, 0.25, 0.5, 0.75, 1}, func(t float64) mesh.Point {
		sin, cos := math.Sincos(start + math.Mod(t*sweep, 2*math.Pi))
		return plus(plus(centre, cos, major), sin, minor)
	})
}

func (d *drawing) spline(s *shape, e *record) {
	xs, ys := e.numbers(10), e.numbers(20)
	if len(xs) == 0 {
		e.fail("it has fit points but no control points, and programs differ on the curve through them; convert it to a polyline")
	} else if len(xs) != len(ys) {
		e.fail("its control points have %d x and %d y", len(xs), len(ys))
	}
	if e.err != nil {
		return
	}
	control := make([]mesh.Point, len(xs))
	for i := range control {
		control[i] = mesh.Point{X: xs[i], Y: ys[i]}
	}
	b, err := newSpline(e.required(71), control, e.numbers(41), e.numbers(40))
	if err != nil {
		e.fail("%w", err)
		return
	}
	s.setHeights(e.numbers(30)...)
	d.fit(s, e, b.breaks(), b.at)
}

func (d *drawing) fit(s *shape, e *record, breaks []float64, at func(float64) mesh.Point) {
	if e.err == nil {
		s.fitted, e.err = true, d.fitArcs(&s.curve, breaks, at)
	}
}

// An insertion places copies of a block in rows and columns.
type insertion struct {
	block         string
	at, scale     mesh.Point
	along         mesh.Point // the direction of a row
	facing        float64
	columns, rows float64
	spacing       mesh.Point
}

func (s *shape) insert(e *record) {
	s.insertion = &insertion{
		block: e.name(2), at: mesh.Point{X: e.number(10, 0), Y: e.number(20, 0)},
		scale: mesh.Point{X: e.number(41, 1), Y: e.number(42, 1)}, along: direction(e.number(50, 0)), facing: e.facing(),
		columns: max(1, math.Floor(e.number(70, 1))), rows: max(1, math.Floor(e.number(71, 1))),
		spacing: mesh.Point{X: e.number(44, 0), Y: e.number(45, 0)},
	}
	s.setHeights(s.insertion.facing * e.number(30, 0))
}

// placement returns the map from a block with the given base to one copy of it.
func (n *insertion) placement(base mesh.Point, column, row float64) affine {
	turned := affine{n.at, n.along, left(n.along)}
	mirrored := affine{x: mesh.Point{X: n.facing}, y: mesh.Point{Y: 1}}
	offset := mesh.Point{X: column*n.spacing.X - base.X*n.scale.X, Y: row*n.spacing.Y - base.Y*n.scale.Y}
	return mirrored.after(turned).after(affine{offset, mesh.Point{X: n.scale.X}, mesh.Point{Y: n.scale.Y}})
}
