package fem

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/sparse"
)

// batch is how many rows or points a thread takes at a time.
const (
	batchBits = 10
	batch     = 1 << batchBits
)

// layout is the part of a system that does not change with time.
//
// Each node has a slot for its value. The unknowns come first, in node order,
// and then the Dirichlet nodes, by boundary entry. Periodic copies share a slot.
type layout struct {
	mesh     *mesh.Mesh
	equation *Problem
	warnings []string

	slot  []int32 // by node
	nodes []int32 // by slot: where its fields are sampled
	free  int     // the number of unknowns

	periodic bool // some nodes share a slot

	// entries follows equation.Boundaries.
	entries []entryLayout
	// seam has the periodic copies, each with its own lumped mass.
	seam sites
	// mass is by slot; ownMass is the same without the seam.
	mass, ownMass []float64

	// diffusions lists the diffusion fields, the default first, and regionField gives each region's.
	diffusions  []namedField
	regionField []int32

	prolonged     sync.Once
	prolongations []*sparse.Matrix
}

// entryLayout is where a boundary entry holds.
type entryLayout struct {
	sites
	// from and to delimit the slots that take its value.
	from, to int
}

type namedField struct {
	name string
	Field
}

func newLayout(ctx context.Context, m *mesh.Mesh, p *Problem) (*layout, error) {
	l := &layout{mesh: m, equation: p, entries: make([]entryLayout, len(p.Boundaries))}
	if err := l.matchRegions(); err != nil {
		return nil, err
	}
	matched, err := l.matchEdges(ctx)
	if err != nil {
		return nil, err
	}
	periodic, err := findCopies(m, p.Periodic)
	if err != nil {
		return nil, err
	}
	l.periodic = len(periodic) > 0
	l.number(matched, periodic)
	for k, b := range p.Boundaries {
		if b.Flux != nil || b.Lower != nil || b.Upper != nil {
			l.entries[k].sites = l.edgeSites(matched[k])
		}
	}
	return l, nil
}

func (l *layout) matchRegions() error {
	l.diffusions = []namedField{{"diffusion", l.equation.Diffusion}}
	if len(l.equation.RegionDiffusion) == 0 {
		return nil
	}
	_, regions := l.mesh.Regions()
	known, number := nameSet{}, map[string]int32{}
	for _, names := range regions {
		known.add(names)
	}
	for _, name := range slices.Sorted(maps.Keys(l.equation.RegionDiffusion)) {
		if err := known.require("region", name); err != nil {
			return err
		}
		number[name] = int32(len(l.diffusions))
		l.diffusions = append(l.diffusions, namedField{regionDiffusionName(name), l.equation.RegionDiffusion[name]})
	}
	l.regionField = make([]int32, len(regions))
	for region, names := range regions {
		if k := slices.IndexFunc(names, func(name string) bool { return number[name] > 0 }); k >= 0 {
			l.regionField[region] = number[names[k]]
		}
	}
	return nil
}

// number gives each node its slot.
func (l *layout) number(matched [][]mesh.Edge, periodic copies) {
	const taken = -1
	l.slot = bulk.Make[int32](len(l.mesh.Points()))
	var fixed []int32
	for k, b := range l.equation.Boundaries {
		l.entries[k].from = len(fixed)
		for _, e := range matched[k] {
			for _, node := range e.Nodes {
				if original := periodic.original(node); b.Value != nil && l.slot[original] != taken {
					l.slot[original], fixed = taken, append(fixed, node)
				}
			}
		}
		l.entries[k].to = len(fixed)
	}
	skipped := slices.Collect(maps.Keys(periodic))
	for _, node := range fixed {
		skipped = append(skipped, periodic.original(node))
	}
	l.nodes, l.free = bulk.Make[int32](len(l.slot)-len(periodic)), len(l.slot)-len(skipped)
	l.numberUnknowns(skipped)
	for k, node := range fixed {
		l.slot[periodic.original(node)], l.nodes[l.free+k] = int32(l.free+k), node
	}
	for node := range periodic {
		l.slot[node] = l.slot[periodic.original(node)]
	}
	for k := range l.entries {
		l.entries[k].from += l.free
		l.entries[k].to += l.free
	}
}

// numberUnknowns numbers the nodes in order, less those that are skipped.
func (l *layout) numberUnknowns(skipped []int32) {
	slices.Sort(skipped)
	parallel.For(0, len(l.slot), 32*batch, func(_, lo, hi int) {
		passed, _ := slices.BinarySearch(skipped, int32(lo))
		slot, nodes := l.slot, l.nodes
		for node := lo; node < hi; node++ {
			if passed < len(skipped) && int(skipped[passed]) == node {
				passed++
			} else {
				slot[node], nodes[node-passed] = int32(node-passed), int32(node)
			}
		}
	})
}

// setMass takes the lumped mass of each slot, and sets apart that of periodic copies.
func (l *layout) setMass(mass []float64) {
	l.mass, l.ownMass = mass, mass
	if !l.periodic {
		return
	}
	points, shares := l.mesh.Points(), map[int32]float64{}
	for _, t := range l.mesh.Triangles() {
		for _, node := range t {
			if l.nodes[l.slot[node]] != node {
				_, _, _, twiceArea := sideProducts(points[t[0]], points[t[1]], points[t[2]])
				shares[node] += twiceArea / 6
			}
		}
	}
	l.seam, l.ownMass = l.newSites(shares), slices.Clone(mass)
	for k, slot := range l.seam.slots {
		l.ownMass[slot] -= l.seam.weights[k]
	}
}

// place returns where a slot's fields are sampled.
func (l *layout) place(slot int) mesh.Point { return l.mesh.Points()[l.nodes[slot]] }

// gather fills at with the places of the slots from the given one on.
func (l *layout) gather(at []mesh.Point, from int) {
	points := l.mesh.Points()
	for k, node := range l.nodes[from : from+len(at)] {
		at[k] = points[node]
	}
}

// overSlots calls body in parallel on batches of the slots from one to another, with their places.
func (l *layout) overSlots(ctx context.Context, from, to int, body func(at []mesh.Point, lo, hi int) error) error {
	const grain = 4 * batch
	buffers := make([][]mesh.Point, parallel.Workers(0))
	return parallel.Try(ctx, len(buffers), to-from, grain, func(worker, lo, hi int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]mesh.Point, min(grain, to-from))
		}
		at := buffers[worker][:hi-lo]
		l.gather(at, from+lo)
		return body(at, from+lo, from+hi)
	})
}
