package text

import (
	"context"
	"fmt"
	"strings"
)

// Lines walks through decoded text, and stops early when its context ends.
type Lines struct {
	// Text is the current line without its end, and Number counts from 1.
	Text   string
	Number int

	ctx  context.Context
	rest string
	err  error
}

// NewLines stands before the first line of content.
func NewLines(ctx context.Context, content string) *Lines { return &Lines{ctx: ctx, rest: content} }

// Next moves to the next line, and reports whether there is one.
func (l *Lines) Next() bool {
	if l.Number%4096 == 0 {
		l.err = l.ctx.Err()
	}
	if l.rest == "" || l.err != nil {
		return false
	}
	l.Text, l.rest, _ = strings.Cut(l.rest, "\n")
	l.Number++
	return true
}

// Left returns the number of bytes after the current line.
func (l *Lines) Left() int { return len(l.rest) }

// Err returns the context's error if that is what stopped Next.
func (l *Lines) Err() error { return l.err }

// Errorf returns an error that names the current line. After an interruption it
// returns that instead, since the text only seems to have ended.
func (l *Lines) Errorf(format string, args ...any) error {
	if l.err != nil {
		return l.err
	}
	return fmt.Errorf("line %d: %w", max(l.Number, 1), fmt.Errorf(format, args...))
}

// IsComment reports whether line starts with #, % or //.
func IsComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
}
