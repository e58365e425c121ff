package schwarz

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/multigrid"
	"github.com/obstacle/obstacle/ncp"
)

// startingBracket returns the caller's sub- and super-solution, or finds a pair.
func (m *msa) startingBracket(ctx context.Context) (ncp.Bracket, error) {
	if m.Bracket.Sub != nil {
		return m.newEnclosure(m.Bracket).Bracket, nil
	}
	m.plainWeight(ctx)
	if m.problem.Term == nil && m.levels.Surplus && !m.Workspace.plainFailed && ctx.Err() == nil {
		return m.linearStart(ctx)
	}
	return m.nonlinearStart(ctx)
}

// linearStart answers the forces that push the first guess up, and then those
// that push it down, each by a linear solve that ignores the obstacles.
func (m *msa) linearStart(ctx context.Context) (ncp.Bracket, error) {
	p, guess := m.problem, m.result.X
	box, f := m.newEnclosure(ncp.Bracket{}), bulk.Make[float64](m.n)
	p.Eval(f, guess)
	for _, d := range []side{above, below} {
		load, x := bulk.Make[float64](m.n), bulk.Make[float64](m.n)
		for i, obstacle := 0, d.obstacle(p); i < m.n; i++ {
			if float64(d)*f[i] < 0 && (obstacle == nil || guess[i] != obstacle[i]) {
				load[i] = f[i]
			}
		}
		run := m.Workspace.runFor(multigrid.Problem{Q: load}, x)
		run.Converge(ctx, run.Start(ctx).Size*max(1e-3/m.Workspace.weight.largest, box.rounding))
		for i := range x {
			x[i] += guess[i]
		}
		run.Reset(engineProblem(p), x)
		if run.Resume().Finite() {
			box.tighten(&problemAt{Problem: p, run: run}, m.Workspace.weight, 0)
		}
	}
	if !finite(box.width) {
		return m.nonlinearStart(ctx)
	}
	return box.Bracket, ctx.Err()
}

// nonlinearStart surrounds a rough multilevel solution. A must bound the slope
// over the whole starting bracket, and a loose A makes every sweep slow, so the
// bracket is narrowed until the slope varies little within it.
func (m *msa) nonlinearStart(ctx context.Context) (ncp.Bracket, error) {
	const widest, roughSweeps = 0.25, 30
	rough, err := m.startMultilevel(ctx)
	if err != nil {
		return ncp.Bracket{}, err
	}
	for radius, sweeps := widest*rough.box.size, 0; radius > m.Tol*rough.box.size; radius /= 4 {
		for ; rough.box.width > radius && sweeps < roughSweeps && ctx.Err() == nil; sweeps++ {
			rough.sweep(ctx)
		}
		w, box := m.Workspace.weight, m.newEnclosure(ncp.Bracket{})
		if box.tighten(&rough.at, w, radius/w.largest); finite(box.width) && m.slopeVariesLittle(box.Bracket, w) {
			return box.Bracket, ctx.Err()
		}
	}
	if _, _, err := m.slopeBounds(rough.box.Bracket); err != nil {
		return ncp.Bracket{}, err
	}
	return ncp.Bracket{Sub: slices.Clone(rough.box.Sub), Super: slices.Clone(rough.box.Super)}, ctx.Err()
}

func (m *msa) slopeVariesLittle(b ncp.Bracket, w *weight) bool {
	const allowed = 8
	flattest, steepest, err := m.slopeBounds(b)
	for i := range flattest {
		if (steepest[i]-flattest[i])*w.w[i] > allowed*(w.gain[i]+flattest[i]*w.w[i]) {
			return false
		}
	}
	return err == nil
}
