package schwarz

import (
	"slices"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/parallel"
)

// closeContact moves the far side of the bracket onto the obstacle wherever contact is certain.
//
// Lowering a super-solution on some rows only raises F on the others. So all rows
// in contact are tried together, and those on which F loses its sign are taken back.
func (e *enclosure) closeContact(p *problemAt) {
	if p.Lower != nil {
		e.closeSide(p, above, e.Super, p.Lower)
	}
	if p.Upper != nil {
		e.closeSide(p, below, e.Sub, p.Upper)
	}
	e.measure(p)
}

// closing is one side of the bracket, with the rows that are being tried on the obstacle.
type closing struct {
	*enclosure
	p              *problemAt
	sign           float64
	side, obstacle []float64
	tried          []bool
}

func (e *enclosure) closeSide(p *problemAt, d side, values, obstacle []float64) {
	c := closing{e, p, float64(d), values, obstacle, bulk.Make[bool](len(values))}
	parallel.For(e.threads, len(values), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			c.tried[i] = p.run.X[i] == obstacle[i] && c.sign*p.run.F[i] > 0
		}
	})
	// A pass finds every failure; following the neighbours only saves passes.
	const passes = 8
	for range passes {
		failed := c.failures()
		if len(failed) == 0 {
			c.commit()
			return
		}
		c.takeBack(failed)
	}
}

func (c *closing) holds(i int) bool {
	col, val := c.p.M.Row(i)
	f := c.p.Q[i]
	if c.p.Term != nil {
		f += c.p.run.G[i]
	}
	for k, j := range col {
		if c.tried[j] {
			f += val[k] * c.obstacle[j]
		} else {
			f += val[k] * c.side[j]
		}
	}
	return c.sign*f >= c.margin(c.p, i, c.p.run.Progress().Size+c.width)
}

func (c *closing) failures() []int32 {
	return parallel.Reduce(c.threads, len(c.tried), grain, nil, func(_, lo, hi int) (failed []int32) {
		for i := lo; i < hi; i++ {
			if c.tried[i] && !c.holds(i) {
				failed = append(failed, int32(i))
			}
		}
		return failed
	}, func(a, b []int32) []int32 { return append(a, b...) })
}

func (c *closing) takeBack(failed []int32) {
	for _, i := range failed {
		c.tried[i] = false
	}
	for len(failed) > 0 {
		neighbours, _ := c.p.M.Row(int(failed[len(failed)-1]))
		failed = slices.Delete(failed, len(failed)-1, len(failed))
		for _, j := range neighbours {
			if c.tried[j] && !c.holds(int(j)) {
				c.tried[j], failed = false, append(failed, j)
			}
		}
	}
}

func (c *closing) commit() {
	parallel.For(c.threads, len(c.tried), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			if c.tried[i] {
				c.side[i] = c.obstacle[i]
			}
		}
	})
}
