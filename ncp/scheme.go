package ncp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/box"
	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/sparse"
)

// scheme is Algorithm III of Pang (1980):
//
//	x = lambda clip(x' - omega E (F(x') + K(x - x'))) + (1 - lambda) x'.
type scheme struct {
	*tangent
	lambda float64
	length func(i int) float64 // of omega E
	k      *sparse.Matrix      // nil for 0

	order       []int // in which rows depend on each other least
	passes      int
	value, move []float64
}

// threadRows is how many rows a thread takes at a time.
const threadRows = 1 << 14

// maxSchemePasses bounds the passes that solve for x when K is not triangular.
const maxSchemePasses = 1000

func (s *scheme) sweep(ctx context.Context, x []float64) error {
	s.evaluate(s.value, x)
	clear(s.move)
	for pass, change := 0, math.Inf(1); pass < s.passes && change > 0x1p-52*linsolve.MaxNorm(s.move); pass++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		change = 0
		for _, i := range s.order {
			move := s.solveRow(i, x[i])
			change, s.move[i] = max(change, math.Abs(move-s.move[i])), move
		}
	}
	for i, move := range s.move {
		x[i] += move
	}
	s.Clip(x)
	return nil
}

// solveRow solves row i of the problem of Proposition 2.2 for x_i - x'_i.
func (s *scheme) solveRow(i int, x float64) float64 {
	f, length := s.value[i], s.lambda*s.length(i)
	if s.k != nil {
		own := s.k.At(i, i)
		f, length = f+linsolve.RowDot(s.k, i, s.move)-own*s.move[i], length/(1+length*own)
	}
	return min(max(-length*f, s.lambda*(s.Lower[i]-x)), s.lambda*(s.Upper[i]-x))
}

// evaluate sets value to F(x), in parallel.
func (t *tangent) evaluate(value, x []float64) {
	t.touch(x)
	parallel.For(t.Threads, len(x), threadRows, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			value[i] = t.f(i, x)
		}
	})
}

func (r *run) newScheme(lambda float64) *scheme {
	n := len(r.x)
	s := &scheme{tangent: r.newTangent(), lambda: lambda, passes: 1, order: make([]int, n), value: make([]float64, n), move: make([]float64, n)}
	for i := range s.order {
		s.order[i] = i
	}
	return s
}

// jor is the parallel algorithm (8), (9) of De Pierro and Iusem (1990). Their
// weights add up to 1 so as to bound the eigenvalues of M/D; these bound them more closely.
func (r *run) jor(ctx context.Context) (sweep, error) {
	_, greatest, err := r.jacobiSpectrum(ctx)
	s, bound := r.newScheme(1), max(greatest, 1)
	omega := cmp.Or(r.Omega, min(bound, 1.8))
	if !r.symmetric && omega > bound {
		r.warn("on a non-symmetric matrix, jor is proved only for omega up to %.6g", bound)
	}
	s.length = func(i int) float64 { return omega / (bound * s.pivot(i)) }
	return s.sweep, err
}

// aganagic is Algorithm IV of Pang (1980). With a Term it is the iteration of his Corollary 3.6, for omega F.
func (r *run) aganagic(ctx context.Context) (sweep, error) {
	s := r.newScheme(cmp.Or(r.Lambda, 1))
	// Only the given units have E = I, so those of the spectrum are the given ones too.
	var diagonal, steepest float64
	for i := range s.slope {
		diagonal = max(diagonal, s.pivot(i)/(r.Row[i]*r.Unit[i]))
		steepest = max(steepest, s.slope[i]/(r.Row[i]*r.Unit[i]))
	}
	unit := box.PowerOfTwo(diagonal)
	m, err := linsolve.Map(r.given.M, func(_, _ int, value float64) float64 { return value / unit })
	if err != nil {
		return nil, err
	}
	_, greatest, err := spectrum(ctx, m)
	greatest = max(greatest*unit+steepest, diagonal)
	omega := cmp.Or(r.Omega, min(1/diagonal, 1.8/greatest))
	if r.symmetric && s.lambda*omega*greatest >= 2 || !r.symmetric && s.lambda*omega*diagonal > 1+box.Rounding {
		r.warn("omega is too large for the convergence theorem of aganagic; the default here is %.6g", min(1/diagonal, 1.8/greatest))
	}
	s.length = func(i int) float64 { return omega / (r.Row[i] * r.Unit[i]) }
	return s.sweep, err
}

func (r *run) mangasarian(ctx context.Context) (sweep, error) {
	s, omega := r.newScheme(cmp.Or(r.Lambda, defaultLambda)), cmp.Or(r.Omega, 1)
	var err error
	if r.E == nil && r.K == nil {
		if omega, err = r.relaxation(ctx, Mangasarian); err != nil {
			return nil, err
		}
	}
	if s.length = func(i int) float64 { return omega / s.pivot(i) }; r.E != nil {
		s.length = func(i int) float64 { return omega * r.E[i] / (r.Row[i] * r.Unit[i]) }
	}
	if r.K == nil {
		s.k, err = linsolve.Select(r.M, func(i, j int) bool { return j < i })
		return s.sweep, err
	}
	if s.k, err = linsolve.Scale(r.K, r.Row, r.Unit); err != nil {
		return nil, err
	}
	return s.sweep, s.arrange(ctx)
}

// arrange fits the passes to the shape of K, and checks that they solve for x.
func (s *scheme) arrange(ctx context.Context) error {
	var entries []sparse.Entry
	var above, below bool
	linsolve.Each(s.k, func(i, j int, value float64) {
		above, below = above || j > i && value != 0, below || j < i && value != 0
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: s.lambda * s.length(i) * value})
	})
	solvable := true
	for i := range s.order {
		entries = append(entries, sparse.Entry{Row: i, Col: i, Value: 1})
		solvable = solvable && 1+s.lambda*s.length(i)*s.k.At(i, i) > 0
	}
	if above {
		slices.Reverse(s.order)
	}
	if above && below && solvable {
		s.passes = maxSchemePasses
		b, err := sparse.FromEntries(len(s.order), len(s.order), entries)
		if err != nil {
			return err
		}
		if solvable, err = isHMatrix(ctx, b); err != nil {
			return err
		}
	}
	if !solvable {
		return errors.New("this K does not define an iterate: I + lambda omega E K must be an H-matrix with a positive diagonal")
	}
	return nil
}
