package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
)

// A compiler turns syntax trees into one graph.
type compiler struct {
	graph
	scope   *Scope
	callees map[string]callee
	lowered map[ast.Node]int32 // a chain of comparisons shares its inner operands
	defined map[string]int32
	open    []string // the definitions being compiled, outermost first
	sources []source
	depth   int
}

// inProgress marks a definition that is being compiled.
const inProgress = -1

func newCompiler(scope *Scope) *compiler {
	return &compiler{
		graph: graph{known: map[node]int32{}}, scope: scope, callees: callees(),
		lowered: map[ast.Node]int32{}, defined: map[string]int32{},
	}
}

func (c *compiler) lower(s *syntax, n ast.Node) (int32, error) {
	if id, ok := c.lowered[n]; ok {
		return id, nil
	}
	c.depth++
	defer func() { c.depth-- }()
	if c.depth+c.steps > MaxOperations {
		return 0, &Error{Message: fmt.Sprintf("more operations than the limit of %d, definitions included", MaxOperations)}
	}
	id, err := c.lowerNew(s, n)
	c.lowered[n] = id
	return id, err
}

func (c *compiler) lowerAll(s *syntax, nodes ...ast.Node) ([]int32, error) {
	ids := make([]int32, len(nodes))
	for i, n := range nodes {
		var err error
		if ids[i], err = c.lower(s, n); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

func (c *compiler) lowerNew(s *syntax, n ast.Node) (int32, error) {
	switch n := n.(type) {
	case *ast.IdentifierNode:
		return c.operand(s.token(n))
	case *ast.CallNode:
		return c.call(s, s.token(n.Callee), n.Arguments)
	case *ast.UnaryNode:
		a, err := c.lower(s, n.Node)
		if err != nil || n.Operator == "+" {
			return a, err
		}
		if n.Operator == "-" {
			return c.unary(opNeg, a), nil
		}
		return c.unary(opNot, a), nil
	case *ast.BinaryNode:
		ids, err := c.lowerAll(s, n.Left, n.Right)
		if err != nil {
			return 0, err
		}
		if n.Operator == "<" {
			return c.operator(s.token(n).text, ids[0], ids[1]), nil
		}
		return c.operator(n.Operator, ids[0], ids[1]), nil
	case *ast.ConditionalNode:
		ids, err := c.lowerAll(s, n.Cond, n.Exp1, n.Exp2)
		if err != nil {
			return 0, err
		}
		return c.where(ids[0], ids[1], ids[2]), nil
	}
	return 0, s.token(n).errorf("unexpected %s", quote(s.token(n).text))
}

func (c *compiler) operator(symbol string, a, b int32) int32 {
	switch symbol {
	case "+":
		return c.binary(opAdd, a, b)
	case "-":
		return c.binary(opSub, a, b)
	case "*":
		return c.binary(opMul, a, b)
	case "/":
		return c.binary(opDiv, a, b)
	case "^", "**":
		return c.binary(opPow, a, b)
	case "<":
		return c.binary(opLess, a, b)
	case ">":
		return c.binary(opLess, b, a)
	case "<=":
		return c.binary(opLessEqual, a, b)
	case ">=":
		return c.binary(opLessEqual, b, a)
	case "==":
		return c.binary(opEqual, a, b)
	case "!=":
		return c.unary(opNot, c.binary(opEqual, a, b))
	case "and", "&&":
		return c.binary(opAnd, a, b)
	}
	return c.binary(opOr, a, b) // the scanner lets no other operator through
}

func (c *compiler) call(s *syntax, name token, arguments []ast.Node) (int32, error) {
	f, ok := c.callees[name.text]
	variadic := f.op == opMin || f.op == opMax
	switch {
	case !ok && slices.Contains(c.names(), name.text):
		return 0, name.errorf("%s is not a function; a product needs *", quote(name.text))
	case !ok:
		return 0, name.errorf("unknown function %s%s", quote(name.text), nameAdvice(name.text, slices.Collect(maps.Keys(c.callees))))
	case variadic && len(arguments) < f.arguments:
		return 0, name.errorf("%s takes two arguments or more", name.text)
	case !variadic && len(arguments) != f.arguments:
		count := [...]string{1: "one argument", 2: "two arguments", 3: "three arguments"}[f.arguments]
		return 0, name.errorf("%s takes %s, not %d", name.text, count, len(arguments))
	}
	ids, err := c.lowerAll(s, arguments...)
	switch {
	case err != nil:
		return 0, err
	case f.op == opWhere:
		return c.where(ids[0], ids[1], ids[2]), nil
	case f.arguments == 1:
		return c.add(node{op: f.op, operands: [3]int32{ids[0]}, index: f.index}), nil
	}
	result := ids[0]
	for _, id := range ids[1:] {
		result = c.binary(f.op, result, id)
	}
	return result, nil
}

func (c *compiler) operand(t token) (int32, error) {
	if t.kind == numberToken {
		value, err := t.number()
		return c.constant(value), err
	}
	if i := slices.Index(variableNames(), t.text); i >= 0 {
		return c.variable(1 << i), nil
	}
	switch t.text {
	case "inf":
		return c.constant(math.Inf(1)), nil
	case "pi":
		return c.constant(math.Pi), nil
	case "r":
		return c.unary(opSqrt, c.binary(opAdd, c.powInt(c.variable(X), 2), c.powInt(c.variable(Y), 2))), nil
	case "theta":
		return c.binary(opAtan2, c.variable(Y), c.variable(X)), nil
	}
	if _, ok := c.scope.definitions[t.text]; ok {
		return c.definition(t)
	}
	if _, ok := c.callees[t.text]; ok {
		return 0, t.errorf("%s is a function; write %s(...)", t.text, t.text)
	}
	return 0, t.errorf("unknown name %s%s", quote(t.text), nameAdvice(t.text, c.names()))
}

func builtInNames() []string { return append(variableNames(), "pi", "inf", "r", "theta") }

func (c *compiler) names() []string {
	return slices.AppendSeq(builtInNames(), maps.Keys(c.scope.definitions))
}

func (c *compiler) definition(t token) (int32, error) {
	name := t.text
	if id, ok := c.defined[name]; ok {
		if id == inProgress {
			return 0, t.errorf("the definitions go round in a circle: %s", c.circle(name))
		}
		return id, nil
	}
	var id int32
	switch d := c.scope.definitions[name]; {
	case d.data != nil:
		id = c.add(node{op: opData, uses: X | Y, index: int32(len(c.sources))})
		c.sources = append(c.sources, source{name, d.data})
	case d.isNumber:
		id = c.constant(d.number)
	default:
		c.defined[name], c.open = inProgress, append(c.open, name)
		var err error
		if id, err = c.lower(c.scope.parsed[name], c.scope.parsed[name].root); err != nil {
			return 0, labelled(d.labelFor(name), err)
		}
		c.open = c.open[:len(c.open)-1]
	}
	c.defined[name] = id
	return id, nil
}

// circle spells out the cycle of definitions that has come back to name.
func (c *compiler) circle(name string) string {
	const shown = 8
	var names []string
	for _, member := range c.open[slices.Index(c.open, name):] {
		names = append(names, clip(member))
	}
	if len(names) > shown {
		names = append(names[:shown], "...")
	}
	return strings.Join(append(names, clip(name)), " -> ")
}
