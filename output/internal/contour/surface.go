// Package contour traces level lines, bands and outlines of piecewise linear
// fields on triangles. Every closed line has what it bounds on its left.
package contour

import (
	"math"

	"github.com/obstacle/obstacle/mesh"
)

// A Surface is a mesh, or a thinned copy of one for drawing.
type Surface struct {
	Points    []mesh.Point
	Triangles [][3]int32 // counter-clockwise
	Loops     [][]int32  // the boundary; each loop repeats its first point
	nodes     []int32    // the node of the mesh at each point; nil for the mesh itself
}

// Of returns the surface of m, which shares m's storage.
func Of(m *mesh.Mesh) *Surface {
	var rim [][2]int32
	for _, e := range m.Edges() {
		if !e.Interior {
			rim = append(rim, e.Nodes)
		}
	}
	return &Surface{Points: m.Points(), Triangles: m.Triangles(), Loops: Trails(rim)}
}

// Sample returns a nodal field of the mesh at the points of s. The result is
// values itself unless s has been thinned.
func (s *Surface) Sample(values []float64) []float64 {
	if s.nodes == nil || values == nil {
		return values
	}
	return s.Copy(nil, values)
}

// Copy is Sample into the storage of dst.
func (s *Surface) Copy(dst, values []float64) []float64 {
	if values == nil {
		return nil
	}
	if s.nodes == nil {
		return append(dst[:0], values...)
	}
	if cap(dst) < len(s.nodes) {
		dst = make([]float64, len(s.nodes))
	}
	dst = dst[:len(s.nodes)]
	for i, node := range s.nodes {
		dst[i] = values[node]
	}
	return dst
}

// Locate returns the positions of the given points.
func (s *Surface) Locate(trail []int32) []mesh.Point {
	line := make([]mesh.Point, len(trail))
	for i, node := range trail {
		line[i] = s.Points[node]
	}
	return line
}

// Join returns the lines that directed edges make.
func (s *Surface) Join(edges [][2]int32) (lines [][]mesh.Point) {
	for _, trail := range Trails(edges) {
		lines = append(lines, s.Locate(trail))
	}
	return lines
}

// Bounds returns the corners of the box around s.
func (s *Surface) Bounds() (lo, hi mesh.Point) {
	lo, hi = s.Points[0], s.Points[0]
	for _, loop := range s.Loops {
		for _, node := range loop {
			p := s.Points[node]
			lo, hi = mesh.Point{X: min(lo.X, p.X), Y: min(lo.Y, p.Y)}, mesh.Point{X: max(hi.X, p.X), Y: max(hi.Y, p.Y)}
		}
	}
	return lo, hi
}

// Area returns the area inside the boundary.
func (s *Surface) Area() float64 {
	area := 0.0
	for _, loop := range s.Loops {
		for i := 2; i < len(loop); i++ {
			area += Cross(s.Points[loop[0]], s.Points[loop[i-1]], s.Points[loop[i]]) / 2
		}
	}
	return area
}

