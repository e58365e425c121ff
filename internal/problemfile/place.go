package problemfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

// A Place is where something was written: a key in a file, or a flag.
type Place struct {
	File         string // empty for a flag
	Line, Column int    // from 1, in characters; 0 if the whole file is meant
	Key          string // such as "equation.source" or "--source"
}

// IsFlag reports whether the place is on the command line.
func (p Place) IsFlag() bool { return p.File == "" && p.Key != "" }

// String gives the form that editors can jump to, "tent.toml:12:10: equation.source".
func (p Place) String() string {
	where := p.File
	if p.Line > 0 {
		where = fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
	}
	if where == "" || p.Key == "" {
		return where + p.Key
	}
	return where + ": " + p.Key
}

// Errorf returns an error that begins with the place.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// Hint ends a message about an unknown word: it suggests the nearest known
// word if one is near, and lists the known words otherwise.
func Hint(word string, known []string) string {
	if near := Nearest(word, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	if len(known) == 0 {
		return "there are none"
	}
	const listed = 14
	var list []string
	for _, name := range known[:min(len(known), listed)] {
		list = append(list, text.Clip(name))
	}
	if len(known) > listed {
		list = append(list, "...")
	}
	return "choose from " + strings.Join(list, ", ")
}

// Nearest returns the known word that word may be a slip for, or "".
func Nearest(word string, known []string) (near string) {
	const longest = 64 // keeps the quadratic distance cheap
	word = strings.ToLower(word)
	if len(word) > longest {
		return ""
	}
	least := 2 + len(word)/4
	for _, name := range known {
		if len(name) > longest {
			continue
		}
		lower := strings.ToLower(name)
		d := editDistance(word, lower)
		if min(len(word), len(lower)) >= 3 && (strings.HasPrefix(word, lower) || strings.HasPrefix(lower, word)) {
			d = min(d, 1)
		}
		if d < least && d < len(word) {
			near, least = name, d
		}
	}
	return near
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	var above []int
	for i := range len(a) {
		twoAbove := above
		above = slices.Clone(row)
		row[0] = i + 1
		for j := range len(b) {
			replace := above[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoAbove[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
