package meshio

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/obstacle/obstacle/internal/text"
)

const binaryDXF = "AutoCAD Binary DXF\r\n\x1a\x00"

var (
	dxfStart     = regexp.MustCompile(`(?im)^[ \t]*0+\s*\n\s*SECTION\s*$`)
	codePageName = regexp.MustCompile(`(?s)^\$DWGCODEPAGE.{1,16}?(?i:ANSI_)(\d+)`)
	escapedRune  = regexp.MustCompile(`\\U\+[[:xdigit:]]{4}`)
)

// dxfCodePage returns the code page that a drawing declares, else Windows-1252.
func dxfCodePage(raw string) encoding.Encoding {
	head := raw[:min(len(raw), sniffed)]
	if found := codePageName.FindStringSubmatch(head[max(strings.Index(head, "$DWGCODEPAGE"), 0):]); found != nil {
		name, eastAsian := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}[found[1]]
		if !eastAsian {
			name = "windows-" + found[1]
		}
		if page, err := htmlindex.Get(name); err == nil {
			return page
		}
	}
	return charmap.Windows1252
}

// unescape decodes the \U+00E4 by which older drawings write what their code page lacks.
func unescape(name string) string {
	if !strings.Contains(name, `\U+`) {
		return name
	}
	return escapedRune.ReplaceAllStringFunc(name, func(escape string) string {
		code, _ := strconv.ParseUint(escape[3:], 16, 16)
		return string(rune(code))
	})
}

// A tag is a group code with its value. A binary file counts two lines for each.
type tag struct {
	code, line int
	value      string
}

// A tagSource returns the next tag of a drawing, or io.EOF.
type tagSource func() (tag, error)

func newTextTags(ctx context.Context, content string) tagSource {
	lines := text.NewLines(ctx, content)
	if at := dxfStart.FindStringIndex(content[:min(len(content), sniffed)]); at != nil {
		for lines.Left() > len(content)-at[0] && lines.Next() {
			continue
		}
	}
	// advance moves to the next line, and past empty ones unless that is a possible value.
	advance := func(mayBeEmpty bool) (line string, ok bool) {
		for ok = lines.Next(); ok; ok = lines.Next() {
			if line = strings.TrimSpace(lines.Text); line != "" || mayBeEmpty {
				break
			}
		}
		return line, ok
	}
	return func() (tag, error) {
		word, ok := advance(false)
		for ok && text.IsComment(word) {
			word, ok = advance(false)
		}
		code, err := strconv.Atoi(word)
		if ok && err != nil {
			return tag{}, lines.Errorf("expected a DXF group code, but found %q", text.Clip(word))
		}
		value, ok := advance(code != 0 && valueBytes(code) <= 0)
		if !ok {
			return tag{}, io.EOF
		}
		return tag{code, lines.Number, value}, nil
	}
}

const (
	zeroEnded = 0  // a string
	lengthLed = -1 // a chunk of bytes
)

func isDouble(code int) bool {
	return code >= 10 && code < 60 || code >= 110 && code < 150 || code >= 210 && code < 240 ||
		code >= 460 && code < 470 || code >= 1010 && code < 1060
}

// valueBytes returns the size in a binary file of a group code's value.
func valueBytes(code int) int {
	within := func(lo, hi int) bool { return code >= lo && code <= hi }
	switch {
	case isDouble(code), within(160, 169):
		return 8
	case within(90, 99), within(420, 429), within(440, 459), code == 1071:
		return 4
	case within(60, 79), within(170, 179), within(270, 289), within(370, 389), within(400, 409), within(1060, 1070):
		return 2
	case within(290, 299):
		return 1
	case within(310, 319), code == 1004:
		return lengthLed
	}
	return zeroEnded
}

// binaryTags reads a binary drawing, whose group codes have one byte up to release 12 and two since.
type binaryTags struct {
	rest     string
	wide     bool
	codePage encoding.Encoding
	line     int
	short    bool // the file ended within a tag
}

func newBinaryTags(raw string) tagSource {
	b := &binaryTags{rest: raw[len(binaryDXF):], codePage: dxfCodePage(raw)}
	b.wide = !strings.HasPrefix(b.rest, "\x00S")
	return b.next
}

func (b *binaryTags) take(bytes int) (taken string) {
	if b.short = b.short || bytes < 0 || bytes > len(b.rest); !b.short {
		taken, b.rest = b.rest[:bytes], b.rest[bytes:]
	}
	return taken
}

func (b *binaryTags) bits(bytes int) uint64 {
	var field [8]byte
	copy(field[:], b.take(bytes))
	return binary.LittleEndian.Uint64(field[:])
}

func (b *binaryTags) next() (t tag, err error) {
	if !b.wide {
		t.code = int(b.bits(1))
	}
	if b.wide || t.code == math.MaxUint8 {
		t.code = int(b.bits(2))
	}
	b.line += 2
	switch t.line = b.line; valueBytes(t.code) {
	case zeroEnded:
		t.value = b.take(strings.IndexByte(b.rest, 0))
		if b.take(1); !utf8.ValidString(t.value) {
			if t.value, err = b.codePage.NewDecoder().String(t.value); err != nil {
				return t, fmt.Errorf("line %d: %w", t.line, err)
			}
		}
	case lengthLed:
		b.take(int(b.bits(1)))
	default:
		size := valueBytes(t.code)
		if bits := b.bits(size); isDouble(t.code) {
			t.value = strconv.FormatFloat(math.Float64frombits(bits), 'g', -1, 64)
		} else {
			t.value = strconv.FormatInt(int64(bits<<(64-8*size))>>(64-8*size), 10)
		}
	}
	if b.short {
		return t, io.EOF
	}
	return t, nil
}
