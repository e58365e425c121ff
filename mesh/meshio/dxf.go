package meshio

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// A record is the tags from one group code 0 up to the next. The first value
// that is not a number sticks as its error.
type record struct {
	kind string
	line int
	tags []tag
	err  error
}

func (e *record) fail(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

func (e *record) find(code int) (tag, bool) {
	for _, t := range e.tags {
		if t.code == code {
			return t, true
		}
	}
	return tag{}, false
}

func (e *record) name(code int) string {
	t, _ := e.find(code)
	return unescape(t.value)
}

func (e *record) parse(t tag) float64 {
	value, err := text.Number(strings.Replace(t.value, ",", ".", 1))
	if err != nil {
		e.fail("at line %d, %w", t.line, err)
	}
	return value
}

func (e *record) number(code int, otherwise float64) float64 {
	if t, given := e.find(code); given {
		return e.parse(t)
	}
	return otherwise
}

func (e *record) required(code int) float64 {
	if _, given := e.find(code); !given {
		e.fail("group code %d is missing", code)
	}
	return e.number(code, 0)
}

func (e *record) numbers(code int) (values []float64) {
	for _, t := range e.tags {
		if t.code == code {
			values = append(values, e.parse(t))
		}
	}
	return values
}

func (e *record) flag(bit int) bool { return int(e.number(70, 0))&bit != 0 }

// point reads x from a group code, and y from the code ten higher.
func (e *record) point(code int) mesh.Point {
	return mesh.Point{X: e.required(code), Y: e.required(code + 10)}
}

// A block is a list of shapes that can be inserted.
type block struct {
	base     mesh.Point
	external bool
	shapes   []shape
	size     float64 // of the shapes with all insertions made; 0 until it is known
}

// A layer says how the shapes on it are shown.
type layer struct {
	hidden   bool
	lineType string
}

// A drawing is the content of a DXF file, as in Autodesk's DXF Reference. Names are keys in upper case.
type drawing struct {
	*reader
	source tagSource
	ahead  tag // opens the next record
	record record
	layers map[string]layer
	blocks map[string]*block
	model  block
	passed map[string]bool // the kinds of entity that were passed over
}

func (r *reader) drawing(source tagSource) error {
	d := &drawing{reader: r, source: source, layers: map[string]layer{}, blocks: map[string]*block{}, passed: map[string]bool{}}
	if err := d.readSections(); err != nil {
		return err
	}
	return d.outline()
}

// next reads a record. One that the end of the file cuts off is kept, and the call after it returns io.EOF.
func (d *drawing) next() error {
	const mostTags = 4 * maxDrawn
	if d.ahead.code < 0 {
		return io.EOF
	}
	d.record = record{kind: strings.ToUpper(d.ahead.value), line: d.ahead.line, tags: d.record.tags[:0]}
	for own := true; d.record.kind != "EOF"; {
		t, err := d.source()
		switch {
		case errors.Is(err, io.EOF):
			d.ahead.code = -1
			return d.ctx.Err()
		case err != nil:
			return err
		case t.code == 0:
			d.ahead = t
			return d.step(1)
		case len(d.record.tags) == mostTags:
			return fmt.Errorf("line %d: the entity has more than the limit of %d values", d.record.line, mostTags)
		}
		// An embedded object uses the same codes over again.
		if own = own && t.code != 101; own && t.code < 300 {
			d.record.tags = append(d.record.tags, t)
		}
		if err := d.step(1); err != nil {
			return err
		}
	}
	return io.EOF
}

func (d *drawing) readSections() error {
	section, entities := "", false
	var into *block
	for {
		err := d.next()
		switch e := &d.record; {
		case errors.Is(err, io.EOF) && (section == "ENTITIES" && e.kind != "EOF" || section != "" && !entities):
			return fmt.Errorf("the file ends in the middle of its %s section", text.Clip(section))
		case errors.Is(err, io.EOF) && !entities:
			return errors.New("this is not a DXF drawing: it has no ENTITIES section")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case e.kind == "SECTION":
			if section, into = strings.ToUpper(e.name(2)), nil; section == "ENTITIES" {
				into, entities = &d.model, true
			}
		case e.kind == "ENDSEC":
			section, into = "", nil
		case e.kind == "LAYER" && section == "TABLES":
			const frozen = 1 // and a negative colour turns a layer off
			d.layers[strings.ToUpper(e.name(2))] = layer{e.flag(frozen) || e.number(62, 0) < 0, e.name(6)}
		case e.kind == "BLOCK" && section == "BLOCKS":
			const external = 4
			into = &block{base: mesh.Point{X: e.number(10, 0), Y: e.number(20, 0)}, external: e.flag(external)}
			if d.blocks[strings.ToUpper(e.name(2))] = into; e.err != nil {
				return e.err
			}
		case e.kind == "ENDBLK" && section == "BLOCKS":
			into = nil
		case into != nil:
			if err := d.addEntity(into); err != nil {
				return err
			}
		}
	}
}
