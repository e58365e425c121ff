package meshio

import (
	"regexp"
	"strconv"

	"github.com/obstacle/obstacle/mesh"
)

var freeFEMStart = regexp.MustCompile(`^\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*\n`)

// freeFEM reads the other format that has the extension .msh: three counts, and
// then the vertices, triangles and boundary edges, each with a label.
func (r *reader) freeFEM(content string) error {
	if err := r.noFeature("a mesh"); err != nil {
		return err
	}
	w, nodes := r.newRows(content), &vertices{}
	points, triangles, edges := w.header("vertices"), w.integer(1), w.integer(2)
	w.fail(r.checkNodes(points))
	for i := 0; w.item(i, points, 3, "vertices"); i++ {
		p := mesh.Point{X: w.number(0), Y: w.number(1)}
		w.fail(checkPoint(p))
		w.fail(nodes.add(i + 1))
		nodes.points = append(nodes.points, p)
	}
	c := newCells(r, nodes.points)
	w.fail(c.checkTriangles(triangles))
	for i := 0; w.item(i, triangles, 4, "triangles"); i++ {
		c.addTriangle([3]int32{w.node(0, nodes), w.node(1, nodes), w.node(2, nodes)}, c.group(strconv.Itoa(w.integer(3))))
	}
	for i := 0; w.item(i, edges, 3, "edges"); i++ {
		c.addEdge([2]int32{w.node(0, nodes), w.node(1, nodes)}, c.group(strconv.Itoa(w.integer(2))))
	}
	if err := w.end("edges"); err != nil {
		return err
	}
	return c.finish()
}
