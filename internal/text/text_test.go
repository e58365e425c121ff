package text

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func TestDecodeGivesOneTextHoweverItWasSaved(t *testing.T) {
	const clean = "Süd;Größe\n1;2\n"
	for _, page := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			raw, _ := page.NewEncoder().String(strings.ReplaceAll(clean, "\n", end))
			if got, err := Decode(raw); got != clean || err != nil {
				t.Errorf("%v with %q: got %q, %v", page, end, got, err)
			}
		}
	}
}

func TestStrayBytesLeaveTheRestAlone(t *testing.T) {
	if got, err := Decode("Süd Größe \x80 край"); got != "Süd Größe € край" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestOnlyOtherScriptsGetACodePageWarning(t *testing.T) {
	for raw, want := range map[string]bool{"край": false, "Gr\xf6\xdfe": false, "край \xe9": false, "a\n\xea\xf0\xe0\xe9": true} {
		if got := CodePageWarning(raw); (got != "") != want || want && !strings.HasPrefix(got, "line 2 ") {
			t.Errorf("%q: got %q", raw, got)
		}
	}
}

func TestDecodeRefusesWhatIsNotText(t *testing.T) {
	_, err := Decode("PK\x03\x04...")
	wantError(t, err, "zip archive")
	_, err = Decode("a line\nand another with \x00")
	wantError(t, err, "line 2 has a zero byte")
}

func TestLoad(t *testing.T) {
	write := func(content []byte) string {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	content := bytes.Repeat([]byte("0 "), 1<<20)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(content)
	_ = w.Close()
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	for _, path := range []string{write(content), write(packed.Bytes())} {
		if got, err := Load(t.Context(), path, 2<<20); got != string(content) || err != nil {
			t.Errorf("at the limit: got %d bytes, %v", len(got), err)
		}
		_, err := Load(t.Context(), path, 1<<20)
		wantError(t, err, "more than the limit of 1 MiB")
		if _, err := Load(stopped, path, MaxFileSize); !errors.Is(err, context.Canceled) {
			t.Errorf("when cancelled: got %v", err)
		}
	}
	_, err := Load(t.Context(), write(packed.Bytes()[:100]), MaxFileSize)
	wantError(t, err, "gzip file is")
	_, err = Load(t.Context(), t.TempDir(), MaxFileSize)
	wantError(t, err, "a folder")
}

func TestNumber(t *testing.T) {
	for word, want := range map[string]float64{"1.5": 1.5, "+.5": 0.5, "1D3": 1000, "−2e−1": -0.2, "7.": 7} {
		if got, err := Number(word); got != want || err != nil {
			t.Errorf("Number(%q) = %v, %v", word, got, err)
		}
	}
	for _, word := range []string{"", "NaN", "inf", "1e999", "0x10", "1_000", "1,5", "--1", strings.Repeat("9", 1e4)} {
		if got, err := Number(word); err == nil || len(err.Error()) > 100 {
			t.Errorf("Number(%.10q) = %v, %v", word, got, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00\x00\xfe\xff\x00\x00\x00a", "\xe4\x1a", "ü\xfc"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		if got, err := Decode(raw); err == nil && (!utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00")) {
			t.Errorf("got %q", got)
		}
	})
}
