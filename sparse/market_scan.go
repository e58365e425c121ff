package sparse

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/obstacle/obstacle/internal/text"
)

// scanner walks through the lines and fields of a Matrix Market file.
type scanner struct {
	ctx        context.Context
	line, rest []byte // what is unread of this line, and after it
	lineNumber int
	err        error // the context's, once it has stopped the scan
}

func (s *scanner) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", s.lineNumber, fmt.Sprintf(format, args...))
}

func isComment(first byte) bool { return first == '%' || first == '#' }

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' }

func (s *scanner) nextLine() bool {
	if s.lineNumber%(1<<16) == 0 {
		s.err = s.ctx.Err()
	}
	if len(s.rest) == 0 || s.err != nil {
		return false
	}
	s.line, s.rest, _ = bytes.Cut(s.rest, []byte{'\n'})
	s.lineNumber++
	return true
}

// next moves to the next line that holds data.
func (s *scanner) next() bool {
	for s.nextLine() {
		if !s.lineEnded() {
			return true
		}
	}
	return false
}

// lineEnded skips blanks, and reports whether at most a comment is left.
func (s *scanner) lineEnded() bool {
	s.skipBlanks()
	return len(s.line) == 0 || isComment(s.line[0])
}

func (s *scanner) skipBlanks() {
	for len(s.line) > 0 && isBlank(s.line[0]) {
		s.line = s.line[1:]
	}
}

// field returns the next word of the line, or nil.
func (s *scanner) field() []byte {
	s.skipBlanks()
	end := 0
	for end < len(s.line) && !isBlank(s.line[end]) {
		end++
	}
	if end == 0 {
		return nil
	}
	field := s.line[:end]
	s.line = s.line[end:]
	return field
}

// index reads a row or column from 1 to count, and returns it counted from 0.
func (s *scanner) index(name string, count int) (int, error) {
	field, index := s.field(), 0
	for _, c := range field {
		if c < '0' || c > '9' || index > count {
			index = -1
			break
		}
		index = 10*index + int(c-'0')
	}
	switch {
	case field == nil:
		return 0, s.errorf("the entry has no %s", name)
	case index < 1 || index > count:
		return 0, s.errorf("the %s is %q, not a whole number from 1 to %d", name, text.Clip(string(field)), count)
	}
	return index - 1, nil
}

func (s *scanner) number(field []byte) (float64, error) {
	value, err := strconv.ParseFloat(string(field), 64)
	if err == nil && !math.IsNaN(value) && bytes.IndexByte(field, '_') < 0 {
		return value, nil
	}
	if at := bytes.IndexAny(field, "dD"); at > 0 { // Fortran's exponent
		if value, err := strconv.ParseFloat(string(field[:at])+"e"+string(field[at+1:]), 64); err == nil {
			return value, nil
		}
	}
	shown := text.Clip(string(field))
	switch {
	case field == nil:
		return 0, s.errorf("the entry has no value")
	case errors.Is(err, strconv.ErrRange):
		return 0, s.errorf("%s is too large for a 64-bit number", shown)
	case bytes.ContainsAny(field, ",;"):
		return 0, s.errorf("%q is not a number: use a decimal point, and blanks or new lines between numbers", shown)
	}
	return 0, s.errorf("%q is not a number", shown)
}
