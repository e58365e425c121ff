package problemfile

import (
	"bytes"
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/obstacle/obstacle/internal/text"
)

// The limits of a problem file. Long outlines and data belong in files of their own.
const (
	maxBytes = 4 << 20
	maxKeys  = 20_000 // the TOML library's check for repeats is quadratic
	maxDepth = 16
)

// A node is a TOML value with its position, which the library's decoder does not keep.
type node struct {
	kind  unstable.Kind // Table stands for inline tables too
	text  string        // of a scalar
	place Place
	items []*node // of an array; or of a table, in the order written

	name      string // of an item of a table
	namePlace Place
	byName    map[string]*node
}

type treeBuilder struct {
	parser unstable.Parser
	keys   int
	offset int   // of the last position asked for
	place  Place // at offset
}

func parseTree(path string, data []byte) (*node, error) {
	b := treeBuilder{place: Place{File: path, Line: 1, Column: 1}}
	b.parser.Reset(data)
	root := &node{kind: unstable.Table, place: Place{File: path}}
	if err := b.build(root); err != nil {
		return nil, err
	}
	// The builder trusts its input; the decoder is the judge of what is TOML.
	var document map[string]any
	if err := toml.Unmarshal(data, &document); err != nil {
		return nil, syntaxError(path, data, err)
	}
	return root, nil
}

func (b *treeBuilder) build(root *node) (err error) {
	table := root
	for err == nil && b.parser.NextExpression() {
		expression := b.parser.Expression()
		if expression.Kind == unstable.KeyValue {
			err = b.assign(table, expression, 0)
			continue
		}
		if table, err = b.descend(root, expression.Key()); err == nil && expression.Kind == unstable.ArrayTable {
			entry := &node{kind: unstable.Table, place: b.place}
			entry.place.Key = table.place.Key
			table.kind, table.items = unstable.Array, append(table.items, entry)
			table = entry
		}
	}
	return err
}

// descend follows a dotted key, making tables on the way.
func (b *treeBuilder) descend(at *node, keys unstable.Iterator) (*node, error) {
	for depth := 0; keys.Next(); depth++ {
		name, place := string(keys.Node().Data), b.locate(keys.Node().Raw)
		if b.keys++; b.keys > maxKeys || depth > maxDepth {
			return nil, place.Errorf("a problem file is limited to %d keys, nested %d deep", maxKeys, maxDepth)
		}
		if at.kind == unstable.Array && len(at.items) > 0 {
			at = at.items[len(at.items)-1]
		}
		if at.byName == nil {
			at.byName = map[string]*node{}
		}
		if at.byName[name] == nil {
			child := &node{kind: unstable.Table, place: place, name: name, namePlace: place}
			child.place.Key = joinKey(at.place.Key, name)
			at.byName[name], at.items = child, append(at.items, child)
		}
		at = at.byName[name]
	}
	return at, nil
}

func joinKey(table, name string) string {
	if name = text.Clip(name); name == "" {
		name = `""`
	}
	return strings.TrimPrefix(table+"."+name, ".")
}

func (b *treeBuilder) assign(table *node, pair *unstable.Node, depth int) error {
	target, err := b.descend(table, pair.Key())
	if err != nil {
		return err
	}
	return b.fill(target, pair.Value(), depth+1)
}

func (b *treeBuilder) fill(n *node, value *unstable.Node, depth int) (err error) {
	if depth > maxDepth {
		return n.place.Errorf("values are limited to %d levels of nesting", maxDepth)
	}
	n.kind, n.text = value.Kind, string(value.Data)
	if value.Raw.Length > 0 {
		place := b.locate(value.Raw)
		n.place.Line, n.place.Column = place.Line, place.Column
	}
	for children := value.Children(); err == nil && children.Next(); {
		if value.Kind == unstable.InlineTable {
			err = b.assign(n, children.Node(), depth)
			continue
		}
		item := &node{place: n.place}
		n.items = append(n.items, item)
		err = b.fill(item, children.Node(), depth+1)
	}
	if value.Kind == unstable.InlineTable {
		n.kind = unstable.Table
	} else if depth > 1 && value.Kind == unstable.Array && len(n.items) > 0 {
		n.place = n.items[0].place // the parser gives a list no position of its own
	}
	return err
}

// locate is called in the order of the file, so all calls together read it once.
func (b *treeBuilder) locate(r unstable.Range) Place {
	for _, c := range b.parser.Data()[b.offset:max(b.offset, int(r.Offset))] {
		if c == '\n' {
			b.place.Line, b.place.Column = b.place.Line+1, 1
		} else if utf8.RuneStart(c) {
			b.place.Column++
		}
	}
	b.offset = max(b.offset, int(r.Offset))
	return b.place
}

// codePoint matches the number that the TOML library gives a character that needs none.
var codePoint = regexp.MustCompile(`U\+00[2-7][0-9A-F] ('[!-~]')`)

func syntaxError(path string, data []byte, err error) error {
	place := Place{File: path}
	message := codePoint.ReplaceAllString(strings.TrimPrefix(err.Error(), "toml: "), "$1")
	if len(message) > 160 {
		message = strings.ToValidUTF8(message[:160], "") + "..."
	}
	fault, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return place.Errorf("%s", message)
	}
	row, column := fault.Position()
	line := bytes.SplitN(data, []byte("\n"), row+1)[row-1]
	place.Line, place.Column = row, 1+utf8.RuneCount(line[:min(column-1, len(line))])
	return place.Errorf("%s%s", message, syntaxHint(string(line), message))
}

// syntaxHint names the habit that most likely caused a syntax error on the line.
func syntaxHint(line, message string) string {
	_, value, assigns := strings.Cut(line, "=")
	value, _, _ = strings.Cut(strings.TrimSpace(value), "#")
	switch {
	case strings.ContainsAny(line, "“”‘’„"):
		return `; use straight quotes, "`
	case strings.HasPrefix(line, "```"):
		return "; remove the Markdown fence"
	case strings.Contains(line, "\u00a0"):
		return "; the line has a no-break space"
	case !assigns || value == "" || strings.Contains(message, "already"):
		return ""
	case strings.Contains(value, `\`):
		return "; write paths with /, or in single quotes"
	case strings.ContainsAny(value, `"'`):
		return ""
	case strings.Trim(value, "0123456789+-, ") == "" && strings.Contains(value, ","):
		return "; write decimals with a point, and lists in [ ]"
	}
	return "; numbers look like 0.5, and formulas and words need quotes"
}
