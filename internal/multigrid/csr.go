package multigrid

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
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

func (a *csr) at(i, j int32) float64 {
	col, val := a.row(i)
	if k := slices.Index(col, j); k >= 0 {
		return val[k]
	}
	return 0
}

func (a *csr) rowSum(i int) (sum float64) {
	for _, v := range a.val[a.start[i]:a.start[i+1]] {
		sum += v
	}
	return sum
}

// transpose returns the transpose of a, which has cols columns. If a has no values, neither has the result.
// Each thread fills a range of the result's rows, and passes over the chunks of a that hold none of them.
func (a *csr) transpose(threads, cols int) csr {
	t := csr{start: bulk.Make[int32](cols + 2), col: bulk.Make[int32](len(a.col)), val: bulk.Make[float64](len(a.val))}
	spans := a.columnSpans(threads)
	eachShare := func(visit func(lo, hi, first, count int32)) {
		parallel.For(threads, cols, max(grain, parallel.Chunks(cols, parallel.Workers(threads))), func(_, first, end int) {
			for k, span := range spans {
				if int(span[1]) >= first && int(span[0]) < end {
					visit(int32(k*grain), int32(min((k+1)*grain, a.rows())), int32(first), int32(end-first))
				}
			}
		})
	}
	// Counted two places late, each start slides into its own place as its row is filled.
	eachShare(func(lo, hi, first, count int32) {
		counts := t.start[2+first:][:count]
		for _, j := range a.col[a.start[lo]:a.start[hi]] {
			if j -= first; uint(j) < uint(len(counts)) {
				counts[j]++
			}
		}
	})
	for j := range cols {
		t.start[j+2] += t.start[j+1]
	}
	eachShare(func(lo, hi, first, count int32) { a.scatter(&t, lo, hi, first, t.start[1+first:][:count]) })
	t.start = t.start[:cols+1]
	return t
}

// scatter files the entries of rows lo to hi under their columns, of which next has those from first on.
func (a *csr) scatter(t *csr, lo, hi, first int32, next []int32) {
	start, col, val, toCol, toVal := a.start, a.col, a.val, t.col, t.val
	for i := lo; i < hi; i++ {
		for k := start[i]; k < start[i+1]; k++ {
			if j := col[k] - first; uint(j) < uint(len(next)) {
				to := next[j]
				next[j], toCol[to] = to+1, i
				if len(val) > 0 {
					toVal[to] = val[k]
				}
			}
		}
	}
}

// columnSpans returns the least and greatest column in each chunk of rows.
func (a *csr) columnSpans(threads int) [][2]int32 {
	spans := make([][2]int32, parallel.Chunks(a.rows(), grain))
	parallel.For(threads, a.rows(), grain, func(_, lo, hi int) {
		least, most := int32(math.MaxInt32), int32(-1)
		for _, j := range a.col[a.start[lo]:a.start[hi]] {
			least, most = min(least, j), max(most, j)
		}
		spans[lo/grain] = [2]int32{least, most}
	})
	return spans
}

func (a *csr) pattern() *csr { return &csr{start: a.start, col: a.col} }

var errTooLarge = errors.New("a coarse level has more entries than 32 bits can count")

// buildRows makes a matrix whose row i is what appendRow appends to its argument.
// Rows are made in parallel, a few chunks at a time, so that the buffers stay small.
func buildRows(ctx context.Context, threads, rows int, withValues bool, appendRow func(worker int, i int32, to *csr)) (csr, error) {
	const chunk = 1024
	a := csr{start: bulk.Make[int32](rows + 1)}
	buffers := make([]csr, min(parallel.Chunks(rows, chunk), 8*parallel.Workers(threads)))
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
		// Room that is never touched costs nothing, so the guess at the final size is generous.
		expected := total + int(1.5*float64(total)*float64(rows-first-count)/float64(first+count))
		a.col = lengthen(a.col, total, expected)
		if withValues {
			a.val = lengthen(a.val, total, expected)
		}
		parallel.For(threads, count, chunk, func(_, lo, hi int) {
			buffer, offset := &buffers[lo/chunk], offsets[lo/chunk]
			copy(a.col[offset:], buffer.col)
			if withValues {
				copy(a.val[offset:], buffer.val)
			}
			for i := first + lo; i < first+hi; i++ {
				a.start[i+1] += int32(offset)
			}
		})
	}
	return a, nil
}

// lengthen returns list with the given length, moved to a place of the given capacity if need be.
func lengthen[T int32 | float64](list []T, length, capacity int) []T {
	if length > cap(list) {
		list = append(bulk.Make[T](capacity)[:0], list...)
	}
	return list[:length]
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
		s.place = bulk.Make[int32](cols)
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
