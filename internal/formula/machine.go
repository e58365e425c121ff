package formula

import (
	"fmt"
	"math"

	"github.com/obstacle/obstacle/mesh"
)

const (
	widestBatch    = 256     // points; a typical formula's registers then fit the first-level cache
	registerBudget = 1 << 18 // numbers in all the registers of a large formula
)

// registers hold one result for each node. A register is valid while its stamp
// is that of the batch.
type registers[E any] struct {
	own, view [][]E // view may be another node's register, or an input
	stamp     []uint64
}

func newRegisters[E any](nodes int) registers[E] {
	return registers[E]{make([][]E, nodes), make([][]E, nodes), make([]uint64, nodes)}
}

// space returns the node's own register, which is made on first use.
func (r *registers[E]) space(id int32, m *machine) []E {
	if r.own[id] == nil {
		r.own[id] = make([]E, m.width)
	}
	return r.own[id][:m.count]
}

// A machine evaluates a formula on one batch of points at a time. It works
// from the result down and on demand, so a branch that no point of the batch
// chooses costs nothing. Neighbouring nodes of a mesh mostly choose alike.
type machine struct {
	*Formula
	in      Inputs
	rows    []int32     // if not nil, point k is in.At[rows[k]]
	hoisted [][]float64 // by node: values at all of in.At, or nil

	width     int // of a register
	lo, count int // the batch
	batch     uint64

	values, slopes registers[float64]
	gathered       []mesh.Point
	encloser       *encloser
}

func (f *Formula) machine(in Inputs) *machine {
	m, ok := f.machines.Get().(*machine)
	if !ok {
		n := len(f.nodes)
		m = &machine{
			Formula: f, width: max(4, min(widestBatch, registerBudget/n)),
			values: newRegisters[float64](n), slopes: newRegisters[float64](n),
		}
	}
	m.in = in
	return m
}

func (m *machine) release() {
	m.in, m.rows, m.hoisted = Inputs{}, nil, nil
	m.machines.Put(m)
}

func (m *machine) load(lo, hi int) {
	m.lo, m.count = lo, hi-lo
	m.batch++
}

func (m *machine) points() []mesh.Point {
	if m.rows == nil {
		return m.in.At[m.lo:][:m.count]
	}
	m.gathered = m.gathered[:0]
	for _, row := range m.rows[m.lo:][:m.count] {
		m.gathered = append(m.gathered, m.in.At[row])
	}
	return m.gathered
}

// value returns the node's values on the batch. They are lent.
func (m *machine) value(id int32) []float64 {
	if m.values.stamp[id] != m.batch {
		m.values.view[id], m.values.stamp[id] = m.evaluate(id), m.batch
	}
	return m.values.view[id]
}

func (m *machine) evaluate(id int32) []float64 {
	n := &m.nodes[id]
	fresh := m.values.own[id] == nil
	out := m.values.space(id, m)
	switch {
	case m.hoisted != nil && m.hoisted[id] != nil:
		all := m.hoisted[id]
		for k, row := range m.rows[m.lo:][:len(out)] {
			out[k] = all[row]
		}
	case n.op == opConstant:
		if fresh {
			fill(m.values.own[id], n.constant())
		}
	case n.op == opVariable:
		return m.variable(n.uses, out)
	case n.op == opData:
		m.measure(m.sources[n.index], out)
	case n.op == opWhere:
		return m.choose(n, out, m.value)
	case n.op < opAdd:
		compute(n, out, m.value(n.operands[0]), nil)
	default:
		compute(n, out, m.value(n.operands[0]), m.value(n.operands[1]))
	}
	return out
}

func (m *machine) variable(v Variables, out []float64) []float64 {
	switch v {
	case X:
		for k, p := range m.points()[:len(out)] {
			out[k] = p.X
		}
	case Y:
		for k, p := range m.points()[:len(out)] {
			out[k] = p.Y
		}
	case D:
		m.in.Distances(m.points(), out)
	case T:
		fill(out, m.in.T)
	case UMin:
		fill(out, m.in.UMin)
	case UMax:
		fill(out, m.in.UMax)
	case UMean:
		fill(out, m.in.UMean)
	case U:
		if m.in.U != nil {
			return m.in.U[m.lo:][:m.count]
		}
		clear(out)
	}
	return out
}

// measure gives NaN for a missing measurement. If that reaches the result,
// missingData finds the cause.
func (m *machine) measure(s source, out []float64) {
	for k, p := range m.points() {
		value, err := s.at(p.X, p.Y)
		if err != nil {
			value = math.NaN()
		}
		out[k] = value
	}
}

// choose picks, point by point, the value or slope of a branch of where.
func (m *machine) choose(n *node, out []float64, branch func(int32) []float64) []float64 {
	condition := m.value(n.operands[0])
	if first := condition[0]; uniform(condition) {
		if first != 0 {
			return branch(n.operands[1])
		}
		return branch(n.operands[2])
	}
	yes, no := branch(n.operands[1]), branch(n.operands[2])
	for k, c := range condition {
		switch {
		case c == 0:
			out[k] = no[k]
		case math.IsNaN(c):
			out[k] = c
		default:
			out[k] = yes[k]
		}
	}
	return out
}

// uniform reports whether all values are the same number, and so not NaN.
func uniform(values []float64) bool {
	first := values[0]
	for _, v := range values {
		if v != first {
			return false
		}
	}
	return true
}

func fill[E any](out []E, value E) {
	for k := range out {
		out[k] = value
	}
}

// missingData returns the error of the first missing measurement that made one
// of the batch's results NaN.
func (m *machine) missingData(results []float64) error {
	if len(m.sources) == 0 {
		return nil
	}
	for k, result := range results {
		if math.IsNaN(result) {
			if err := m.blame(m.root(), k, map[int32]bool{}); err != nil {
				return err
			}
		}
	}
	return nil
}

// blame follows a NaN at point k of the batch back to the measurements.
func (m *machine) blame(id int32, k int, seen map[int32]bool) error {
	if seen[id] || !math.IsNaN(m.value(id)[k]) {
		return nil
	}
	seen[id] = true
	n := &m.nodes[id]
	causes := n.inputs()
	switch n.op {
	case opData:
		s, p := m.sources[n.index], m.points()[k]
		if _, err := s.at(p.X, p.Y); err != nil {
			return fmt.Errorf("%s: %s: %w", m.label, clip(s.name), err)
		}
	case opWhere:
		switch condition := m.value(causes[0])[k]; {
		case math.IsNaN(condition):
			causes = causes[:1]
		case condition != 0:
			causes = causes[1:2]
		default:
			causes = causes[2:]
		}
	}
	for _, cause := range causes {
		if err := m.blame(cause, k, seen); err != nil {
			return err
		}
	}
	return nil
}
