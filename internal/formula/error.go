package formula

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/plain"
)

// Error is a fault in the text of a formula.
type Error struct {
	Label   string // of the formula or definition that holds the fault
	Column  int    // from 1, in characters; 0 if the fault has no one place
	Message string
}

func (e *Error) Error() string {
	message := e.Message
	if e.Column > 0 {
		message = fmt.Sprintf("column %d of the formula: %s", e.Column, message)
	}
	if e.Label != "" {
		message = e.Label + ": " + message
	}
	return message
}

// labelled places a fault in the innermost formula that holds it.
func labelled(label string, err error) error {
	if fault := (*Error)(nil); errors.As(err, &fault) && fault.Label == "" {
		fault.Label = label
	}
	return err
}

func (t token) errorf(format string, args ...any) error {
	return &Error{Column: t.column, Message: fmt.Sprintf(format, args...)}
}

// longestQuoted is how many characters of the user's text a message repeats.
const longestQuoted = 32

func clip(text string) string {
	if runes := []rune(text); len(runes) > longestQuoted {
		return string(runes[:longestQuoted]) + "..."
	}
	return text
}

func quote(text string) string { return strconv.Quote(clip(text)) }

// symbolAdvice names what to write for a symbol that other notations have.
func symbolAdvice(symbol rune) string {
	for _, advice := range [][2]string{
		{"=", "=="}, {"&", "and"}, {"|", "or, or abs(...)"}, {"[]{}", "( and )"}, {"−–—", "-"}, {"×·⋅", "*"},
		{"÷", "/"}, {"²", "^2"}, {"³", "^3"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="}, {"√", "sqrt(...)"},
		{"%", "a - b*floor(a/b) for a remainder"},
	} {
		if strings.ContainsRune(advice[0], symbol) {
			return "; write " + advice[1]
		}
	}
	return ""
}

// nameAdvice suggests what the writer of an unknown name may have meant.
func nameAdvice(name string, known []string) string {
	elsewhere := map[string]string{
		"ln": "log", "e": "exp(1)", "π": "pi", "θ": "theta", "pow": "a^b", "if": "where", "fabs": "abs",
		"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "minimum": "min", "maximum": "max",
		"u_avg": "u_mean", "time": "t",
	}
	if meant, ok := elsewhere[name]; ok {
		return "; did you mean " + meant + "?"
	}
	slices.Sort(known)
	written := []rune(strings.ToLower(clip(name)))
	best, fewest := "", min((len(written)+1)/3, 3)+1
	for _, candidate := range known {
		if edits := plain.Distance(written, []rune(strings.ToLower(clip(candidate)))); edits < fewest {
			best, fewest = candidate, edits
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + clip(best) + "?"
}
