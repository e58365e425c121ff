package fem

import (
	"slices"

	"github.com/obstacle/obstacle/internal/interval"
	"github.com/obstacle/obstacle/ncp"
)

// term is the part of F that depends on u: minus the lumped source and fluxes.
type term struct {
	// source, if not nil, has a row for each unknown.
	source ncp.Term
	mass   []float64
	// parts act on a few unknowns, for which inPart is set.
	parts  []siteTerm
	inPart []bool
}

// siteTerm is a field whose row k belongs to site k.
type siteTerm struct {
	name string
	sites
	field ncp.Term
}

func (t *term) add(part siteTerm, unknowns int) {
	if t.inPart == nil {
		t.inPart = make([]bool, unknowns)
	}
	for _, slot := range part.slots {
		t.inPart[slot] = true
	}
	t.parts = append(t.parts, part)
}

// overParts calls body for each part that acts on some of the rows, with the
// sites concerned and the place in rows of each.
func (t *term) overParts(rows []int32, body func(part *siteTerm, sites []int32, places []int)) {
	if t.inPart == nil {
		return
	}
	var marked []int
	for k, row := range rows {
		if t.inPart[row] {
			marked = append(marked, k)
		}
	}
	for i := range t.parts {
		part := &t.parts[i]
		sites, places := make([]int32, 0, len(marked)), make([]int, 0, len(marked))
		for _, k := range marked {
			site, _ := slices.BinarySearch(part.slots, rows[k])
			for ; site < len(part.slots) && part.slots[site] == rows[k]; site++ {
				sites, places = append(sites, int32(site)), append(places, k)
			}
		}
		if len(sites) > 0 {
			body(part, sites, places)
		}
	}
}

// pick returns the entries of x at the given places, and room for as many values and, if wanted, slopes.
func pick[T float64 | ncp.Interval](x []T, places []int, wantSlope bool) (picked, value, slope []T) {
	n := len(places)
	room := make([]T, 3*n)
	for k, place := range places {
		room[k] = x[place]
	}
	if wantSlope {
		slope = room[2*n:]
	}
	return room[:n], room[n : 2*n], slope
}

// Eval implements [ncp.Term].
func (t *term) Eval(rows []int32, x, value, slope []float64) {
	if t.source == nil {
		clear(value[:len(rows)])
		clear(slope[:min(len(slope), len(rows))])
	} else {
		t.source.Eval(rows, x, value, slope)
		for k, row := range rows {
			value[k] *= -t.mass[row]
			if slope != nil {
				slope[k] *= -t.mass[row]
			}
		}
	}
	t.overParts(rows, func(part *siteTerm, sites []int32, places []int) {
		u, f, df := pick(x, places, slope != nil)
		part.field.Eval(sites, u, f, df)
		for k, place := range places {
			value[place] -= part.weights[sites[k]] * f[k]
			if slope != nil {
				slope[place] -= part.weights[sites[k]] * df[k]
			}
		}
	})
}

// Enclose implements [ncp.Term].
func (t *term) Enclose(rows []int32, x, value, slope []ncp.Interval) {
	if t.source == nil {
		clear(value[:len(rows)])
		clear(slope[:min(len(slope), len(rows))])
	} else {
		t.source.Enclose(rows, x, value, slope)
		for k, row := range rows {
			value[k] = minusTimes(t.mass[row], value[k])
			if slope != nil {
				slope[k] = minusTimes(t.mass[row], slope[k])
			}
		}
	}
	t.overParts(rows, func(part *siteTerm, sites []int32, places []int) {
		u, f, df := pick(x, places, slope != nil)
		part.field.Enclose(sites, u, f, df)
		for k, place := range places {
			value[place] = plus(value[place], minusTimes(part.weights[sites[k]], f[k]))
			if slope != nil {
				slope[place] = plus(slope[place], minusTimes(part.weights[sites[k]], df[k]))
			}
		}
	})
}

// minusTimes encloses -weight * f.
func minusTimes(weight float64, f ncp.Interval) ncp.Interval {
	return ncp.Interval(interval.Interval(f).Scale(-weight))
}

func plus(a, b ncp.Interval) ncp.Interval {
	return ncp.Interval(interval.Interval(a).Add(interval.Interval(b)))
}
