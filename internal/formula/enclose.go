package formula

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/interval"
	"github.com/obstacle/obstacle/ncp"
)

// An encloser evaluates a batch in intervals. Whatever does not depend on the
// solution is computed in floating point by its machine and taken as exact: it
// is data of the discrete problem, like a matrix entry.
type encloser struct {
	m              *machine
	values, slopes registers[span]
	pass           uint64

	// The intervals of the solution's variables, shared with the sides.
	solution *solutionRanges
	// The nodes that enclosing thresholds have narrowed, outermost first.
	narrowed []narrowing
	// sides are the enclosers of a threshold's branches, made on first use.
	sides *encloser
}

type summaryRanges struct{ min, max, mean span }

type solutionRanges struct {
	u []span
	summaryRanges
	splitsLeft int // thresholds that this batch may still split at
}

func newEncloser(m *machine, solution *solutionRanges) *encloser {
	n := len(m.nodes)
	return &encloser{m: m, solution: solution, values: newRegisters[span](n), slopes: newRegisters[span](n)}
}

// enclose starts on the machine's batch with the given ranges.
func (m *machine) enclose(u []ncp.Interval, summary summaryRanges) *encloser {
	if m.encloser == nil {
		m.encloser = newEncloser(m, new(solutionRanges))
	}
	e := m.encloser
	e.solution.u, e.solution.summaryRanges = slices.Grow(e.solution.u[:0], m.count)[:m.count], summary
	for k, x := range u[:m.count] {
		e.solution.u[k] = span(x)
	}
	e.solution.splitsLeft = max(2, splitBudget/len(m.nodes))
	e.pass++
	return e
}

// value encloses the node on the batch. The intervals are lent.
func (e *encloser) value(id int32) []span {
	if e.values.stamp[id] != e.pass {
		e.values.view[id], e.values.stamp[id] = e.evaluate(id), e.pass
	}
	return e.values.view[id]
}

func (e *encloser) evaluate(id int32) []span {
	n := &e.m.nodes[id]
	if n.op == opVariable && n.uses == U {
		return e.solution.u
	}
	fresh := e.values.own[id] == nil
	out := e.values.space(id, e.m)
	switch {
	case n.op == opConstant:
		if fresh {
			fill(e.values.own[id], interval.Point(n.constant()))
		}
	case !n.varies():
		for k, v := range e.m.value(id)[:len(out)] {
			out[k] = interval.Point(v)
		}
	case n.op == opVariable:
		fill(out, e.solution.of(n.uses))
	case n.op == opWhere:
		e.choose(id, out, false)
	case n.op < opAdd:
		encloseUnary(n, out, e.value(n.operands[0]))
	case n.isLogic():
		encloseLogic(n.op, out, e.value(n.operands[0]), e.value(n.operands[1]))
	default:
		encloseBinary(n.op, out, e.value(n.operands[0]), e.value(n.operands[1]))
	}
	return out
}

func (s *summaryRanges) of(v Variables) span {
	switch v {
	case UMin:
		return s.min
	case UMax:
		return s.max
	}
	return s.mean
}

func encloseUnary(n *node, out, a []span) {
	a = a[:len(out)]
	switch n.op {
	case opNeg:
		for k := range out {
			out[k] = a[k].Neg()
		}
	case opAbs:
		for k := range out {
			out[k] = a[k].Abs()
		}
	case opSqrt:
		for k := range out {
			out[k] = a[k].Sqrt()
		}
	case opPowInt:
		interval.PowEach(out, a, int(n.index))
	case opCall:
		f := functions[n.index].enclose
		for k := range out {
			out[k] = f(a[k])
		}
	case opNot:
		for k := range out {
			out[k] = interval.Point(truth(isFalse(a[k]), isTrue(a[k])))
		}
	}
}

func encloseBinary(op op, out, a, b []span) {
	a, b = a[:len(out)], b[:len(out)]
	switch op {
	case opAdd:
		interval.AddEach(out, a, b, 1)
	case opSub:
		interval.AddEach(out, a, b, -1)
	case opMul:
		interval.MulEach(out, a, b)
	default:
		f := [...]func(a, b span) span{
			opDiv: span.Div, opPow: span.Pow, opMin: span.Min, opMax: span.Max, opHypot: span.Hypot, opAtan2: span.Atan2,
		}[op]
		for k := range out {
			out[k] = f(a[k], b[k])
		}
	}
}

func isTrue(a span) bool  { return a.Defined() && !a.Contains(0) }
func isFalse(a span) bool { return a.Lo == 0 && a.Hi == 0 }

// encloseLogic gives 1 or 0 where that holds throughout. Otherwise the truth
// value jumps, and is undefined.
func encloseLogic(op op, out, as, bs []span) {
	for k := range out {
		a, b := as[k], bs[k]
		defined := a.Defined() && b.Defined()
		var holds, fails bool
		switch op {
		case opLess:
			holds, fails = defined && a.Hi < b.Lo, defined && a.Lo >= b.Hi
		case opLessEqual:
			holds, fails = defined && a.Hi <= b.Lo, defined && a.Lo > b.Hi
		case opEqual:
			holds, fails = a.IsPoint() && a == b, defined && (a.Hi < b.Lo || a.Lo > b.Hi)
		case opAnd:
			holds, fails = isTrue(a) && isTrue(b), isFalse(a) || isFalse(b)
		case opOr:
			holds, fails = isTrue(a) || isTrue(b), isFalse(a) && isFalse(b)
		}
		out[k] = interval.Point(truth(holds, fails))
	}
}

