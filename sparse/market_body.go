package sparse

import (
	"context"
	"fmt"
	"iter"
	"math"
	"strings"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/text"
)

// pieceBytes is about how much text one thread parses at a time.
const pieceBytes = 1 << 19

// body is the entries that a Matrix Market file stores.
type body struct {
	header
	finite bool // infinite values are refused
	pieces []piece
}

// piece is a run of whole lines, and their entries. Those of an array have no places.
type piece struct {
	text               string
	linesBefore, lines int
	places             [][2]int32
	values             []float64
}

// read parses the text after the size line, in parallel.
func (b *body) read(ctx context.Context, rest string, linesBefore int) error {
	for rest != "" {
		end := min(pieceBytes, len(rest))
		tail, _, _ := strings.Cut(rest[end:], "\n")
		end = min(end+len(tail)+1, len(rest))
		lines := strings.Count(rest[:end], "\n")
		b.pieces = append(b.pieces, piece{text: rest[:end], linesBefore: linesBefore, lines: lines})
		rest, linesBefore = rest[end:], linesBefore+lines
	}
	b.reserve()
	err := parallel.Try(ctx, 0, len(b.pieces), 1, func(_, k, _ int) error { return b.parse(ctx, &b.pieces[k]) })
	count := 0
	for _, p := range b.pieces {
		count += len(p.values)
	}
	if err == nil && count != b.entries {
		return fmt.Errorf("the header gives %d entries, but the file has %d", b.entries, count)
	}
	return err
}

// reserve gives each piece room for an entry a line, unless most lines hold none.
func (b *body) reserve() {
	lines := 0
	for _, p := range b.pieces {
		lines += p.lines
	}
	if lines > 2*b.entries {
		return
	}
	values := bulk.Make[float64](lines)
	var places [][2]int32
	if b.coordinate {
		places = bulk.Make[[2]int32](lines)
	}
	for k := range b.pieces {
		p := &b.pieces[k]
		if p.values, values = values[:0:p.lines], values[p.lines:]; b.coordinate {
			p.places, places = places[:0:p.lines], places[p.lines:]
		}
	}
}

func (b *body) parse(ctx context.Context, p *piece) error {
	s := newScanner(ctx, p.text, p.linesBefore)
	for s.nextData() {
		for first := true; !s.lineEnded(); first = false {
			// A matrix typed row by row would be read as its transpose.
			if !first && (b.coordinate || min(b.rows, b.cols) > 1) {
				return s.Errorf("%q follows a complete entry: the format has one to a line", text.Clip(s.field()))
			}
			if len(p.values) == b.entries {
				return s.Errorf("more entries than the %d that the header gives", b.entries)
			}
			if err := b.parseEntry(s, p); err != nil {
				return err
			}
		}
	}
	return s.Err()
}

func (b *body) parseEntry(s *scanner, p *piece) (err error) {
	var row, col int32
	if b.coordinate {
		if row, err = s.index("row", b.rows); err == nil && !b.vector {
			col, err = s.index("column", b.cols)
		}
		p.places = append(p.places, [2]int32{row, col})
	}
	value := 1.0
	if err == nil && !b.pattern {
		value, err = s.value()
	}
	switch p.values = append(p.values, value); {
	case err != nil:
		return err
	case b.finite && math.IsInf(value, 0):
		return s.Errorf("a matrix entry cannot be infinite")
	case b.mirror < 0 && b.coordinate && row == col && value != 0:
		return s.Errorf("a skew-symmetric matrix has zeros on its diagonal")
	}
	return nil
}

// stored yields the non-zero entries in the order of the file.
func (b *body) stored() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		// An array runs down the columns of its stored triangle, or of the whole.
		top := func(col int) int { return b.mirror*b.mirror*col + max(-b.mirror, 0) }
		e := Entry{Row: top(0)}
		for _, p := range b.pieces {
			for k, value := range p.values {
				if b.coordinate {
					e.Row, e.Col = int(p.places[k][0]), int(p.places[k][1])
				}
				if e.Value = value; value != 0 && !yield(e) {
					return
				}
				if e.Row++; e.Row == b.rows {
					e.Row, e.Col = top(e.Col+1), e.Col+1
				}
			}
		}
	}
}

// matrix returns the matrix, mirror images included.
func (b *body) matrix() (*Matrix, error) {
	start := make([]int32, b.rows+1)
	var above, below bool
	for e := range b.stored() {
		if start[e.Row+1]++; b.mirror != 0 && e.Row != e.Col {
			start[e.Col+1]++
			above, below = above || e.Row < e.Col, below || e.Row > e.Col
		}
	}
	if above && below {
		if err := b.checkOneTriangle(); err != nil {
			return nil, err
		}
	}
	next := accumulate(start)
	col, val := bulk.Make[int32](int(start[b.rows])), bulk.Make[float64](int(start[b.rows]))
	for e := range b.stored() {
		col[next[e.Row]], val[next[e.Row]] = int32(e.Col), e.Value
		if next[e.Row]++; b.mirror != 0 && e.Row != e.Col {
			col[next[e.Col]], val[next[e.Col]] = int32(e.Row), float64(b.mirror)*e.Value
			next[e.Col]++
		}
	}
	// A file in the order of rows or of columns, as most are, needs no sorting.
	if m, err := New(b.rows, b.cols, start, col, val); err == nil {
		return m, nil
	}
	entries := bulk.Make[Entry](len(val))
	for i := range b.rows {
		for k := start[i]; k < start[i+1]; k++ {
			entries[k] = Entry{i, int(col[k]), val[k]}
		}
	}
	m, err := FromEntries(b.rows, b.cols, entries)
	if err != nil {
		return nil, errRepeats
	}
	return m, nil
}

// checkOneTriangle refuses an entry given with its mirror image, which programs
// variously double, overwrite or ignore.
func (b *body) checkOneTriangle() error {
	var below []Entry
	for e := range b.stored() {
		if e.Row > e.Col {
			below = append(below, Entry{e.Row, e.Col, 1})
		}
	}
	given, err := FromEntries(b.rows, b.cols, below)
	if err != nil {
		return err
	}
	for e := range b.stored() {
		if given.At(e.Col, e.Row) != 0 {
			return fmt.Errorf("both (%d, %d) and (%d, %d) are given, but a symmetric file lists one triangle: if this is the whole matrix, call it general",
				e.Row+1, e.Col+1, e.Col+1, e.Row+1)
		}
	}
	return nil
}

// column returns the entries of a single column or row.
func (b *body) column() ([]float64, error) {
	v := make([]float64, b.rows*b.cols)
	for e := range b.stored() {
		before := v[e.Row+e.Col]
		sum := before + e.Value
		if math.IsNaN(sum) || math.IsInf(sum, 0) && sum != before && sum != e.Value {
			return nil, errRepeats
		}
		v[e.Row+e.Col] = sum
	}
	return v, nil
}
