package mesh

// A Domain is the part of the plane to mesh, as an outline.
//
// Polygons may touch and share edges but not overlap. The other fields mean
// what they do in a Triangle .poly file: whatever Segments enclose belongs to
// the domain too, less the enclosures that contain a point of Holes, and a
// segment inside the domain becomes a line of mesh edges. Loose segments that
// enclose nothing but holes stand for the convex hull of their ends and Points.
type Domain struct {
	Polygons []Polygon
	Segments []Segment
	Points   []Point  // become nodes where they lie in the domain
	Holes    []Point  // each removes the enclosure around it
	Regions  []Region // each names the enclosure around it
}

// A Polygon is the inside of one ring less the insides of others.
type Polygon struct {
	Outer  Ring
	Holes  []Ring
	Region string // names its triangles; optional
}

// A Ring is a closed curve of either orientation. Edge i runs from point i to
// the next, and the last edge back to point 0. Repeated points are ignored.
type Ring struct {
	Points []Point
	// Bulges is nil or has one entry per edge: the tangent of a quarter of the
	// angle its arc turns through, positive counter-clockwise, as in DXF.
	Bulges []float64
	Name   string   // names every edge; optional
	Names  []string // nil, or a further name for each edge
}

// A Segment is a straight line or, with a Bulge as in [Ring], an arc from A to B.
type Segment struct {
	A, B  Point
	Bulge float64
	Name  string
}

// A Region names the enclosure that contains a point.
type Region struct {
	At   Point
	Name string
}

// Rectangle returns the rectangle with opposite corners (x0, y0) and (x1, y1).
// Its sides are named left, right, bottom and top.
func Rectangle(x0, y0, x1, y1 float64) Ring {
	x0, x1 = min(x0, x1), max(x0, x1)
	y0, y1 = min(y0, y1), max(y0, y1)
	return Ring{
		Points: []Point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}},
		Names:  []string{"bottom", "right", "top", "left"},
	}
}

// Circle returns the circle of radius r about (x, y), as two arcs.
func Circle(x, y, r float64) Ring {
	return Ring{Points: []Point{{x + r, y}, {x - r, y}}, Bulges: []float64{1, 1}}
}
