package run

import (
	"math"
	"sync/atomic"

	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
)

// pointwise lends a formula to a callback that cannot return an error, and keeps the first fault.
type pointwise struct {
	formula   *formula.Formula
	place     problemfile.Place
	distances formula.Distances
	positive  bool
	first     atomic.Pointer[error]
}

func (p *pointwise) at(x, y float64) float64 {
	at := mesh.Point{X: x, Y: y}
	out := []float64{math.NaN()}
	err := p.formula.Eval(formula.Inputs{At: []mesh.Point{at}, Distances: p.distances}, out)
	if err == nil && math.IsNaN(out[0]) {
		err = p.place.Errorf("the formula gives NaN at %v", at)
	}
	if err == nil && p.positive && out[0] <= 0 {
		err = p.place.Errorf("must be above 0, but is %g at %v", out[0], at)
	}
	if err != nil {
		p.first.CompareAndSwap(nil, &err)
	}
	return out[0]
}

func (p *pointwise) fault() error {
	if err := p.first.Load(); err != nil {
		return *err
	}
	return nil
}