// Cross returns twice the signed area of the triangle abc.
func Cross(a, b, c mesh.Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

// Window returns the triangles of s that may show in the box from lo to hi.
func (s *Surface) Window(lo, hi mesh.Point) *Surface {
	outside := make([]uint8, len(s.Points))
	for i, p := range s.Points {
		for bit, beyond := range [4]bool{p.X < lo.X, p.X > hi.X, p.Y < lo.Y, p.Y > hi.Y} {
			if beyond {
				outside[i] |= 1 << bit
			}
		}
	}
	return s.Select(func(t [3]int32) bool { return outside[t[0]]&outside[t[1]]&outside[t[2]] == 0 })
}

// Select returns the part of s whose triangles are wanted.
func (s *Surface) Select(wanted func(t [3]int32) bool) *Surface {
	part := &Surface{Points: s.Points, nodes: s.nodes}
	var edges [][2]int32
	for _, t := range s.Triangles {
		if wanted(t) {
			part.Triangles = append(part.Triangles, t)
			edges = append(edges, [2]int32{t[0], t[1]}, [2]int32{t[1], t[2]}, [2]int32{t[2], t[0]})
		}
	}
	part.Loops = Trails(cancel(edges))
	return part
}

// Thin returns a surface of about target points, or s if it has no more. The
// points in each cell of a grid merge into one of them (Rossignac and Borrel,
// 1993), so fields keep exact values. Cells are stretch times as wide as high.
// The result samples fields given at the points of s.
func (s *Surface) Thin(target int, stretch float64) *Surface {
	if len(s.Points) <= target {
		return &Surface{Points: s.Points, Triangles: s.Triangles, Loops: s.Loops}
	}
	lo, hi := s.Bounds()
	height := math.Sqrt(s.Area() / float64(target) / stretch)
	// The floor keeps cell numbers in range however little of the box is filled.
	height = max(height, (hi.Y-lo.Y)/float64(target), (hi.X-lo.X)/float64(target)/stretch)
	for {
		cluster, nodes := s.cluster(lo, height*stretch, height)
		if len(nodes) <= 2*target {
			return s.merged(cluster, nodes)
		}
		height *= 1.5 // lace: the boundary meets more cells than the area suggests
	}
}

// cluster returns the cell of each point and the point that stands for each
// cell: its sharpest boundary point, or else the one nearest its middle.
func (s *Surface) cluster(origin mesh.Point, width, height float64) (cluster, nodes []int32) {
	cluster = make([]int32, len(s.Points))
	cells := map[[2]int32]int32{}
	var merit []float64
	last, id := [2]int32{-1, -1}, int32(0)
	for i, p := range s.Points {
		x, y := (p.X-origin.X)/width+0.5, (p.Y-origin.Y)/height+0.5
		cell := [2]int32{int32(x), int32(y)}
		if cell != last {
			var known bool
			if id, known = cells[cell]; !known {
				id = int32(len(nodes))
				cells[cell] = id
				nodes, merit = append(nodes, int32(i)), append(merit, -1)
			}
			last = cell
		}
		cluster[i] = id
		dx, dy := x-float64(cell[0])-0.5, y-float64(cell[1])-0.5
		if m := -dx*dx - dy*dy; m > merit[id] {
			nodes[id], merit[id] = int32(i), m
		}
	}
	for _, loop := range s.Loops {
		before := loop[len(loop)-2]
		for k, node := range loop[:len(loop)-1] {
			a, b, c := s.Points[before], s.Points[node], s.Points[loop[k+1]]
			turn := math.Abs(math.Atan2(Cross(a, b, c), (b.X-a.X)*(c.X-b.X)+(b.Y-a.Y)*(c.Y-b.Y)))
			if id := cluster[node]; 1+turn > merit[id] {
				nodes[id], merit[id] = node, 1+turn
			}
			before = node
		}
	}
	return cluster, nodes
}

// merged maps triangles and boundary alike, so the one still bounds the other.
func (s *Surface) merged(cluster, nodes []int32) *Surface {
	thin := &Surface{Points: s.Locate(nodes), nodes: nodes, Triangles: make([][3]int32, 0, 2*len(nodes))}
	for _, t := range s.Triangles {
		if a, b, c := cluster[t[0]], cluster[t[1]], cluster[t[2]]; a != b && b != c && c != a {
			thin.Triangles = append(thin.Triangles, [3]int32{a, b, c})
		}
	}
	var rim [][2]int32
	for _, loop := range s.Loops {
		for k := 1; k < len(loop); k++ {
			if a, b := cluster[loop[k-1]], cluster[loop[k]]; a != b {
				rim = append(rim, [2]int32{a, b})
			}
		}
	}
	thin.Loops = Trails(cancel(rim))
	return thin
}
