package formula

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/interval"
)

// The work of proving continuity is bounded: past these, a where whose
// condition is open on the interval counts as discontinuous.
const (
	deepestThreshold = 8       // thresholds within thresholds
	splitBudget      = 1 << 14 // splits of one batch, times the nodes of the formula
)

// A narrowing restricts a node to one side of a threshold.
type narrowing struct {
	id     int32
	values []span
	owner  *encloser // which knows the node's slope
}

// choose encloses the value or the slope of a where.
func (e *encloser) choose(id int32, out []span, slope bool) {
	n := &e.m.nodes[id]
	condition := e.value(n.operands[0])
	fill(out, interval.Undefined())
	for branch, chosen := range []func(span) bool{isTrue, isFalse} {
		if !slices.ContainsFunc(condition, chosen) {
			continue
		}
		for k, result := range e.result(n.operands[1+branch], slope) {
			if chosen(condition[k]) {
				out[k] = result
			}
		}
	}
	if slices.ContainsFunc(condition, isOpen) {
		e.split(n, out, slope)
	}
}

func isOpen(condition span) bool { return !condition.Defined() }

func (e *encloser) result(id int32, slope bool) []span {
	if slope {
		return e.slope(id)
	}
	return e.value(id)
}

// split handles where(a < c, ...) and the like at the points where a straddles
// the threshold c, which must be free of the solution. The result is continuous
// if each branch is so on its own closed side, and with a = c both are exactly
// the same number. It then lies in the hull of the branches, as does its slope.
func (e *encloser) split(n *node, out []span, slope bool) {
	comparison := &e.m.nodes[n.operands[0]]
	if !comparison.switches() || len(e.narrowed) == deepestThreshold || e.solution.splitsLeft == 0 {
		return
	}
	subject, threshold := comparison.operands[0], comparison.operands[1]
	below, above := n.operands[1], n.operands[2]
	if e.m.nodes[threshold].varies() {
		subject, threshold, below, above = threshold, subject, above, below
	}
	if e.m.nodes[threshold].varies() {
		return
	}
	e.solution.splitsLeft--
	condition, c := e.value(n.operands[0]), e.value(threshold)
	narrow := func(cut func(a, c span) span) *encloser {
		side, values := e.side(subject)
		for k, a := range e.value(subject) {
			if values[k] = a; isOpen(condition[k]) && a.Defined() {
				values[k] = cut(a, c[k])
			}
		}
		return side
	}
	var met [widestBatch]bool
	at := narrow(func(_, c span) span { return c })
	left, right := at.value(below), at.value(above)
	for k, a := range e.value(subject) {
		met[k] = isOpen(condition[k]) && a.Contains(c[k].Lo) && left[k].IsPoint() && left[k] == right[k] && !math.IsInf(left[k].Lo, 0)
	}
	for k, result := range narrow(span.Min).result(below, slope) {
		if met[k] {
			out[k] = result
		}
	}
	for k, result := range narrow(span.Max).result(above, slope) {
		if met[k] {
			out[k] = out[k].Hull(result)
		}
	}
}

// side returns an encloser like e in which the subject has the values that the
// caller then writes. It is valid until the next call.
func (e *encloser) side(subject int32) (*encloser, []span) {
	if e.sides == nil {
		e.sides = newEncloser(e.m, e.solution)
	}
	s := e.sides
	s.pass++
	values := s.values.space(subject, e.m)
	s.narrowed = append(append(s.narrowed[:0], e.narrowed...), narrowing{subject, values, e})
	for _, n := range s.narrowed {
		s.values.view[n.id], s.values.stamp[n.id] = n.values, s.pass
	}
	return s, values
}
