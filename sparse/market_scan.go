package sparse

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

// scanner walks through the lines and fields of a Matrix Market file. Text is what is unread of the line.
type scanner struct{ text.Lines }

// newScanner stands before content, which follows the given number of lines.
func newScanner(ctx context.Context, content string, linesBefore int) *scanner {
	s := &scanner{*text.NewLines(ctx, content)}
	s.Number = linesBefore
	return s
}

func isComment(first byte) bool { return first == '%' || first == '#' }

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// nextData moves to the next line that holds data.
func (s *scanner) nextData() bool {
	for s.Next() {
		if !s.lineEnded() {
			return true
		}
	}
	return false
}

// lineEnded skips blanks, and reports whether at most a comment is left.
func (s *scanner) lineEnded() bool {
	s.skipBlanks()
	return s.Text == "" || isComment(s.Text[0])
}

func (s *scanner) skipBlanks() {
	line, start := s.Text, 0
	for start < len(line) && isBlank(line[start]) {
		start++
	}
	s.Text = line[start:]
}

// field returns the next word of the line, or "".
func (s *scanner) field() string {
	s.skipBlanks()
	line, end := s.Text, 0
	for end < len(line) && !isBlank(line[end]) {
		end++
	}
	s.Text = line[end:]
	return line[:end]
}

// index reads a row or column from 1 to count, and returns it counted from 0.
func (s *scanner) index(name string, count int) (int32, error) {
	field := s.field()
	index, err := text.Integer(field)
	switch {
	case field == "":
		return 0, s.Errorf("the entry has no %s", name)
	case err != nil || index < 1 || index > count:
		return 0, s.Errorf("the %s is %q, not a whole number from 1 to %d", name, text.Clip(field), count)
	}
	return int32(index - 1), nil
}

// value reads a number, which may be infinite.
func (s *scanner) value() (float64, error) {
	field := s.field()
	value, err := strconv.ParseFloat(field, 64)
	if err == nil && !math.IsNaN(value) && strings.IndexByte(field, '_') < 0 {
		return value, nil
	}
	if value, err := text.Number(field); err == nil {
		return value, nil
	}
	switch shown := text.Clip(field); {
	case field == "":
		return 0, s.Errorf("the entry has no value")
	case errors.Is(err, strconv.ErrRange):
		return 0, s.Errorf("%s is too large for a 64-bit number", shown)
	case strings.ContainsAny(field, ",;"):
		return 0, s.Errorf("%q is not a number: use a decimal point, and blanks or new lines between numbers", shown)
	default:
		return 0, s.Errorf("%q is not a number", shown)
	}
}
