package text

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A reading settles the decimal mark of a table. Most cells can be read in one
// way only; those like 1,234 wait until the others have shown the mark.
type reading struct {
	witness  map[byte]cell // the first cell that needs each mark
	doubtful []cell
}

type cell struct {
	text  string
	line  int
	value *float64
}

// Numbers returns the values in the given columns, with NaN for a cell that is
// empty or says that its value is missing.
func (t *Table) Numbers(columns ...int) ([][]float64, error) {
	values := make([][]float64, len(columns))
	for k := range values {
		values[k] = make([]float64, len(t.Rows))
	}
	r := reading{witness: map[byte]cell{}}
	for i, row := range t.Rows {
		if err := t.poll(i); err != nil {
			return nil, err
		}
		cells := t.split(row)
		if err := t.checkWidth(row, cells); err != nil {
			return nil, err
		}
		for k, column := range columns {
			if values[k][i] = math.NaN(); column < len(cells) && !r.read(cell{cells[column], row.Line, &values[k][i]}) {
				return nil, fmt.Errorf("line %d, %s: %w", row.Line, t.Name(column), notNumber(cells[column]))
			}
		}
	}
	return values, t.settle(&r)
}

// checkWidth refuses a row whose numbers may have slipped into other columns.
func (t *Table) checkWidth(row Row, cells []string) error {
	width := cmp.Or(len(t.header), t.width)
	switch long := len(cells) > width && countNumbers(cells[width:]) > 0; {
	case long && t.separator == ',':
		return fmt.Errorf("line %d has %d cells, more than the rows above: if its commas are decimal marks, separate the columns by semicolons",
			row.Line, len(cells))
	case long:
		return fmt.Errorf("line %d has %d cells, more than the rows above", row.Line, len(cells))
	case len(cells) < width && (t.separator == blanks || t.header == nil) && countNumbers(cells) < t.numbers && !t.endsEmpty(row, cells):
		return fmt.Errorf("line %d has fewer numbers than the first row, and it is not clear which is missing", row.Line)
	}
	return nil
}

// endsEmpty reports whether a short row says which of its cells are missing.
func (t *Table) endsEmpty(row Row, cells []string) bool {
	return t.separator != blanks && strings.HasSuffix(strings.TrimRight(row.text, ` "`), string(t.separator)) ||
		!slices.ContainsFunc(cells, func(cell string) bool { return !IsMissing(cell) })
}

// read stores the value of c or puts it off, and reports whether it has one.
func (r *reading) read(c cell) bool {
	point, byPoint := localNumber(c.text, '.')
	if byPoint && !strings.ContainsAny(c.text, ".,") {
		*c.value = point
		return true
	}
	comma, byComma := localNumber(c.text, ',')
	mark := byte('.')
	switch {
	case byPoint && byComma:
		r.doubtful = append(r.doubtful, c)
		return true
	case byPoint:
		*c.value = point
	case byComma:
		*c.value, mark = comma, ','
	default:
		return IsMissing(c.text)
	}
	if _, seen := r.witness[mark]; !seen {
		r.witness[mark] = c
	}
	return true
}

// settle reads the doubtful cells.
func (t *Table) settle(r *reading) error {
	if len(r.doubtful) == 0 {
		return nil
	}
	point, byPoint := r.witness['.']
	comma, byComma := r.witness[',']
	first, mark := r.doubtful[0], byte('.')
	for _, c := range r.doubtful {
		if strings.Contains(c.text, ",") {
			first = c
			break
		}
	}
	hasComma := strings.Contains(first.text, ",")
	switch {
	case byPoint && byComma:
		return fmt.Errorf("line %d: %q is ambiguous, since line %d has a decimal point (%s) and line %d a decimal comma (%s): use one of them throughout",
			first.line, first.text, point.line, Clip(point.text), comma.line, Clip(comma.text))
	case byComma, !byPoint && hasComma && t.separator == ';':
		mark = ','
	case !byPoint && hasComma:
		return fmt.Errorf("line %d: the comma in %q may be a decimal mark or set off thousands: use decimal points, or semicolons between the columns",
			first.line, first.text)
	}
	warned := !byPoint && !byComma && !hasComma && t.separator == ';'
	if warned {
		t.warn("line %d: the point in %q was taken as a decimal mark, not as setting off thousands", first.line, first.text)
	}
	for _, c := range r.doubtful {
		*c.value, _ = localNumber(c.text, mark)
		if !warned && strings.IndexByte(c.text, mark) < 0 {
			t.warn("line %d: %q was read as %v, since the table's decimal mark is %q", c.line, c.text, *c.value, string(mark))
			warned = true
		}
	}
	return nil
}
