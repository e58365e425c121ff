package fem

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

func (p *Problem) isPeriodic(e mesh.Edge) bool {
	return slices.ContainsFunc(p.Periodic, func(pair [2]string) bool { return hasName(e, pair[:]...) })
}

// copies maps each node that is a periodic copy to a lower node with the same value.
type copies map[int32]int32

// original returns the lowest node with the same value.
func (c copies) original(node int32) int32 {
	for {
		lower, ok := c[node]
		if !ok {
			return node
		}
		node = lower
	}
}

func (c copies) join(a, b int32) {
	if a, b = c.original(a), c.original(b); a != b {
		c[max(a, b)] = min(a, b)
	}
}

func findCopies(m *mesh.Mesh, pairs [][2]string) (copies, error) {
	found := copies{}
	for _, pair := range pairs {
		if err := found.pair(m.Points(), newSide(m, pair[0]), newSide(m, pair[1])); err != nil {
			return nil, fmt.Errorf("the sides %s and %s cannot be periodic: %w", quote(pair[0]), quote(pair[1]), err)
		}
	}
	return found, nil
}

// periodicSide is the nodes of the edges that have one name.
type periodicSide struct {
	nodes        []int32
	lo, hi       mesh.Point // corners of their box
	shortestEdge float64
}

func newSide(m *mesh.Mesh, name string) periodicSide {
	inf, points, nodes := math.Inf(1), m.Points(), map[int32]bool{}
	s := periodicSide{lo: mesh.Point{X: inf, Y: inf}, hi: mesh.Point{X: -inf, Y: -inf}, shortestEdge: inf}
	for _, e := range m.Edges() {
		if !hasName(e, name) {
			continue
		}
		s.shortestEdge = min(s.shortestEdge, distance(points[e.Nodes[0]], points[e.Nodes[1]]))
		for _, node := range e.Nodes {
			p := points[node]
			nodes[node] = true
			s.lo, s.hi = mesh.Point{X: min(s.lo.X, p.X), Y: min(s.lo.Y, p.Y)}, mesh.Point{X: max(s.hi.X, p.X), Y: max(s.hi.Y, p.Y)}
		}
	}
	s.nodes = slices.Sorted(maps.Keys(nodes))
	return s
}

// pair joins each node of side a with the node of side b that a shift takes it to.
func (c copies) pair(points []mesh.Point, a, b periodicSide) error {
	const advice = "use a grid of cells, or a mesh made with matching sides"
	tolerance := 1e-4 * min(a.shortestEdge, b.shortestEdge)
	switch {
	case len(a.nodes) != len(b.nodes):
		return fmt.Errorf("they have %d and %d nodes; %s", len(a.nodes), len(b.nodes), advice)
	case distance(a.lo, b.lo) <= tolerance:
		return fmt.Errorf("one is not the other shifted, since both start at %v", a.lo)
	}
	// Sorting along a slanted direction keeps the nodes of a stepped side apart.
	along := func(p mesh.Point) float64 { return 0.8*(p.X-b.lo.X) + 0.5772*(p.Y-b.lo.Y) }
	slices.SortFunc(b.nodes, func(i, j int32) int { return cmp.Compare(along(points[i]), along(points[j])) })
	for _, node := range a.nodes {
		image := mesh.Point{X: points[node].X - a.lo.X + b.lo.X, Y: points[node].Y - a.lo.Y + b.lo.Y}
		k, _ := slices.BinarySearchFunc(b.nodes, along(image)-tolerance, func(i int32, least float64) int {
			return cmp.Compare(along(points[i]), least)
		})
		for k < len(b.nodes) && distance(points[b.nodes[k]], image) > tolerance {
			k++
		}
		if k == len(b.nodes) {
			return fmt.Errorf("the node at %v has no partner at %v; %s", points[node], image, advice)
		}
		c.join(node, b.nodes[k])
	}
	return nil
}
