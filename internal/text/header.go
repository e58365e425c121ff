package text

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// findHeader sets the header and the width, and drops the rows above the data.
func (t *Table) findHeader(comments []Row) error {
	start := t.belowHeader()
	if start < 0 {
		start = t.belowTitle()
	}
	if start < 0 {
		if len(t.Rows) == 0 {
			return errors.New("the file has no rows of numbers")
		}
		last := t.sample()[len(t.sample())-1]
		return fmt.Errorf("line %d: no row has two numbers or more; this one is %q", last.Line, Clip(last.text))
	}
	above := t.Rows[:start]
	t.Rows = t.Rows[start:]
	t.width = len(t.split(t.Rows[0]))
	t.numbers = countNumbers(t.cells)
	at := t.nameColumns(above, slices.DeleteFunc(comments, func(c Row) bool { return c.Line > t.Rows[0].Line }))
	for _, row := range above[at+1:] {
		if err := t.checkTitle(row); err != nil {
			return err
		}
	}
	t.width = max(t.width, len(t.header))
	return nil
}

// checkTitle keeps a damaged first row of data from passing as a title.
func (t *Table) checkTitle(row Row) error {
	cells := t.split(row)
	numbers := countNumbers(cells)
	if numbers == 0 {
		return nil
	}
	if count, err := Integer(cells[0]); err == nil && len(cells) == 1 && count == len(t.Rows) {
		return nil
	}
	// Between blanks, a title such as "NACA 0012" has the shape of a row.
	worded := t.separator == blanks && !numeric(cells[0]) && !IsMissing(cells[0])
	if len(cells) == t.width && !worded {
		return fmt.Errorf("line %d: %q is neither a header nor a full row of numbers", row.Line, Clip(row.text))
	}
	if len(cells) == t.width || numbers == len(cells) || numbers >= t.numbers {
		t.warn("line %d, %q, was taken as a title", row.Line, Clip(row.text))
	}
	return nil
}

// belowHeader returns the first row of data below one that names x and y, or -1.
// Rows of units and rules may stand between them.
func (t *Table) belowHeader() int {
	named := false
	for i, row := range t.sample() {
		cells := t.split(row)
		if numbers := countNumbers(cells); numbers == 0 {
			named = named || hasCoordinates(cells)
		} else if named {
			return i
		}
	}
	return -1
}

// belowTitle returns the first row with two numbers that is not a title such as
// "Survey 12 May 2021", which has more words than the rows below it, or -1.
func (t *Table) belowTitle() int {
	sample := t.sample()
	words, counts, usual := make([]int, len(sample)), map[int]int{}, -1
	for i, row := range sample {
		cells := t.split(row)
		if words[i] = -1; countNumbers(cells) >= 2 && !isDefaultHeader(cells) {
			words[i] = len(slices.DeleteFunc(cells, func(cell string) bool { return numeric(cell) || IsMissing(cell) }))
			if counts[words[i]]++; counts[words[i]] >= counts[usual] {
				usual = words[i]
			}
		}
	}
	for i, row := range sample {
		if words[i] >= 0 && (words[i] <= usual || countNumbers(t.split(row)[:2]) == 2) {
			return i
		}
	}
	return -1
}

// isDefaultHeader recognises the ",0,1" that pandas writes above unnamed columns.
func isDefaultHeader(cells []string) bool {
	return len(cells) > 2 && slices.Equal(cells, []string{"", "0", "1", "2"}[:min(len(cells), 4)])
}

// nameColumns takes as the header the last row that names x and y, else the last
// comment that does, else a last row of words. It returns its place in above, or -1.
func (t *Table) nameColumns(above, comments []Row) int {
	for i, row := range slices.Backward(above) {
		if names := t.names(row.text); countNumbers(names) == 0 && hasCoordinates(names) && len(names) >= t.width {
			t.header = names
			return i
		}
	}
	for _, row := range slices.Backward(comments) {
		for _, line := range []string{strings.TrimLeft(row.text, "#%/ \t"), row.text} {
			if names := t.names(line); len(names) == t.width && hasCoordinates(names) {
				t.header = names
				return -1
			}
		}
	}
	for i, row := range slices.Backward(above) {
		names := t.names(row.text)
		if isDefaultHeader(names) {
			return i
		}
		// A header that is too short is kept, so that the rows are refused for it.
		if countNumbers(names) == 0 && (len(names) == t.width || hasCoordinates(names)) {
			t.header = names
			return i
		}
	}
	return -1
}

// names splits a header. Between blanks a unit in brackets is no column of its
// own, and R leaves out the name of a first column that numbers the rows.
func (t *Table) names(line string) []string {
	names, _ := split(nil, line, t.separator)
	if len(names) == 1 {
		names = strings.FieldsFunc(names[0], func(c rune) bool { return isBlank(c) || c == ',' || c == ';' })
		if len(names) != t.width {
			return nil
		}
	}
	if t.separator == blanks {
		names = slices.DeleteFunc(names, func(name string) bool { return strings.IndexAny(name, "([") == 0 })
	}
	if len(names) == t.width-1 && strings.HasPrefix(t.Rows[0].text, `"1"`) {
		names = slices.Insert(names, 0, "")
	}
	return names
}
