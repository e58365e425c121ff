package obstacle

import (
	"fmt"
	"math"

	"github.com/obstacle/obstacle/ncp"
)

// whyAdrift words the failure of a linear problem without drift or any Dirichlet node,
// and is nil for any other. Its rows sum to the net load, which an obstacle must bear.
func (d *discrete) whyAdrift() error {
	p := d.system.Problem()
	for node := range d.mesh.Points() {
		if _, free := d.system.Unknown(node); !free {
			return nil
		}
	}
	if p.Term != nil || !p.M.IsSymmetric() {
		return nil
	}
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
