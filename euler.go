package obstacle

import (
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/interval"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// euler adds c(u - previous) to a steady problem, where c is the lumped mass over
// the time step. A nil *euler adds nothing, and so stands for a steady problem.
type euler struct {
	step float64
	// matrix is stiffness with c added to its diagonal.
	stiffness, matrix *sparse.Matrix
	c                 []float64
	previous          *state
}

// prepare makes the step's matrix, unless the stiffness is that of the last step.
func (e *euler) prepare(stiffness *sparse.Matrix, masses []float64) (err error) {
	if stiffness == e.stiffness {
		return nil
	}
	start, col, val := stiffness.CSR()
	val, e.c = bulk.Clone(val), bulk.Make[float64](len(masses))
	for i, mass := range masses {
		k, found := slices.BinarySearch(col[start[i]:start[i+1]], int32(i))
		if !found {
			return fmt.Errorf("the matrix has no diagonal entry in row %d", i)
		}
		diagonal := &val[int(start[i])+k]
		sum := *diagonal + mass/e.step
		if !finite(sum) {
			return fmt.Errorf("the time step %g is too short for floating point", e.step)
		}
		// c is what the diagonal really gained, so that rounding moves no steady state.
		e.c[i], *diagonal = sum-*diagonal, sum
	}
	e.stiffness = stiffness
	e.matrix, err = sparse.New(len(masses), len(masses), start, col, val)
	return err
}

// problem returns the step from the previous approximation.
func (e *euler) problem(steady *ncp.Problem) ncp.Problem {
	if e == nil {
		return *steady
	}
	return e.from(steady, e.previous.X, false)
}

// family returns the steps from anywhere in the previous bracket.
func (e *euler) family(low, high *ncp.Problem) *family {
	if e == nil {
		return &family{*low, *high}
	}
	return &family{e.from(low, e.previous.Sub, true), e.from(high, e.previous.Super, false)}
}

// from returns the step from the given values, with Q rounded up or down.
func (e *euler) from(steady *ncp.Problem, previous []float64, up bool) ncp.Problem {
	p := *steady
	p.M, p.Q = e.matrix, bulk.Make[float64](len(previous))
	parallel.For(0, len(previous), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			q := interval.Point(steady.Q[i]).Sub(interval.Point(previous[i]).Scale(e.c[i]))
			if p.Q[i] = q.Lo; up {
				p.Q[i] = q.Hi
			}
		}
	})
	return p
}
