package meshio

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"

	"github.com/obstacle/obstacle/mesh"
)

// triangleMesh reads a .node and an .ele file, given the content of either.
func (r *reader) triangleMesh(extension, content string) error {
	if err := r.noFeature("a mesh"); err != nil {
		return err
	}
	if extension == ".ele" {
		nodes, err := r.nodesBeside(r.checkNodes)
		if err != nil {
			return err
		}
		return r.elements(nodes, content)
	}
	nodes, err := r.nodeFile(content, r.checkNodes)
	if err != nil {
		return err
	}
	path, elements, err := r.beside(".ele")
	if errors.Is(err, fs.ErrNotExist) {
		return r.lonelyNodes(nodes)
	} else if err != nil {
		return err
	}
	return inFile(path, r.elements(nodes, elements))
}

// lonelyNodes makes an outline of a .node file that has no triangles.
func (r *reader) lonelyNodes(nodes *vertices) error {
	path, content, err := r.beside(".poly")
	if errors.Is(err, fs.ErrNotExist) {
		r.warn("there is no .ele or .poly file beside it, so the domain is the convex hull of its vertices")
		r.Domain = &mesh.Domain{Points: nodes.points}
		return r.spend(len(nodes.points))
	} else if err != nil {
		return err
	}
	r.warn("there is no .ele file beside it, so the outline in %s was read", path)
	return inFile(path, r.poly(content))
}

func (r *reader) elements(nodes *vertices, content string) error {
	w := r.newRows(content)
	count := w.header("triangles")
	corners, attributes := w.optional(1, 3), w.optional(2, 0)
	if corners != 3 && corners != 6 {
		w.fail(fmt.Errorf("the cells have %d nodes: only triangles are read, not quadrilaterals or volumes", corners))
	}
	c := newCells(r, nodes.points)
	w.fail(c.checkTriangles(count))
	for i := 0; w.item(i, count, 1+corners, "triangles"); i++ {
		triangle := [3]int32{w.node(1, nodes), w.node(2, nodes), w.node(3, nodes)}
		group := noGroup
		if attributes > 0 && w.has(1+corners) {
			group = c.group(attributeName(w.number(1 + corners)))
		}
		c.addTriangle(triangle, group)
		if corners == 6 { // each further node faces the corner of its rank
			if middles := [3]int32{w.node(6, nodes), w.node(4, nodes), w.node(5, nodes)}; w.err == nil {
				c.curve(triangle, middles)
			}
		}
	}
	if err := w.end("triangles"); err != nil {
		return err
	}
	if err := r.markEdges(c, nodes); err != nil {
		return err
	}
	return c.finish()
}

// markEdges takes the markers from a .edge or .poly file beside the mesh, else from the nodes.
func (r *reader) markEdges(c *cells, nodes *vertices) error {
	for _, extension := range []string{".edge", ".poly"} {
		path, content, err := r.beside(extension)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		w := r.newRows(content)
		if extension == ".poly" && w.header("vertices") != 0 {
			continue // its segments join its own vertices
		}
		edges, marked := w.edges(nodes, 3*r.maxNodes)
		if w.err != nil {
			return inFile(path, w.err)
		}
		for _, edge := range edges {
			if edge.marker != 0 {
				c.addEdge(edge.nodes, c.group(strconv.Itoa(edge.marker)))
			}
		}
		if marked {
			return nil
		}
	}
	if nodes.markers == nil {
		return nil
	}
	return r.markFromNodes(c, nodes)
}

// markFromNodes gives each boundary edge the marker of its ends. Where they
// differ, one end is a corner that bears the marker of the next side, so the end
// where the boundary runs straighter decides.
func (r *reader) markFromNodes(c *cells, nodes *vertices) error {
	uses := map[[2]int32]int{}
	var sides [][2]int32
	for _, t := range c.triangles {
		for k := range 3 {
			if side := ordered(t[k], t[(k+1)%3]); nodes.markers[side[0]] != 0 && nodes.markers[side[1]] != 0 {
				uses[side]++
				sides = append(sides, side)
			}
		}
		if err := r.step(1); err != nil {
			return err
		}
	}
	turn := map[int32]mesh.Point{} // the sum of the unit vectors along the boundary from a node
	for _, side := range sides {
		if a, b := side[0], side[1]; uses[side] == 1 {
			along := minus(nodes.points[b], nodes.points[a])
			turn[a], turn[b] = plus(turn[a], 1/norm(along), along), plus(turn[b], -1/norm(along), along)
		}
	}
	for _, side := range sides {
		if a, b := side[0], side[1]; uses[side] == 1 {
			if norm(turn[b]) < norm(turn[a]) {
				a = b
			}
			c.addEdge(side, c.group(strconv.Itoa(nodes.markers[a])))
		}
	}
	return nil
}
