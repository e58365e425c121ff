package meshio

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/mesh"
)

// reserve makes room for more items, on huge pages if the list is new.
func reserve[T any](list []T, more int) []T {
	if list == nil {
		return bulk.Room[T](more)
	}
	return slices.Grow(list, more)
}

// tag reads the number of a node or an element.
func (g *gmshFile) tag() int {
	if g.version == 4.1 {
		return g.size()
	}
	return g.integer()
}

// header reads the start of $Nodes or $Elements. Version 2 has no blocks.
func (g *gmshFile) header() (blocks, count int) {
	if g.version < 4 {
		if count = g.integer(); g.order != nil {
			g.line()
		}
		g.binary = g.order != nil
		return 0, count
	}
	g.binary = g.order != nil
	if blocks, count = g.size(), g.size(); g.version == 4.1 {
		g.size()
		g.size()
	}
	return blocks, count
}

// block reads the start of a block. Its kind is an element type, or says whether nodes are parametric.
func (g *gmshFile) block(left int) (entity gmshTag, kind, count int) {
	if entity = (gmshTag{g.integer(), g.integer()}); g.version == 4 {
		entity = gmshTag{entity.number, entity.dimension}
	}
	if kind, count = g.integer(), g.size(); count < 0 || count > left {
		g.failf("a block has %d entries, but only %d are left of those that the section announces", count, left)
		count = 0
	}
	g.fail(g.step(1))
	return entity, kind, count
}

func (g *gmshFile) readNodes(parametric bool) {
	blocks, count := g.header()
	g.fail(g.checkNodes(max(count, count+len(g.nodes))))
	count = g.fits(count, 4, "nodes")
	g.nodes, g.numbers.expected = reserve(g.nodes, count), len(g.nodes)+count
	if g.version < 4 {
		for ; count > 0 && g.err == nil; count-- {
			g.fail(g.numbers.add(g.tag()))
			if g.node(0); parametric {
				dimension, _ := g.integer(), g.integer()
				g.skipDoubles(dimension % 3)
			}
		}
	}
	for blocks = g.fits(blocks, 4, "blocks"); blocks > 0 && g.err == nil; blocks-- {
		count -= g.nodeBlock(count)
	}
}

func (g *gmshFile) nodeBlock(left int) int {
	entity, parametric, count := g.block(left)
	parameters := 0
	if parametric != 0 {
		parameters = min(entity.dimension, 3)
	}
	for i := 0; i < count && g.err == nil; i++ {
		if g.fail(g.numbers.add(g.tag())); g.version == 4 {
			g.node(parameters)
		}
		g.fail(g.step(1))
	}
	for i := 0; i < count && g.err == nil && g.version == 4.1; i++ {
		g.node(parameters)
	}
	return count
}

func (g *gmshFile) node(parameters int) {
	p, z := mesh.Point{X: g.double(), Y: g.double()}, g.double()
	if g.fail(checkPoint(p)); !(math.Abs(z) <= maxCoordinate) {
		g.failf("the node at %v has z = %v", p, z)
	}
	if z != 0 && g.heights == nil {
		g.heights = make([]float64, len(g.nodes), cap(g.nodes))
	}
	if g.nodes = append(g.nodes, p); g.heights != nil {
		g.heights = append(g.heights, z)
	}
	g.skipDoubles(parameters)
	g.fail(g.step(1))
}

// An elementType says how many nodes an element has, and of what order it is.
type elementType struct{ dimension, nodes, order int }

var elementTypes = map[int]elementType{
	15: {0, 1, 1},
	1:  {1, 2, 1}, 8: {1, 3, 2}, 26: {1, 4, 3}, 27: {1, 5, 4}, 28: {1, 6, 5},
	2: {2, 3, 1}, 9: {2, 6, 2}, 20: {2, 9, 3}, 21: {2, 10, 3}, 22: {2, 12, 4}, 23: {2, 15, 4}, 24: {2, 15, 5}, 25: {2, 21, 5},
}

