package sparse

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Entry is a value at a place in a matrix, counted from 0.
type Entry struct {
	Row, Col int
	Value    float64
}

// FromEntries returns the matrix with the given entries, in any order. Entries
// at one place are summed, and those that come to zero are not stored.
func FromEntries(rows, cols int, entries []Entry) (*Matrix, error) {
	if err := checkDims(rows, cols); err != nil {
		return nil, err
	}
	if len(entries) > maxIndex {
		return nil, fmt.Errorf("sparse: %d entries are more than the limit of %d", len(entries), maxIndex)
	}
	start := make([]int32, rows+1)
	for _, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, fmt.Errorf("sparse: entry (%d, %d) is outside a %d by %d matrix", e.Row, e.Col, rows, cols)
		}
		start[e.Row+1]++
	}
	next := accumulate(start)
	byRow := make([]int32, len(entries))
	for k, e := range entries {
		byRow[next[e.Row]] = int32(k)
		next[e.Row]++
	}
	col, val := make([]int32, 0, len(entries)), make([]float64, 0, len(entries))
	for i := range rows {
		row := byRow[start[i]:next[i]]
		slices.SortStableFunc(row, func(a, b int32) int { return cmp.Compare(entries[a].Col, entries[b].Col) })
		start[i] = int32(len(col))
		for k := 0; k < len(row); {
			j, sum := entries[row[k]].Col, 0.0
			for ; k < len(row) && entries[row[k]].Col == j; k++ {
				sum += entries[row[k]].Value
			}
			if sum != 0 {
				col, val = append(col, int32(j)), append(val, sum)
			}
		}
	}
	start[rows] = int32(len(col))
	return New(rows, cols, start, col, val)
}

// From returns the non-zero entries of any gonum matrix. A *Matrix is returned as it is.
func From(a mat.Matrix) (*Matrix, error) {
	var entries []Entry
	add := func(i, j int, value float64) {
		if value != 0 {
			entries = append(entries, Entry{i, j, value})
		}
	}
	switch a := a.(type) {
	case nil:
		return nil, errNilMatrix
	case *Matrix:
		if a == nil {
			return nil, errNilMatrix
		}
		return a, nil
	case mat.Transpose:
		m, err := From(a.Matrix)
		if err != nil {
			return nil, err
		}
		return m.Transpose(), nil
	case mat.NonZeroDoer:
		a.DoNonZero(add)
	default:
		rows, cols := a.Dims()
		for i := range rows {
			for j := range cols {
				add(i, j, a.At(i, j))
			}
		}
	}
	rows, cols := a.Dims()
	return FromEntries(rows, cols, entries)
}
