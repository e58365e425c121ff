package output

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
)

// WriteCSV writes a header and a row for each node: x, y, and those of u, sub,
// super, force, lower, upper and contact that s has. Numbers read back exactly.
// A value that is not finite is an empty cell, and a field with only such is left out.
func WriteCSV(ctx context.Context, w io.Writer, s *mesh.Solution) error {
	if err := checkSolution(s); err != nil {
		return err
	}
	out := newStream(ctx, w)
	out.put("x,y")
	var columns [][]float64
	for _, f := range fieldsOf(s) {
		if spanOf(f.values).count > 0 {
			columns = append(columns, f.values)
			out.put("," + f.name)
		}
	}
	if s.Contact != nil {
		out.put(",contact")
	}
	out.put("\n")
	var row []byte
	for i, p := range s.Mesh.Points() {
		row = appendCell(append(appendCell(row[:0], p.X), ','), p.Y)
		for _, values := range columns {
			row = appendCell(append(row, ','), values[i])
		}
		if s.Contact != nil {
			row = strconv.AppendInt(append(row, ','), int64(s.Contact[i]), 10)
		}
		row = append(row, '\n')
		if _, err := out.Write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}

func appendCell(row []byte, v float64) []byte {
	switch {
	case !finite(v):
		return row
	case v == 0:
		return append(row, '0') // never -0
	}
	return strconv.AppendFloat(row, v, 'g', -1, 64)
}

// A Table holds quantities that depend on the one in its first column, such as
// time. All columns have the same length.
type Table []Column

// A Column is one quantity of a [Table]. NaN stands for a missing value.
type Column struct {
	Name   string
	Values []float64
}

func (t Table) check() error {
	if len(t) == 0 {
		return errors.New("output: the table has no column")
	}
	for _, column := range t {
		if len(column.Values) != len(t[0].Values) {
			return fmt.Errorf("output: column %.60q has %d values, but the first has %d", column.Name, len(column.Values), len(t[0].Values))
		}
	}
	return nil
}

// WriteTableCSV writes a header and the rows of t, with numbers as in [WriteCSV].
// A name that a spreadsheet would run as a formula gets an apostrophe in front.
func WriteTableCSV(ctx context.Context, w io.Writer, t Table) error {
	if err := t.check(); err != nil {
		return err
	}
	out := csv.NewWriter(cancellable{ctx, w})
	row := make([]string, len(t))
	for k, column := range t {
		row[k] = inert(column.Name)
	}
	err := out.Write(row)
	for i := 0; i < len(t[0].Values) && err == nil; i++ {
		for k, column := range t {
			row[k] = string(appendCell(nil, column.Values[i]))
		}
		err = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

// inert also guards what follows a semicolon, where some locales start a new cell.
func inert(name string) string {
	parts := strings.Split(plain.Line(name), ";")
	for k, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@＝＋－＠") == 0 {
			parts[k] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
