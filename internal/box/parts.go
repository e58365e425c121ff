package box

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/linsolve"
)

// weak is the least scaled entry that ties two unknowns, if each has one in the other's row.
// Any other entry only passes a load on.
const weak = 0x1p-20

// parts are the sets of unknowns that are tied together.
type parts struct {
	of   []int32   // the least unknown of each one's part
	load []float64 // at that index, the part's residual at the origin
}

// JudgeByParts makes [Problem.Solved] hold each part to its own load. There must be no Obstacle.
// Otherwise, where M may be singular, a large load in one part excuses another that has no solution.
func (p *Problem) JudgeByParts() {
	of := linsolve.Indices(len(p.Q))
	root := func(i int32) int32 {
		for ; of[i] != i; i = of[i] {
			of[i] = of[of[i]]
		}
		return i
	}
	linsolve.Each(p.M, func(i, j int, value float64) {
		if j < i && math.Abs(value) >= weak && math.Abs(p.M.At(j, i)) >= weak {
			a, b := root(int32(i)), root(int32(j))
			of[max(a, b)] = min(a, b)
		}
	})
	load := make([]float64, len(of))
	for i, f := range p.F(p.origin) {
		of[i] = of[of[i]]
		load[of[i]] = max(load[of[i]], math.Abs(Natural(p.origin[i], f, p.Lower[i], p.Upper[i])))
	}
	if slices.ContainsFunc(load, func(own float64) bool { return 0 < own && own < p.load }) {
		p.parts = &parts{of, load}
	}
}

// loads returns the load that each row is held to at x: that of its part, with what
// the other parts put on it. A part that the origin solves has nothing to hide.
func (p *Problem) loads(x []float64) []float64 {
	loads := linsolve.Filled(len(x), p.load)
	if p.parts == nil {
		return loads
	}
	of, total := p.parts.of, slices.Clone(p.parts.load)
	linsolve.Each(p.M, func(i, j int, value float64) {
		if of[i] != of[j] {
			total[of[i]] = max(total[of[i]], math.Abs(value*(x[j]-p.origin[j])))
		}
	})
	for i, part := range of {
		if p.parts.load[part] > 0 {
			loads[i] = min(total[part], p.load)
		}
	}
	return loads
}

// lightest returns the least load of a part that has one, as a fraction of the greatest.
func (p *Problem) lightest() float64 {
	least := 1.0
	if p.parts != nil {
		for _, load := range p.parts.load {
			if load > 0 {
				least = min(least, load/p.load)
			}
		}
	}
	return least
}
