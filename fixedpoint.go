package obstacle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/ncp"
)

// fixedPoint solves a steady problem or a time step whose obstacles m(u) are implicit,
// by the scheme of Pang (1980) with B = A: a round solves with the obstacles m(x)
// of the last iterate x. Secant steps speed the rounds up, and damp their swings.
type fixedPoint struct {
	*discrete
	euler     *euler
	time, tol float64
}

const (
	defaultRounds = 500
	// maxGain is the most by which the distance to the fixed point is taken to exceed a round's change.
	maxGain = 1000
)

func (p *fixedPoint) solve(ctx context.Context, x []float64) (*state, error) {
	var (
		last    *state
		history []float64
		line    secant
	)
	change, gain, aim := 1e-3, 1.0, p.tol/8
	rounds := cmp.Or(p.settings.MaxSweeps, defaultRounds)
	vanishing := 1e-6 * maxNorm(x)
	for round := range rounds {
		if maxNorm(x) < vanishing { // if 0 is the solution, no change will ever be small beside u
			x, line, vanishing = bulk.Make[float64](len(x)), secant{}, 0
		}
		tol := min(max(change/min(gain, 32), aim/gain)/16, 1e-4)
		next, err := p.round(ctx, x, tol)
		if err != nil && line.leapt && ctx.Err() == nil {
			x, line = last.X, secant{}
			continue
		}
		if err != nil {
			return last, p.explain(ctx, err, last)
		}
		size, moved := scale(next.X), floats.Distance(x, next.X, math.Inf(1))
		settled := moved <= next.Width && tol <= p.floor // rounding hides any further change
		x, gain = line.advance(x, next.X)
		change, last = moved/size, next
		distance := gain * (moved + next.Width)
		if last.widen(distance); round > 0 {
			history = append(history, last.Width)
		}
		if last.History = history; p.euler == nil {
			p.tell(last.progress(Swept, round, 0))
		}
		if distance > aim*size && !settled {
			continue
		}
		if p.rough {
			return last, nil
		}
		if last, err = p.certify(ctx, last, distance, aim/gain); err != nil || p.euler != nil || p.meets(last) {
			return last, err
		}
		if aim /= 16; settled {
			return last, p.tooWide(last, "the bracket")
		}
	}
	return last, fmt.Errorf("%w: after %d rounds the implicit obstacle still moves u by %.3g of its size, so there may be no solution",
		ncp.ErrSweepLimit, rounds, change)
}

// explain words the failure of a round. Obstacles that fail in the first one are bad input.
func (p *fixedPoint) explain(ctx context.Context, err error, last *state) error {
	if last == nil || isMiss(err) || ctx.Err() != nil {
		return err
	}
	return fmt.Errorf("%w: the rounds for the implicit obstacle reached max|u| = %.3g, where %w", ncp.ErrNoSolution, maxNorm(last.X), err)
}

// round solves with the obstacles of x.
func (p *fixedPoint) round(ctx context.Context, x []float64, tol float64) (*state, error) {
	const runaway = 1e100
	if maxNorm(x) > runaway {
		return nil, fmt.Errorf("%w: the implicit obstacle drives u beyond all bounds", ncp.ErrNoSolution)
	}
	system, err := p.systemFor(ctx, x)
	if err != nil {
		return nil, err
	}
	r, err := p.solveWithin(ctx, p.euler.problem(system.Problem()), tol, x)
	if err != nil {
		return nil, err
	}
	r.Certified, r.Warnings = false, nil
	return newState(r, system, p.euler)
}

// systemFor returns the system with the obstacles of x.
func (p *fixedPoint) systemFor(ctx context.Context, x []float64) (*fem.System, error) {
	u := p.system.Solution(x, ncp.Bracket{}).U
	p.given.set(u, u)
	mean := middle(p.given.uMean)
	p.given.uMean, p.given.end = ncp.Interval{Lo: mean, Hi: mean}, middle
	return p.system.At(ctx, p.time)
}

// widen turns the bracket of a round into a guess at one for the implicit problem.
func (s *state) widen(distance float64) {
	floats.AddConst(-distance, s.Sub)
	floats.AddConst(distance, s.Super)
	s.Width += 2 * distance
}

// certify looks for a box around s.X whose obstacles, wherever u is in it, all have
// a solution in it. By Brouwer's theorem the implicit problem then has one too.
// A box that fails is replaced by its image, enlarged, which tends to the shape that
// the rounds shrink most slowly. If none is found, s may stand as an estimate.
func (p *fixedPoint) certify(ctx context.Context, s *state, distance, tol float64) (*state, error) {
	const attempts = 12
	box, growth := ncp.Bracket{Sub: s.X, Super: s.X}, 1.0
	if p.euler != nil { // the bracket carried so far is most of the answer
		previous := p.euler.previous
		box.Sub, box.Super = bulk.Make[float64](len(s.X)), bulk.Make[float64](len(s.X))
		for i, x := range s.X {
			box.Sub[i], box.Super[i] = x+(previous.Sub[i]-previous.X[i]), x+(previous.Super[i]-previous.X[i])
		}
	}
	margin := 2*distance + 4*tol*maxNorm(s.X)
	reason := errors.New("the implicit obstacle is not seen to shrink a change in u")
	var image *ncp.Result
	for attempt := range attempts {
		box = enlarged(box, s.X, growth, margin)
		f, err := p.familyFor(ctx, box)
		if err == nil {
			image, err = p.enclose(ctx, f, tol, box)
		}
		if ctx.Err() != nil {
			return s, ctx.Err()
		}
		if err != nil {
			reason = errors.New("the implicit obstacle may jump, be undefined or cross the other near the solution")
			break
		}
		if contains(box, image.Bracket) {
			return p.accept(s, image), nil
		}
		box, growth = image.Bracket, 1+0.002*float64(attempt*attempt)
		margin *= 1.5
	}
	if s.Warnings = []string{notCertified(reason)}; p.euler != nil {
		s.widen(p.euler.previous.Width / 2)
	}
	if !p.pushesBack(ctx, s.X, tol) {
		return s, cmp.Or(ctx.Err(), fmt.Errorf("%w: u hardly moves from round to round, but the implicit obstacle does not hold it there, so there may be no solution or many", ncp.ErrStalled))
	}
	return s, nil
}

