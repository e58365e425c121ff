package formula

import "math"

// compute applies an operation of one or two operands to whole registers.
// Each result is stored before it is used, so none is fused with the next, and
// every operation passes a NaN on unless its result cannot depend on it.
func compute(n *node, out, a, b []float64) {
	switch {
	case n.op < opAdd:
		computeUnary(n, out, a)
	case n.op < opLess:
		computeBinary(n.op, out, a, b)
	default:
		computeLogic(n.op, out, a, b)
	}
}

func computeUnary(n *node, out, a []float64) {
	a = a[:len(out)]
	switch n.op {
	case opNeg:
		for k := range out {
			out[k] = 0 - a[k] // never -0, which would flip atan2 and show in results
		}
	case opAbs:
		for k := range out {
			out[k] = math.Abs(a[k])
		}
	case opSqrt:
		for k := range out {
			out[k] = math.Sqrt(a[k])
		}
	case opPowInt:
		raise(out, a, n.index)
	case opCall:
		f := functions[n.index].value
		for k := range out {
			out[k] = f(a[k])
		}
	case opNot:
		for k := range out {
			out[k] = truth(a[k] == 0, !math.IsNaN(a[k]))
		}
	}
}

// raise sets out to a to the power n >= 1, by repeated squaring.
func raise(out, a []float64, n int32) {
	a = a[:len(out)]
	switch {
	case n == 1:
		copy(out, a)
	case n == 2:
		for k := range out {
			out[k] = a[k] * a[k]
		}
	case n%2 == 0:
		raise(out, a, n/2)
		raise(out, out, 2)
	default:
		raise(out, a, n-1)
		computeBinary(opMul, out, out, a)
	}
}

func computeBinary(op op, out, a, b []float64) {
	a, b = a[:len(out)], b[:len(out)]
	switch op {
	case opAdd:
		for k := range out {
			out[k] = a[k] + b[k]
		}
	case opSub:
		for k := range out {
			out[k] = a[k] - b[k]
		}
	case opMul:
		for k := range out {
			out[k] = a[k] * b[k]
		}
	case opDiv:
		for k := range out {
			out[k] = a[k] / b[k]
		}
	case opMin:
		for k := range out {
			out[k] = min(a[k], b[k])
		}
	case opMax:
		for k := range out {
			out[k] = max(a[k], b[k])
		}
	case opPow:
		for k := range out {
			out[k] = math.Pow(a[k], b[k])
		}
	case opHypot:
		for k := range out {
			out[k] = math.Hypot(a[k], b[k])
		}
	case opAtan2:
		for k := range out {
			out[k] = math.Atan2(a[k]+0, b[k]+0) // adding 0 turns -0 into 0
		}
	}
}

// computeLogic follows Kleene: false and NaN is false, true or NaN is true.
func computeLogic(op op, out, a, b []float64) {
	a, b = a[:len(out)], b[:len(out)]
	switch op {
	case opLess:
		for k := range out {
			out[k] = truth(a[k] < b[k], a[k] >= b[k])
		}
	case opLessEqual:
		for k := range out {
			out[k] = truth(a[k] <= b[k], a[k] > b[k])
		}
	case opEqual:
		for k := range out {
			out[k] = truth(a[k] == b[k], a[k] < b[k] || a[k] > b[k])
		}
	case opAnd:
		for k := range out {
			out[k] = truth(math.Abs(a[k]) > 0 && math.Abs(b[k]) > 0, a[k] == 0 || b[k] == 0)
		}
	case opOr:
		for k := range out {
			out[k] = truth(math.Abs(a[k]) > 0 || math.Abs(b[k]) > 0, a[k] == 0 && b[k] == 0)
		}
	}
}

// truth is 1 for what holds, else 0 for what fails, else NaN.
func truth(holds, fails bool) float64 {
	switch {
	case holds:
		return 1
	case fails:
		return 0
	}
	return math.NaN()
}
