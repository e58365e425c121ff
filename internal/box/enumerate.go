package box

import (
	"context"
	"math"
)

// enumerationWork bounds the regions that Enumerate explores, times the cube of the size.
const enumerationWork = 2e8

type enumeration struct {
	*Problem
	region          region
	decided         []bool
	regions, budget int
	unproved        bool // some region was neither searched through nor proved empty
}

// Enumerate goes through the contact sets as a tree, and leaves a branch as soon
// as its linear conditions are proved inconsistent. It returns a Solved point or
// nil, whether it proved that there is none, and how many regions it explored, at most limit.
func (p *Problem) Enumerate(ctx context.Context, limit int) (x []float64, none bool, regions int, err error) {
	size := float64(max(len(p.Q), 20))
	e := &enumeration{Problem: p, region: p.feasibleRegion(), decided: make([]bool, len(p.Q)), budget: min(int(enumerationWork/(size*size*size)), limit)}
	x, err = e.search(ctx)
	return x, x == nil && err == nil && !e.unproved, e.regions, err
}

func (e *enumeration) search(ctx context.Context) ([]float64, error) {
	if e.regions >= e.budget {
		e.unproved = true
		return nil, nil
	}
	e.regions++
	x, empty, err := e.explore(ctx, e.region)
	if empty || err != nil {
		return nil, err
	}
	if x == nil {
		x = e.Origin()
	}
	if solution, err := e.Refine(ctx, x, 4); solution != nil || err != nil {
		return solution, err
	}
	worst, worstMiss := -1, -1.0
	for i, f := range e.F(x) {
		if miss := math.Abs(Natural(x[i], f, e.Lower[i], e.Upper[i])); !e.decided[i] && miss > worstMiss {
			worst, worstMiss = i, miss
		}
	}
	if worst < 0 {
		e.unproved = true
		return nil, nil
	}
	return e.branch(ctx, worst)
}

// branch searches with unknown i on its lower bound, on its upper bound, and with F_i = 0.
func (e *enumeration) branch(ctx context.Context, i int) ([]float64, error) {
	lower, upper := e.Lower[i], e.Upper[i]
	set := func(decided bool, from, to float64, nonNegative, nonPositive bool) {
		r := e.region
		e.decided[i], r.lower[i], r.upper[i], r.nonNegative[i], r.nonPositive[i] = decided, from, to, nonNegative, nonPositive
	}
	defer set(false, lower, upper, e.region.nonNegative[i], e.region.nonPositive[i])
	for _, state := range []struct {
		from, to                 float64
		nonNegative, nonPositive bool
	}{{lower, lower, true, false}, {upper, upper, false, true}, {lower, upper, true, true}} {
		if state.from == state.to && math.IsInf(state.from, 0) {
			continue
		}
		set(true, state.from, state.to, state.nonNegative, state.nonPositive)
		if x, err := e.search(ctx); x != nil || err != nil {
			return x, err
		}
	}
	return nil, nil
}
