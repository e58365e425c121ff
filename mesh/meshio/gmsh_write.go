package meshio

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/mesh"
)

// WriteGmsh writes m as a Gmsh 4.1 text file. Names of edges and regions become
// physical groups, and a marker such as "3" becomes the group of that number.
// Gmsh drops what is in no group, so cells without a name are put in the groups
// "boundary", "interior" and "domain". Arcs are written as their chords.
func WriteGmsh(ctx context.Context, w io.Writer, m *mesh.Mesh) error {
	if w == nil {
		return errors.New("the writer is nil")
	}
	if m == nil || len(m.Triangles()) == 0 {
		return errors.New("the mesh is empty")
	}
	out := &gmshWriter{ctx: ctx, w: bufio.NewWriter(w)}
	curves, surfaces, points := curveEntities(m), surfaceEntities(m), m.Points()
	out.printf("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n")
	if names := slices.Concat(curves.numberGroups(), surfaces.numberGroups()); len(names) > 0 {
		out.printf("$PhysicalNames\n%d\n%s$EndPhysicalNames\n", len(names), strings.Join(names, ""))
	}
	out.printf("$Entities\n0 %d %d 0\n", len(curves.list), len(surfaces.list))
	out.entities(curves, points)
	out.entities(surfaces, points)
	out.printf("$EndEntities\n$Nodes\n1 %[1]d 1 %[1]d\n2 1 0 %[1]d\n", len(points))
	out.rows(len(points), func(row []byte, i int) []byte { return strconv.AppendInt(row, int64(i)+1, 10) })
	out.rows(len(points), func(row []byte, i int) []byte {
		row = append(strconv.AppendFloat(row, points[i].X, 'g', -1, 64), ' ')
		return append(strconv.AppendFloat(row, points[i].Y, 'g', -1, 64), " 0"...)
	})
	out.printf("$EndNodes\n$Elements\n%d %[2]d 1 %[2]d\n", len(curves.list)+len(surfaces.list), len(m.Edges())+len(m.Triangles()))
	out.elements(curves, 1)
	out.elements(surfaces, 1+len(m.Edges()))
	out.printf("$EndElements\n")
	return cmp.Or(out.err, out.w.Flush())
}

type gmshWriter struct {
	ctx     context.Context
	w       *bufio.Writer // keeps its first error for Flush
	buffers [8][]byte
	err     error
}

func (g *gmshWriter) printf(format string, args ...any) {
	if g.err == nil {
		_, g.err = fmt.Fprintf(g.w, format, args...)
	}
}

// rows formats a batch of rows on all threads, and then writes it.
func (g *gmshWriter) rows(count int, appendRow func(row []byte, i int) []byte) {
	const grain = 1 << 12
	for first := 0; first < count && g.err == nil; first += grain * len(g.buffers) {
		size := min(count-first, grain*len(g.buffers))
		parallel.For(0, size, grain, func(_, lo, hi int) {
			buffer := g.buffers[lo/grain][:0]
			for i := lo; i < hi; i++ {
				buffer = append(appendRow(buffer, first+i), '\n')
			}
			g.buffers[lo/grain] = buffer
		})
		for _, buffer := range g.buffers[:parallel.Chunks(size, grain)] {
			_, g.err = g.w.Write(buffer)
		}
		g.err = cmp.Or(g.err, g.ctx.Err())
	}
}

func (g *gmshWriter) entities(kind *entities, points []mesh.Point) {
	for i, e := range kind.list {
		b := emptyBox()
		for _, node := range e.nodes {
			if p := points[node]; p.X < b.lo.X || p.X > b.hi.X || p.Y < b.lo.Y || p.Y > b.hi.Y {
				b = b.with(p)
			}
		}
		g.printf("%d %v %v 0 %v %v 0 %d", i+1, b.lo.X, b.lo.Y, b.hi.X, b.hi.Y, len(e.groups))
		for _, group := range e.groups {
			g.printf(" %d", group)
		}
		g.printf(" 0\n")
	}
}

