package multigrid

import (
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// rowSums is one worker's scratch for Galerkin products.
type rowSums struct{ left, whole sparseSum }

// galerkinRow returns row i of R A P for the level fine, its cut rows and columns left out.
func (s *rowSums) galerkinRow(fine *level, i int32) *sparseSum {
	s.left.reset(fine.n)
	col, val := fine.restrict.row(i)
	for k, j := range col {
		if !fine.cut[j] {
			s.left.addRow(val[k], &fine.a, j)
		}
	}
	s.whole.reset(fine.restrict.rows())
	for k, j := range s.left.col {
		if !fine.cut[j] {
			s.whole.addRow(s.left.val[k], &fine.prolong, j)
		}
	}
	return &s.whole
}

// toggle cuts the given rows of level k out of the coarser levels, or puts them back.
func (h *Hierarchy) toggle(k int, rows []int32) {
	l := h.levels[k]
	for _, i := range rows {
		l.cut[i] = !l.cut[i]
		if l.cut[i] {
			l.cutCount++
		} else {
			l.cutCount--
		}
		if k+1 == len(h.levels) {
			h.dense.valid = false
			continue
		}
		for _, reader := range l.readers.columns(i) {
			h.levels[k+1].markStale(l.prolong.columns(reader))
		}
	}
}

func (l *level) markStale(rows []int32) {
	for _, i := range rows {
		if !l.isStale[i] {
			l.isStale[i] = true
			l.stale = append(l.stale, i)
		}
	}
}

// restore puts back every cut row of level k.
func (h *Hierarchy) restore(k int) {
	l := h.levels[k]
	if l.cutCount == 0 {
		return
	}
	rows := make([]int32, 0, l.cutCount)
	for i, cut := range l.cut {
		if cut {
			rows = append(rows, int32(i))
		}
	}
	h.toggle(k, rows)
}

// refresh recomputes, below level top, just those rows that a toggled row reaches.
func (h *Hierarchy) refresh(top int) {
	for k := top + 1; k < len(h.levels); k++ {
		h.restore(k)
		fine, l := h.levels[k-1], h.levels[k]
		if len(l.stale) == 0 {
			continue
		}
		parallel.For(h.threads, len(l.stale), 512, func(worker, lo, hi int) {
			for _, i := range l.stale[lo:hi] {
				row := h.sums[worker].galerkinRow(fine, i)
				col, val := l.a.row(i)
				for at, j := range col {
					val[at] = row.at(j)
				}
				l.diagonal[i], l.isStale[i] = row.at(i), false
				l.invert(l.correction.inverse, l.correction.shift, int(i), int(i)+1)
			}
		})
		if k+1 < len(h.levels) {
			for _, i := range l.stale {
				h.levels[k+1].markStale(l.prolong.columns(i))
			}
		}
		l.stale, h.dense.valid = l.stale[:0], false
	}
}

// spreadShift lumps a diagonal shift of level top, which is 0 on its cut rows or nil, onto the coarser levels.
func (h *Hierarchy) spreadShift(top int, shift []float64) {
	if shift != nil {
		h.dense.valid = false
	}
	for k := top + 1; k < len(h.levels); k++ {
		l := h.levels[k]
		if shift == nil && l.correction.shift == nil {
			continue
		}
		h.dense.valid, l.correction.shift = false, nil
		if shift != nil {
			if l.shift == nil {
				l.shift = bulk.Make[float64](l.n)
			}
			h.apply(&h.levels[k-1].restrict, l.shift, shift)
			l.soften(l.shift)
			shift, l.correction.shift = l.shift, l.shift
		}
		h.each(l.n, func(lo, hi int) { l.invert(l.correction.inverse, shift, lo, hi) })
	}
}

// soften weakens a negative shift that was lumped onto l. Lumping lowers the first
// eigenvalue by a share of about shift/diagonal, and could make the level indefinite.
func (l *level) soften(shift []float64) {
	for i, s := range shift {
		if s < 0 && l.diagonal[i] > 0 {
			shift[i] = s / (1 - s/(2*l.diagonal[i]))
		}
	}
}
