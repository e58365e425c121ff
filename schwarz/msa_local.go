package schwarz

import (
	"context"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/multigrid"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// local is one subdomain of MSA with its matrix A_i of (2.4), whose levels are built once.
type local struct {
	problem    *ncp.Problem
	rows, halo []int32
	levels     *multigrid.Hierarchy
	run        *multigrid.Run
	rounding   float64

	// load, lower and upper are the local problem (2.6); values is scratch.
	load, lower, upper, values []float64
	// up and down are the last corrections of sub and super, from which the next start.
	up, down []float64
}

func (m *msa) newLocal(ctx context.Context, set []int) (*local, error) {
	l := &local{problem: m.problem, rounding: rounding(m.levels.Traits)}
	for _, i := range set {
		l.rows = append(l.rows, int32(i))
	}
	slices.Sort(l.rows)
	l.rows = slices.Compact(l.rows)
	a, err := l.restrict(m.steepest)
	if err != nil {
		return nil, err
	}
	if l.levels, err = multigrid.New(ctx, a, multigrid.Options{Overlap: multigrid.DefaultOverlap, Threads: m.Threads}); err != nil {
		return nil, err
	}
	vector := func() []float64 { return make([]float64, len(l.rows)) }
	l.load, l.lower, l.upper, l.values, l.up, l.down = vector(), vector(), vector(), vector(), vector(), vector()
	l.run = l.levels.NewRun(multigrid.Problem{Q: l.load}, l.values)
	return l, nil
}

// restrict returns the principal submatrix of M + diag(slope), and finds the halo.
func (l *local) restrict(slope []float64) (*sparse.Matrix, error) {
	start := make([]int32, 1, len(l.rows)+1)
	var cols []int32
	var vals []float64
	for _, i := range l.rows {
		col, val := l.problem.M.Row(int(i))
		for k, j := range col {
			at, inside := slices.BinarySearch(l.rows, j)
			if !inside {
				l.halo = append(l.halo, j)
				continue
			}
			cols, vals = append(cols, int32(at)), append(vals, val[k])
			if j == i && slope != nil {
				vals[len(vals)-1] += slope[i]
			}
		}
		start = append(start, int32(len(cols)))
	}
	slices.Sort(l.halo)
	l.halo = slices.Compact(l.halo)
	return sparse.New(len(l.rows), len(l.rows), start, cols, vals)
}

// largest returns the max norm of the vectors on the subdomain and its halo.
func (l *local) largest(vectors ...[]float64) (size float64) {
	for _, x := range vectors {
		for _, rows := range [][]int32{l.rows, l.halo} {
			for _, i := range rows {
				size = greater(size, math.Abs(x[i]))
			}
		}
	}
	return size
}

func (l *local) rowTimes(i int32, x []float64) (sum float64) {
	col, val := l.problem.M.Row(int(i))
	for k, j := range col {
		sum += val[k] * x[j]
	}
	return sum
}

// substep is (2.5) to (2.7) for one side x of the bracket, whose entries are at most size.
// It aims F at a rounding margin instead of 0, so that x stays a sub- or super-solution in exact arithmetic.
func (l *local) substep(ctx context.Context, d side, x []float64, size, rate float64) {
	p, diagonal := l.problem, l.levels.Diagonal()
	clear(l.load)
	if p.Term != nil {
		for k, i := range l.rows {
			l.values[k] = x[i]
		}
		p.Term.Eval(l.rows, l.values, l.load, nil)
	}
	correction := l.down
	if d == below {
		correction = l.up
	}
	for k, i := range l.rows {
		margin := l.rounding * (2*diagonal[k]*size + 8*math.Abs(l.load[k]))
		l.load[k] += p.Q[i] + l.rowTimes(i, x) - float64(d)*margin
		lower, upper := bounds(p, int(i))
		l.lower[k], l.upper[k] = lower-x[i], upper-x[i]
		correction[k] *= rate
	}
	l.run.Reset(multigrid.Problem{Q: l.load, Lower: l.lower, Upper: l.upper}, correction)
	if !l.solve(ctx, size, rate > 0) {
		return
	}
	for k, i := range l.rows {
		next := clip(p, int(i), x[i]+correction[k])
		if lower, upper := bounds(p, int(i)); correction[k] == l.lower[k] {
			next = lower
		} else if correction[k] == l.upper[k] {
			next = upper
		}
		// By Lemma 3.1 only the margin can point the other way.
		if float64(d)*next < float64(d)*x[i] {
			x[i] = next
		}
	}
}

// solve iterates on the local problem until what is left is rounding, for unknowns up to size.
func (l *local) solve(ctx context.Context, size float64, warm bool) bool {
	if warm {
		l.run.Resume()
	} else {
		l.run.Start(ctx)
	}
	return l.run.Converge(ctx, l.rounding*size/4) || l.run.Progress().Residual <= l.rounding*size
}

// propagate applies the factor I - E_i M_i^-1 (M + diag(slope)) of (4.13) to e.
func (l *local) propagate(ctx context.Context, e, slope []float64) {
	for k, i := range l.rows {
		if l.load[k] = l.rowTimes(i, e); slope != nil {
			l.load[k] += slope[i] * e[i]
		}
	}
	clear(l.values)
	l.run.Reset(multigrid.Problem{Q: l.load}, l.values)
	if l.solve(ctx, l.largest(e), false) {
		for k, i := range l.rows {
			e[i] += l.values[k]
		}
	}
}