// elements numbers cells from tag on. The types of lines and triangles are 1 and 2, like their dimensions.
func (g *gmshWriter) elements(kind *entities, tag int) {
	corners := kind.dimension + 1
	for i, e := range kind.list {
		g.printf("%[1]d %[2]d %[1]d %[3]d\n", kind.dimension, i+1, len(e.nodes)/corners)
		g.rows(len(e.nodes)/corners, func(row []byte, k int) []byte {
			row = strconv.AppendInt(row, int64(tag+k), 10)
			for _, node := range e.nodes[k*corners:][:corners] {
				row = strconv.AppendInt(append(row, ' '), int64(node)+1, 10)
			}
			return row
		})
		tag += len(e.nodes) / corners
	}
}

// An entity is all the cells of one dimension that have the same names.
type entity struct {
	names  []string
	groups []int
	nodes  []int32
}

type entities struct {
	dimension int
	list      []*entity
	byNames   map[string]*entity
}

func (e *entities) find(names []string, otherwise string) *entity {
	if len(names) == 0 {
		names = []string{otherwise}
	}
	key := strings.Join(names, "\n")
	if e.byNames[key] == nil {
		e.byNames[key] = &entity{names: names}
		e.list = append(e.list, e.byNames[key])
	}
	return e.byNames[key]
}

func curveEntities(m *mesh.Mesh) *entities {
	curves := &entities{dimension: 1, byNames: map[string]*entity{}}
	for _, edge := range m.Edges() {
		otherwise := "boundary"
		if edge.Interior {
			otherwise = "interior"
		}
		e := curves.find(edge.Names, otherwise)
		e.nodes = append(e.nodes, edge.Nodes[:]...)
	}
	return curves
}

func surfaceEntities(m *mesh.Mesh) *entities {
	surfaces := &entities{dimension: 2, byNames: map[string]*entity{}}
	region, names := m.Regions()
	triangles := m.Triangles()
	for first, end := 0, 0; first < len(triangles); first = end {
		for end < len(triangles) && (region == nil || region[end] == region[first]) {
			end++
		}
		var own []string
		if region != nil && region[first] >= 0 {
			own = names[region[first]]
		}
		e := surfaces.find(own, "domain")
		e.nodes = reserve(e.nodes, 3*(end-first))
		for _, t := range triangles[first:end] {
			e.nodes = append(e.nodes, t[0], t[1], t[2])
		}
	}
	return surfaces
}

// markerOf returns the positive number that name is, or 0.
func markerOf(name string) int {
	if n, err := strconv.ParseInt(name, 10, 32); err == nil && n > 0 && strconv.Itoa(int(n)) == name {
		return int(n)
	}
	return 0
}

// numberGroups gives each entity its physical groups, and returns the rows of
// $PhysicalNames. A name shares the group of a marker on the very same cells.
func (e *entities) numberGroups() (rows []string) {
	var names []string
	members := map[string][]byte{} // the entities that have a name, as text
	for i, entity := range e.list {
		for _, name := range entity.names {
			if members[name] == nil {
				names = append(names, name)
			}
			members[name] = fmt.Append(members[name], i, " ")
		}
	}
	groups, taken, twins := map[string]int{}, map[int]bool{0: true}, map[string][]int{}
	for _, name := range names {
		if marker := markerOf(name); marker > 0 {
			groups[name], taken[marker] = marker, true
			twins[string(members[name])] = append(twins[string(members[name])], marker)
		}
	}
	free := 0
	for _, name := range names {
		if groups[name] > 0 {
			continue
		}
		if markers := twins[string(members[name])]; len(markers) > 0 {
			groups[name], twins[string(members[name])] = markers[0], markers[1:]
		} else {
			for taken[free] {
				free++
			}
			groups[name], taken[free] = free, true
		}
		rows = append(rows, fmt.Sprintf("%d %d \"%s\"\n", e.dimension, groups[name], gmshName(name)))
	}
	for _, entity := range e.list {
		for _, name := range entity.names {
			entity.groups = append(entity.groups, groups[name])
		}
		slices.Sort(entity.groups)
		entity.groups = slices.Compact(entity.groups)
	}
	return rows
}

// gmshName fits a name to the format: one line, no double quote, at most 127 bytes.
func gmshName(name string) string {
	name = strings.NewReplacer(`"`, "'", "\n", " ", "\r", " ").Replace(name)
	return strings.ToValidUTF8(name[:min(len(name), 127)], "")
}