// pushesBack reports whether rounds from just above and just below x both move towards
// it, at every unknown. A small change alone means nothing: u >= u + 1e-9 has one too.
func (p *fixedPoint) pushesBack(ctx context.Context, x []float64, tol float64) bool {
	for _, sign := range []float64{1, -1} {
		start := slices.Clone(x)
		floats.AddConst(sign*p.allowed(x)/2, start)
		image, err := p.round(ctx, start, tol/16)
		if err != nil {
			return false
		}
		for i := range start {
			if !(sign*(start[i]-image.X[i]) > image.Width) {
				return false
			}
		}
	}
	return true
}

// accept gives s the bracket of a box that maps into itself.
func (p *fixedPoint) accept(s *state, image *ncp.Result) *state {
	s.Bracket, s.Width, s.Certified, s.Warnings = image.Bracket, image.Width, image.Certified, image.Warnings
	for i, x := range s.X { // x stays as it is, to stay in contact, and the bracket makes room
		s.Sub[i], s.Super[i] = min(s.Sub[i], x), max(s.Super[i], x)
		s.Width = max(s.Width, s.Super[i]-s.Sub[i])
	}
	if s.Certified && p.given.sampled {
		s.Certified, s.Warnings = false, []string{notCertified(errors.New("the range of an ImplicitFunc can only be sampled"))}
	}
	if n := len(s.History); n > 0 {
		s.History[n-1] = s.Width
	}
	return s
}

// familyFor returns the problems with the obstacles of any u in the box.
func (p *fixedPoint) familyFor(ctx context.Context, box ncp.Bracket) (*family, error) {
	nodal := p.system.Solution(box.Sub, box)
	p.given.set(nodal.Sub, nodal.Super)
	p.given.end = lowEnd
	low, err := p.system.At(ctx, p.time)
	if err != nil {
		return nil, err
	}
	p.given.end = highEnd
	high, err := p.system.At(ctx, p.time)
	if err != nil {
		return nil, err
	}
	return p.euler.family(low.Problem(), high.Problem()), nil
}

// enlarged returns b stretched about x, and then moved out by a margin.
func enlarged(b ncp.Bracket, x []float64, growth, margin float64) ncp.Bracket {
	out := ncp.Bracket{Sub: bulk.Make[float64](len(x)), Super: bulk.Make[float64](len(x))}
	for i := range x {
		out.Sub[i] = x[i] - growth*max(x[i]-b.Sub[i], 0) - margin
		out.Super[i] = x[i] + growth*max(b.Super[i]-x[i], 0) + margin
	}
	return out
}

func contains(outer, inner ncp.Bracket) bool {
	for i := range outer.Sub {
		if !(outer.Sub[i] <= inner.Sub[i] && inner.Super[i] <= outer.Super[i]) {
			return false
		}
	}
	return true
}

// A secant remembers the last round, which took x to image.
type secant struct {
	x, image []float64
	// leapt says that the next iterate is not the last image.
	leapt bool
	// resting says that the next round follows a long leap. It mostly mends what
	// the leap got wrong, which would hide the slow drift, so it is not remembered.
	resting bool
}

// advance returns the next iterate, and by how much the distance to the fixed point
// may exceed this round's change. It mixes the last two images so that their changes
// cancel best (Anderson acceleration of depth one), if the rounds contract or swing.
func (s *secant) advance(x, image []float64) (next []float64, gain float64) {
	const longLeap, longestLeap = 4, 100
	old := *s
	*s = secant{x: x, image: image}
	if floats.Equal(x, image) {
		return image, 1
	}
	if old.resting {
		*s = secant{}
	}
	if old.x == nil || old.resting {
		return image, maxGain
	}
	unit := 1 / max(scale(image), scale(x)) // keeps the squares in range
	var xx, xg, rr, dr, dd, gg float64
	for i := range x {
		dx, dg, r := unit*(x[i]-old.x[i]), unit*(image[i]-old.image[i]), unit*(image[i]-x[i])
		d := dg - dx
		xx, xg, gg, rr, dr, dd = xx+dx*dx, xg+dx*dg, gg+dg*dg, rr+r*r, dr+d*r, dd+d*d
	}
	slope := xg / xx
	if !(slope < 1-1.0/maxGain) {
		return image, maxGain
	}
	mix, limit := dr/dd, longestLeap*math.Sqrt(rr/gg)
	if mix = min(max(mix, -limit), limit); !finite(mix) {
		mix = 0
	}
	next, s.leapt, s.resting = bulk.Make[float64](len(x)), true, mix < -longLeap
	for i := range next {
		next[i] = image[i] - mix*(image[i]-old.image[i])
	}
	return next, 1 / (1 - max(slope, 0))
}
