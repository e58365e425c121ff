package text

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Decode returns raw as UTF-8 with \n line ends and no byte-order mark. It knows
// UTF-8, UTF-16 and UTF-32, and takes anything else as Windows-1252: digits and
// keywords are the same in every code page, so only names can suffer.
func Decode(raw string) (string, error) {
	return DecodeAs(context.Background(), raw, charmap.Windows1252)
}

// DecodeAs is [Decode] for a long file, or one that declares which code page it has if it is not Unicode.
func DecodeAs(ctx context.Context, raw string, codePage encoding.Encoding) (content string, err error) {
	if strings.HasPrefix(raw, "PK\x03\x04") {
		return "", errors.New("this is a zip archive or a workbook, not text: unpack it, or save it as CSV")
	}
	from := wideEncoding(raw)
	if from == nil {
		if raw = strings.TrimPrefix(raw, byteOrderMark); !utf8.ValidString(raw) {
			from = codePage
		}
	}
	if from == charmap.Windows1252 && mostlyUTF8(raw) {
		from, raw = nil, mendStrays(raw)
	}
	if from != nil {
		if raw, err = readAll(ctx, from.NewDecoder().Reader(strings.NewReader(raw)), int64(len(raw)), MaxFileSize); err != nil {
			return "", err
		}
	}
	if at := strings.IndexByte(raw, 0); at >= 0 {
		return "", fmt.Errorf("line %d has a zero byte: this is not a text file", LineAt(raw, at))
	}
	return tidy(ctx, strings.TrimRight(raw, "\x1a")) // DOS ends a file with Ctrl-Z
}

// mostlyUTF8 reports whether the start of raw has no more stray bytes than
// characters beyond ASCII, as when a word from a legacy file was pasted into it.
func mostlyUTF8(raw string) bool {
	valid, stray := 0, 0
	for _, c := range raw[:min(len(raw), sampledBytes)] {
		if c == utf8.RuneError {
			stray++
		} else if c >= utf8.RuneSelf {
			valid++
		}
	}
	return valid > 0 && valid >= stray
}

// mendStrays reads the bytes that are not UTF-8 as Windows-1252, and keeps the rest.
func mendStrays(raw string) string {
	var out strings.Builder
	out.Grow(len(raw) + len(raw)/16)
	done := 0
	for at, c := range raw {
		if c == utf8.RuneError && !strings.HasPrefix(raw[at:], string(utf8.RuneError)) {
			out.WriteString(raw[done:at])
			out.WriteRune(charmap.Windows1252.DecodeByte(raw[at]))
			done = at + 1
		}
	}
	out.WriteString(raw[done:])
	return out.String()
}

// CodePageWarning returns "" unless [Decode] is likely to garble the words of raw.
// Western languages seldom have three letters in a row beyond ASCII, and other scripts seldom fewer.
func CodePageWarning(raw string) string {
	if wideEncoding(raw) != nil || utf8.ValidString(raw) || mostlyUTF8(raw) {
		return ""
	}
	run := 0
	for at := range len(raw) {
		if run++; raw[at] < utf8.RuneSelf {
			run = 0
		} else if run == 3 {
			return fmt.Sprintf("line %d is not UTF-8, and was read as Windows-1252, which may garble its words: save the file as UTF-8", LineAt(raw, at))
		}
	}
	return ""
}

// tidy makes line ends \n, and removes the marks that joined files have in the middle.
func tidy(ctx context.Context, content string) (string, error) {
	if !strings.Contains(content, "\r") && !strings.Contains(content, byteOrderMark) {
		return content, nil
	}
	var out strings.Builder
	out.Grow(len(content))
	for pieces := 0; content != ""; pieces++ {
		if pieces%4096 == 0 && ctx.Err() != nil {
			return "", ctx.Err()
		}
		line, rest, ended := strings.Cut(content, "\r")
		out.WriteString(strings.ReplaceAll(line, byteOrderMark, ""))
		if content = rest; ended && !strings.HasPrefix(rest, "\n") && !strings.HasPrefix(rest, "\r\n") {
			out.WriteByte('\n')
		}
	}
	return out.String(), nil
}

// wideEncoding recognises UTF-32 by its mark, and UTF-16 by its mark or by the
// zero byte that each ASCII character has.
func wideEncoding(raw string) encoding.Encoding {
	var zeros [2]int
	sample := raw[:min(len(raw), 1024)]
	for i := range len(sample) {
		if sample[i] == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(sample)/4 && zeros[1-side] <= len(sample)/32 }
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(raw, "\xff\xfe"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(raw, "\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Clip shortens s to one short line, for a message.
func Clip(s string) string {
	const longest = 60
	var clipped []rune
	for _, r := range s {
		if len(clipped) == longest {
			return string(clipped) + "..."
		}
		if !strconv.IsPrint(r) {
			r = ' '
		}
		clipped = append(clipped, r)
	}
	return string(clipped)
}

// LineAt returns the number of the line that holds byte offset of content.
func LineAt(content string, offset int) int {
	return 1 + strings.Count(content[:min(offset, len(content))], "\n")
}
