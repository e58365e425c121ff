package schwarz

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

// msa is Algorithm MSA of Jiang and Zeng (2010), whose equation numbers are cited.
// Their A of (2.1) is M + diag(steepest), and their dotted A of (4.1) is
// M + diag(flattest): the Term's extreme slopes over the starting bracket.
type msa struct {
	*solver
	flattest, steepest []float64 // nil for a linear problem
	locals             []*local
	// waves lists subdomains that neither read nor write what another of the wave writes.
	waves [][]int
}

func (s *solver) solveMSA(ctx context.Context) error {
	m, err := s.newMSA(ctx)
	if err != nil {
		return err
	}
	r := &s.result
	defer func() { s.accept(ncp.Verify(context.WithoutCancel(ctx), s.problem, r.Bracket)) }()
	var sinceBest int
	var best, rate float64
	for sweep := 0; ; sweep++ {
		if sweep > 0 {
			m.sweep(ctx, rate)
		}
		last := r.Width
		size := m.measure()
		s.record(sweep, r.X)
		if sweep > 1 {
			rate = r.Width / last
		}
		// The width may rest while a change travels through the subdomains, but the sum of the gaps may not.
		if sinceBest++; sweep == 0 || m.totalGap() < best*(1-1e-7) {
			best, sinceBest = m.totalGap(), 0
		}
		switch {
		case s.met(r.Width, size):
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case sinceBest > 3:
			return s.floorError(size)
		case sweep == s.MaxSweeps:
			return s.sweepLimitError()
		}
	}
}

func (s *solver) newMSA(ctx context.Context) (*msa, error) {
	if s.levels.Positive {
		return nil, errors.New("msa needs an M-matrix, but this one has a positive entry off the diagonal; multilevel can attempt it")
	}
	m := &msa{solver: s}
	start, err := m.startingBracket(ctx)
	if err != nil {
		return nil, err
	}
	if m.flattest, m.steepest, err = s.slopeBounds(start); err != nil {
		return nil, err
	}
	w, err := m.errorWeight(ctx)
	if err != nil {
		return nil, err
	}
	sets := s.Subdomains
	if sets == nil {
		sets = bands(s.problem.M, s.Parts, s.Overlap)
	}
	if err := m.divide(ctx, sets); err != nil {
		return nil, err
	}
	s.result.Contraction = m.contraction(ctx, w)
	if err := ctx.Err(); err != nil {
		s.result.Contraction = 0
		return nil, err
	}
	s.result.Bracket = start
	return m, nil
}

// slopeBounds returns the least and greatest slope of the Term within b.
func (s *solver) slopeBounds(b ncp.Bracket) (flattest, steepest []float64, err error) {
	if s.problem.Term == nil {
		return nil, nil, nil
	}
	flattest, steepest = bulk.Make[float64](s.n), bulk.Make[float64](s.n)
	return flattest, steepest, parallel.Try(context.Background(), s.Threads, s.n, grain, func(_, lo, hi int) error {
		x, value, slope := make([]ncp.Interval, hi-lo), make([]ncp.Interval, hi-lo), make([]ncp.Interval, hi-lo)
		for k := range x {
			x[k] = ncp.Interval{Lo: b.Sub[lo+k], Hi: b.Super[lo+k]}
		}
		s.problem.Term.Enclose(indices(lo, hi), x, value, slope)
		for k, bound := range slope {
			if x[k].Lo == x[k].Hi {
				continue // this unknown never moves
			}
			if !finite(bound.Lo) || !finite(bound.Hi) || math.IsNaN(value[k].Lo) {
				return fmt.Errorf("msa needs a bound on the source's slope, and there is none between %g and %g; use multilevel", x[k].Lo, x[k].Hi)
			}
			flattest[lo+k], steepest[lo+k] = bound.Lo, bound.Hi
		}
		return nil
	})
}

