package sparse

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// linesPerCheck is how many lines are written between looks at the context.
const linesPerCheck = 1 << 12

// WriteMatrix writes m in Matrix Market's coordinate format, as "symmetric" if
// it is so exactly and else as "general". Every value reads back to the bit.
func WriteMatrix(ctx context.Context, w io.Writer, m *Matrix) error {
	if m == nil {
		return errNilMatrix
	}
	symmetry, stored := "general", func(i int) int { return int(m.start[i+1] - m.start[i]) }
	if m.IsSymmetric() {
		symmetry, stored = "symmetric", func(i int) int {
			col, _ := m.Row(i)
			lower, _ := slices.BinarySearch(col, int32(i+1))
			return lower
		}
	}
	entries := 0
	for i := range m.rows {
		entries += stored(i)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	line := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real %s\n%d %d %d\n", symmetry, m.rows, m.cols, entries)
	if _, err := out.Write(line); err != nil {
		return err
	}
	for i := range m.rows {
		col, val := m.Row(i)
		for k := range stored(i) {
			if k%linesPerCheck == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			line = append(strconv.AppendInt(line[:0], int64(i)+1, 10), ' ')
			line = append(strconv.AppendInt(line, int64(col[k])+1, 10), ' ')
			if _, err := out.Write(appendValue(line, val[k])); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// WriteVector writes v as a Matrix Market array of one column. Infinite entries,
// as in a bound, are spelled inf and -inf, which SciPy and MATLAB read.
func WriteVector(ctx context.Context, w io.Writer, v []float64) error {
	out := bufio.NewWriterSize(w, 1<<16)
	line := fmt.Appendf(nil, "%%%%MatrixMarket matrix array real general\n%d 1\n", len(v))
	if _, err := out.Write(line); err != nil {
		return err
	}
	for k, value := range v {
		if k%linesPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		line = appendValue(line[:0], value)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// appendValue ends a line with value.
func appendValue(line []byte, value float64) []byte {
	switch {
	case value-value == 0:
		line = strconv.AppendFloat(line, value, 'g', -1, 64)
	case value > 0:
		line = append(line, "inf"...)
	case value < 0:
		line = append(line, "-inf"...)
	default:
		line = append(line, "nan"...)
	}
	return append(line, '\n')
}
