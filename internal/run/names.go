package run

import (
	"maps"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// meshNames looks up the names of a mesh's edges and regions, and keeps the first fault.
type meshNames struct {
	edges, regions map[string]bool
	err            error
}

func namesOf(m *mesh.Mesh) *meshNames {
	n := &meshNames{edges: map[string]bool{}, regions: map[string]bool{}}
	for _, edge := range m.Edges() {
		for _, name := range edge.Names {
			n.edges[name] = true
		}
	}
	_, lists := m.Regions()
	for _, name := range slices.Concat(lists...) {
		n.regions[name] = true
	}
	return n
}

func (n *meshNames) sides(wanted []value) (found []string) {
	for _, name := range wanted {
		found = append(found, n.find("boundary", n.edges, name))
	}
	return found
}

// find returns the mesh's own spelling: an accent may be one character or two.
func (n *meshNames) find(kind string, known map[string]bool, name value) string {
	for _, spelling := range []string{name.Text, norm.NFC.String(name.Text), norm.NFD.String(name.Text)} {
		if known[spelling] {
			return spelling
		}
	}
	if n.err == nil {
		n.err = name.Errorf("no %s is called %q; %s", kind, text.Clip(name.Text), problemfile.Hint(name.Text, slices.Sorted(maps.Keys(known))))
	}
	return name.Text
}

// spellOut replaces the name of a plain rectangle by those of its sides, which are all that a grid knows.
func spellOut(names []value, d problemfile.Domain) (sides []value) {
	for _, name := range names {
		if !d.IsPlainRectangle() || name.Text == "" || name.Text != d.Outline.Name {
			sides = append(sides, name)
			continue
		}
		for _, side := range mesh.Rectangle(0, 0, 1, 1).Names {
			sides = append(sides, value{Text: side, Place: name.Place})
		}
	}
	return sides
}
