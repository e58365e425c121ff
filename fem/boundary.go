package fem

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

// matchEdges returns the edges that each entry of p.Boundaries holds on.
func (l *layout) matchEdges(ctx context.Context) ([][]mesh.Edge, error) {
	entries, points := l.equation.Boundaries, l.mesh.Points()
	if err := l.checkEdgeNames(); err != nil {
		return nil, err
	}
	matched, shadowed := make([][]mesh.Edge, len(entries)), make([]bool, len(entries))
	for k, e := range l.mesh.Edges() {
		if k%batch == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		periodic, taken := l.equation.isPeriodic(e), false
		for i := range entries {
			entry := &entries[i]
			if len(entry.On) == 0 && (e.Interior || periodic) || taken && (shadowed[i] || len(matched[i]) > 0) || !entry.matches(e, points) {
				continue
			}
			switch {
			case taken:
				shadowed[i] = true
			case !periodic:
				matched[i], taken = append(matched[i], e), true
			}
		}
	}
	// The last entry is the default, which may well be left with nothing.
	for i, edges := range matched[:len(entries)-1] {
		switch {
		case len(edges) > 0:
		case shadowed[i]:
			l.warnings = append(l.warnings, fmt.Sprintf("boundary %d has no effect: earlier entries hold on every edge that it matches", i+1))
		default:
			l.warnings = append(l.warnings, fmt.Sprintf("boundary %d matches no edge", i+1))
		}
	}
	return matched, nil
}

func (l *layout) checkEdgeNames() error {
	names, periodic := nameSet{}, nameSet{}
	for _, e := range l.mesh.Edges() {
		names.add(e.Names)
	}
	for _, pair := range l.equation.Periodic {
		for _, name := range pair {
			if err := names.require("edge", name); err != nil {
				return fmt.Errorf("periodic: %w", err)
			}
		}
		periodic.add(pair[:])
	}
	for i, entry := range l.equation.Boundaries {
		for _, name := range entry.On {
			if err := names.require("edge", name); err != nil {
				return fmt.Errorf("boundary %d: %w", i+1, err)
			}
			if periodic[name] {
				return fmt.Errorf("boundary %d: the side %s is periodic, so it can have no other condition", i+1, quote(name))
			}
		}
	}
	return nil
}

func hasName(e mesh.Edge, names ...string) bool {
	return slices.ContainsFunc(e.Names, func(name string) bool { return slices.Contains(names, name) })
}

func (b *Boundary) matches(e mesh.Edge, points []mesh.Point) bool {
	if len(b.On) > 0 && !hasName(e, b.On...) {
		return false
	}
	p, q := points[e.Nodes[0]], points[e.Nodes[1]]
	return b.Where == nil || b.Where((p.X+q.X)/2+e.Bulge/2*(q.Y-p.Y), (p.Y+q.Y)/2-e.Bulge/2*(q.X-p.X))
}

func distance(p, q mesh.Point) float64 { return math.Hypot(q.X-p.X, q.Y-p.Y) }

// sites are places where a field is sampled for a few slots, each with its share
// of length or area. Slots ascend, and repeat where periodic nodes share one.
type sites struct {
	slots, nodes []int32
	at           []mesh.Point
	weights      []float64
}

// newSites takes the weight of each node.
func (l *layout) newSites(weights map[int32]float64) sites {
	keys := make([]int64, 0, len(weights))
	for node := range weights {
		keys = append(keys, int64(l.slot[node])<<32|int64(node))
	}
	slices.Sort(keys)
	s := sites{make([]int32, len(keys)), make([]int32, len(keys)), make([]mesh.Point, len(keys)), make([]float64, len(keys))}
	for k, key := range keys {
		node := int32(key)
		s.slots[k], s.nodes[k], s.at[k], s.weights[k] = int32(key>>32), node, l.mesh.Points()[node], weights[node]
	}
	return s
}

// edgeSites gives each end of each edge half its length.
func (l *layout) edgeSites(edges []mesh.Edge) sites {
	weights, points := make(map[int32]float64, len(edges)), l.mesh.Points()
	for _, e := range edges {
		half := distance(points[e.Nodes[0]], points[e.Nodes[1]]) / 2
		weights[e.Nodes[0]] += half
		weights[e.Nodes[1]] += half
	}
	return l.newSites(weights)
}

// below returns the sites whose slots are below the given one.
func (s sites) below(slot int) sites {
	n, _ := slices.BinarySearch(s.slots, int32(slot))
	return sites{s.slots[:n], s.nodes[:n], s.at[:n], s.weights[:n]}
}
