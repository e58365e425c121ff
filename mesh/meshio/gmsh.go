package meshio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

var (
	gmshStart  = regexp.MustCompile(`(?m)^\s*\$(MeshFormat|NOD)\b`)
	binaryGmsh = regexp.MustCompile(`\$MeshFormat\s+[\d.]+[ \t]+1[ \t]`)
)

// A gmshTag names an entity or a physical group, which are numbered by dimension.
type gmshTag struct{ dimension, number int }

// gmshFile reads the MSH format of the Gmsh reference manual, versions 2 and 4.
// Until the end, the names in its groups are the numbers of physical groups.
type gmshFile struct {
	gmshScanner
	*cells
	version   float64
	numbers   numbering
	heights   []float64 // nil while every z is 0
	physical  map[gmshTag]string
	entities  map[gmshTag]int32 // the group of each
	ungrouped []mesh.Edge       // lines in no physical group, named by their curve
}

func (r *reader) gmsh(data string) error {
	if err := r.noFeature("a mesh"); err != nil {
		return err
	}
	g := &gmshFile{gmshScanner: gmshScanner{data: data}, cells: newCells(r, nil), physical: map[gmshTag]string{}, entities: map[gmshTag]int32{}}
	for g.at < len(data) {
		// Gmsh too passes over whatever lies between sections.
		if name, opens := strings.CutPrefix(g.line(), "$"); opens {
			g.section(name)
		}
		g.fail(r.step(1))
	}
	if g.err != nil {
		return g.err
	}
	return g.finishGmsh()
}

func (g *gmshFile) section(name string) {
	var read func()
	switch name {
	case "MeshFormat":
		read = g.format
	case "PhysicalNames":
		read = g.physicalNames
	case "Entities", "PartitionedEntities":
		read = func() { g.readEntities(name != "Entities") }
	case "Nodes", "ParametricNodes":
		read = func() { g.readNodes(name != "Nodes") }
	case "Elements":
		read = g.readElements
	case "NOD":
		g.fail(errors.New("this is version 1 of Gmsh's format: save it again as version 4.1 or 2.2"))
		return
	default:
		if name == "Periodic" && !slices.Contains(g.Warnings, periodicWarning) {
			g.warn(periodicWarning)
		}
		g.skipSection(name)
		return
	}
	if g.version == 0 && name != "MeshFormat" {
		g.failf("$%s comes before $MeshFormat", name)
	}
	read()
	g.endSection(name)
}

const periodicWarning = "the links between periodic sides are not used: those sides are ordinary boundaries"

func (g *gmshFile) format() {
	g.version = g.double()
	isBinary := g.integer() != 0
	g.sizeBytes = g.integer()
	switch v := g.version; {
	case !(v >= 2 && v < 3 || v == 4 || v == 4.1):
		g.failf("version %v of Gmsh's format is not read: save it again as version 4.1 or 2.2", v)
	case !isBinary:
	case g.sizeBytes != 8 && (v != 4.1 || g.sizeBytes != 4):
		g.failf("the data size is %d, and must be 8", g.sizeBytes)
	default:
		g.line()
		g.order = binary.LittleEndian
		if one := g.bits(4); one == 1<<24 {
			g.order = binary.BigEndian
		} else if one != 1 {
			g.fail(errors.New("the binary file is damaged, perhaps by a transfer as text"))
		}
	}
}

func (g *gmshFile) physicalNames() {
	for n := g.fits(g.integer(), 2, "names"); n > 0 && g.err == nil; n-- {
		first := g.integer()
		number, name, quoted := strings.Cut(g.line(), `"`)
		if quoted {
			name, _, _ = strings.Cut(name, `"`)
		} else {
			number, name, _ = strings.Cut(number, " ")
		}
		name, err := text.Decode(strings.TrimSpace(name))
		g.fail(err)
		if number = strings.TrimSpace(number); number == "" { // version 2.0 gives no dimension
			g.physical[gmshTag{1, first}], g.physical[gmshTag{2, first}] = name, name
			continue
		}
		tag, err := text.Integer(number)
		g.fail(err)
		g.physical[gmshTag{first, tag}] = name
		g.fail(g.step(1))
	}
}

