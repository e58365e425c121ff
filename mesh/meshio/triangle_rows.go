package meshio

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// rows reads the lines of numbers that all of Triangle's files are made of. The
// first error sticks, and later reads give zeros.
type rows struct {
	lines   *text.Lines
	fields  []string
	started bool
	err     error
}

func (r *reader) newRows(content string) *rows { return &rows{lines: text.NewLines(r.ctx, content)} }

func (w *rows) fail(err error) {
	if w.err == nil && err != nil {
		w.err = w.lines.Errorf("%w", err)
	}
}

// next moves to the next row, past comments, empty lines and a title.
func (w *rows) next() bool {
	for w.err == nil && w.lines.Next() {
		line, _, _ := strings.Cut(w.lines.Text, "#")
		if w.fields = splitRow(w.fields[:0], line); len(w.fields) == 0 {
			continue
		}
		if w.started = w.started || isNumber(w.fields[0]) && (len(w.fields) == 1 || isNumber(w.fields[1])); w.started {
			return true
		}
	}
	w.fail(w.lines.Err())
	return false
}

func isNumber(s string) bool {
	_, err := text.Number(s)
	return err == nil
}

var (
	otherSeparator = regexp.MustCompile(`;|\d\s+[-+]?\d`)
	innerComma     = regexp.MustCompile(`(\d),(\d)`)
)

// splitRow splits at blanks, semicolons and commas, except that a comma between
// digits is a decimal mark in a row that has other separators and no point.
func splitRow(fields []string, line string) []string {
	const mostFields = 1 << 12
	if strings.Contains(line, ",") && !strings.Contains(line, ".") && otherSeparator.MatchString(line) {
		line = innerComma.ReplaceAllString(line, "$1.$2")
	}
	for field := range strings.FieldsFuncSeq(line, func(c rune) bool { return c <= ' ' || c == ',' || c == ';' || c == '\u00a0' }) {
		if fields = append(fields, field); len(fields) == mostFields {
			break
		}
	}
	return fields
}

// header reads the row that opens a section, and returns its count.
func (w *rows) header(what string) int {
	if !w.next() {
		w.fail(fmt.Errorf("the file ends before the number of %s", what))
	}
	return w.count(what)
}

func (w *rows) count(what string) int {
	count := w.integer(0)
	if count < 0 {
		w.fail(fmt.Errorf("the number of %s is %d", what, count))
		return 0
	}
	return count
}

// item moves to row i of a section, which must have at least the given fields.
func (w *rows) item(i, count, fields int, what string) bool {
	if i >= count {
		return false
	}
	if !w.next() {
		w.fail(fmt.Errorf("the file ends after %d of its %d %s", i, count, what))
	} else if len(w.fields) < fields {
		w.fail(fmt.Errorf("row %d of the %d %s has %d numbers, and needs %d", i+1, count, what, len(w.fields), fields))
	}
	return w.err == nil
}

// end refuses further rows, which would mean that a count was too small.
func (w *rows) end(what string) error {
	if w.next() && isNumber(w.fields[0]) {
		w.fail(fmt.Errorf("there are more rows after the %s that the file announces", what))
	}
	return w.err
}

func (w *rows) integer(k int) int {
	if w.err != nil {
		return 0
	}
	value, err := text.Integer(w.fields[k])
	w.fail(err)
	return value
}

// optional returns field k, or fallback if the row ends or turns to words before it.
func (w *rows) optional(k, fallback int) int {
	if !w.has(k) {
		return fallback
	}
	return w.integer(k)
}

func (w *rows) has(k int) bool {
	return w.err == nil && k < len(w.fields) && strings.IndexAny(w.fields[k], "+-.0123456789−") == 0
}

func (w *rows) number(k int) float64 {
	if w.err != nil {
		return 0
	}
	value, err := text.Number(w.fields[k])
	w.fail(err)
	return value
}

// point reads the two fields after the row's number.
func (w *rows) point() mesh.Point {
	p := mesh.Point{X: w.number(1), Y: w.number(2)}
	w.fail(checkPoint(p))
	return p
}

func (w *rows) node(k int, nodes *vertices) int32 {
	place, err := nodes.place(w.integer(k))
	w.fail(err)
	return place
}

// vertices is the content of a .node file, or the first section of a .poly file.
type vertices struct {
	numbering
	points  []mesh.Point
	markers []int // nil if the file has none
}

// vertices reads that section. allow may refuse the count that its header claims.
func (w *rows) vertices(allow func(count int) error) *vertices {
	count := w.header("vertices")
	dimension, attributes, marked := w.optional(1, 2), w.optional(2, 0), w.optional(3, 0) != 0
	w.fail(allow(count))
	if dimension != 2 && count > 0 {
		w.fail(fmt.Errorf("the dimension is %d: only plane geometry is read", dimension))
	}
	if attributes < 0 || attributes > 1<<10 {
		w.fail(fmt.Errorf("the number of attributes is %d", attributes))
	}
	v := &vertices{}
	for i := 0; w.item(i, count, 3, "vertices"); i++ {
		w.fail(v.add(w.integer(0)))
		v.points = append(v.points, w.point())
		if marked {
			v.markers = append(v.markers, w.optional(3+attributes, 0))
		}
	}
	return v
}

// A markedEdge is a row of a .edge file, or a segment of a .poly file.
type markedEdge struct {
	nodes  [2]int32
	marker int
}

// edges reads a section of edges, and reports whether they have markers.
func (w *rows) edges(nodes *vertices, limit int) (edges []markedEdge, marked bool) {
	count := w.header("segments")
	if w.has(2) && strings.Contains(w.fields[1]+w.fields[2], ".") {
		w.fail(fmt.Errorf("expected the number of segments, but found more than the %d vertices announced", len(nodes.points)))
	}
	if count > limit {
		w.fail(fmt.Errorf("the file claims %d segments, more than the limit of %d", count, limit))
	}
	marked = w.optional(1, 0) != 0
	for i := 0; w.item(i, count, 3, "segments"); i++ {
		edge := markedEdge{nodes: [2]int32{w.node(1, nodes), w.node(2, nodes)}}
		if marked {
			edge.marker = w.optional(3, 0)
		}
		edges = append(edges, edge)
	}
	return edges, marked
}
