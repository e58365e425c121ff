package obstacle

import (
	"math"
	"slices"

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
	// warned is the most warnings that the assembly has had at any one time.
	warned int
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

func (s *state) solution() *mesh.Solution {
	solution := s.system.Solution(s.X, s.Bracket)
	solution.Time = s.time
	return solution
}

func (s *state) progress(event Event, count, total int) Progress {
	return Progress{Event: event, Count: count, Total: total, Time: s.time, Width: s.Width, solution: s.solution}
}

// follow makes s answer for the time steps before it too. It keeps the first reason why
// there is no proof, and does not repeat the assembly's warnings for each time.
func (s *state) follow(previous *state) {
	if !previous.Certified {
		s.Certified, s.Warnings = false, nil
	}
	var fresh []string
	if s.warned = previous.warned; len(s.system.Warnings()) > s.warned {
		fresh, s.warned = s.system.Warnings(), len(s.system.Warnings())
		fresh = slices.DeleteFunc(slices.Clone(fresh), func(w string) bool { return slices.Contains(previous.Warnings, w) })
	}
	s.Warnings, s.History = slices.Concat(previous.Warnings, fresh, s.Warnings), nil
}

func withinObstacles(p *ncp.Problem, i int, x float64) float64 {
	if p.Lower != nil {
		x = max(x, p.Lower[i])
	}
	if p.Upper != nil {
		x = min(x, p.Upper[i])
	}
	return x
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
