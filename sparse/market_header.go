package sparse

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

const (
	// maxMarketSide is the most rows or columns that a file may claim.
	maxMarketSide = 50_000_000
	// maxEmptyRows keeps the memory of a matrix in step with the size of its file.
	maxEmptyRows = 1_000_000
)

// header is what the banner and the size line of a Matrix Market file say.
type header struct {
	vector, coordinate, pattern bool
	mirror                      int // entry (j, i) is this times entry (i, j); 0 if general
	rows, cols, entries         int // entries counts those stored
}

// findBanner moves to just after "%%MatrixMarket", if that comes before any data.
func (s *scanner) findBanner() bool {
	start := *s
	for s.nextLine() {
		field := s.field()
		if field != nil && !isComment(field[0]) {
			break
		}
		if bytes.EqualFold(bytes.TrimLeft(field, "%"), []byte("MatrixMarket")) {
			return true
		}
	}
	*s = start
	return false
}

// header reads the rest of the banner, and the size line.
func (s *scanner) header() (h header, err error) {
	var words [4]string
	for k, known := range [4][]string{
		{"matrix", "vector"},
		{"coordinate", "array"},
		{"real", "double", "integer", "unsigned-integer", "pattern"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		words[k] = strings.ToLower(string(s.field()))
		if !slices.Contains(known, words[k]) {
			return h, s.errorf("the banner has %q where it needs one of: %s", text.Clip(words[k]), strings.Join(known, ", "))
		}
	}
	h = header{vector: words[0] == "vector", coordinate: words[1] == "coordinate", pattern: words[2] == "pattern"}
	switch words[3] {
	case "symmetric", "hermitian":
		h.mirror = 1
	case "skew-symmetric":
		h.mirror = -1
	}
	if h.pattern && !h.coordinate {
		return h, s.errorf("a pattern must be in coordinate format")
	}
	if !s.next() {
		if s.err != nil {
			return h, s.err
		}
		return h, s.errorf("the file ends before its size line")
	}
	return h, s.sizes(&h)
}

func (s *scanner) sizes(h *header) (err error) {
	if h.rows, err = s.size("rows", maxMarketSide); err != nil {
		return err
	}
	if h.cols = 1; !h.vector {
		if h.cols, err = s.size("columns", maxMarketSide); err != nil {
			return err
		}
	}
	if h.mirror != 0 && h.rows != h.cols {
		return s.errorf("a symmetric matrix cannot be %d by %d", h.rows, h.cols)
	}
	entries, shortest := int64(h.rows)*int64(h.cols), int64(len("0\n"))
	if h.mirror != 0 {
		entries = (entries + int64(h.mirror*h.rows)) / 2
	}
	if h.coordinate {
		if h.entries, err = s.size("entries", maxIndex/2); err != nil {
			return err
		}
		entries = int64(h.entries)
		if !h.vector {
			shortest = int64(len("1 1\n"))
		}
	}
	if !s.lineEnded() {
		return s.errorf("%q follows the sizes: does the banner name the right format?", text.Clip(string(s.field())))
	}
	if entries*shortest > int64(len(s.rest))+1 {
		return s.errorf("the file is too short for the %d entries that its header gives", entries)
	}
	h.entries = int(entries)
	return nil
}

func (s *scanner) size(of string, limit int) (int, error) {
	field := s.field()
	if field == nil {
		return 0, s.errorf("the size line lacks the number of %s", of)
	}
	size, err := strconv.ParseFloat(string(field), 64)
	switch {
	case size > float64(limit):
		return 0, s.errorf("%s %s are more than the limit of %d", text.Clip(string(field)), of, limit)
	case err != nil || size < 0 || size != float64(int(size)):
		return 0, s.errorf("%q is not a number of %s", text.Clip(string(field)), of)
	}
	return int(size), nil
}
