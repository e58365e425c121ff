package meshio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

// gmshScanner reads the values of a Gmsh file by their types in the format's
// description. The first error sticks, and from then on the file seems to have ended.
type gmshScanner struct {
	data      string
	at        int
	order     binary.ByteOrder // nil for a text file
	sizeBytes int              // of size_t
	binary    bool             // the values at hand are not text
	err       error
}

func (s *gmshScanner) fail(err error) {
	if s.err != nil || err == nil {
		return
	}
	if s.err = fmt.Errorf("byte %d: %w", s.at, err); s.order == nil {
		s.err = fmt.Errorf("line %d: %w", text.LineAt(s.data, min(s.at, len(s.data)-1)), err)
	}
	s.at = len(s.data)
}

func (s *gmshScanner) failf(format string, args ...any) { s.fail(fmt.Errorf(format, args...)) }

var errCutShort = errors.New("the file ends in the middle of a section")

// line returns what is left of the current line, and moves to the next.
func (s *gmshScanner) line() string {
	line, _, _ := strings.Cut(s.data[s.at:], "\n")
	s.at = min(s.at+len(line)+1, len(s.data))
	return strings.TrimSpace(line)
}

// word returns the next word that is not in a comment, or "" at the end.
func (s *gmshScanner) word() string {
	data, at := s.data, s.at
	for ; at < len(data) && (data[at] <= ' ' || data[at] == '#'); at++ {
		if data[at] == '#' {
			comment, _, _ := strings.Cut(data[at:], "\n")
			at += len(comment) - 1
		}
	}
	start := at
	for at < len(data) && data[at] > ' ' {
		at++
	}
	s.at = at
	return data[start:at]
}

// value returns the next word, which must not be the end of a section.
func (s *gmshScanner) value() string {
	word := s.word()
	if word == "" {
		s.fail(errCutShort)
	} else if word[0] == '$' {
		s.failf("%s comes too early: the section holds less than it announces", text.Clip(word))
	}
	return word
}

func (s *gmshScanner) bits(bytes int) uint64 {
	if len(s.data)-s.at < bytes {
		s.fail(errCutShort)
		return 0
	}
	var field [8]byte
	copy(field[:], s.data[s.at:s.at+bytes])
	s.at += bytes
	if s.order == binary.LittleEndian {
		return binary.LittleEndian.Uint64(field[:])
	}
	return binary.BigEndian.Uint64(field[:]) >> (64 - 8*bytes)
}

func (s *gmshScanner) integer() int {
	if s.binary {
		return int(int32(s.bits(4)))
	}
	// Most of a large file is short runs of digits.
	data, at, value := s.data, s.at, 0
	for at < len(data) && data[at] <= ' ' {
		at++
	}
	start := at
	for ; at < len(data) && data[at]-'0' <= 9; at++ {
		value = 10*value + int(data[at]-'0')
	}
	if at > start && at-start <= 9 && at < len(data) && data[at] <= ' ' {
		s.at = at
		return value
	}
	value, err := text.Integer(s.value())
	s.fail(err)
	return value
}

func (s *gmshScanner) size() int {
	if s.binary {
		return int(min(s.bits(s.sizeBytes), math.MaxInt))
	}
	return s.integer()
}

func (s *gmshScanner) double() float64 {
	if s.binary {
		return math.Float64frombits(s.bits(8))
	}
	word := s.value()
	if word == "0" {
		return 0
	}
	value, err := strconv.ParseFloat(word, 64)
	if err != nil {
		value, err = text.Number(strings.Replace(word, ",", ".", 1))
		s.fail(err)
	}
	return value
}

func (s *gmshScanner) skipDoubles(count int) {
	for range count {
		s.double()
	}
}

// fits returns count if the rest of the file has room for that many items of
// the given number of values, and otherwise fails and returns 0.
func (s *gmshScanner) fits(count, values int, what string) int {
	if count < 0 || count > (len(s.data)-s.at)/(2*values) {
		s.failf("the file claims %d %s, and is too short for them", count, what)
	}
	if s.err != nil {
		return 0
	}
	return count
}

// integers reads a count and that many integers.
func (s *gmshScanner) integers(into []int) []int {
	for n := s.fits(s.size(), 1, "tags"); n > 0 && s.err == nil; n-- {
		if value := s.integer(); len(into) <= maxNames {
			into = append(into, value)
		}
	}
	return into
}

// endSection expects the line that closes a section.
func (s *gmshScanner) endSection(name string) {
	s.binary = false
	if word := s.word(); word == "" {
		s.failf("the file ends before $End%s", name)
	} else if !strings.EqualFold(word, "$End"+name) {
		s.failf("expected $End%s, but found %q: the section holds more than it announces", name, text.Clip(word))
	}
}

func (s *gmshScanner) skipSection(name string) {
	end := "$End" + name
	if at := strings.Index(s.data[s.at:], end); at >= 0 {
		s.at += at + len(end)
	} else {
		s.failf("the section $%s has no end", text.Clip(name))
	}
}
