package box

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/linsolve"
)

const (
	maxInteriorSteps = 100
	// farBound is a bound that users write for none, such as 1e20. The methods
	// here leave it out, and Solved has the last word.
	farBound = 1e15
)

// face is a finite bound in the interior-point method. At a solution,
// slack = sign * (x[index] - bound), and F[index] is the sum of sign * force.
type face struct {
	index          int
	sign, bound    float64
	slack, force   float64
	dSlack, dForce float64
	target         float64 // what the step should make of slack * force
}

type interior struct {
	*Problem
	x, dx []float64
	moves []bool // false where the two bounds are equal
	faces []face
}

// InteriorPoint is Mehrotra's (1992) predictor-corrector method, which suits
// monotone problems and P-matrices. It returns a Solved point, or else nil and its last
// iterate, and its number of steps, which is at most limit.
func (p *Problem) InteriorPoint(ctx context.Context, limit int) (x, last []float64, steps int, err error) {
	s := p.newInterior()
	var first, least float64
	for idle := 0; steps < min(limit, maxInteriorSteps) && idle < 12; steps++ {
		if err := s.step(ctx, steps == 0); err != nil {
			return nil, nil, steps, err
		}
		gap := s.gap(0)
		if steps == 0 {
			first, least = gap, gap
		}
		if !Finite(s.x) || !(gap < 1e30*first) && gap != 0 {
			break
		}
		if idle++; gap < 0.9*least {
			least, idle = gap, 0
		}
		if gap <= 1e-6*first && s.settled() || gap <= 1e-16*min(first, 1) {
			if x, err = p.Refine(ctx, s.x, 4); x != nil || err != nil || gap <= 1e-40*min(first, 1) {
				return x, s.x, steps + 1, err
			}
		}
	}
	x, err = p.Refine(ctx, s.x, 8)
	return x, s.x, steps, err
}

func (p *Problem) newInterior() *interior {
	s := &interior{Problem: p, x: p.Origin(), dx: make([]float64, len(p.Q)), moves: make([]bool, len(p.Q))}
	s.faces = make([]face, 0, len(p.Q)) // growing a large list would delay cancellation
	for i, x := range s.x {
		if s.moves[i] = p.Lower[i] < p.Upper[i]; !s.moves[i] {
			continue
		}
		for _, f := range []face{{index: i, sign: 1, bound: p.Lower[i]}, {index: i, sign: -1, bound: p.Upper[i]}} {
			if distance := math.Abs(x - f.bound); distance < farBound {
				f.slack = max(distance, 1)
				f.force = 1 / f.slack
				s.faces = append(s.faces, f)
			}
		}
	}
	return s
}

// step is one predictor and corrector. The first only sizes the start (Gertz and Wright, 2003).
func (s *interior) step(ctx context.Context, first bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	shift := make([]float64, len(s.x))
	for k := range s.faces {
		f := &s.faces[k]
		shift[f.index] += f.force / f.slack
		f.target = 0
	}
	for i := range shift {
		shift[i] += 1e-13 // for unknowns that nothing determines
	}
	system, value := s.family.System(s.moves, shift), s.F(s.x)
	if err := s.direction(ctx, system, value); err != nil {
		return err
	}
	if first {
		s.advance(1)
		s.recentre()
		return nil
	}
	gap, predicted := s.gap(0), min(s.longest(), 1)
	centring := math.Pow(s.gap(predicted)/gap, 3)
	for k := range s.faces {
		f := &s.faces[k]
		f.target = min(centring, 1)*gap - predicted*f.dSlack*f.dForce
	}
	if err := s.direction(ctx, system, value); err != nil {
		return err
	}
	s.advance(min(0.99*s.longest(), 1))
	return nil
}

// direction is Newton's for the faces' targets.
func (s *interior) direction(ctx context.Context, system *linsolve.System, value []float64) error {
	floats.ScaleTo(s.dx, -1, value)
	for _, f := range s.faces {
		s.dx[f.index] += f.sign * (f.target - f.force*s.miss(f)) / f.slack
	}
	if err := system.Solve(ctx, s.dx, 1e-12*linsolve.Norm(s.dx)); err != nil {
		return err
	}
	for k := range s.faces {
		f := &s.faces[k]
		f.dSlack = f.sign*s.dx[f.index] + s.miss(*f)
		f.dForce = (f.target-f.force*f.dSlack)/f.slack - f.force
	}
	return nil
}

// miss is how much the true distance to the face exceeds its slack.
func (s *interior) miss(f face) float64 { return f.sign*(s.x[f.index]-f.bound) - f.slack }

// longest is the longest step that keeps slacks and forces positive.
func (s *interior) longest() float64 {
	length := math.Inf(1)
	for _, f := range s.faces {
		if f.dSlack < 0 {
			length = min(length, -f.slack/f.dSlack)
		}
		if f.dForce < 0 {
			length = min(length, -f.force/f.dForce)
		}
	}
	return length
}

// gap is the mean of slack * force after a step of the given length.
func (s *interior) gap(length float64) float64 {
	sum := 0.0
	for _, f := range s.faces {
		sum += (f.slack + length*f.dSlack) * (f.force + length*f.dForce)
	}
	return sum / float64(max(len(s.faces), 1))
}

func (s *interior) advance(length float64) {
	floats.AddScaled(s.x, length, s.dx)
	for k := range s.faces {
		f := &s.faces[k]
		f.slack, f.force = f.slack+length*f.dSlack, f.force+length*f.dForce
	}
}

// recentre makes slacks and forces positive, and large enough for long steps.
func (s *interior) recentre() {
	margin := max(1, linsolve.MaxNorm(s.dx))
	for _, f := range s.faces {
		margin = max(margin, -2*f.slack, -2*f.force)
	}
	for k := range s.faces {
		f := &s.faces[k]
		f.slack = max(f.slack, margin)
		f.force = max(f.force, margin*margin/f.slack)
	}
}

// settled reports whether every face that looks in contact is still closing.
func (s *interior) settled() bool {
	for _, f := range s.faces {
		if f.slack < f.force && f.dSlack/f.slack > f.dForce/f.force {
			return false
		}
	}
	return true
}