// slope encloses the node's difference quotients in u, wherever its value is
// defined. The intervals are lent.
func (e *encloser) slope(id int32) []span {
	if e.slopes.stamp[id] != e.pass {
		e.slopes.view[id], e.slopes.stamp[id] = e.differentiate(id), e.pass
	}
	return e.slopes.view[id]
}

func (e *encloser) differentiate(id int32) []span {
	for i := range e.narrowed {
		if e.narrowed[i].id == id {
			return e.narrowed[i].owner.slope(id)
		}
	}
	n := &e.m.nodes[id]
	out := e.slopes.space(id, e.m)
	switch {
	case n.uses&U == 0 || n.isLogic(): // the register stays 0
	case n.op == opVariable:
		fill(out, one())
	case n.op == opWhere:
		e.choose(id, out, true)
	case n.op == opNeg:
		encloseUnary(n, out, e.slope(n.operands[0]))
	case n.op == opAdd && !e.m.nodes[n.operands[0]].varies():
		return e.slope(n.operands[1])
	case (n.op == opAdd || n.op == opSub) && !e.m.nodes[n.operands[1]].varies():
		return e.slope(n.operands[0])
	case n.op == opAdd || n.op == opSub:
		encloseBinary(n.op, out, e.slope(n.operands[0]), e.slope(n.operands[1]))
	case n.op == opMul && !e.m.nodes[n.operands[0]].varies():
		encloseBinary(opMul, out, e.value(n.operands[0]), e.slope(n.operands[1]))
	case (n.op == opMul || n.op == opDiv) && !e.m.nodes[n.operands[1]].varies():
		encloseBinary(n.op, out, e.slope(n.operands[0]), e.value(n.operands[1]))
	case n.op < opAdd:
		e.unarySlope(id, out)
	default:
		a, b := e.value(n.operands[0]), e.value(n.operands[1])
		da, db := e.slope(n.operands[0]), e.slope(n.operands[1])
		for k, y := range e.value(id) {
			out[k] = binarySlope(n.op, a[k], b[k], y, da[k], db[k])
		}
	}
	return out
}

func (e *encloser) unarySlope(id int32, out []span) {
	n := &e.m.nodes[id]
	a := e.value(n.operands[0])
	if n.op == opPowInt {
		var exponent [widestBatch]span
		fill(exponent[:len(out)], interval.Point(float64(n.index)))
		interval.PowEach(out, a, int(n.index-1))
		interval.MulEach(out, exponent[:], out)
	} else {
		for k, y := range e.value(id) {
			out[k] = outerSlope(n, a[k], y)
		}
	}
	if e.m.nodes[n.operands[0]].op != opVariable {
		interval.MulEach(out, e.slope(n.operands[0]), out)
	}
}

// outerSlope encloses the slope of a function at a, where its value is y.
func outerSlope(n *node, a, y span) span {
	switch {
	case n.op == opCall:
		return functions[n.index].encloseSlope(a, y)
	case n.op == opSqrt:
		return y.Scale(2).Reciprocal()
	case a.Lo >= 0 && a.Hi > 0: // abs from here on
		return one()
	case a.Hi <= 0 && a.Lo < 0:
		return one().Neg()
	}
	return span{Lo: -1, Hi: 1}
}

func binarySlope(op op, a, b, y, da, db span) span {
	switch op {
	case opMul:
		return da.Mul(b).Add(a.Mul(db))
	case opDiv:
		return da.Sub(y.Mul(db)).Div(b)
	case opMin:
		return greaterSlope(a.Neg(), b.Neg(), da, db)
	case opMax:
		return greaterSlope(a, b, da, db)
	case opPow:
		return powerSlope(a, b, y, da, db)
	case opHypot:
		if y.Lo == 0 {
			steepest := da.Abs().Add(db.Abs())
			return steepest.Hull(steepest.Neg())
		}
		return a.Mul(da).Add(b.Mul(db)).Div(y)
	}
	return b.Mul(da).Sub(a.Mul(db)).Div(a.PowInt(2).Add(b.PowInt(2))) // atan2
}

// greaterSlope encloses the slope of max(a, b).
func greaterSlope(a, b, da, db span) span {
	switch {
	case a.Lo >= b.Hi && a.Hi > b.Lo:
		return da
	case b.Lo >= a.Hi && b.Hi > a.Lo:
		return db
	}
	return da.Hull(db)
}

func powerSlope(a, b, y, da, db span) span {
	if !isFalse(db) {
		return y.Mul(db.Mul(a.Log()).Add(b.Mul(da).Div(a)))
	}
	if b.Hi < 1 && a.Lo >= 0 {
		return a.Pow(one().Sub(b)).Reciprocal().Mul(b).Mul(da)
	}
	return a.Pow(b.Sub(one())).Mul(b).Mul(da)
}

// tidy gives the caller a value that is an interval or wholly NaN, and never an
// infinity alone, which no real function takes.
func tidy(value span) span {
	if value.Defined() && value.Lo <= math.MaxFloat64 && value.Hi >= -math.MaxFloat64 {
		return value
	}
	return interval.Undefined()
}
