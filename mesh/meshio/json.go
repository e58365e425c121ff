package meshio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// jsonParser reads GeoJSON (RFC 7946) token by token, so that it can name the
// line of a fault, be interrupted, and refuse a position that lacks a number.
type jsonParser struct {
	*reader
	decoder *json.Decoder
	content []byte
	depth   int
	frame   frame
	counted struct{ offset, lines int }
}

// strictJSON mends what programs and people add to JSON, and moves nothing: comments,
// Markdown fences, trailing commas, record separators, NaN, Infinity and stray backslashes.
func (r *reader) strictJSON(content string) ([]byte, error) {
	out, comma := []byte(content), -1
	for i := 0; i < len(out); i++ {
		if err := r.step(1); err != nil {
			return nil, err
		}
		switch c := out[i]; {
		case c == '"':
			i, comma = mendString(out, i), -1
		case c == '#' || c == '`' || c == '/' && (strings.HasPrefix(content[i:], "//") || strings.HasPrefix(content[i:], "/*")):
			end := "\n"
			if strings.HasPrefix(content[i:], "/*") {
				end = "*/"
			}
			_, rest, _ := strings.Cut(content[i+1:], end)
			for ; i < len(content)-len(rest); i++ {
				if out[i] != '\n' {
					out[i] = ' '
				}
			}
			i--
		case (c == 'N' || c == 'I' || c == '-') && notFinite(content[i:]) > 0:
			i, comma = i+copy(out[i:], `""`+strings.Repeat(" ", notFinite(content[i:])-2))-1, -1
		case c == '\x1e':
			out[i] = ' '
		case c == ',':
			comma = i
		case c > ' ':
			if (c == ']' || c == '}') && comma >= 0 {
				out[comma] = ' '
			}
			comma = -1
		}
	}
	return out, nil
}

// notFinite returns the length of the word, if s starts with one, that Python writes for a number that JSON lacks.
func notFinite(s string) int {
	for _, word := range [...]string{"NaN", "Infinity", "-Infinity"} {
		if strings.HasPrefix(s, word) {
			return len(word)
		}
	}
	return 0
}

// mendString returns the end of the string that opens at i. A backslash that
// escapes nothing comes from a Windows path or a double-byte code page.
func mendString(out []byte, i int) int {
	for i++; i < len(out) && out[i] != '"'; i++ {
		if out[i] != '\\' {
			continue
		}
		if i+1 < len(out) && strings.IndexByte(`"\/bfnrtu`, out[i+1]) >= 0 {
			i++
		} else {
			out[i] = '/'
		}
	}
	return i
}

// line returns the line of the last token.
func (p *jsonParser) line() int {
	offset := int(p.decoder.InputOffset())
	p.counted.lines += bytes.Count(p.content[p.counted.offset:offset], []byte("\n"))
	p.counted.offset = offset
	return p.counted.lines + 1
}

func (p *jsonParser) errorf(format string, args ...any) error {
	line := p.line()
	column := p.counted.offset - bytes.LastIndexByte(p.content[:p.counted.offset], '\n')
	return fmt.Errorf("line %d, column %d: %w", line, column, fmt.Errorf(format, args...))
}

func (p *jsonParser) token() (json.Token, error) {
	token, err := p.decoder.Token()
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, p.errorf("the file ends in the middle of its JSON")
	case err != nil:
		return nil, p.errorf("this is not valid JSON: %w", err)
	case token == json.Delim('[') || token == json.Delim('{'):
		if p.depth++; p.depth > 2*maxNesting {
			return nil, p.errorf("brackets are nested deeper than the limit of %d", 2*maxNesting)
		}
	case token == json.Delim(']') || token == json.Delim('}'):
		p.depth--
	}
	return token, p.step(1)
}

// each calls item with the first token of every element of the array, or every
// member of the object, that open starts. item must read the rest of the value.
func (p *jsonParser) each(open json.Token, item func(key string, first json.Token) error) error {
	if _, compound := open.(json.Delim); !compound {
		return nil
	}
	for {
		first, err := p.token()
		if err != nil || first == json.Delim(']') || first == json.Delim('}') {
			return err
		}
		key := ""
		if open == json.Delim('{') {
			key, _ = first.(string)
			if first, err = p.token(); err != nil {
				return err
			}
		}
		if err := item(key, first); err != nil {
			return err
		}
	}
}

func (p *jsonParser) skip(_ string, first json.Token) error { return p.each(first, p.skip) }

// scalar returns a string, number or truth value as text, and anything else as "".
func scalar(token json.Token) string {
	switch value := token.(type) {
	case string:
		return strings.TrimSpace(value)
	case json.Number:
		return string(value)
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}