// mostElementNodes is the most nodes of any of elementTypes.
const mostElementNodes = 21

func (g *gmshFile) elementType(number int) elementType {
	kind, known := elementTypes[number]
	switch {
	case known:
	case slices.Contains([]int{3, 10, 16, 36, 37, 38, 39, 40, 41}, number):
		g.fail(errors.New("the mesh has quadrilaterals, and only triangles are read: mesh it again without Recombine"))
	case number >= 4 && number <= 19 || number >= 29 && number <= 31 || number == 92 || number == 93:
		g.fail(errors.New("the mesh has volume cells, and only plane triangles are read: mesh a plane surface (gmsh -2)"))
	default:
		g.failf("elements of type %d are not read: only points, lines and triangles up to order 5 are", number)
	}
	return kind
}

func (g *gmshFile) readElements() {
	blocks, count := g.header()
	g.fail(g.checkTriangles(max(count, count+len(g.triangles))))
	count = g.fits(count, 2, "elements")
	room := min(count, 2*len(g.nodes))
	g.triangles, g.region = reserve(g.triangles, room), reserve(g.region, room)
	if g.version < 4 {
		g.taggedElements(count)
	}
	for blocks = g.fits(blocks, 4, "blocks"); blocks > 0 && g.err == nil; blocks-- {
		entity, number, size := g.block(count)
		if count -= size; size == 0 {
			continue
		}
		kind := g.elementType(number)
		group, listed := g.entities[entity]
		if !listed {
			group = noGroup
		}
		for ; size > 0 && g.err == nil; size-- {
			g.tag()
			g.element(kind, group, entity.number)
		}
	}
}

// taggedElements reads the elements of version 2, which each carry their tags.
// A binary file gives the type and the number of tags once for a run of them.
func (g *gmshFile) taggedElements(count int) {
	var kind elementType
	group, number, physical, tags, run := noGroup, -1, 0, 0, 0
	setType := func(n int) {
		if n != number || kind.nodes == 0 {
			kind, number = g.elementType(n), n
		}
	}
	for ; count > 0 && g.err == nil; count, run = count-1, run-1 {
		for g.binary && run <= 0 && g.err == nil {
			setType(g.integer())
			run, tags = g.integer(), g.integer()
			g.fail(g.step(1))
		}
		if g.tag(); !g.binary {
			setType(g.integer())
			tags = g.integer()
		}
		var first [2]int // the physical group and the entity
		for k := 0; k < tags && g.err == nil; k++ {
			if tag := g.integer(); k < len(first) {
				first[k] = tag
			}
		}
		if first[0] != physical {
			group, physical = g.physicalGroup(first[0]), first[0]
		}
		g.element(kind, group, first[1])
	}
}

// element reads the nodes of an element. The corners come first, and then the nodes along each side in turn.
func (g *gmshFile) element(kind elementType, group int32, entity int) {
	var nodes [mostElementNodes]int32
	for k := range kind.nodes {
		var err error
		if nodes[k], err = g.numbers.place(g.tag()); err != nil {
			g.fail(err)
		}
	}
	switch g.fail(g.step(1)); {
	case g.err != nil:
	case kind.dimension == 2:
		corners := [3]int32(nodes[:3])
		if g.addTriangle(corners, max(group, noGroup)); kind.order > 1 {
			along := kind.order - 1
			g.curve(corners, [3]int32{nodes[3+along/2], nodes[3+along+along/2], nodes[3+2*along+along/2]})
		}
	case kind.dimension == 1 && group == noGroup && entity > 0:
		g.ungrouped = append(g.ungrouped, mesh.Edge{Nodes: [2]int32(nodes[:2]), Names: []string{strconv.Itoa(entity)}})
	case kind.dimension == 1 && group != partitionCut:
		g.addEdge([2]int32(nodes[:2]), group)
	}
}
