package problemfile

import (
	"fmt"
	"strings"

	"github.com/obstacle/obstacle/internal/plain"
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
		d := plain.Distance([]rune(word), []rune(lower))
		if min(len(word), len(lower)) >= 3 && (strings.HasPrefix(word, lower) || strings.HasPrefix(lower, word)) {
			d = min(d, 1)
		}
		if d < least && d < len(word) {
			near, least = name, d
		}
	}
	return near
}
