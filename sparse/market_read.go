package sparse

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/text"
)

// ReadMatrix reads a Matrix Market file, gzipped or not: coordinate or array;
// real, integer or pattern; general, symmetric or skew-symmetric. Repeated
// entries are summed. An error names the file, the line and the cause.
func ReadMatrix(ctx context.Context, path string) (*Matrix, error) {
	return readMarket(ctx, path, parseMatrix)
}

// ReadVector reads a Matrix Market file of one column or one row, or a plain
// column of numbers. Entries may be infinite, as those of a bound are, but not NaN.
func ReadVector(ctx context.Context, path string) ([]float64, error) {
	return readMarket(ctx, path, parseVector)
}

func readMarket[T *Matrix | []float64](ctx context.Context, path string, parse func(*scanner) (T, error)) (T, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	parsed, err := parse(&scanner{ctx: ctx, rest: data})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, nil
}

func parseMatrix(s *scanner) (*Matrix, error) {
	if !s.findBanner() {
		return nil, errors.New("not a Matrix Market file: it must begin with %%MatrixMarket")
	}
	h, err := s.header()
	if err != nil {
		return nil, err
	}
	if side := max(h.rows, h.cols); side > maxEmptyRows+2*h.entries {
		return nil, s.errorf("a side of %d with %d entries is past the limit of %d empty rows or columns", side, h.entries, maxEmptyRows)
	}
	var entries []Entry
	if h.coordinate {
		entries = make([]Entry, 0, h.entries*(1+h.mirror*h.mirror))
	}
	var above, below bool
	err = s.body(h, func(e Entry) error {
		if math.IsInf(e.Value, 0) {
			return s.errorf("a matrix entry cannot be infinite")
		}
		if e.Value == 0 {
			return nil
		}
		entries = append(entries, e)
		above, below = above || e.Row < e.Col, below || e.Row > e.Col
		return nil
	})
	if err != nil {
		return nil, err
	}
	if h.mirror != 0 {
		if above && below {
			if err := checkOneTriangle(h, entries); err != nil {
				return nil, err
			}
		}
		for _, e := range entries {
			if e.Row != e.Col {
				entries = append(entries, Entry{e.Col, e.Row, float64(h.mirror) * e.Value})
			}
		}
	}
	return FromEntries(h.rows, h.cols, entries)
}

// checkOneTriangle refuses an entry given with its mirror image, which programs
// variously double, overwrite or ignore.
func checkOneTriangle(h header, entries []Entry) error {
	given, err := FromEntries(h.rows, h.cols, entries)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if e.Row < e.Col && given.At(e.Col, e.Row) != 0 {
			return fmt.Errorf("both (%d, %d) and (%d, %d) are given, but a symmetric file lists one triangle: if this is the whole matrix, call it general",
				e.Row+1, e.Col+1, e.Col+1, e.Row+1)
		}
	}
	return nil
}

func parseVector(s *scanner) ([]float64, error) {
	if !s.findBanner() {
		return parseColumn(s)
	}
	h, err := s.header()
	if err != nil {
		return nil, err
	}
	if min(h.rows, h.cols) > 1 {
		return nil, s.errorf("a vector has one column or one row, but this is %d by %d", h.rows, h.cols)
	}
	v := make([]float64, h.rows*h.cols)
	err = s.body(h, func(e Entry) error {
		sum := &v[e.Row+e.Col]
		if *sum += e.Value; math.IsNaN(*sum) || math.IsInf(*sum, 0) && !math.IsInf(e.Value, 0) {
			return s.errorf("the repeats of this entry have no finite sum")
		}
		return nil
	})
	return v, err
}

// parseColumn reads bare numbers, one to a line or all on one line.
func parseColumn(s *scanner) ([]float64, error) {
	var v []float64
	for lines := 1; s.next(); lines++ {
		for !s.lineEnded() {
			value, err := s.number(s.field())
			if err != nil {
				return nil, err
			}
			if v = append(v, value); len(v) > maxMarketSide {
				return nil, s.errorf("more numbers than the limit of %d", maxMarketSide)
			}
		}
		if lines > 1 && len(v) != lines {
			return nil, s.errorf("several rows and columns: a vector is one number to a line, or begins with %%%%MatrixMarket")
		}
	}
	if s.err == nil && v == nil {
		return nil, errors.New("the file holds no numbers")
	}
	return v, s.err
}

// body passes each stored entry to visit, and checks their count.
func (s *scanner) body(h header, visit func(Entry) error) error {
	// An array runs down the columns of its stored triangle, or of the whole.
	top := func(col int) int { return h.mirror*h.mirror*col + max(-h.mirror, 0) }
	place, count := Entry{Row: top(0)}, 0
	for s.next() {
		for onLine := 0; !s.lineEnded(); onLine++ {
			// A matrix typed row by row would be read as its transpose.
			if onLine > 0 && (h.coordinate || min(h.rows, h.cols) > 1) {
				return s.errorf("%q follows a complete entry: the format has one to a line", text.Clip(string(s.field())))
			}
			if count++; count > h.entries {
				return s.errorf("more entries than the %d that the header gives", h.entries)
			}
			e, err := s.entry(h, place)
			if err == nil {
				err = visit(e)
			}
			if err != nil {
				return err
			}
			if place.Row++; place.Row == h.rows {
				place = Entry{Row: top(place.Col + 1), Col: place.Col + 1}
			}
		}
	}
	if s.err == nil && count < h.entries {
		return fmt.Errorf("the file ends after %d of its %d entries", count, h.entries)
	}
	return s.err
}

// entry reads one entry. That of an array lies at e.
func (s *scanner) entry(h header, e Entry) (_ Entry, err error) {
	if h.coordinate {
		e.Col = 0
		if e.Row, err = s.index("row", h.rows); err != nil {
			return e, err
		}
		if !h.vector {
			if e.Col, err = s.index("column", h.cols); err != nil {
				return e, err
			}
		}
	}
	if e.Value = 1; !h.pattern {
		e.Value, err = s.number(s.field())
	}
	if err == nil && h.mirror < 0 && e.Row == e.Col && e.Value != 0 {
		err = s.errorf("a skew-symmetric matrix has zeros on its diagonal")
	}
	return e, err
}
