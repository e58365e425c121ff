package multigrid

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/sparse"
)

// grain is how many rows a thread takes at a time.
const grain = 8192

// csr is a matrix in compressed rows, whose columns need not be in order.
type csr struct {
	start, col []int32
	val        []float64
}

func view(m *sparse.Matrix) csr {
	start, col, val := m.CSR()
	return csr{start, col, val}
}

func (a *csr) rows() int { return len(a.start) - 1 }

func (a *csr) row(i int32) ([]int32, []float64) {
	from, to := a.start[i], a.start[i+1]
	return a.col[from:to], a.val[from:to]
}

func (a *csr) columns(i int32) []int32 { return a.col[a.start[i]:a.start[i+1]] }

func (a *csr) dot(i int32, x []float64) float64 {
	col, val := a.row(i)
	sum := 0.0
	for k, j := range col {
		sum += val[k] * x[j]
	}
	return sum
}

func (a *csr) diagonal(i int32) float64 {
	if k := slices.Index(a.columns(i), i); k >= 0 {
		return a.val[int(a.start[i])+k]
	}
	return 0
}

// transpose returns the transpose of a, which has cols columns. If a has no values, neither has the result.
func (a *csr) transpose(cols int) csr {
	t := csr{start: make([]int32, cols+2), col: make([]int32, len(a.col)), val: make([]float64, len(a.val))}
	// Counted two places late, each start slides into its own place as its row is filled.
	for _, j := range a.col {
		t.start[j+2]++
	}
	for j := range cols {
		t.start[j+2] += t.start[j+1]
	}
	next := t.start[1:]
	for i := range int32(a.rows()) {
		for k := a.start[i]; k < a.start[i+1]; k++ {
			to := next[a.col[k]]
			next[a.col[k]]++
			t.col[to] = i
			if a.val != nil {
				t.val[to] = a.val[k]
			}
		}
	}
	t.start = t.start[:cols+1]
	return t
}

func (a *csr) pattern() *csr { return &csr{start: a.start, col: a.col} }

var errTooLarge = errors.New("a coarse level has more entries than 32 bits can count")

// buildRows makes a matrix whose row i is what appendRow appends to its argument.
// Rows are made in parallel, a few chunks at a time, so that the buffers stay small.
func buildRows(ctx context.Context, threads, rows, entriesHint int, appendRow func(worker int, i int32, to *csr)) (csr, error) {
	const chunk = 1024
	a := csr{start: make([]int32, rows+1), col: make([]int32, 0, entriesHint), val: make([]float64, 0, entriesHint)}
	buffers := make([]csr, min(parallel.Chunks(rows, chunk), 16*parallel.Workers(threads)))
	offsets := make([]int, len(buffers))
	for first := 0; first < rows; first += chunk * len(buffers) {
		count := min(chunk*len(buffers), rows-first)
		err := parallel.Try(ctx, threads, count, chunk, func(worker, lo, hi int) error {
			buffer := buffers[lo/chunk] // a copy, lest neighbouring headers share a cache line
			buffer.col, buffer.val = buffer.col[:0], buffer.val[:0]
			for i := first + lo; i < first+hi; i++ {
				appendRow(worker, int32(i), &buffer)
				a.start[i+1] = int32(len(buffer.col))
			}
			buffers[lo/chunk] = buffer
			return nil
		})
		if err != nil {
			return csr{}, err
		}
		total := len(a.col)
		for k := range parallel.Chunks(count, chunk) {
			offsets[k] = total
			total += len(buffers[k].col)
		}
		if total > math.MaxInt32 {
			return csr{}, errTooLarge
		}
		a.col, a.val = slices.Grow(a.col, total-len(a.col))[:total], slices.Grow(a.val, total-len(a.val))[:total]
		parallel.For(threads, count, chunk, func(_, lo, hi int) {
			buffer, offset := &buffers[lo/chunk], offsets[lo/chunk]
			copy(a.col[offset:], buffer.col)
			copy(a.val[offset:], buffer.val)
			for i := first + lo; i < first+hi; i++ {
				a.start[i+1] += int32(offset)
			}
		})
	}
	return a, nil
}

// sparseSum accumulates one sparse row at a time, without clearing anything between rows.
type sparseSum struct {
	place []int32 // place[j] is where column j stands in col, if col says so too
	col   []int32
	val   []float64
	_     [64]byte // keeps the sums of two workers off one cache line
}

func (s *sparseSum) reset(cols int) {
	if len(s.place) < cols {
		s.place = make([]int32, cols)
	}
	s.col, s.val = s.col[:0], s.val[:0]
}

// addRow adds factor times row i of a.
func (s *sparseSum) addRow(factor float64, a *csr, i int32) {
	place, cols, vals := s.place, s.col, s.val
	col, val := a.row(i)
	for k, j := range col {
		if at := place[j]; int(at) < len(cols) && cols[at] == j {
			vals[at] += factor * val[k]
		} else {
			place[j] = int32(len(cols))
			cols, vals = append(cols, j), append(vals, factor*val[k])
		}
	}
	s.col, s.val = cols, vals
}

// find returns where column j stands in the sum.
func (s *sparseSum) find(j int32) (at int32, found bool) {
	at = s.place[j]
	return at, int(at) < len(s.col) && s.col[at] == j
}

// at returns the sum in column j.
func (s *sparseSum) at(j int32) float64 {
	if at, found := s.find(j); found {
		return s.val[at]
	}
	return 0
}
