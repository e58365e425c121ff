package obstacle

import (
	"math"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// A state is an approximation to the unknowns, with what is proved of it.
type state struct {
	ncp.Result
	// system has the problem that X solves.
	system *fem.System
	time   float64
	// steps is the history up to time.
	steps []Step
}

// newState returns the state after a solve of the steady system, or of a time step on it.
func newState(r *ncp.Result, system *fem.System, e *euler) (_ *state, err error) {
	if e != nil {
		if system, err = system.With(new(e.problem(system.Problem()))); err != nil {
			return nil, err
		}
	}
	return &state{Result: *r, system: system}, nil
}

func (s *state) solution() *mesh.Solution { return s.system.Solution(s.X, s.Bracket) }

func (s *state) progress(event Event, count, total int) Progress {
	return Progress{Event: event, Count: count, Total: total, Time: s.time, Width: s.Width, solution: s.solution}
}

func maxNorm(x []float64) (norm float64) {
	for _, v := range x {
		if v = math.Abs(v); v > norm {
			norm = v
		}
	}
	return norm
}

// scale is what a tolerance is relative to.
func scale(x []float64) float64 {
	if norm := maxNorm(x); norm > 0 {
		return norm
	}
	return 1
}
