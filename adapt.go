package obstacle

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// adapt meshes and solves again, as often as the settings ask. If a round cannot be
// made, such as for too many nodes, the result before it stands with a warning.
func (j *job) adapt(ctx context.Context, r *Result) (*Result, error) {
	for round := range j.settings.Adapt {
		settings := j.settings.Mesh
		shrink := 2.0
		if round == 0 { // a band this thin costs few nodes
			shrink = 6
		}
		settings.SizeAt = wantedSizes(ctx, r, shrink)
		var next *Result
		m, err := j.triangulate(ctx, &settings)
		if err == nil {
			next, err = j.solveOn(ctx, m)
		}
		switch {
		case err == nil:
			r = next
		case ctx.Err() != nil:
			r.Status = ncp.Interrupted
			return r, ctx.Err()
		case next != nil:
			return next, err
		default:
			r.Warnings = append(r.Warnings, fmt.Sprintf("the mesh was adapted %d of %d times: %v", round, j.settings.Adapt, err))
			return r, nil
		}
	}
	return r, nil
}

// wantedSizes returns the edge length for the next mesh: the present one over shrink
// along the free boundary, less where u bends most, and nowhere more.
// If ctx ends, the sizes are left unfinished.
func wantedSizes(ctx context.Context, r *Result, shrink float64) func(x, y float64) float64 {
	m := r.Solution.Mesh
	present, areas := nodalSizes(m)
	sizes := spreadError(ctx, present, areas, bending(r.Solution))
	band, count := freeBoundaryNodes(r), 0.0
	for _, marked := range band {
		if marked {
			count++
		}
	}
	const mostGrowth = 4 // of all the nodes, however long the free boundary is
	shrink = min(shrink, math.Sqrt(mostGrowth*float64(len(band))/count))
	for node, marked := range band {
		if marked {
			sizes[node] = min(sizes[node], present[node]/shrink)
		}
	}
	grade(ctx, m, sizes)
	largest := slices.Max(sizes)
	return func(x, y float64) float64 {
		if size, inside := m.Interpolate(sizes, mesh.Point{X: x, Y: y}); inside {
			return size
		}
		return largest
	}
}

// nodalSizes returns the side of the equilateral triangle with the mean area of those
// at each node, and the node's share of their area.
func nodalSizes(m *mesh.Mesh) (sizes, areas []float64) {
	areas = nodalAreas(m)
	sizes = make([]float64, len(areas))
	for _, t := range m.Triangles() {
		for _, node := range t {
			sizes[node]++
		}
	}
	for node, triangles := range sizes {
		sizes[node] = math.Sqrt(4 * math.Sqrt(3) * areas[node] / triangles)
	}
	return sizes, areas
}

// bending returns, for each node off the obstacles, how far u on its triangles is from
// one plane: about h^2 times the second derivatives, as the error is. On an obstacle it is 0.
func bending(s *mesh.Solution) []float64 {
	points, triangles := s.Mesh.Points(), s.Mesh.Triangles()
	// gradient returns that of u on t, times the area of t.
	gradient := func(t [3]int32) (g mesh.Point) {
		for k, node := range t {
			from, to, rise := points[t[(k+1)%3]], points[t[(k+2)%3]], s.U[node]-s.U[t[0]]
			g.X, g.Y = g.X+rise*(from.Y-to.Y)/2, g.Y+rise*(to.X-from.X)/2
		}
		return g
	}
	mean, areas := make([]mesh.Point, len(points)), nodalAreas(s.Mesh)
	for _, t := range triangles {
		g := gradient(t)
		for _, node := range t {
			mean[node].X += g.X / (3 * areas[node])
			mean[node].Y += g.Y / (3 * areas[node])
		}
	}
	bend := make([]float64, len(points))
	for _, t := range triangles {
		g, area := gradient(t), triangleArea(points, t)
		for _, node := range t {
			if s.Contact[node] == 0 {
				bend[node] += math.Hypot(g.X-area*mean[node].X, g.Y-area*mean[node].Y) / math.Sqrt(areas[node])
			}
		}
	}
	return bend
}

// spreadError shrinks the sizes where the bending exceeds a level, to bring it down
// to that level, which is chosen so that the nodes grow by a set share.
func spreadError(ctx context.Context, present, areas, bend []float64) []float64 {
	const growth, mostShrink = 1.5, 3
	sizes := slices.Clone(present)
	nodesAt := func(level float64) (count float64) {
		for i, size := range present {
			if sizes[i] = size; bend[i] > level {
				sizes[i] *= max(math.Sqrt(level/bend[i]), 1.0/mostShrink)
			}
			count += areas[i] / sizes[i] / sizes[i]
		}
		return count
	}
	hi := slices.Max(bend)
	lo, wanted := hi*1e-4, growth*nodesAt(hi)
	for halvings := 12; halvings > 0 && ctx.Err() == nil; halvings-- {
		if level := math.Sqrt(lo) * math.Sqrt(hi); nodesAt(level) > wanted {
			lo = level
		} else {
			hi = level
		}
	}
	return sizes
}

// freeBoundaryNodes marks the ends of the edges whose unknowns differ in contact, and
// the next layer in contact, since a discrete contact set overshoots by up to an edge.
func freeBoundaryNodes(r *Result) []bool {
	contact, triangles := r.Solution.Contact, r.Solution.Mesh.Triangles()
	ends := make([]bool, len(contact))
	for _, t := range triangles {
		for k, a := range t {
			if b := t[(k+1)%3]; contact[a] != contact[b] {
				_, freeA := r.System.Unknown(int(a))
				if _, freeB := r.System.Unknown(int(b)); freeA && freeB {
					ends[a], ends[b] = true, true
				}
			}
		}
	}
	marked := slices.Clone(ends)
	for _, t := range triangles {
		for _, node := range t {
			marked[node] = marked[node] || contact[node] != 0 && (ends[t[0]] || ends[t[1]] || ends[t[2]])
		}
	}
	return marked
}

// grade lowers sizes until they change slowly enough for acute triangles to follow.
func grade(ctx context.Context, m *mesh.Mesh, sizes []float64) {
	const slope, passes = 0.35, 20
	points, triangles := m.Points(), slices.Clone(m.Triangles())
	for pass, changed := 0, true; changed && pass < passes && ctx.Err() == nil; pass++ {
		changed = false
		for _, t := range triangles {
			for k, a := range t {
				b := t[(k+1)%3]
				if sizes[a] > sizes[b] {
					a, b = b, a
				}
				if limit := sizes[a] + slope*math.Hypot(points[a].X-points[b].X, points[a].Y-points[b].Y); limit < 0.99*sizes[b] {
					sizes[b], changed = limit, true
				}
			}
		}
		slices.Reverse(triangles)
	}
}
