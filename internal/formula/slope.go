package formula

import "math"

// slope returns the node's derivative in u on the batch. At a kink it is that
// of one side. The values are lent.
func (m *machine) slope(id int32) []float64 {
	if m.slopes.stamp[id] != m.batch {
		m.slopes.view[id], m.slopes.stamp[id] = m.differentiate(id), m.batch
	}
	return m.slopes.view[id]
}

func (m *machine) differentiate(id int32) []float64 {
	n := &m.nodes[id]
	fresh := m.slopes.own[id] == nil
	out := m.slopes.space(id, m)
	switch {
	case n.uses&U == 0 || n.isLogic(): // the register stays 0
	case n.op == opVariable:
		if fresh {
			fill(m.slopes.own[id], 1)
		}
	case n.op == opWhere:
		return m.choose(n, out, m.slope)
	case n.op == opAdd && !m.nodes[n.operands[0]].varies():
		return m.slope(n.operands[1])
	case (n.op == opAdd || n.op == opSub) && !m.nodes[n.operands[1]].varies():
		return m.slope(n.operands[0])
	case n.op == opNeg:
		compute(n, out, m.slope(n.operands[0]), nil)
	case n.op == opAdd || n.op == opSub:
		compute(n, out, m.slope(n.operands[0]), m.slope(n.operands[1]))
	case n.op < opAdd:
		m.unarySlope(id, out)
	default:
		m.binarySlope(id, out)
	}
	return out
}

func (n *node) isLogic() bool { return n.op == opNot || n.op >= opLess && n.op <= opOr }

// times is the product of the chain rule. Zero times infinity is zero, as for
// sqrt(max(u, 0)) below 0.
func times(a, b float64) float64 {
	if p := a * b; !math.IsNaN(p) || a != 0 && b != 0 {
		return p
	}
	return 0
}

func (m *machine) unarySlope(id int32, out []float64) {
	n := &m.nodes[id]
	a, y := m.value(n.operands[0])[:len(out)], m.value(id)[:len(out)]
	switch n.op {
	case opAbs:
		for k := range out {
			out[k] = math.Copysign(1, a[k])
		}
	case opSqrt:
		for k := range out {
			out[k] = 0.5 / math.Abs(y[k])
		}
	case opPowInt:
		raise(out, a, n.index-1)
		exponent := float64(n.index)
		for k := range out {
			out[k] *= exponent
		}
	case opCall:
		f := functions[n.index].slope
		for k := range out {
			out[k] = f(a[k], y[k])
		}
	}
	if m.nodes[n.operands[0]].op != opVariable {
		for k, inner := range m.slope(n.operands[0])[:len(out)] {
			out[k] = times(out[k], inner)
		}
	}
}

func (m *machine) binarySlope(id int32, out []float64) {
	n := &m.nodes[id]
	a, b, y := m.value(n.operands[0])[:len(out)], m.value(n.operands[1])[:len(out)], m.value(id)[:len(out)]
	da, db := m.slope(n.operands[0])[:len(out)], m.slope(n.operands[1])[:len(out)]
	switch n.op {
	case opMul:
		for k := range out {
			out[k] = times(da[k], b[k]) + times(a[k], db[k])
		}
	case opDiv:
		for k := range out {
			out[k] = (da[k] - times(y[k], db[k])) / b[k]
		}
	case opMin, opMax:
		for k := range out {
			if out[k] = db[k]; y[k] == a[k] && (y[k] != b[k] || math.Abs(da[k]) > math.Abs(db[k])) {
				out[k] = da[k] // at a tie, the steeper side is the safer for Newton's method
			}
		}
	case opPow:
		for k := range out {
			out[k] = times(times(b[k], math.Pow(a[k], b[k]-1)), da[k])
			if db[k] != 0 {
				out[k] += times(times(y[k], math.Log(a[k])), db[k])
			}
		}
	case opHypot:
		for k := range out {
			out[k] = times(a[k]*da[k]+b[k]*db[k], 1/y[k])
		}
	case opAtan2:
		for k := range out {
			out[k] = times(b[k]*da[k]-a[k]*db[k], 1/(a[k]*a[k]+b[k]*b[k]))
		}
	}
}
