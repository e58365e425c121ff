package meshio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/mesh"
)

// WriteGmsh writes m as a Gmsh 4.1 text file. Names of edges and regions become
// physical groups, and a marker such as "3" becomes the group of that number.
// Gmsh drops what is in no group, so cells without a name are put in the groups
// "boundary", "interior" and "domain".
func WriteGmsh(w io.Writer, m *mesh.Mesh) error {
	if m == nil || len(m.Triangles()) == 0 {
		return errors.New("the mesh is empty")
	}
	curves, surfaces := curveEntities(m), surfaceEntities(m)
	out := bufio.NewWriterSize(w, 1<<16) // keeps the first error for Flush
	write := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) }

	write("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n")
	if names := slices.Concat(curves.numberGroups(), surfaces.numberGroups()); len(names) > 0 {
		write("$PhysicalNames\n%d\n%s$EndPhysicalNames\n", len(names), strings.Join(names, ""))
	}
	write("$Entities\n0 %d %d 0\n", len(curves.list), len(surfaces.list))
	points := m.Points()
	for _, kind := range []*entities{curves, surfaces} {
		for i, e := range kind.list {
			b := emptyBox()
			for _, node := range e.nodes {
				b = b.with(points[node])
			}
			write("%d %v %v 0 %v %v 0 %d", i+1, b.lo.X, b.lo.Y, b.hi.X, b.hi.Y, len(e.groups))
			for _, group := range e.groups {
				write(" %d", group)
			}
			write(" 0\n")
		}
	}
	write("$EndEntities\n$Nodes\n1 %[1]d 1 %[1]d\n2 1 0 %[1]d\n", len(points))
	writeNodes(out, points)
	write("$EndNodes\n$Elements\n%d %[2]d 1 %[2]d\n", len(curves.list)+len(surfaces.list), len(m.Edges())+len(m.Triangles()))
	tag := 0
	for _, kind := range []*entities{curves, surfaces} {
		for i, e := range kind.list {
			// The element types of lines and triangles are 1 and 2, like their dimensions.
			write("%[1]d %[2]d %[1]d %[3]d\n", kind.dimension, i+1, len(e.nodes)/(kind.dimension+1))
			for cell := range slices.Chunk(e.nodes, kind.dimension+1) {
				tag++
				writeCell(out, tag, cell)
			}
		}
	}
	write("$EndElements\n")
	return out.Flush()
}

func writeNodes(out *bufio.Writer, points []mesh.Point) {
	for i := range points {
		writeCell(out, i+1, nil)
	}
	for _, p := range points {
		row := append(strconv.AppendFloat(out.AvailableBuffer(), p.X, 'g', -1, 64), ' ')
		_, _ = out.Write(append(strconv.AppendFloat(row, p.Y, 'g', -1, 64), " 0\n"...))
	}
}

func writeCell(out *bufio.Writer, tag int, nodes []int32) {
	row := strconv.AppendInt(out.AvailableBuffer(), int64(tag), 10)
	for _, node := range nodes {
		row = strconv.AppendInt(append(row, ' '), int64(node)+1, 10)
	}
	_, _ = out.Write(append(row, '\n'))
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
	var e *entity
	for t, corners := range m.Triangles() {
		if t == 0 || region != nil && region[t] != region[t-1] {
			var own []string
			if region != nil && region[t] >= 0 {
				own = names[region[t]]
			}
			e = surfaces.find(own, "domain")
		}
		e.nodes = append(e.nodes, corners[:]...)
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
