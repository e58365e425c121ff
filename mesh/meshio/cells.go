package meshio

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/mesh"
)

// noGroup is the group of a cell that has no names.
const noGroup int32 = -1

// maxNames is the most names and markers that one cell may have.
const maxNames = 64

// cells gathers the content of a mesh file. A group is a list of names.
type cells struct {
	*reader
	nodes     []mesh.Point
	triangles [][3]int32
	region    []int32 // the group of each triangle
	edges     []mesh.Edge
	groups    [][]string
	groupOf   map[string]int32
	bulges    map[[2]int32]float64 // of curved sides that only one triangle has so far
	highOrder bool
}

func newCells(r *reader, nodes []mesh.Point) *cells {
	return &cells{reader: r, nodes: nodes, groupOf: map[string]int32{}, bulges: map[[2]int32]float64{}}
}

func ordered(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// checkTriangles allows twice the two triangles a node that a plane mesh can
// have, since a file may list a triangle once for each group that it is in.
func (c *cells) checkTriangles(claimed int) error {
	if claimed > 4*c.maxNodes {
		return fmt.Errorf("the file claims %d cells, too many for the limit of %d nodes", claimed, c.maxNodes)
	}
	return nil
}

func (c *cells) group(names ...string) int32 {
	if len(names) == 0 {
		return noGroup
	}
	key := strings.Join(names, "\n")
	group, ok := c.groupOf[key]
	if !ok {
		group = int32(len(c.groups))
		c.groupOf[key] = group
		c.groups = append(c.groups, slices.Clone(names))
	}
	return group
}

func (c *cells) names(group int32) []string {
	if group == noGroup {
		return nil
	}
	return slices.Clip(c.groups[group])
}

func (c *cells) addTriangle(corners [3]int32, group int32) {
	c.triangles, c.region = append(c.triangles, corners), append(c.region, group)
}

func (c *cells) addEdge(ends [2]int32, group int32) {
	if group != noGroup {
		c.edges = append(c.edges, mesh.Edge{Nodes: ends, Names: c.names(group)})
	}
}

// curve notes the arcs of a second-order triangle. Side k runs from corner k through middles[k].
func (c *cells) curve(corners, middles [3]int32) {
	const straight = 1e-7
	c.highOrder = true
	for k, middle := range middles {
		side := ordered(corners[k], corners[(k+1)%3])
		bulge := bulgeThrough(c.nodes[side[0]], c.nodes[middle], c.nodes[side[1]])
		if _, inner := c.bulges[side]; inner {
			delete(c.bulges, side)
		} else if math.Abs(bulge) > straight && math.Abs(bulge) <= 1 {
			c.bulges[side] = bulge
		}
	}
}

// mergeRepeats keeps one copy of each triangle, with the names of all copies.
func (c *cells) mergeRepeats() error {
	if !slices.ContainsFunc(c.region, func(group int32) bool { return group != c.region[0] }) {
		return nil
	}
	places := make(map[[3]int32]int32, len(c.triangles))
	kept := int32(0)
	for i, t := range c.triangles {
		if err := c.step(1); err != nil {
			return err
		}
		key := t
		slices.Sort(key[:])
		first, repeated := places[key]
		if !repeated {
			places[key], c.triangles[kept], c.region[kept] = kept, t, c.region[i]
			kept++
			continue
		}
		names := c.names(c.region[first])
		for _, name := range c.names(c.region[i]) {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		if len(names) > maxNames {
			return fmt.Errorf("the triangle at %v has more than the limit of %d names", c.nodes[t[0]], maxNames)
		}
		c.region[first] = c.group(names...)
	}
	c.triangles, c.region = c.triangles[:kept], c.region[:kept]
	return nil
}

// regionNames numbers the groups that triangles are in from 0, and returns their names.
func (c *cells) regionNames() (names [][]string) {
	numbers := slices.Repeat([]int32{noGroup}, len(c.groups))
	for i, group := range c.region {
		if group == noGroup {
			continue
		}
		if numbers[group] == noGroup {
			numbers[group], names = int32(len(names)), append(names, c.groups[group])
		}
		c.region[i] = numbers[group]
	}
	return names
}

// finish makes the reader's mesh.
func (c *cells) finish() (err error) {
	for _, side := range slices.SortedFunc(maps.Keys(c.bulges), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }) {
		c.edges = append(c.edges, mesh.Edge{Nodes: side, Bulge: c.bulges[side]})
	}
	if c.highOrder {
		c.warn("the cells are of higher order: only their corners are nodes here")
	}
	names := c.regionNames()
	c.Mesh, err = mesh.New(c.ctx, mesh.Parts{Points: c.nodes, Triangles: c.triangles, Edges: c.edges, Region: c.region, RegionNames: names})
	return err
}
