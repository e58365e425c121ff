package sparse

import (
	"slices"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

// maxMarketSide is the most rows or columns that a file may claim.
const maxMarketSide = 50_000_000

// header is what the banner and the size line of a Matrix Market file say.
type header struct {
	vector, coordinate, pattern bool
	mirror                      int // entry (j, i) is this times entry (i, j); 0 if general
	rows, cols, entries         int // entries counts those stored
}

// findBanner moves to just after "%%MatrixMarket", if that comes before any data.
func (s *scanner) findBanner() bool {
	start := *s
	for s.Next() {
		field := s.field()
		if field != "" && !isComment(field[0]) {
			break
		}
		if strings.EqualFold(strings.TrimLeft(field, "%"), "MatrixMarket") {
			return true
		}
		if strings.Trim(field, "%") == "" && strings.EqualFold(s.field(), "MatrixMarket") {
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
		words[k] = strings.ToLower(text.Clip(s.field()))
		if !slices.Contains(known, words[k]) {
			return h, s.Errorf("the banner has %q where it needs one of: %s", words[k], strings.Join(known, ", "))
		}
	}
	if !s.lineEnded() {
		return h, s.Errorf("the banner should end before %q", text.Clip(s.field()))
	}
	h = header{vector: words[0] == "vector", coordinate: words[1] == "coordinate", pattern: words[2] == "pattern"}
	switch words[3] {
	case "symmetric", "hermitian":
		h.mirror = 1
	case "skew-symmetric":
		h.mirror = -1
	}
	if h.pattern && !h.coordinate {
		return h, s.Errorf("a pattern must be in coordinate format")
	}
	if !s.nextData() {
		return h, s.Errorf("the file ends before its size line")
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
		return s.Errorf("a symmetric matrix cannot be %d by %d", h.rows, h.cols)
	}
	entries := int64(h.rows) * int64(h.cols)
	if h.mirror != 0 {
		entries = (entries + int64(h.mirror*h.rows)) / 2
	}
	if h.coordinate {
		if h.entries, err = s.size("entries", maxIndex/2); err != nil {
			return err
		}
		entries = int64(h.entries)
	}
	if !s.lineEnded() {
		return s.Errorf("%q follows the sizes: does the banner name the right format?", text.Clip(s.field()))
	}
	if entries*int64(len("0\n")) > int64(s.Left())+1 {
		return s.Errorf("the file is too short for the %d entries that its header gives", entries)
	}
	h.entries = int(entries)
	return nil
}

func (s *scanner) size(of string, limit int) (int, error) {
	field := s.field()
	size, err := text.Number(field)
	switch {
	case field == "":
		return 0, s.Errorf("the size line lacks the number of %s", of)
	case size > float64(limit):
		return 0, s.Errorf("%s %s are more than the limit of %d", text.Clip(field), of, limit)
	case err != nil || size < 0 || size != float64(int(size)):
		return 0, s.Errorf("%q is not a number of %s", text.Clip(field), of)
	}
	return int(size), nil
}
