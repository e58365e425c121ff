package formula

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// The limits on formulas. Past one, compiling fails with a message that names it.
const (
	MaxLength      = 100_000   // bytes in one formula
	MaxNesting     = 200       // depth of parentheses and signs
	MaxDefinitions = 10_000    // entries of a scope
	MaxScopeLength = 1_000_000 // bytes in all the formulas of a scope
	MaxOperations  = 200_000   // operations of a formula, with those of its definitions
)

// A Definition gives a name its meaning. Make one with [Text], [Number] or [Data].
type Definition struct {
	label    string
	text     string
	number   float64
	isNumber bool
	data     func(x, y float64) (float64, error)
}

// Text defines a name as a formula, which may use other definitions.
func Text(formula string) Definition { return Definition{text: formula} }

// Number defines a name as a constant.
func Number(value float64) Definition { return Definition{number: value, isNumber: true} }

// Data defines a name as measurements. at is called concurrently. Its error is
// reported only at points where the value of a formula needs it.
func Data(at func(x, y float64) (float64, error)) Definition { return Definition{data: at} }

// Labelled returns d with the label that starts its errors, such as its place in a file.
func (d Definition) Labelled(label string) Definition {
	d.label = label
	return d
}

func (d Definition) labelFor(name string) string {
	return cmp.Or(d.label, "the definition of "+quote(name))
}

// A Scope is a set of definitions. It is immutable, and nil is the empty scope.
type Scope struct {
	definitions map[string]Definition
	parsed      map[string]*syntax
}

// NewScope checks every definition, used or not. Its errors are of type [*Error].
func NewScope(definitions map[string]Definition) (*Scope, error) {
	if len(definitions) > MaxDefinitions {
		return nil, &Error{Message: fmt.Sprintf("%d definitions; the limit is %d", len(definitions), MaxDefinitions)}
	}
	s := &Scope{maps.Clone(definitions), map[string]*syntax{}}
	names := slices.Sorted(maps.Keys(definitions))
	length := 0
	for _, name := range names {
		d := definitions[name]
		if length += len(d.text); length > MaxScopeLength && len(d.text) <= MaxLength {
			return nil, &Error{Message: fmt.Sprintf("the definitions are longer than the limit of %d bytes", MaxScopeLength)}
		}
		err := checkName(name)
		if err == nil && d.data == nil && !d.isNumber {
			s.parsed[name], err = parse(d.text)
		}
		if err != nil {
			return nil, labelled(d.labelFor(name), err)
		}
	}
	c := newCompiler(s)
	for _, name := range names {
		if _, err := c.definition(token{text: name}); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func checkName(name string) error {
	if isKeyword(name) || slices.Contains(builtInNames(), name) {
		return &Error{Message: fmt.Sprintf("%s already has a meaning in formulas; choose another name", name)}
	}
	if tokens, _ := scan(name); len(tokens) != 1 || tokens[0].kind != nameToken || tokens[0].text != name {
		return &Error{Message: "a name is made of letters, digits and _, and does not start with a digit"}
	}
	return nil
}

// Compile compiles a formula. Its errors are of type [*Error]. The label
// starts them, and those of evaluation too.
func (s *Scope) Compile(label, text string) (*Formula, error) {
	if s == nil {
		s = &Scope{}
	}
	parsed, err := parse(text)
	if err != nil {
		return nil, labelled(label, err)
	}
	c := newCompiler(s)
	root, err := c.lower(parsed, parsed.root)
	if err != nil {
		return nil, labelled(label, err)
	}
	return &Formula{
		label: label, text: text, nodes: c.reachable(root), sources: c.sources,
		definitions: slices.Sorted(maps.Keys(c.defined)),
	}, nil
}