func (g *gmshFile) readEntities(partitioned bool) {
	g.binary = g.order != nil
	if partitioned {
		g.size()
		for n := 2 * g.fits(g.size(), 2, "ghost entities"); n > 0 && g.err == nil; n-- {
			g.integer()
		}
	}
	var tags []int
	for dimension, count := range [4]int{g.size(), g.size(), g.size(), g.size()} {
		for n := g.fits(count, 5, "entities"); n > 0 && g.err == nil; n-- {
			entity, parent := gmshTag{dimension, g.integer()}, dimension
			if partitioned {
				parent = g.integer()
				g.integer()
				tags = g.integers(tags[:0])
			}
			if g.skipDoubles(3); dimension > 0 || g.version < 4.1 {
				g.skipDoubles(3)
			}
			// A cut between partitions bears the groups of the surface that it lies in.
			if tags = g.integers(tags[:0]); parent == dimension {
				g.entities[entity] = g.physicalGroup(tags...)
			} else {
				g.entities[entity] = partitionCut
			}
			if dimension > 0 {
				tags = g.integers(tags[:0])
			}
			g.fail(g.step(1))
		}
	}
}

// partitionCut stands for the group of an entity that only partitioning made.
const partitionCut = noGroup - 1

// physicalGroup returns the group for a list of physical tags, whose signs give an orientation.
func (g *gmshFile) physicalGroup(tags ...int) int32 {
	if len(tags) > maxNames/2 {
		g.failf("an entity is in more than the limit of %d physical groups", maxNames/2)
	}
	var markers []string
	for _, tag := range tags {
		if marker := strconv.Itoa(max(tag, -tag)); tag != 0 && !slices.Contains(markers, marker) {
			markers = append(markers, marker)
		}
	}
	return g.group(markers...)
}

// named returns markers with their physical names before them.
func (g *gmshFile) named(dimension int, markers []string) (names []string) {
	for _, marker := range markers {
		if name := g.physical[gmshTag{dimension, markerOf(marker)}]; name != "" && !slices.Contains(names, name) && !slices.Contains(markers, name) {
			names = append(names, name)
		}
	}
	return append(names, markers...)
}

func (g *gmshFile) finishGmsh() error {
	switch {
	case g.version == 0:
		return errors.New("this is not a Gmsh mesh: it has no $MeshFormat")
	case len(g.triangles) == 0:
		return errors.New("the mesh has no triangles: mesh the surface (gmsh -2), and if there are physical groups, put the surface in one too")
	}
	if err := g.checkFlat(); err != nil {
		return err
	}
	if g.version < 4 {
		if err := g.mergeRepeats(); err != nil {
			return err
		}
	}
	for i := range g.edges {
		if err := g.step(1); err != nil {
			return err
		}
		g.edges[i].Names = g.named(1, g.edges[i].Names)
	}
	for i, markers := range g.groups {
		g.groups[i] = g.named(2, markers)
	}
	if len(g.edges) == 0 {
		g.edges = g.ungrouped
	}
	return g.finish()
}

// checkFlat refuses triangles that do not lie in one plane of constant z.
func (g *gmshFile) checkFlat() error {
	if g.heights == nil {
		return nil
	}
	extent, low, high := emptyBox(), g.triangles[0][0], g.triangles[0][0]
	for _, t := range g.triangles {
		for _, node := range t {
			if extent = extent.with(g.nodes[node]); g.heights[node] < g.heights[low] {
				low = node
			} else if g.heights[node] > g.heights[high] {
				high = node
			}
		}
		if err := g.step(1); err != nil {
			return err
		}
	}
	if g.heights[high]-g.heights[low] <= flatness*extent.diagonal()+0x1p-48*math.Abs(g.heights[high]) {
		return nil
	}
	return fmt.Errorf("the surface is curved or does not lie in the x-y plane: z is %.6g at %v and %.6g at %v, and only flat meshes are read",
		g.heights[low], g.nodes[low], g.heights[high], g.nodes[high])
}

// flatness is how far z may vary, as a fraction of the diagonal, in what counts as flat.
const flatness = 1e-6
