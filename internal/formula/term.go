package formula

import (
	"context"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/interval"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

const (
	// mostHoisted bounds the memory of a term at this many numbers for each
	// point. Further parts that are free of u are computed when needed.
	mostHoisted = 8
	hoistGrain  = 16 * widestBatch
)

// A term is a formula in u at fixed points and a fixed time.
type term struct {
	*Formula
	in      Inputs
	hoisted [][]float64
}

// bind computes, once for each point, the parts of the formula that are free of u.
func (f *Formula) bind(in Inputs) (*term, error) {
	t := &term{f, in, make([][]float64, len(f.nodes))}
	parts := f.hoistable()
	for _, id := range parts {
		t.hoisted[id] = bulk.Make[float64](len(in.At))
	}
	err := parallel.Try(context.Background(), 0, len(in.At), hoistGrain, func(_, from, to int) error {
		m := f.machine(in)
		defer m.release()
		for lo := from; lo < to; lo += m.width {
			m.load(lo, min(lo+m.width, to))
			for _, id := range parts {
				copy(t.hoisted[id][lo:], m.value(id))
			}
			if len(f.sources) > 0 {
				if err := m.missingData(m.value(f.root())); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return t, err
}

// hoistable returns the largest parts of the formula that vary in space but not with u.
func (f *Formula) hoistable() []int32 {
	wanted := make([]bool, len(f.nodes))
	for _, n := range f.nodes {
		for _, operand := range n.inputs() {
			wanted[operand] = wanted[operand] || n.varies()
		}
	}
	var parts []int32
	for id, n := range f.nodes {
		if wanted[id] && !n.varies() && n.uses&Space != 0 && len(parts) < mostHoisted {
			parts = append(parts, int32(id))
		}
	}
	return parts
}

func (t *term) machineFor(rows []int32) *machine {
	m := t.machine(t.in)
	m.rows, m.hoisted = rows, t.hoisted
	return m
}

// Eval implements [ncp.Term].
func (t *term) Eval(rows []int32, x, value, slope []float64) {
	m := t.machineFor(rows)
	defer m.release()
	m.in.U = x
	for lo := 0; lo < len(rows); lo += m.width {
		m.load(lo, min(lo+m.width, len(rows)))
		values := m.value(t.root())
		if slope != nil {
			copy(slope[lo:], m.slope(t.root()))
		}
		copy(value[lo:], values)
	}
}

// Enclose implements [ncp.Term]. Where the value is undefined, nothing is
// known of the slope.
func (t *term) Enclose(rows []int32, x, value, slope []ncp.Interval) {
	m := t.machineFor(rows)
	defer m.release()
	for lo := 0; lo < len(rows); lo += m.width {
		m.load(lo, min(lo+m.width, len(rows)))
		e := m.enclose(x[lo:], summaryRanges{})
		values := e.value(t.root())
		for k, v := range values {
			value[lo+k] = ncp.Interval(tidy(v))
		}
		if slope == nil {
			continue
		}
		for k, s := range e.slope(t.root()) {
			if !s.Defined() || !values[k].Defined() {
				s = interval.Entire()
			}
			slope[lo+k] = ncp.Interval(s)
		}
	}
}
