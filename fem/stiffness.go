package fem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/sparse"
)

// stiffness is the discrete operator. With the couplings, each row sums to zero.
type stiffness struct {
	matrix *sparse.Matrix
	rowNotes
	symmetric bool
}

// assembly builds the matrix, a batch of rows at a time.
type assembly struct {
	*layout
	time    moment
	cover   *cover
	patches []*patch // by worker
	mass    []float64
}

// assembleStiffness also returns the lumped masses, which cost nothing more.
func (l *layout) assembleStiffness(ctx context.Context, t moment) (*stiffness, []float64, error) {
	a, err := l.newAssembly(ctx, t)
	if err != nil {
		return nil, nil, err
	}
	k, err := a.fill(ctx, a.likelyEntries())
	return k, a.mass, err
}

func (l *layout) newAssembly(ctx context.Context, t moment) (*assembly, error) {
	cover, err := l.cover(ctx)
	if err != nil {
		return nil, err
	}
	return &assembly{l, t, cover, make([]*patch, parallel.Workers(0)), bulk.Make[float64](len(l.nodes))}, nil
}

// fill starts again, with room for every edge, if the guess at the entries was too low.
func (a *assembly) fill(ctx context.Context, guess int) (*stiffness, error) {
	most := a.free + 3*len(a.mesh.Triangles()) + len(a.mesh.Edges())
	k, err := a.run(ctx, min(guess, most))
	if errors.Is(err, errNoRoom) {
		return a.run(ctx, most)
	}
	return k, err
}

func (a *assembly) assembleBatch(worker int, out *rowBlock, lo int) error {
	if a.patches[worker] == nil {
		a.patches[worker] = a.newPatch(a.time)
	}
	hi := min(lo+batch, len(a.nodes))
	return a.patches[worker].assemble(out, a.mass[lo:hi], a.cover.of(lo/batch), lo, hi)
}

// likelyEntries guesses the size of the matrix from the fullest of a few batches,
// since right angles give no entry. A small or faulty problem gets no guess.
func (a *assembly) likelyEntries() int {
	const samples, unbounded = 8, 1<<31 - 1
	batches, fullest := a.free/batch, 0
	if batches < 8*samples {
		return unbounded
	}
	var block rowBlock
	for k := range samples {
		if a.assembleBatch(0, &block, (2*k+1)*batches/(2*samples)*batch) != nil {
			return unbounded
		}
		fullest = max(fullest, len(block.col))
	}
	return int(min(1.02*float64(fullest)*float64(batches+1), unbounded))
}

func (a *assembly) run(ctx context.Context, room int) (*stiffness, error) {
	w := &rowWriter{
		start: bulk.Make[int32](a.free + 1), col: bulk.Make[int32](room), val: bulk.Make[float64](room),
		waiting: make([]*rowBlock, parallel.Chunks(len(a.nodes), batch)),
	}
	err := parallel.Try(ctx, len(a.patches), len(a.nodes), batch, func(worker, lo, _ int) error {
		block := w.spareBlock()
		if err := a.assembleBatch(worker, block, lo); err != nil {
			return err
		}
		return w.write(block)
	})
	if err != nil {
		return nil, err
	}
	k := &stiffness{rowNotes: w.rowNotes}
	k.symmetric = !slices.ContainsFunc(a.patches, func(p *patch) bool { return p != nil && p.drifts })
	k.matrix, err = sparse.New(a.free, a.free, w.start, w.col[:w.used], w.val[:w.used])
	return k, err
}

var errNoRoom = errors.New("the matrix has more entries than were allowed for")

// rowWriter puts blocks of rows, which threads finish in any order, one after
// another. A block that is early waits for those before it, but its thread does not.
type rowWriter struct {
	start, col []int32
	val        []float64

	lock sync.Mutex // guards the rest
	rowNotes
	waiting, spare []*rowBlock
	next, used     int
}

func (w *rowWriter) spareBlock() *rowBlock {
	w.lock.Lock()
	defer w.lock.Unlock()
	if len(w.spare) == 0 {
		rows := min(batch, len(w.start))
		return &rowBlock{end: make([]int32, 0, rows), col: make([]int32, 0, 8*rows), val: make([]float64, 0, 8*rows)}
	}
	block := w.spare[len(w.spare)-1]
	w.spare = w.spare[:len(w.spare)-1]
	return block
}

func (w *rowWriter) write(block *rowBlock) error {
	w.lock.Lock()
	defer w.lock.Unlock()
	w.waiting[block.first/batch] = block
	for w.next < len(w.waiting) && w.waiting[w.next] != nil {
		block, at := w.waiting[w.next], w.used
		if at+len(block.col) > len(w.col) {
			return errNoRoom
		}
		w.next, w.used = w.next+1, at+len(block.col)
		w.couplings, w.positive, w.cut = append(w.couplings, block.couplings...), append(w.positive, block.positive...), append(w.cut, block.cut...)

		// The place is reserved, so other threads may go on meanwhile.
		w.lock.Unlock()
		copy(w.col[at:], block.col)
		copy(w.val[at:], block.val)
		for k, end := range block.end {
			w.start[block.first+k+1] = int32(at) + end
		}
		w.lock.Lock()
		w.spare = append(w.spare, block)
	}
	return nil
}

func (k *stiffness) equal(other *stiffness) bool {
	start, col, val := k.matrix.CSR()
	otherStart, otherCol, otherVal := other.matrix.CSR()
	return slices.Equal(k.couplings, other.couplings) &&
		slices.Equal(val, otherVal) && slices.Equal(col, otherCol) && slices.Equal(start, otherStart)
}

func (k *stiffness) warnings(l *layout) (list []string) {
	if len(k.positive) > 0 {
		list = append(list, fmt.Sprintf("the matrix is not an M-matrix: obtuse triangles give %s a positive off-diagonal entry, the first at %v",
			plain.Count(len(k.positive), "node"), l.place(int(k.positive[0]))))
	}
	if len(k.cut) > 0 {
		list = append(list, fmt.Sprintf("diffusion or drift jumps beside an obtuse angle at %s, the first at %v: the M-matrix was kept at some cost in accuracy there",
			plain.Count(len(k.cut), "node"), l.place(int(k.cut[0]))))
	}
	return list
}
