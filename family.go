package obstacle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/interval"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

// grain is how many unknowns a thread takes at a time.
const grain = 4096

// A family is all the problems with one matrix and Term whose Q and obstacles lie
// between those of low and high. It stands for a problem whose data are known only
// to a bracket: the previous time step, or the u of an implicit obstacle.
//
// Low has the greater Q and the lower obstacles, so its sub-solutions serve every
// member, as do the super-solutions of high.
type family struct{ low, high ncp.Problem }

// enclose brackets a solution of every member. It starts from the sides of guess.
func (d *discrete) enclose(ctx context.Context, f *family, tol float64, guess ncp.Bracket) (*ncp.Result, error) {
	low, err := d.solveWithin(ctx, f.low, tol, guess.Sub)
	if err != nil {
		return nil, err
	}
	start := bulk.Make[float64](len(low.X))
	for i, x := range low.X {
		start[i] = x + (guess.Super[i] - guess.Sub[i])
	}
	high, err := d.solveWithin(ctx, f.high, tol, start)
	if err != nil {
		return nil, err
	}
	r := &ncp.Result{X: start, Bracket: ncp.Bracket{Sub: low.Sub, Super: high.Super}}
	verdict := f.verify(ctx, low, high)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if r.Certified = verdict == nil; !r.Certified {
		r.Warnings = []string{notCertified(verdict)}
	}
	for i := range r.X {
		r.Sub[i], r.Super[i] = min(r.Sub[i], r.Super[i]), max(r.Sub[i], r.Super[i]) // in order already, if certified
		r.X[i] = min(max(f.between(i, low.X[i], high.X[i]), r.Sub[i]), r.Super[i])
		r.Width = max(r.Width, r.Super[i]-r.Sub[i])
	}
	return r, nil
}

func notCertified(reason error) string {
	return "the bracket is an estimate, not certified: " + reason.Error()
}

// between takes the middle of the two solutions at unknown i, unless one touches the obstacle on its side.
func (f *family) between(i int, low, high float64) float64 {
	switch {
	case f.low.Lower != nil && low == f.low.Lower[i]:
		return low
	case f.high.Upper != nil && high == f.high.Upper[i]:
		return high
	}
	return low/2 + high/2
}

// verify returns nil if every member has a solution between low.Sub and high.Super.
func (f *family) verify(ctx context.Context, low, high *ncp.Result) error {
	b := ncp.Bracket{Sub: low.Sub, Super: high.Super}
	if err := f.checkObstacles(b); err != nil {
		return err
	}
	// Verify takes the worse end of a Term's enclosure for each side, and so checks every Q at once.
	whole := &ncp.Problem{M: f.low.M, Q: bulk.Make[float64](len(b.Sub)), Term: loads{f}, Lower: f.low.Lower, Upper: f.high.Upper}
	err := ncp.Verify(ctx, whole, b)
	// Brackets that were verified in twice the precision lose their signs when rounded.
	// They still hold the two solutions, which serve as sub and super if they are in order.
	if err != nil && low.Certified && high.Certified && f.dominant(low.Bracket, high.Bracket) {
		return nil
	}
	return err
}

// checkObstacles checks what Verify cannot see of the inner obstacles.
func (f *family) checkObstacles(b ncp.Bracket) error {
	lower, upper := f.high.Lower, f.low.Upper
	for i := range b.Sub {
		if lower != nil && lower[i] > b.Super[i] || upper != nil && upper[i] < b.Sub[i] || lower != nil && upper != nil && lower[i] > upper[i] {
			return fmt.Errorf("index %d: the obstacles may cross each other or the bracket", i)
		}
	}
	return nil
}

// dominant reports whether every row of F's slope has a positive sum, throughout both
// brackets. The comparison principle then puts the solution of low below that of high.
func (f *family) dominant(a, b ncp.Bracket) bool {
	weak := errors.New("a row is not dominant")
	return nil == parallel.Try(context.Background(), 0, len(a.Sub), grain, func(_, lo, hi int) error {
		rows, x := make([]int32, hi-lo), make([]ncp.Interval, hi-lo)
		value, slope := slices.Clone(x), slices.Clone(x)
		for i := lo; i < hi; i++ {
			rows[i-lo], x[i-lo] = int32(i), ncp.Interval{Lo: min(a.Sub[i], b.Sub[i]), Hi: max(a.Super[i], b.Super[i])}
		}
		if f.low.Term != nil {
			f.low.Term.Enclose(rows, x, value, slope)
		}
		for k, row := range rows {
			sum := interval.Point(slope[k].Lo)
			_, entries := f.low.M.Row(int(row))
			for _, entry := range entries {
				sum = sum.Add(interval.Point(entry))
			}
			if !(sum.Lo > 0 && value[k].Lo <= value[k].Hi) {
				return weak
			}
		}
		return nil
	})
}

// loads is the Term of a family plus any of its Q.
type loads struct{ *family }

// Eval implements [ncp.Term], for the lowest member.
func (l loads) Eval(rows []int32, x, value, slope []float64) {
	clear(value)
	if clear(slope); l.low.Term != nil {
		l.low.Term.Eval(rows, x, value, slope)
	}
	for k, i := range rows {
		value[k] += l.low.Q[i]
	}
}

// Enclose implements [ncp.Term].
func (l loads) Enclose(rows []int32, x, value, slope []ncp.Interval) {
	if l.low.Term == nil {
		clear(slope)
		for k, i := range rows {
			value[k] = ncp.Interval{Lo: l.high.Q[i], Hi: l.low.Q[i]}
		}
		return
	}
	l.low.Term.Enclose(rows, x, value, slope)
	for k, i := range rows {
		value[k] = ncp.Interval(interval.Interval(value[k]).Add(interval.Interval{Lo: l.high.Q[i], Hi: l.low.Q[i]}))
	}
}
