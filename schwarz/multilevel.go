package schwarz

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/ncp"
)

// multilevel lets the engine iterate, and makes a bracket of each iterate.
type multilevel struct {
	*solver
	at  problemAt
	box *enclosure
	// origin, if not nil, has been taken off the unknowns of at and box.
	origin []float64
	// failedShift is the last one that gave no weight, and falls says that the Term falls there.
	failedShift []float64
	falls       bool
}

func (s *solver) solveMultilevel(ctx context.Context) error {
	s.result.subdomains = s.levels.Subdomains()
	m, err := s.startMultilevel(ctx)
	if err != nil {
		return err
	}
	var watch stallWatch
	for sweep := 0; ; sweep++ {
		if sweep > 0 {
			m.sweep(ctx)
		}
		stalled := watch.observe(m)
		if stalled != nil && watch.atFloor && m.recentre() {
			stalled, watch = nil, stallWatch{}
		}
		if stalled == nil && !s.met(m.box.width, m.scale()) && sweep < s.MaxSweeps && ctx.Err() == nil {
			m.publish()
			s.record(sweep, m.iterate())
			continue
		}
		m.finish(ctx)
		s.record(sweep, s.result.X)
		switch {
		case s.met(s.result.Width, m.scale()):
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case stalled != nil:
			return stalled
		case sweep < s.MaxSweeps:
			return s.floorError(m.scale())
		}
		return s.sweepLimitError()
	}
}

// startMultilevel iterates until there is a first bracket, which usually takes no sweep at all.
func (s *solver) startMultilevel(ctx context.Context) (*multilevel, error) {
	const maxSweeps = 60
	s.plainWeight(ctx)
	run := s.Workspace.runFor(engineProblem(s.problem), s.result.X)
	m := &multilevel{solver: s, at: problemAt{Problem: s.problem, run: run}, box: s.newEnclosure(s.Bracket)}
	if s.Start != nil || s.zeroSolves || !run.Start(ctx).Finite() && m.restart() {
		run.Resume()
	}
	for sweep := 0; sweep < maxSweeps && run.Progress().Finite() && ctx.Err() == nil; sweep++ {
		if m.enclose(ctx) || s.Bracket.Sub != nil {
			return m, nil
		}
		if p := run.Progress(); sweep > 2 && p.Moved == 0 && p.Residual <= m.box.rounding*p.Size/4 {
			break
		}
		run.Sweep(ctx)
	}
	if !run.Progress().Finite() || s.Workspace.weight == nil && run.Progress().Cut == 0 {
		m.restart()
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, m.whyNoBracket()
}

// restart puts the first guess back into X.
func (m *multilevel) restart() bool {
	guess, err := m.firstGuess()
	copy(m.result.X, guess)
	return err == nil
}

func (m *multilevel) whyNoBracket() error {
	reason := "nothing holds the solution: the matrix is singular to rounding, as with no fixed boundary value or an extreme jump or drift, and neither an obstacle nor the source fixes its level"
	switch {
	case m.falls:
		reason = "the source grows too fast with the solution, faster than the first eigenvalue, so there may be no solution or many"
	case m.levels.Deficit && m.Workspace.weight == nil:
		reason = "the matrix is not a nonsingular M-matrix, so there may be no solution or many"
	case m.Workspace.weight != nil && !m.Workspace.plainFailed && m.levels.Surplus:
		reason = "no bracket was found: the source may be undefined near the solution, or grow too fast"
	}
	return fmt.Errorf("%w: %s", ncp.ErrNoSolution, reason)
}

// enclose tightens the bracket from the present iterate, with a new weight if
// the old one no longer suits. It reports whether there is a bracket.
func (m *multilevel) enclose(ctx context.Context) bool {
	space := m.Workspace
	if m.falls = false; space.weight == nil || !m.box.tighten(&m.at, space.weight, 0) {
		shift, falls := m.weightShift(&m.at)
		m.falls = falls
		if slices.ContainsFunc(shift, func(x float64) bool { return x != 0 }) && !nearlyEqual(shift, m.failedShift) {
			if found := m.findWeight(ctx, shift, m.levels.NewRun); found != nil {
				space.weight, m.falls = found, false
				m.box.tighten(&m.at, found, 0)
			} else {
				m.failedShift = shift
			}
		}
	}
	if !finite(m.box.width) {
		m.box.measure(&m.at)
	}
	return finite(m.box.width)
}

func nearlyEqual(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-3*math.Abs(y) })
}