// errorWeight returns the w of Lemma 4.3.
func (m *msa) errorWeight(ctx context.Context) ([]float64, error) {
	m.plainWeight(ctx)
	found := m.Workspace.weight
	if m.flattest != nil || m.Workspace.plainFailed || !m.levels.Surplus {
		shift := slices.Clone(m.flattest)
		for i := range shift {
			shift[i] = min(shift[i], slopeLimit*m.levels.Diagonal()[i])
		}
		found = m.findWeight(ctx, shift, m.levels.NewRun)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case found == nil:
		return nil, errors.New("msa needs a nonsingular M-matrix that bounds the slope from below, and there is none: " +
			"no boundary value is fixed, or the source grows too fast within the starting bracket; use multilevel")
	}
	return found.w, nil
}

// divide builds the local problems, and puts each in the first wave after all the
// earlier ones that it interferes with. So the iterates are those of the plain sequence.
func (m *msa) divide(ctx context.Context, sets [][]int) error {
	m.locals = make([]*local, len(sets))
	err := parallel.Try(ctx, m.Threads, len(sets), 1, func(_, k, _ int) (err error) {
		m.locals[k], err = m.newLocal(ctx, sets[k])
		return err
	})
	if err != nil {
		return err
	}
	written, read := make([]int, m.n), make([]int, m.n) // the first wave that is free of it
	for k, l := range m.locals {
		wave := 0
		for _, i := range l.rows {
			wave = max(wave, written[i], read[i])
		}
		for _, i := range l.halo {
			wave = max(wave, written[i])
		}
		if m.afterSubstep != nil {
			wave = k
		}
		for _, i := range l.rows {
			written[i] = wave + 1
		}
		for _, i := range l.halo {
			read[i] = max(read[i], wave+1)
		}
		if wave == len(m.waves) {
			m.waves = append(m.waves, nil)
		}
		m.waves[wave] = append(m.waves[wave], k)
		m.result.subdomains = append(m.result.subdomains, l.rows)
	}
	return nil
}

// inSequence calls visit on every subdomain, in effect in their order.
func (m *msa) inSequence(ctx context.Context, visit func(l *local)) {
	for _, wave := range m.waves {
		parallel.For(m.Threads, len(wave), 1, func(_, k, _ int) {
			if ctx.Err() == nil {
				visit(m.locals[wave[k]])
			}
		})
	}
}

// sweep does substeps 1 to m on both sides. The last sweep shrank the error by about rate.
func (m *msa) sweep(ctx context.Context, rate float64) {
	b := m.result.Bracket
	m.inSequence(ctx, func(l *local) {
		size := l.largest(b.Sub, b.Super)
		l.substep(ctx, above, b.Super, size, rate)
		l.substep(ctx, below, b.Sub, size, rate)
		if m.afterSubstep != nil {
			m.afterSubstep(b.Sub, b.Super)
		}
	})
}

// contraction returns gamma = max(Tw/w), for the T >= 0 of Theorem 4.12, by one linear sweep.
func (m *msa) contraction(ctx context.Context, w []float64) float64 {
	const rounding = 1e-12
	image := slices.Clone(w)
	m.inSequence(ctx, func(l *local) { l.propagate(ctx, image, m.flattest) })
	gamma := 0.0
	for i := range w {
		gamma = max(gamma, image[i]/w[i])
	}
	return gamma + rounding
}

// measure sets the result's width, and X to the middle of its bracket. It returns max|X|.
func (m *msa) measure() (size float64) {
	r := &m.result
	r.Width = 0
	for i, sub := range r.Sub {
		gap := r.Super[i] - sub
		r.X[i] = sub + gap/2
		r.Width, size = greater(r.Width, math.Abs(gap)), greater(size, math.Abs(r.X[i]))
	}
	return size
}

func (m *msa) totalGap() (total float64) {
	for i, sub := range m.result.Sub {
		total += m.result.Super[i] - sub
	}
	return total
}
