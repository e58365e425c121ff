package problemfile

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/obstacle/obstacle/internal/text"
)

// A reader turns nodes into values. It keeps its first fault and goes on with
// zero values, so the schema reads as a description. A nil node was not given.
type reader struct {
	folder string
	err    error
}

func (r *reader) fail(at Place, format string, args ...any) {
	if r.err == nil {
		r.err = at.Errorf(format, args...)
	}
}

// is reports whether n was given and is of the kind; want says what else it should be.
func (r *reader) is(n *node, want string, kinds ...unstable.Kind) bool {
	if n != nil && !slices.Contains(kinds, n.kind) {
		r.fail(n.place, "want %s, not %s", want, n.describe())
		return false
	}
	return n != nil
}

func (n *node) describe() string {
	switch n.kind {
	case unstable.Table:
		return "a table"
	case unstable.Array:
		return "a list of " + strconv.Itoa(len(n.items))
	case unstable.String:
		return strconv.Quote(text.Clip(n.text))
	}
	return text.Clip(n.text)
}

// entries returns the items of a table whose keys the user chooses.
func (r *reader) entries(n *node) []*node {
	if !r.is(n, "a table", unstable.Table) {
		return nil
	}
	return n.items
}

// table returns the items of a table that may have only the known keys.
func (r *reader) table(n *node, known []string) map[string]*node {
	items := map[string]*node{}
	for _, item := range r.entries(n) {
		if r.err == nil && !slices.Contains(known, item.name) {
			r.fail(item.namePlace, "unknown key %q; %s", joinKey(n.place.Key, item.name), keyHint(item.name, known))
		}
		items[item.name] = item
	}
	return items
}

func (r *reader) list(n *node, want string) []*node {
	if !r.is(n, want, unstable.Array) {
		return nil
	}
	return n.items
}

// formula reads a number or a formula.
func (r *reader) formula(n *node) Value {
	if n != nil && n.byName["file"] != nil {
		r.fail(n.place, "name the data file in [define], and use that name here")
	}
	if !r.is(n, "a number or a formula", unstable.String, unstable.Integer, unstable.Float) {
		return Value{}
	}
	if n.kind == unstable.String {
		return Value{n.text, n.place}
	}
	digits := strings.TrimPrefix(strings.ReplaceAll(n.text, "_", ""), "+")
	if whole, err := strconv.ParseInt(digits, 0, 64); err == nil {
		digits = strconv.FormatInt(whole, 10)
	} else if x, err := strconv.ParseFloat(digits, 64); err != nil || math.IsNaN(x) {
		r.fail(n.place, "%s is not a number", n.describe())
	}
	return Value{digits, n.place}
}

// tuple reads a list of exactly count numbers or formulas.
func (r *reader) tuple(n *node, count int, want string) []Value {
	if !r.is(n, want, unstable.Array) {
		return nil
	}
	values := make([]Value, count)
	if len(n.items) != count {
		r.fail(n.place, "want %s, not %s", want, n.describe())
		return values
	}
	for i, item := range n.items {
		values[i] = r.formula(item)
	}
	return values
}

func (r *reader) points(n *node) (points [][2]Value) {
	for _, item := range r.list(n, "a list of points [x, y]") {
		if item.kind != unstable.Array {
			r.fail(item.place, "want a list of points, each in its own brackets: [[x, y], ...]")
		}
		if point := r.tuple(item, 2, "a point [x, y]"); point != nil {
			points = append(points, [2]Value(point))
		}
	}
	return points
}

func (r *reader) word(n *node) Value {
	if !r.is(n, "a text in quotes", unstable.String) {
		return Value{}
	}
	return Value{n.text, n.place}
}

// name reads a name or a marker.
func (r *reader) name(n *node) Value {
	if !r.is(n, "a name or a whole number", unstable.String, unstable.Integer) {
		return Value{}
	}
	return r.formula(n)
}

func (r *reader) toggle(n *node) Value {
	if !r.is(n, "true or false", unstable.Bool) {
		return Value{}
	}
	return Value{n.text, n.place}
}

// path reads a path relative to the problem file. Either slash parts folders, so files travel between systems.
func (r *reader) path(n *node) Value {
	v := r.word(n)
	if !v.Given() {
		return v
	}
	if v.Text == "" || len(v.Text) > 1024 || strings.ContainsFunc(v.Text, func(c rune) bool { return c < ' ' }) {
		r.fail(n.place, "%s is not a path; write folders with /", n.describe())
	}
	if v.Text = filepath.FromSlash(strings.ReplaceAll(v.Text, `\`, "/")); !filepath.IsAbs(v.Text) {
		v.Text = filepath.Join(r.folder, v.Text)
	}
	return v
}

// oneOf returns the one of the keys that the table has, or "" if it has none.
func (r *reader) oneOf(items map[string]*node, keys ...string) (found string) {
	for _, key := range keys {
		if items[key] == nil {
			continue
		}
		if found != "" {
			r.fail(items[key].place, "give %s or %s, not both", found, key)
		}
		found = key
	}
	return found
}

// without refuses keys that make no sense beside another.
func (r *reader) without(items map[string]*node, reason string, keys ...string) {
	for _, key := range keys {
		if items[key] != nil {
			r.fail(items[key].place, "%s", reason)
		}
	}
}
