package fem

import (
	"context"
	"fmt"
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/ncp"
)

// checkDefined refuses a source or flux that, at some node, is not finite for any
// of a spread of values of u between the obstacles. One that is undefined only
// for some u, as sqrt(u) is, is left to the solver.
func (s *System) checkDefined(ctx context.Context) error {
	t := s.load.term
	if t == nil {
		return nil
	}
	trials := []float64{0, 1, -1, 0.5, -0.5}
	if values := s.load.values; len(values) > 0 {
		lo, hi := slices.Min(values), slices.Max(values)
		trials = append(trials, lo, hi, lo/2+hi/2)
	}
	for size := 2.0; size < 1e18; size *= 2 {
		trials = append(trials, size, -size, 1/size, -1/size)
	}
	undefined := func(name string, slot int32) error {
		return fmt.Errorf("%s is NaN or infinite at %s for every value of u tried", name, s.time.place(s.layout.place(int(slot))))
	}
	for _, part := range t.parts {
		if k := s.firstUndefined(part.field, 0, len(part.slots), part.slots, trials); k >= 0 {
			return undefined(part.name, part.slots[k])
		}
	}
	if t.source == nil {
		return nil
	}
	return parallel.Try(ctx, 0, s.layout.free, 4*batch, func(_, lo, hi int) error {
		if k := s.firstUndefined(t.source, lo, hi, nil, trials); k >= 0 {
			return undefined("source", k)
		}
		return nil
	})
}

// firstUndefined returns a row from lo to hi that no trial gives a finite value,
// or -1. Row k belongs to slots[k], or to slot k if slots is nil.
func (s *System) firstUndefined(field ncp.Term, lo, hi int, slots []int32, trials []float64) int32 {
	const most = 256 // so that the buffers are reused, and little is allocated
	buffer, room := make([]int32, most), make([]float64, 2*most)
	for ; lo < hi; lo += most {
		rows := buffer[:min(most, hi-lo)]
		for k := range rows {
			rows[k] = int32(lo + k)
		}
		for _, trial := range trials {
			u, value := room[:len(rows)], room[most:most+len(rows)]
			for k, slot := range rows {
				if slots != nil {
					slot = slots[slot]
				}
				u[k] = s.obstacles.clip(int(slot), trial)
			}
			field.Eval(rows, u, value, nil)
			left := rows[:0]
			for k, row := range rows {
				if !finite(value[k]) {
					left = append(left, row)
				}
			}
			if rows = left; len(rows) == 0 {
				break
			}
		}
		if len(rows) > 0 {
			return rows[0]
		}
	}
	return -1
}
