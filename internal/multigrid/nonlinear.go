package multigrid

import (
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// A sweep takes one Newton step for the Term, shortened if it overshoots. Where the
// Term is too stiff or too curved for that, the row is afterwards solved for its own unknown.

// linearisation holds the Term's tangent.
type linearisation struct {
	at, g, slope, q, shift []float64
	rows                   []int32   // 0, 1, 2, ...
	troubled               [][]int32 // by chunk
	roots                  [][]float64
}

// slopeCap bounds a slope, over the row's diagonal, so that an infinite one stays a number.
const slopeCap = 0x1p60

func (r *Run) prepareLinearisation() {
	n := len(r.X)
	if r.nonlinear == nil {
		vector := func() []float64 { return bulk.Make[float64](n) }
		chunks := parallel.Chunks(n, grain)
		r.nonlinear = &linearisation{
			at: vector(), g: vector(), slope: vector(), q: vector(), shift: vector(),
			rows: bulk.Make[int32](n), troubled: make([][]int32, chunks), roots: make([][]float64, chunks),
		}
		for i := range r.nonlinear.rows {
			r.nonlinear.rows[i] = int32(i)
		}
	}
	t := r.nonlinear
	r.G, r.Slope, r.linear.q, r.linear.shift = t.g, t.slope, t.q, t.shift
}

// linearise takes the Term's tangent at X. With stepped, X is a Newton step from the last tangent.
func (r *Run) linearise(stepped bool) {
	if r.G == nil || len(r.X) == 0 {
		return
	}
	t := r.nonlinear
	if r.evaluate(); stepped {
		r.curb()
	}
	troubled := parallel.Reduce(r.h.threads, len(r.X), grain, 0, func(_, lo, hi int) int {
		list := t.troubled[lo/grain][:0]
		for i := lo; i < hi; i++ {
			if stepped && r.inTrouble(i) {
				list = append(list, int32(i))
			} else {
				t.at[i] = r.X[i]
			}
			r.setTangent(i)
		}
		r.level.invert(r.linear.inverse, t.shift, lo, hi)
		t.troubled[lo/grain] = list
		return len(list)
	}, func(a, b int) int { return a + b })
	if troubled > 0 {
		r.repair()
	}
}

func (r *Run) evaluate() {
	r.h.each(len(r.X), func(lo, hi int) {
		r.problem.Term.Eval(r.nonlinear.rows[lo:hi], r.X[lo:hi], r.G[lo:hi], r.Slope[lo:hi])
	})
}

// tangent returns what the last tangent predicts of the Term at X.
func (r *Run) tangent(i int) float64 {
	t := r.nonlinear
	return t.q[i] - r.problem.Q[i] + (t.shift[i]-r.fixedShift(i))*r.X[i]
}

func (r *Run) fixedShift(i int) float64 {
	if r.problem.Shift == nil {
		return 0
	}
	return r.problem.Shift[i]
}

// inTrouble reports whether row i is stiff, or ended far from its last tangent.
func (r *Run) inTrouble(i int) bool {
	t, x, diagonal := r.nonlinear, r.X[i], r.level.diagonal[i]
	if !(r.Slope[i] <= diagonal/4) || t.shift[i] > diagonal/4 {
		return true
	}
	predicted := r.tangent(i)
	noise := 0x1p-48 * (math.Abs(t.q[i]) + math.Abs(predicted) + diagonal*math.Abs(x))
	return !(math.Abs(r.G[i]-predicted) <= diagonal/4*math.Abs(x-t.at[i])+noise)
}

func (r *Run) setTangent(i int) {
	t, slope := r.nonlinear, r.Slope[i]
	if limit := slopeCap * r.level.diagonal[i]; !(math.Abs(slope) <= limit) {
		slope = 0
		if r.Slope[i] > 0 {
			slope = limit
		}
	}
	t.q[i], t.shift[i] = r.problem.Q[i]+(r.G[i]-slope*r.X[i]), slope+r.fixedShift(i)
}

// nonlinearResidual sets F from the Term itself, as its tangent cancels badly where it is steep.
func (r *Run) nonlinearResidual(lo, hi int) {
	(&system{a: r.level.a, q: r.problem.Q, shift: r.problem.Shift, x: r.X}).residual(r.F, lo, hi)
	for i := lo; i < hi; i++ {
		r.F[i] += r.G[i]
	}
}

// repair relaxes the troubled rows with the Term itself, all from the same X so that chunks are independent.
func (r *Run) repair() {
	const passes = 3
	t := r.nonlinear
	for range passes {
		r.h.each(len(r.X), func(lo, _ int) {
			t.roots[lo/grain] = r.solveRows(t.troubled[lo/grain], t.roots[lo/grain][:0])
		})
		r.h.each(len(r.X), func(lo, _ int) {
			for k, row := range t.troubled[lo/grain] {
				i := int(row)
				r.X[i], t.at[i] = t.roots[lo/grain][k], t.roots[lo/grain][k]
				r.setTangent(i)
				r.level.invert(r.linear.inverse, t.shift, i, i+1)
			}
		})
	}
}

// solveRows appends to roots the solution of each row for its own unknown, and sets G and Slope there.
func (r *Run) solveRows(rows []int32, roots []float64) []float64 {
	var searches []rootSearch
	for k, row := range rows {
		i := int(row)
		x, diagonal := r.X[i], r.level.diagonal[i]+r.fixedShift(i)
		s := rootSearch{
			place: k, row: row, diagonal: diagonal, x: x, safe: r.nonlinear.at[i],
			rest:  r.problem.Q[i] + r.level.a.dot(row, r.X) - r.level.diagonal[i]*x,
			lower: clip(math.Inf(-1), r.problem.Lower, nil, i), upper: clip(math.Inf(1), nil, r.problem.Upper, i),
		}
		roots = append(roots, x)
		if s.begin(r.G[i], r.Slope[i]) {
			searches = append(searches, s)
		}
	}
	batch := make([]int32, len(searches))
	x, value, slope := make([]float64, len(batch)), make([]float64, len(batch)), make([]float64, len(batch))
	for len(searches) > 0 {
		count := len(searches)
		for k, s := range searches {
			batch[k], x[k] = s.row, s.x
		}
		r.problem.Term.Eval(batch[:count], x[:count], value[:count], slope[:count])
		open := searches[:0]
		for k, s := range searches {
			if value[k]-value[k] == 0 {
				roots[s.place], r.G[s.row], r.Slope[s.row] = s.x, value[k], slope[k]
			}
			if s.advance(value[k], slope[k]) {
				open = append(open, s)
			}
		}
		searches = open
	}
	return roots
}
