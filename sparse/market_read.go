package sparse

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

// maxEmptyRows keeps the memory of a matrix in step with the size of its file.
const maxEmptyRows = 1_000_000

var errRepeats = errors.New("the repeats of an entry have no finite sum")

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

func readMarket[T *Matrix | []float64](ctx context.Context, path string, parse func(context.Context, string) (T, error)) (T, error) {
	content, err := text.Read(ctx, path)
	if err != nil {
		return nil, err
	}
	parsed, err := parse(ctx, strings.ReplaceAll(content, "\u00a0", " "))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parsed, nil
}

func parseMatrix(ctx context.Context, content string) (*Matrix, error) {
	s := newScanner(ctx, content, 0)
	if !s.findBanner() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return nil, errors.New(`not a Matrix Market file: it must begin like "%%MatrixMarket matrix coordinate real general"`)
	}
	h, err := s.header()
	if err != nil {
		return nil, err
	}
	if side := max(h.rows, h.cols); side-maxEmptyRows > 2*h.entries {
		return nil, s.Errorf("a side of %d with %d entries is past the limit of %d empty rows or columns", side, h.entries, maxEmptyRows)
	}
	b := body{header: h, finite: true}
	if err := b.read(ctx, content[len(content)-s.Left():], s.Number); err != nil {
		return nil, err
	}
	return b.matrix()
}

func parseVector(ctx context.Context, content string) ([]float64, error) {
	s := newScanner(ctx, content, 0)
	if !s.findBanner() {
		return parseColumn(s, strings.Count(content, "\n"))
	}
	h, err := s.header()
	if err != nil {
		return nil, err
	}
	if min(h.rows, h.cols) > 1 {
		return nil, s.Errorf("a vector has one column or one row, but this is %d by %d", h.rows, h.cols)
	}
	b := body{header: h}
	if err := b.read(ctx, content[len(content)-s.Left():], s.Number); err != nil {
		return nil, err
	}
	return b.column()
}

var cellError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)

// parseColumn reads bare numbers, one to a line or all on one line.
func parseColumn(s *scanner, expected int) ([]float64, error) {
	v := make([]float64, 0, min(expected+1, maxEmptyRows))
	for lines := 0; s.Next(); {
		// A spreadsheet may quote its cells, end a row with a separator, or write an error like a comment.
		s.Text = strings.Trim(strings.TrimRight(s.Text, " \t,;"), `"`)
		if s.lineEnded() {
			if s.Text != "" && cellError.MatchString(s.Text) {
				return nil, s.Errorf("%q is not a number", text.Clip(s.Text))
			}
			continue
		}
		lines++
		for !s.lineEnded() {
			value, err := s.value()
			if err != nil {
				return nil, err
			}
			if v = append(v, value); len(v) > maxMarketSide {
				return nil, s.Errorf("more numbers than the limit of %d", maxMarketSide)
			}
		}
		if lines > 1 && len(v) != lines {
			return nil, s.Errorf("several rows and columns: a vector is one number to a line, or begins with %%%%MatrixMarket")
		}
	}
	if s.Err() == nil && len(v) == 0 {
		return nil, errors.New("the file holds no numbers")
	}
	return v, s.Err()
}
