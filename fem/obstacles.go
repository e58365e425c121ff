package fem

import (
	"context"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/plain"
	"github.com/obstacle/obstacle/mesh"
)

// obstacleSide tells the two obstacles apart. Multiplied by sign, either is a lower one.
type obstacleSide struct {
	name, beyond string
	sign         float64
	of           func(*Boundary) Field
}

var (
	lowerSide = obstacleSide{"lower obstacle", "above", 1, func(b *Boundary) Field { return b.Lower }}
	upperSide = obstacleSide{"upper obstacle", "below", -1, func(b *Boundary) Field { return b.Upper }}
)

func (s obstacleSide) none() float64 { return -s.sign * math.Inf(1) }

// obstacle is one side's obstacle.
type obstacle struct {
	// values is by slot, or nil if the problem has no such obstacle.
	values []float64
	// lengths has the share of boundary of each unknown where a boundary's obstacle is the tighter.
	lengths map[int32]float64
}

type obstacles struct{ lower, upper obstacle }

func (o *obstacles) clip(slot int, u float64) float64 {
	if o.lower.values != nil {
		u = max(u, o.lower.values[slot])
	}
	if o.upper.values != nil {
		u = min(u, o.upper.values[slot])
	}
	return u
}

func (l *layout) assembleObstacles(ctx context.Context, t moment) (*obstacles, error) {
	lower, err := l.assembleObstacle(ctx, t, lowerSide, l.equation.Lower)
	if err != nil {
		return nil, err
	}
	upper, err := l.assembleObstacle(ctx, t, upperSide, l.equation.Upper)
	if err != nil {
		return nil, err
	}
	if lower.values != nil && upper.values != nil {
		err = l.checkUncrossed(t, lower.values, upper.values)
	}
	return &obstacles{lower, upper}, err
}

func (l *layout) assembleObstacle(ctx context.Context, t moment, side obstacleSide, field Field) (o obstacle, err error) {
	if field != nil {
		o.values = bulk.Make[float64](len(l.nodes))
		err = l.overSlots(ctx, 0, len(l.nodes), func(at []mesh.Point, lo, hi int) error {
			return side.sample(t, namedField{side.name, field}, at, o.values[lo:hi], l.free-lo)
		})
		if err == nil {
			err = l.tighten(t, side, &o, namedField{side.name, field}, l.seam)
		}
	}
	for k := range l.equation.Boundaries {
		field := side.of(&l.equation.Boundaries[k])
		if field == nil || err != nil {
			continue
		}
		if o.values == nil {
			o.values = bulk.Make[float64](len(l.nodes))
			fill(o.values, side.none())
		}
		if o.lengths == nil {
			o.lengths = map[int32]float64{}
		}
		err = l.tighten(t, side, &o, namedField{entryName(k, side.name), field}, l.entries[k].sites)
	}
	return o, err
}

// sample refuses an obstacle that no number satisfies at the first few places,
// which are unknowns. At the others it takes that as no obstacle.
func (s obstacleSide) sample(t moment, field namedField, at []mesh.Point, out []float64, unknowns int) error {
	if err := t.sample(field.name, field.Field, at, out); err != nil {
		return err
	}
	for k, value := range out {
		if s.sign*value <= math.MaxFloat64 {
			continue
		}
		if k < unknowns {
			return t.fault(field.name, value, at[k])
		}
		out[k] = s.none()
	}
	return nil
}

// tighten applies a further obstacle at some sites, and notes their lengths if o keeps any.
func (l *layout) tighten(t moment, side obstacleSide, o *obstacle, field namedField, s sites) error {
	if len(s.slots) == 0 {
		return nil
	}
	values := make([]float64, len(s.slots))
	if err := side.sample(t, field, s.at, values, len(s.below(l.free).slots)); err != nil {
		return err
	}
	for k, slot := range s.slots {
		if side.sign*values[k] >= side.sign*o.values[slot] {
			o.values[slot] = values[k]
			if o.lengths != nil {
				o.lengths[slot] += s.weights[k]
			}
		}
	}
	return nil
}

// excess is the most by which something is crossed, and where.
type excess struct {
	amount      float64
	slot, count int
}

func (e excess) merge(other excess) excess {
	count := e.count + other.count
	if other.amount > e.amount {
		e = other
	}
	e.count = count
	return e
}

// checkUncrossed names the worst crossing at an unknown. Obstacles that were meant
// to meet, and cross only by rounding, are made equal.
func (l *layout) checkUncrossed(t moment, lower, upper []float64) error {
	const rounding = 1e-14
	crosses := false
	for i := 0; i < l.free && !crosses; i++ {
		crosses = lower[i] > upper[i]
	}
	if !crosses {
		return nil
	}
	scale := max(lowerSide.magnitude(lower), upperSide.magnitude(upper))
	worst := parallel.Reduce(0, l.free, 16*batch, excess{}, func(_, lo, hi int) (worst excess) {
		for i := lo; i < hi; i++ {
			if amount := lower[i] - upper[i]; amount > rounding*max(min(math.Abs(lower[i]), math.Abs(upper[i])), scale) {
				worst = worst.merge(excess{amount, i, 1})
			} else if amount > 0 {
				upper[i] = lower[i]
			}
		}
		return worst
	}, excess.merge)
	if worst.count == 0 {
		return nil
	}
	return fmt.Errorf("the obstacles cross at %s, worst at %s, where lower is %g and upper is %g",
		plain.Count(worst.count, "node"), t.place(l.place(worst.slot)), lower[worst.slot], upper[worst.slot])
}

// magnitude is the size of an obstacle, whose rounding is no fault. Large values on
// the harmless side often stand for no obstacle, so they count as 1 at most.
func (s obstacleSide) magnitude(values []float64) float64 {
	const huge = 1e15
	return parallel.Reduce(0, len(values), 32*batch, 0, func(_, lo, hi int) (largest float64) {
		for _, value := range values[lo:hi] {
			if size := math.Abs(value); size > largest && size < huge {
				largest = max(largest, s.sign*value, min(size, 1))
			}
		}
		return largest
	}, math.Max)
}

// crossedValues warns if the obstacle crosses Dirichlet values by more than rounding.
func (l *layout) crossedValues(t moment, side obstacleSide, o obstacle, values []float64) []string {
	if o.values == nil {
		return nil
	}
	const rounding = 1e-10
	var worst excess
	scale := math.NaN() // found when first needed
	for k, value := range values {
		amount := side.sign * (o.values[l.free+k] - value)
		if amount <= rounding*math.Abs(value) {
			continue
		}
		if math.IsNaN(scale) {
			scale = max(side.magnitude(o.values), lowerSide.magnitude(values), upperSide.magnitude(values))
		}
		if amount > rounding*scale {
			worst = worst.merge(excess{amount, l.free + k, 1})
		}
	}
	if worst.count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the %s is %s the boundary value at %s, worst at %s, where it is %g and the value is %g: the value stands",
		side.name, side.beyond, plain.Count(worst.count, "node"), t.place(l.place(worst.slot)), o.values[worst.slot], values[worst.slot-l.free])}
}
