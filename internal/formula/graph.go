package formula

import "math"

type op uint8

const (
	opConstant op = iota
	opVariable
	opData
	opNeg // the first with one operand
	opAbs
	opSqrt
	opPowInt
	opCall
	opNot
	opAdd // the first with two operands
	opSub
	opMul
	opDiv
	opPow
	opMin
	opMax
	opHypot
	opAtan2
	opLess
	opLessEqual
	opEqual
	opAnd
	opOr
	opWhere // the only one with three
)

// A node is one operation of the graph. Its operands come before it.
type node struct {
	op       op
	uses     Variables // for opVariable, the variable
	operands [3]int32
	index    int32  // the exponent of opPowInt, the function of opCall, the source of opData
	bits     uint64 // of a constant; unlike a float, NaN equals itself as a map key
}

func (n *node) constant() float64 { return math.Float64frombits(n.bits) }

// varies reports whether the node depends on the solution.
func (n *node) varies() bool { return n.uses&Solution != 0 }

func (n *node) inputs() []int32 {
	switch {
	case n.op < opNeg:
		return nil
	case n.op < opAdd:
		return n.operands[:1]
	case n.op < opWhere:
		return n.operands[:2]
	}
	return n.operands[:]
}

// A graph collects nodes, each distinct one once.
type graph struct {
	nodes []node
	known map[node]int32
	steps int // nodes asked for, whether new or not
}

// largestMultipliedPower is the largest exponent that is worked by multiplying.
const largestMultipliedPower = 64

func (g *graph) add(n node) int32 {
	g.steps++
	for _, operand := range n.inputs() {
		n.uses |= g.nodes[operand].uses
	}
	if n.op >= opNeg && n.uses == 0 {
		return g.constant(g.fold(&n))
	}
	id, ok := g.known[n]
	if !ok {
		id = int32(len(g.nodes))
		g.nodes = append(g.nodes, n)
		g.known[n] = id
	}
	return id
}

func (g *graph) fold(n *node) float64 {
	var out, a, b [1]float64
	a[0], b[0] = g.nodes[n.operands[0]].constant(), g.nodes[n.operands[1]].constant()
	compute(n, out[:], a[:], b[:])
	return out[0]
}

func (g *graph) constant(value float64) int32 { return g.add(node{bits: math.Float64bits(value)}) }

func (g *graph) variable(v Variables) int32 { return g.add(node{op: opVariable, uses: v}) }

func (g *graph) unary(op op, a int32) int32 { return g.add(node{op: op, operands: [3]int32{a}}) }

func (g *graph) powInt(a int32, n int) int32 {
	if n == 1 {
		return a
	}
	return g.add(node{op: opPowInt, operands: [3]int32{a}, index: int32(n)})
}

func (g *graph) binary(op op, a, b int32) int32 {
	switch left, right := &g.nodes[a], &g.nodes[b]; {
	case op == opPow && right.op == opConstant:
		return g.power(a, b)
	case op == opMul && a == b: // in intervals a square is never negative
		return g.powInt(a, 2)
	case op == opMul && left.switches(): // (u > 0)*u is continuous, though its factor is not
		return g.where(a, b, g.constant(0))
	case op == opMul && right.switches():
		return g.where(b, a, g.constant(0))
	}
	return g.add(node{op: op, operands: [3]int32{a, b}})
}

// switches reports whether the node is an inequality in the solution.
func (n *node) switches() bool { return n.varies() && (n.op == opLess || n.op == opLessEqual) }

func (g *graph) power(base, exponent int32) int32 {
	n := g.nodes[exponent].constant()
	switch {
	case n == 0.5:
		return g.unary(opSqrt, base)
	case n == 0 || n != math.Trunc(n) || math.Abs(n) > largestMultipliedPower:
		return g.add(node{op: opPow, operands: [3]int32{base, exponent}})
	case n < 0:
		return g.binary(opDiv, g.constant(1), g.powInt(base, int(-n)))
	}
	return g.powInt(base, int(n))
}

// where takes a compound condition on the solution apart, because continuity
// is proved for one threshold at a time.
func (g *graph) where(condition, yes, no int32) int32 {
	c := g.nodes[condition]
	p, q := c.operands[0], c.operands[1]
	compound := c.varies() && g.steps <= MaxOperations
	switch {
	case c.op == opConstant && math.IsNaN(c.constant()):
		return condition
	case c.op == opConstant && c.constant() != 0:
		return yes
	case c.op == opConstant:
		return no
	case compound && c.op == opNot:
		return g.where(p, no, yes)
	case compound && c.op == opAnd:
		return g.where(p, g.where(q, yes, no), no)
	case compound && c.op == opOr:
		return g.where(p, yes, g.where(q, yes, no))
	}
	return g.add(node{op: opWhere, operands: [3]int32{condition, yes, no}})
}

// reachable returns the nodes that root needs, renumbered; root is the last.
func (g *graph) reachable(root int32) []node {
	needed := make([]bool, root+1)
	needed[root] = true
	for id := root; id >= 0; id-- {
		for _, operand := range g.nodes[id].inputs() {
			needed[operand] = needed[operand] || needed[id]
		}
	}
	var kept []node
	renumbered := make([]int32, root+1)
	for id, n := range g.nodes[:root+1] {
		if !needed[id] {
			continue
		}
		for k, operand := range n.inputs() {
			n.operands[k] = renumbered[operand]
		}
		renumbered[id] = int32(len(kept))
		kept = append(kept, n)
	}
	return kept
}
