package obstacle

import (
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/mesh"
)

func triangleArea(points []mesh.Point, t [3]int32) float64 {
	a, b, c := points[t[0]], points[t[1]], points[t[2]]
	return ((b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X)) / 2
}

// nodalAreas gives each node a third of the area of its triangles.
func nodalAreas(m *mesh.Mesh) []float64 {
	points := m.Points()
	areas := bulk.Make[float64](len(points))
	for _, t := range m.Triangles() {
		third := triangleArea(points, t) / 3
		for _, node := range t {
			areas[node] += third
		}
	}
	return areas
}
