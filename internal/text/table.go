package text

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	maxRows      = 10_000_000
	maxRowLength = 1 << 20
	// The layout is judged by the start of the table.
	sampledRows  = 500
	sampledBytes = 1 << 18
)

// A Table is columns of numbers, perhaps with names and with columns of words beside them.
type Table struct {
	// Rows are the rows of data, without title, header, comments and notes.
	Rows []Row
	// Warnings say what was left out or assumed.
	Warnings []string

	ctx       context.Context
	separator byte
	header    []string // nil if there is none
	width     int
	numbers   int      // in the first row
	cells     []string // the result of the last split
}

// A Row is a place in a table.
type Row struct {
	Line int
	// AfterGap says that an empty row, or one that starts with >, stands before it.
	AfterGap bool
	text     string
}

// ParseTable finds the separator, the header and the rows of decoded text.
func ParseTable(ctx context.Context, content string) (*Table, error) {
	t := &Table{ctx: ctx}
	comments, err := t.gather(content)
	if err != nil {
		return nil, err
	}
	if t.separator == 0 {
		t.separator = chooseSeparator(t.sample())
	}
	if err := t.joinQuoted(); err != nil {
		return nil, err
	}
	if err := t.findHeader(comments); err != nil {
		return nil, err
	}
	return t, t.dropNotes()
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;\s]*$`)

// gather keeps the lines that have content, and returns the comments among the first of them.
func (t *Table) gather(content string) (comments []Row, err error) {
	t.Rows = make([]Row, 0, min(strings.Count(content, "\n")+1, len(content)/4, maxRows/8))
	lines, gap := NewLines(t.ctx, content), false
	for lines.Next() {
		row := Row{lines.Number, gap, lines.Text}
		switch {
		case len(row.text) > maxRowLength:
			return nil, lines.Errorf("the row is longer than the limit of %d bytes", maxRowLength)
		case strings.Trim(row.text, " \t,;|\"\u00a0[]") == "" || row.text[0] == '>':
			gap = true
		case IsComment(strings.TrimPrefix(row.text, `"`)) && !isFormulaError(row.text):
			if len(comments) < sampledRows {
				comments = append(comments, row)
			}
		case len(t.Rows) == 0 && separatorLine.MatchString(row.text):
			t.separator = separatorLine.FindStringSubmatch(row.text)[1][0]
		case len(t.Rows) == maxRows:
			return nil, lines.Errorf("the table has more than the limit of %d rows", maxRows)
		default:
			t.Rows, gap = append(t.Rows, row), false
		}
	}
	return comments, lines.Err()
}

func (t *Table) sample() []Row {
	size := 0
	for i, row := range t.Rows {
		if size += len(row.text); i == sampledRows || i > 2 && size > sampledBytes {
			return t.Rows[:i]
		}
	}
	return t.Rows
}

// split returns the cells of a row, which the next call overwrites.
func (t *Table) split(row Row) []string {
	t.cells, _ = split(t.cells[:0], row.text, t.separator)
	return t.cells
}

// poll looks at the context before a long row, and now and then among short ones.
func (t *Table) poll(i int) error {
	if i%256 != 0 && len(t.Rows[i].text) < 1024 {
		return nil
	}
	return t.ctx.Err()
}

// joinQuoted makes one row of the lines that a quoted cell runs over.
func (t *Table) joinQuoted() error {
	const mostLines = 100
	kept := t.Rows[:0]
	for i := 0; i < len(t.Rows); i++ {
		if err := t.poll(i); err != nil {
			return err
		}
		row := t.Rows[i]
		for first := i; strings.Contains(row.text, `"`); {
			var open bool
			if t.cells, open = split(t.cells[:0], row.text, t.separator); !open {
				break
			}
			if i++; i == len(t.Rows) || i-first > mostLines || len(row.text) > maxRowLength {
				return fmt.Errorf("line %d: a quote is opened and not closed", row.Line)
			}
			row.text += " " + t.Rows[i].text
		}
		kept = append(kept, row)
	}
	t.Rows = kept
	return nil
}

var totalLabel = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|summe|gesamt|mean|average|count|min|max):?$`)

// dropNotes removes repeats of the header, and the notes and totals below the data.
func (t *Table) dropNotes() error {
	end := len(t.Rows)
	for ; end > 1; end-- {
		if err := t.poll(end - 1); err != nil {
			return err
		}
		cells := t.split(t.Rows[end-1])
		prose := t.separator == blanks && len(cells) > t.width && countNumbers(cells[:t.width]) < 2 && !numeric(cells[0])
		if !prose && countNumbers(cells) > 0 && !totalLabel.MatchString(cells[0]) {
			break
		}
	}
	if end < len(t.Rows) {
		t.warn("line %d, %q, and all below it were left out as notes", t.Rows[end].Line, Clip(t.Rows[end].text))
	}
	t.Rows = t.Rows[:end]
	if len(t.header) > 0 {
		last := t.header[len(t.header)-1]
		t.Rows = slices.DeleteFunc(t.Rows, func(row Row) bool {
			return strings.Contains(row.text, last) && slices.Equal(t.split(row), t.header)
		})
	}
	return nil
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

// Cell returns the text in a row and column, both counted from 0.
func (t *Table) Cell(row, column int) string {
	if cells := t.split(t.Rows[row]); column < len(cells) {
		return cells[column]
	}
	return ""
}
