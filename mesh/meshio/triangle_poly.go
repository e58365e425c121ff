package meshio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// osmosisEnd closes the other format that has the extension .poly.
var osmosisEnd = regexp.MustCompile(`\sEND\s+END\s*$`)

// poly reads a planar straight-line graph in the format of Shewchuk's Triangle.
func (r *reader) poly(content string) error {
	if err := r.noFeature("a .poly file"); err != nil {
		return err
	}
	if osmosisEnd.MatchString(content[max(0, len(content)-256):]) {
		return errors.New("this is an Osmosis polygon filter, not a Triangle .poly file: convert it to GeoJSON")
	}
	w := r.newRows(content)
	nodes := w.vertices(r.spend)
	if w.err == nil && len(nodes.points) == 0 {
		var err error
		if nodes, err = r.nodesBeside(r.spend); err != nil {
			return fmt.Errorf("it lists no vertices, so they must be in a .node file: %w", err)
		}
	}
	edges, marked := w.edges(nodes, maxPoints)
	if w.err != nil {
		return w.err
	}
	r.Domain = graphDomain(nodes, edges, marked)
	r.holesAndRegions(w)
	return w.end("holes and regions")
}

func graphDomain(nodes *vertices, edges []markedEdge, marked bool) *mesh.Domain {
	domain := &mesh.Domain{}
	used := make([]bool, len(nodes.points))
	for _, edge := range edges {
		a, b := edge.nodes[0], edge.nodes[1]
		segment := mesh.Segment{A: nodes.points[a], B: nodes.points[b]}
		if marked {
			segment.Name = strconv.Itoa(edge.marker)
		} else if nodes.markers != nil && nodes.markers[a] == nodes.markers[b] {
			segment.Name = strconv.Itoa(nodes.markers[a])
		}
		if segment.A != segment.B {
			domain.Segments = append(domain.Segments, segment)
			used[a], used[b] = true, true
		}
	}
	for i, p := range nodes.points {
		if !used[i] {
			domain.Points = append(domain.Points, p)
		}
	}
	return domain
}

func (r *reader) holesAndRegions(w *rows) {
	if !w.next() {
		r.warn("the file ends before the number of holes, so there are none")
		return
	}
	if w.has(2) {
		w.fail(errors.New("expected the number of holes, but found a longer row: is the number of segments right?"))
	}
	holes := w.count("holes")
	w.fail(r.spend(holes))
	for i := 0; w.item(i, holes, 3, "holes"); i++ {
		r.Domain.Holes = append(r.Domain.Holes, w.point())
	}
	if !w.next() || !w.has(0) {
		return
	}
	if w.has(2) {
		w.fail(errors.New("expected the number of regions, but found a longer row: is the number of holes right?"))
	}
	regions, areas := w.count("regions"), false
	w.fail(r.spend(regions))
	for i := 0; w.item(i, regions, 4, "regions"); i++ {
		r.Domain.Regions = append(r.Domain.Regions, mesh.Region{At: w.point(), Name: attributeName(w.number(3))})
		areas = areas || w.has(4) && w.number(4) > 0
	}
	if areas {
		r.warn("the regions' largest triangle areas are not used: the mesh size holds everywhere")
	}
}

// attributeName writes the attribute 3.0 as "3".
func attributeName(attribute float64) string { return strconv.FormatFloat(attribute+0, 'f', -1, 64) }

// beside reads the file that differs from the one being read by its extension.
func (r *reader) beside(extension string) (path, content string, err error) {
	stem := r.path
	if strings.EqualFold(filepath.Ext(stem), ".gz") {
		stem = stem[:len(stem)-len(".gz")]
	}
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	upper := strings.ToUpper(extension)
	for _, ending := range []string{extension, upper, upper[:2] + extension[2:], extension + ".gz", upper + ".GZ"} {
		if _, err := os.Stat(stem + ending); err == nil {
			content, err = text.Read(r.ctx, stem+ending)
			return stem + ending, content, err
		}
	}
	return "", "", fmt.Errorf("%s: %w", stem+extension, fs.ErrNotExist)
}

func (r *reader) nodesBeside(allow func(int) error) (*vertices, error) {
	path, content, err := r.beside(".node")
	if err != nil {
		return nil, err
	}
	nodes, err := r.nodeFile(content, allow)
	return nodes, inFile(path, err)
}

func (r *reader) nodeFile(content string, allow func(int) error) (*vertices, error) {
	w := r.newRows(content)
	nodes := w.vertices(allow)
	return nodes, w.end("vertices")
}

// inFile names the companion file that err arose in.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}
