package mesh

import (
	"errors"
	"fmt"
	"sync"
)

// Point is a place in the plane.
type Point struct{ X, Y float64 }

// String returns "(x, y)", with enough digits for map coordinates.
func (p Point) String() string { return fmt.Sprintf("(%.10g, %.10g)", p.X+0, p.Y+0) }

// Edge is a side of a triangle that lies on the boundary, or that is named or
// constrained inside the domain.
type Edge struct {
	Nodes [2]int32
	// Names are the names and markers of the edge; marker 3 is "3".
	Names []string
	// Bulge is tan(a/4) if the edge is the chord of an arc of a radians, positive
	// when the arc runs counter-clockwise from Nodes[0] to Nodes[1].
	Bulge float64
	// Interior says that the edge has a triangle on each side. [New] sets it.
	Interior bool
}

// Solution is a set of fields with a value for each node of a mesh. All but
// Mesh and U may be nil.
type Solution struct {
	Mesh *Mesh
	Time float64
	U    []float64
	// Sub and Super are the bracket that encloses the discrete solution.
	Sub, Super []float64
	// Force is the contact force per area, or per length where an obstacle binds
	// on the boundary alone: at least 0 on Lower and at most 0 on Upper.
	Force []float64
	// Lower and Upper are the obstacles, infinite where there is none.
	Lower, Upper []float64
	// Contact is -1 on Lower, 1 on Upper, and 0 elsewhere and at Dirichlet nodes.
	Contact []int8
}

// Mesh is a conforming triangulation, with the coarser meshes that it was split
// from. Nil and the zero value are empty.
type Mesh struct {
	// geometry gives nil on an empty mesh. Levels between two meshes that the
	// caller holds keep none, and split their coarser mesh again on demand.
	geometry    func() *geometry
	edges       []Edge
	regionNames [][]string
	warnings    []string
	quality     Quality

	coarser *Mesh
	parents [][2]int32

	triangles cached[boxTree]
	boundary  cached[*segmentIndex]
	chords    cached[*segmentIndex]
}

// geometry is the part of a mesh that takes the memory.
type geometry struct {
	points    []Point
	triangles [][3]int32
	region    []int32
}

var errEmptyMesh = errors.New("the mesh is empty")

// cached holds a value that is computed on first use.
type cached[T any] struct {
	once  sync.Once
	value T
}

func (c *cached[T]) get(compute func() T) T {
	c.once.Do(func() { c.value = compute() })
	return c.value
}

func (g *geometry) kept() func() *geometry { return func() *geometry { return g } }

func (g *geometry) corners(t int) (a, b, c Point) {
	tri := &g.triangles[t]
	return g.points[tri[0]], g.points[tri[1]], g.points[tri[2]]
}

// twiceArea is positive when a, b, c run counter-clockwise.
func twiceArea(a, b, c Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

func (m *Mesh) empty() bool { return m == nil || m.geometry == nil }

func (m *Mesh) orEmpty() *Mesh {
	if m == nil {
		return new(Mesh)
	}
	return m
}

// Points returns the place of each node.
func (m *Mesh) Points() []Point {
	if m.empty() {
		return nil
	}
	return m.geometry().points
}

// Triangles returns the three nodes of each triangle, counter-clockwise.
func (m *Mesh) Triangles() [][3]int32 {
	if m.empty() {
		return nil
	}
	return m.geometry().triangles
}

// Edges returns every boundary edge, and the named or constrained interior ones.
func (m *Mesh) Edges() []Edge { return m.orEmpty().edges }

// Regions returns the region of each triangle and the names of each region.
// Triangle t has the names names[region[t]], or none if region[t] is negative.
// Both are nil for a mesh without regions.
func (m *Mesh) Regions() (region []int32, names [][]string) {
	if m.empty() || m.regionNames == nil {
		return nil, nil
	}
	return m.geometry().region, m.regionNames
}

// Warnings returns what the makers of the mesh want its user to know.
func (m *Mesh) Warnings() []string { return m.orEmpty().warnings }

// Coarser returns the mesh that m was split from, or nil. Its triangle t became
// the triangles 4t to 4t+3 of m, and its edge e the edges 2e and 2e+1.
func (m *Mesh) Coarser() *Mesh { return m.orEmpty().coarser }

// Parents returns, for each node, the two nodes of the coarser mesh that it lies
// between, the lower first. They are equal for a node that was kept, and kept
// nodes keep their order. It returns nil if there is no coarser mesh.
func (m *Mesh) Parents() [][2]int32 { return m.orEmpty().parents }
