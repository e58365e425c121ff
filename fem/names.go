package fem

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// nameSet holds the names that a mesh gives to its edges, or to its regions.
type nameSet map[string]bool

func (s nameSet) add(names []string) {
	for _, name := range names {
		s[name] = true
	}
}

// require returns an error that lists the names there are, unless name is one.
func (s nameSet) require(kind, name string) error {
	if s[name] {
		return nil
	}
	if len(s) == 0 {
		return fmt.Errorf("the mesh has no %s named %s, and no named %ss at all", kind, quote(name), kind)
	}
	const listed = 12
	names := slices.Sorted(maps.Keys(s))
	names = names[:min(len(names), listed)]
	for k := range names {
		names[k] = quote(names[k])
	}
	list := strings.Join(names, ", ")
	if len(s) > listed {
		list += fmt.Sprintf(" and %d more", len(s)-listed)
	}
	return fmt.Errorf("the mesh has no %s named %s; it has %s", kind, quote(name), list)
}

// quote keeps a message short whatever the name.
func quote(name string) string {
	const longest = 40
	if runes := []rune(name); len(runes) > longest {
		name = string(runes[:longest]) + "..."
	}
	return strconv.Quote(name)
}
