package fem

import (
	"context"
	"fmt"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/mesh"
)

// load is the source, the fluxes and the Dirichlet values.
type load struct {
	// q is, by slot, minus the lumped source and fluxes. For an unknown it also
	// has the pull of its Dirichlet neighbours.
	q []float64
	// values are those of the slots after the unknowns.
	values []float64
	// term is nil for a linear problem.
	term *term
}

func (l *layout) assembleLoad(ctx context.Context, t moment, k *stiffness) (*load, error) {
	d := &load{q: bulk.Make[float64](len(l.nodes)), values: make([]float64, len(l.nodes)-l.free)}
	if err := l.addSource(ctx, t, d); err != nil {
		return nil, err
	}
	for i, b := range l.equation.Boundaries {
		entry := l.entries[i]
		err := l.overSlots(ctx, entry.from, entry.to, func(at []mesh.Point, lo, hi int) error {
			return t.sampleFinite(entryName(i, "value"), b.Value, at, d.values[lo-l.free:hi-l.free])
		})
		if err == nil && b.Flux != nil {
			err = l.addAtSites(t, d, namedField{entryName(i, "flux"), b.Flux}, entry.sites)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, c := range k.couplings {
		if int(c.row) >= l.free {
			continue
		}
		if d.q[c.row] -= c.weight * d.values[int(c.col)-l.free]; !finite(d.q[c.row]) {
			return nil, fmt.Errorf("the boundary value is too large for floating point at %s", t.place(l.place(int(c.col))))
		}
	}
	return d, nil
}

func (l *layout) addSource(ctx context.Context, t moment, d *load) error {
	source := namedField{"source", l.equation.Source}
	var err error
	switch field := source.Field.(type) {
	case nil:
		return nil
	case Nonlinear:
		at := bulk.Make[mesh.Point](l.free)
		parallel.For(0, l.free, 32*batch, func(_, lo, hi int) { l.gather(at[lo:hi], lo) })
		d.term = &term{mass: l.ownMass}
		if d.term.source, err = field.Bind(at, float64(t)); err != nil {
			return fmt.Errorf("%s: %w", source.name, err)
		}
	default:
		err = l.overSlots(ctx, 0, len(l.nodes), func(at []mesh.Point, lo, hi int) error {
			q, mass := d.q[lo:hi], l.ownMass[lo:hi]
			if err := t.sample(source.name, field, at, q); err != nil {
				return err
			}
			for k, f := range q {
				if q[k] = 0 - mass[k]*f; finite(q[k]) {
					continue
				}
				if lo+k < l.free {
					return t.fault(source.name, f, at[k])
				}
				q[k] = 0
			}
			return nil
		})
	}
	if err != nil {
		return err
	}
	return l.addAtSites(t, d, source, l.seam)
}

// addAtSites adds a lumped field. At Dirichlet nodes it only enters the energy, and need not be defined.
func (l *layout) addAtSites(t moment, d *load, field namedField, s sites) error {
	if nonlinear, ok := field.Field.(Nonlinear); ok {
		if s = s.below(l.free); len(s.slots) == 0 {
			return nil
		}
		bound, err := nonlinear.Bind(s.at, float64(t))
		if err != nil {
			return fmt.Errorf("%s: %w", field.name, err)
		}
		if d.term == nil {
			d.term = &term{}
		}
		d.term.add(siteTerm{field.name, s, bound}, l.free)
		return nil
	}
	if len(s.slots) == 0 {
		return nil
	}
	values := make([]float64, len(s.slots))
	if err := t.sample(field.name, field.Field, s.at, values); err != nil {
		return err
	}
	for k, slot := range s.slots {
		if sum := d.q[slot] - s.weights[k]*values[k]; finite(sum) {
			d.q[slot] = sum
		} else if int(slot) < l.free {
			return t.fault(field.name, values[k], s.at[k])
		}
	}
	return nil
}
