package formula

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// A token is a number, a name or a symbol, as the user wrote it.
type token struct {
	text   string
	column int // from 1, in characters
	kind   tokenKind
}

type tokenKind uint8

const (
	symbolToken tokenKind = iota
	numberToken
	nameToken
)

// A syntax is a parsed formula. The parser never sees the user's text, only an
// outline of it with one character for each token: its language is larger than
// ours, has integers and reserved words, and binds "not" too tightly.
type syntax struct {
	root   ast.Node
	tokens []token // by position in the outline
}

func (s *syntax) token(n ast.Node) token { return s.tokens[n.Location().From] }

func parse(text string) (*syntax, error) {
	tokens, err := scan(text)
	if err != nil {
		return nil, err
	}
	if err := checkOrder(tokens); err != nil {
		return nil, err
	}
	outline, places := outlineOf(tokens)
	tree, err := parser.ParseWithConfig(outline, &conf.Config{})
	if err == nil {
		return &syntax{tree.Node, places}, nil
	}
	at := tokens[len(tokens)-1]
	if fault := (*file.Error)(nil); errors.As(err, &fault) && fault.From < len(places) {
		at = places[fault.From]
	}
	return nil, at.errorf("unexpected %s", quote(at.text))
}

// outlineOf writes every operand as "v" and every comparison as "<", which the
// parser chains, and puts the operand of "not" in parentheses.
func outlineOf(tokens []token) (string, []token) {
	var outline strings.Builder
	var places []token
	write := func(text string, t token) {
		outline.WriteString(text + " ")
		for range len(text) + 1 {
			places = append(places, t)
		}
	}
	nots := []int{0} // how many are open, at each depth of parentheses
	closeNots := func(t token) {
		write(strings.Repeat(")", nots[len(nots)-1]), t)
		nots[len(nots)-1] = 0
	}
	for _, t := range tokens {
		text := t.text
		switch {
		case t.kind != symbolToken:
			text = "v"
		case isComparison(text):
			text = "<"
		case text == "not" || text == "!":
			text = "!("
			nots[len(nots)-1]++
		case text == "(":
			nots = append(nots, 0)
		case text == ")":
			closeNots(t)
			nots = nots[:len(nots)-1]
		case slices.Contains([]string{"and", "or", "&&", "||", "?", ":", ","}, text):
			closeNots(t)
		}
		write(text, t)
	}
	closeNots(tokens[len(tokens)-1])
	return outline.String(), places
}

func isComparison(text string) bool {
	return slices.Contains([]string{"<", "<=", ">", ">=", "==", "!="}, text)
}

// checkOrder sees that operands and operators alternate and that parentheses
// match, which is where most slips are and where a message can help most.
func checkOrder(tokens []token) error {
	if len(tokens) == 0 {
		return &Error{Column: 1, Message: "the formula is empty"}
	}
	var open []token
	var last token
	wantOperand, prefixes := true, 0
	for _, t := range tokens {
		prefix := slices.Contains([]string{"(", "not", "!"}, t.text) || wantOperand && (t.text == "-" || t.text == "+")
		starts := prefix || t.kind != symbolToken
		call := t.text == "(" && last.kind == nameToken
		switch {
		case wantOperand && !starts:
			return t.errorf("expected a number or a name before %s", quote(t.text))
		case !wantOperand && starts && !call:
			return t.errorf("expected an operator between %s and %s; a product needs *", quote(last.text), quote(t.text))
		case t.text == "(":
			open = append(open, t)
		case t.text == ")" && len(open) == 0:
			return t.errorf(`this ")" closes nothing`)
		case t.text == ")":
			open = open[:len(open)-1]
		case t.text == "," && len(open) == 0:
			return t.errorf(`unexpected ","; decimals are written with a point`)
		}
		if prefixes++; !prefix || t.text == "(" {
			prefixes = 0
		}
		if len(open)+prefixes > MaxNesting {
			return t.errorf("nested more deeply than the limit of %d", MaxNesting)
		}
		wantOperand, last = t.kind == symbolToken && t.text != ")", t
	}
	if wantOperand {
		return last.errorf("the formula ends after %s", quote(last.text))
	}
	if len(open) > 0 {
		return open[len(open)-1].errorf(`this "(" is never closed`)
	}
	return checkChoices(tokens)
}

// checkChoices sees that each "?" has its ":".
func checkChoices(tokens []token) error {
	var open []token
	for _, t := range append(slices.Clip(tokens), token{text: ")"}) {
		waiting := len(open) > 0 && open[len(open)-1].text == "?"
		switch {
		case t.text == "(" || t.text == "?":
			open = append(open, t)
		case waiting && (t.text == ")" || t.text == ","):
			return open[len(open)-1].errorf(`this "?" has no ":"`)
		case !waiting && t.text == ":":
			return t.errorf(`this ":" has no "?"`)
		case len(open) > 0 && (t.text == ")" || t.text == ":"):
			open = open[:len(open)-1]
		}
		if len(open) > 2*MaxNesting {
			return t.errorf("nested more deeply than the limit of %d", MaxNesting)
		}
	}
	return nil
}

func scan(text string) ([]token, error) {
	if len(text) > MaxLength {
		return nil, token{column: 1}.errorf("the formula has %d bytes; the limit is %d", len(text), MaxLength)
	}
	var tokens []token
	runes := []rune(text)
	for i := 0; i < len(runes); {
		if unicode.IsSpace(runes[i]) {
			i++
			continue
		}
		kind, length := measure(runes[i:])
		t := token{string(runes[i : i+max(length, 1)]), i + 1, kind}
		if length == 0 {
			return nil, t.errorf("%s has no meaning in a formula%s", quote(t.text), symbolAdvice(runes[i]))
		}
		if isKeyword(t.text) {
			t.kind = symbolToken
		}
		tokens = append(tokens, t)
		i += length
	}
	return tokens, nil
}

// measure returns the kind and length of the token at the start of text, or
// length 0 if there is none.
func measure(text []rune) (tokenKind, int) {
	span := func(from int, accept func(rune) bool) int {
		for from < len(text) && accept(text[from]) {
			from++
		}
		return from
	}
	switch first := text[0]; {
	case isDigit(first) || first == '.' && span(1, isDigit) > 1:
		end := span(0, func(r rune) bool { return isDigit(r) || r == '.' || r == '_' })
		if end+1 < len(text) && unicode.ToLower(text[end]) == 'e' {
			digits := end + 1
			if text[digits] == '+' || text[digits] == '-' {
				digits++
			}
			if after := span(digits, isDigit); after > digits {
				end = after
			}
		}
		return numberToken, end
	case isLetter(first):
		return nameToken, span(0, func(r rune) bool { return isLetter(r) || isDigit(r) })
	case len(text) > 1 && slices.Contains([]string{"**", "<=", ">=", "==", "!=", "&&", "||"}, string(text[:2])):
		return symbolToken, 2
	case strings.ContainsRune("+-*/^()<>!?:,", first):
		return symbolToken, 1
	}
	return symbolToken, 0
}

func isDigit(r rune) bool        { return '0' <= r && r <= '9' }
func isLetter(r rune) bool       { return r == '_' || unicode.IsLetter(r) }
func isKeyword(text string) bool { return text == "and" || text == "or" || text == "not" }

// number reads a number token. Digits may be grouped by "_", as in TOML.
func (t token) number() (float64, error) {
	value, err := strconv.ParseFloat(strings.ReplaceAll(t.text, "_", ""), 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, t.errorf("the number %s is too large", quote(t.text))
	case err != nil:
		return 0, t.errorf("%s is not a number", quote(t.text))
	}
	return value, nil
}
