package obstacle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/ncp"
)

// whyNoSolution adds what the equation tells to the reason of the solver, which
// sees only a matrix and gave up at x.
func (d *discrete) whyNoSolution(reason error, x []float64) error {
	p, fixed := d.system.Problem(), false
	for node := 0; node < len(d.mesh.Points()) && !fixed; node++ {
		_, free := d.system.Unknown(node)
		fixed = !free
	}
	switch {
	case p.Term != nil:
		return cmp.Or(d.whyUndefined(reason, x), reason)
	case !d.system.MMatrix():
		return reason
	case fixed && !p.M.IsSymmetric():
		return fmt.Errorf("%w: some part of the domain has no fixed value, or only downstream of a strong drift; give a value where the drift enters", ncp.ErrNoSolution)
	case fixed:
		return fmt.Errorf("%w: some part of the domain is cut off from every fixed value, or joined too weakly for floating point, and no obstacle holds it", ncp.ErrNoSolution)
	case p.M.IsSymmetric():
		return cmp.Or(whyAdrift(p), reason)
	}
	return reason
}

// whyUndefined is nil unless the Term is undefined close to x, where a bracket would need it.
func (d *discrete) whyUndefined(reason error, x []float64) error {
	p, reach := d.system.Problem(), DefaultTol*scale(x)
	near, f := make([]float64, len(x)), make([]float64, len(x))
	for _, side := range []struct {
		shift           float64
		where, obstacle string
	}{{-reach, "below", "a lower"}, {reach, "above", "an upper"}} {
		for i := range x {
			near[i] = withinObstacles(p, i, x[i]+side.shift)
		}
		p.Eval(f, near)
		if i := slices.IndexFunc(f, math.IsNaN); i >= 0 {
			return fmt.Errorf("%w; at %v the source or flux is undefined just %s u = %.3g, so try %s obstacle",
				reason, d.mesh.Points()[d.system.Nodes()[i]], side.where, x[i], side.obstacle)
		}
	}
	return nil
}

// whyAdrift words the failure of a linear problem without drift or any Dirichlet node.
// Its rows sum to the net load, which an obstacle must bear.
func whyAdrift(p *ncp.Problem) error {
	var net, gross float64
	for _, q := range p.Q {
		net, gross = net-q, gross+math.Abs(q)
	}
	const cause = "no edge has a fixed value"
	switch {
	case math.Abs(net) <= 1e-12*gross:
		return fmt.Errorf("%w: %s and the net load is 0, so nothing fixes the level of u; give some edge a value", ncp.ErrNoSolution, cause)
	case net > 0 && p.Upper == nil:
		return fmt.Errorf("%w: %s, and no upper obstacle stops the net load of %.3g from raising u for ever", ncp.ErrNoSolution, cause, net)
	case net < 0 && p.Lower == nil:
		return fmt.Errorf("%w: %s, and no lower obstacle stops the net load of %.3g from lowering u for ever", ncp.ErrNoSolution, cause, net)
	}
	return nil
}