func (m *multilevel) sweep(ctx context.Context) {
	if m.at.run.Sweep(ctx).Finite() {
		m.enclose(ctx)
	}
}

// scale is max|x|.
func (m *multilevel) scale() float64 {
	if m.origin != nil {
		return m.at.offset - m.box.size
	}
	return m.box.size
}

// finish closes the bracket where contact is certain, has it checked, and completes the result.
func (m *multilevel) finish(ctx context.Context) {
	const retries, wider = 3, 32
	verdict := m.closeAndVerify(ctx)
	// The margins only estimate the rounding inside a Term. If they were too small, widen them.
	for try := 0; try < retries && verdict != nil && !m.levels.Positive && m.Workspace.weight != nil; try++ {
		kept := m.box
		m.box = m.newEnclosure(ncp.Bracket{})
		m.box.rounding = kept.rounding * math.Pow(wider, float64(try+1))
		atLeast := 0.0
		if m.zeroSolves {
			atLeast = m.Tol * m.box.rounding / m.Workspace.weight.largest
		}
		if m.box.tighten(&m.at, m.Workspace.weight, atLeast); finite(m.box.width) && m.closeAndVerify(ctx) == nil {
			verdict = nil
		} else {
			m.box = kept
		}
	}
	if m.accept(verdict); m.falls && ctx.Err() == nil {
		m.result.Warnings = append(m.result.Warnings,
			"near this solution the source grows faster than the first eigenvalue, so it is unstable and there may be others")
	}
	m.publish()
	x, r := m.iterate(), &m.result
	m.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r.X[i] = lesser(r.Super[i], greater(r.Sub[i], x[i])) // in this order, a NaN gives way
		}
	})
}

func (m *multilevel) closeAndVerify(ctx context.Context) error {
	if m.at.run.Progress().Finite() {
		m.box.closeContact(&m.at)
	}
	ctx = context.WithoutCancel(ctx) // an interrupted run still says what it has proved
	if m.origin != nil {
		return ncp.VerifyAround(ctx, m.problem, m.origin, m.box.Bracket)
	}
	return ncp.Verify(ctx, m.problem, m.box.Bracket)
}

// stallWatch notices when more sweeps are of no use.
type stallWatch struct {
	last, best float64
	sinceBest  int
	atFloor    bool
}

func (w *stallWatch) observe(m *multilevel) error {
	const patience = 40
	width, progress := m.box.width, m.at.run.Progress()
	gaining := w.last == 0 || width < 0.8*w.last
	if w.sinceBest++; w.best == 0 || width < 0.95*w.best || progress.Moved > 0 && width > 1e3*m.box.margins {
		w.best, w.sinceBest = width, 0
	}
	w.last = width
	w.atFloor = !gaining && width <= 4*m.box.margins || w.sinceBest > 4 && width <= 32*m.box.margins
	switch {
	case m.met(width, m.scale()):
		return nil
	case w.atFloor:
		return m.floorError(m.scale())
	case !progress.Finite():
		return fmt.Errorf("%w: the iteration left the finite numbers", ncp.ErrStalled)
	case w.sinceBest > patience:
		return fmt.Errorf("%w: the bracket has stayed %.3g wide for %d sweeps", ncp.ErrStalled, width, patience)
	}
	return nil
}
