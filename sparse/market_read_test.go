package sparse

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const banner = "%%MatrixMarket matrix "

// goodMatrices maps files to their matrices, in MATLAB's notation.
var goodMatrices = map[string]string{
	banner + "coordinate real general\n2 3 3\n1 1 1.5\n2 3 -2e1\n1 2 4\n":                     "[1.5 4 0; 0 0 -20]",
	banner + "coordinate real general\n%\n\n% note\n2 2 3\n\n2 2 1\n%\n1 1 7 % why\n2 2 2":    "[7 0; 0 3]",
	banner + "coordinate integer symmetric\n2 2 2\n1 1 1\n2 1 2\n":                            "[1 2; 2 0]",
	banner + "coordinate real symmetric\n3 3 2\n1 2 2\n3 1 5\n":                               "[0 2 5; 2 0 0; 5 0 0]",
	banner + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n":                                 "[0 -3; 3 0]",
	banner + "coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n":                                "[0 1; 1 1]",
	banner + "coordinate real general\n1 2 3\n1 1 1\n1 1 -1\n1 2 0\n":                         "[0 0]",
	banner + "coordinate real general\n1 2 2\n1.0e0 1 1D2\n\t1\t2\t−.5\t\n":                   "[100 -0.5]",
	banner + "array real general\n2 3\n1\n2\n3\n4\n0\n6\n":                                    "[1 3 0; 2 4 6]",
	banner + "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n":                                  "[1 2 3; 2 4 5; 3 5 6]",
	banner + "array integer skew-symmetric\n3 3\n1\n2\n3\n":                                   "[0 -1 -2; 1 0 -3; 2 3 0]",
	"\ufeff%%matrixmarket MATRIX Coordinate REAL General\r\n1 2 1\r\n1 2 +3.\r\n\r\n":         "[0 3]",
	"\n%MatrixMarket matrix coordinate unsigned-integer hermitian\n  2  2  1\n  2  1  8\n% x": "[0 8; 8 0]",
}

// badMatrices maps files to a part of their error.
var badMatrices = map[string]string{
	"":                                       "not a Matrix Market file",
	"1 2\n3 4\n":                             "not a Matrix Market file",
	banner + "coordinate complex general\n":  `line 1: the banner has "complex"`,
	banner + "array real general symmetric":  `should end before "symmetric"`,
	banner + "array pattern general\n1 1\n":  "coordinate format",
	banner + "array real general\n":          "before its size line",
	banner + "array real symmetric\n1 2\n":   "cannot be 1 by 2",
	banner + "array real general\n-1 1\n":    `"-1" is not a number of rows`,
	banner + "array real general\n1 1 1\n":   "right format",
	banner + "coordinate real general\n1 1":  "lacks the number of entries",
	banner + "array real general\n9999 9999": "too short for the 99980001 entries",

	banner + "coordinate real general\n2000000000 2000000000 1\n1 1 1\n": "limit of 50000000",
	banner + "coordinate real general\n40000000 40000000 1\n1 1 1\n":     "limit of 1000000 empty rows",
	banner + "coordinate real general\n2 2 2\n1 1 1\n":                   "gives 2 entries, but the file has 1",
	banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n":            "line 4: more entries",
	banner + "coordinate real general\n2 2 1\n0 1 1\n":                   `line 3: the row is "0"`,
	banner + "coordinate real general\n2 2 1\n1 3 1\n":                   `the column is "3"`,
	banner + "coordinate real general\n2 2 1\n1 1\n":                     "no value",
	banner + "coordinate real general\n2 2 1\n1 1 1 2\n":                 "follows a complete entry",
	banner + "coordinate pattern general\n2 2 1\n1 1 5\n":                "follows a complete entry",
	banner + "coordinate real general\n2 2 1\n1 1 1,5\n":                 "decimal point",
	banner + "coordinate real general\n2 2 1\n1 1 nan\n":                 "not a number",
	banner + "coordinate real general\n2 2 1\n1 1 inf\n":                 "cannot be infinite",
	banner + "coordinate real general\n2 2 1\n1 1 1e999\n":               "too large",
	banner + "coordinate real general\n2 2 2\n1 1 1e308\n1 1 1e308\n":    "no finite sum",
	banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n":          "both (1, 2) and (2, 1)",
	banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n":            "zeros on its diagonal",
	banner + "array real general\n2 2\n1 2\n3 4\n":                       "one to a line",
	banner + "array real general\n1 1\n" + strings.Repeat("x", 9999):     "not a number",
}

var goodVectors = map[string][]float64{
	"1\n-2.5\n\n# note\n3e0": {1, -2.5, 3},
	"\"1\",\n,\n\u00a02;\n":  {1, 2},
	"1 2\t3\n":               {1, 2, 3},
	"-Inf\ninfinity\n":       {math.Inf(-1), math.Inf(1)},
	banner + "array real general\n2 1\n1\n-inf\n":                {1, math.Inf(-1)},
	banner + "array real general\n1 3\n1 0 3\n":                  {1, 0, 3},
	banner + "array real symmetric\n1 1\n4\n":                    {4},
	banner + "array real general\n0 1\n":                         {},
	banner + "coordinate real general\n3 1 2\n3 1 1\n3 1 1\n":    {0, 0, 2},
	"%%MatrixMarket vector coordinate real general\n3 1\n2 7.\n": {0, 7, 0},
}

var badVectors = map[string]string{
	"% nothing\n":  "no numbers",
	"1 2\n3 4\n":   "line 2: several rows and columns",
	"1\n2 3\n":     "line 2: several rows and columns",
	"1\nNaN\n":     `line 2: "NaN" is not a number`,
	"1\n#DIV/0!\n": `line 2: "#DIV/0!"`,
	"1,5\n2,5\n":   "decimal point",
	"load\n1\n2\n": `line 1: "load"`,
	banner + "array real general\n2 2\n1\n2\n3\n4\n":               "this is 2 by 2",
	banner + "coordinate real general\n1 1 2\n1 1 inf\n1 1 -inf\n": "no finite sum",
}

func marketFile(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "a.mtx")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func checkRefusal(t *testing.T, err error, path, want string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) || len(err.Error()) > len(path)+200 {
		t.Errorf("want %q, got %v", want, err)
	}
}

func TestReadMatrix(t *testing.T) {
	for content, want := range goodMatrices {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write([]byte(content)); errors.Join(err, w.Close()) != nil {
			t.Fatal("cannot pack")
		}
		for _, form := range []string{content, packed.String()} {
			if m, err := ReadMatrix(t.Context(), marketFile(t, form)); err != nil {
				t.Errorf("%q: %v", content, err)
			} else if got := fmt.Sprintf("%.17g", mat.Formatted(m, mat.FormatMATLAB())); got != want {
				t.Errorf("%q is read as %s, not %s", content, got, want)
			}
		}
	}
	for content, want := range badMatrices {
		path := marketFile(t, content)
		_, err := ReadMatrix(t.Context(), path)
		checkRefusal(t, err, path, want)
	}
}

func TestReadVector(t *testing.T) {
	for content, want := range goodVectors {
		if v, err := ReadVector(t.Context(), marketFile(t, content)); err != nil || !slices.Equal(v, want) {
			t.Errorf("%q is read as %v, %v", content, v, err)
		}
	}
	for content, want := range badVectors {
		path := marketFile(t, content)
		_, err := ReadVector(t.Context(), path)
		checkRefusal(t, err, path, want)
	}
}

// bandedFile returns a symmetric matrix with seven entries a row, and its text.
func bandedFile(t testing.TB, n int) (*Matrix, string) {
	random := rand.New(rand.NewPCG(1, 1))
	var entries []Entry
	for i := range n {
		for _, offset := range []int{0, 1, 40, 41} {
			if value := random.NormFloat64(); i >= offset {
				entries = append(entries, Entry{i, i - offset, value}, Entry{i - offset, i, value})
			}
		}
	}
	var content strings.Builder
	m, err := FromEntries(n, n, entries)
	if err != nil || WriteMatrix(t.Context(), &content, m) != nil {
		t.Fatal("cannot make the file")
	}
	return m, content.String()
}

func sameEntries(a, b *Matrix) bool {
	start, col, val := a.CSR()
	otherStart, otherCol, otherVal := b.CSR()
	return a.cols == b.cols && slices.Equal(start, otherStart) && slices.Equal(col, otherCol) && slices.Equal(val, otherVal)
}

func TestAFileOfSeveralPieces(t *testing.T) {
	want, content := bandedFile(t, 10_000)
	lines := strings.SplitAfter(content, "\n")
	rand.New(rand.NewPCG(2, 2)).Shuffle(len(lines)-2, func(i, j int) { lines[i+2], lines[j+2] = lines[j+2], lines[i+2] })
	for _, form := range []string{content, strings.Join(lines, ""), strings.ReplaceAll(content, "\n", "\n\n\n")} {
		if m, err := parseMatrix(t.Context(), form); err != nil || len(form) < 2*pieceBytes || !sameEntries(m, want) {
			t.Errorf("%d bytes are misread: %v", len(form), err)
		}
	}
	last := strings.Count(content, "\n")
	if _, err := parseMatrix(t.Context(), content[:len(content)-1]+"x"); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("line %d:", last)) {
		t.Errorf("a fault in line %d gives %v", last, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := parseMatrix(ctx, content); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation: %v", err)
	}
}

func TestWritersHeedCancellation(t *testing.T) {
	m, _ := bandedFile(t, 10)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, err := range []error{WriteMatrix(ctx, io.Discard, m), WriteVector(ctx, io.Discard, m.val)} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

// A file is refused briefly, or gives a matrix that survives being written and read.
func FuzzReadMatrix(f *testing.F) {
	for _, files := range []map[string]string{goodMatrices, badMatrices} {
		for content := range files {
			f.Add(content[:min(len(content), 200)])
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		m, err := parseMatrix(t.Context(), content)
		if err != nil {
			checkBrief(t, err)
			return
		}
		var written strings.Builder
		if err := WriteMatrix(t.Context(), &written, m); err != nil {
			t.Fatal(err)
		}
		if again, err := parseMatrix(t.Context(), written.String()); max(m.Dims()) < maxEmptyRows && (err != nil || !sameEntries(m, again)) {
			t.Errorf("the matrix does not survive: %v", err)
		}
	})
}

func FuzzReadVector(f *testing.F) {
	for content := range goodVectors {
		f.Add(content)
	}
	for content := range badVectors {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		v, err := parseVector(t.Context(), content)
		if err != nil {
			checkBrief(t, err)
			return
		}
		v = v[:min(len(v), 1000)]
		var written strings.Builder
		if err := WriteVector(t.Context(), &written, v); err != nil {
			t.Fatal(err)
		}
		if again, err := parseVector(t.Context(), written.String()); err != nil || !slices.Equal(v, again) {
			t.Errorf("the vector does not survive: %v", err)
		}
	})
}

func checkBrief(t *testing.T, err error) {
	if message := err.Error(); len(message) > 500 || strings.Contains(message, "\n") {
		t.Errorf("the message is not one short line: %s", message)
	}
}

func BenchmarkReadMarket(b *testing.B) {
	for _, n := range []int{228_000, 2_280_000} {
		m, content := bandedFile(b, n)
		var column strings.Builder
		if err := WriteVector(b.Context(), &column, m.val[:n]); err != nil {
			b.Fatal(err)
		}
		matrix, vector, plain := marketFile(b, content), marketFile(b, column.String()), marketFile(b, strings.SplitN(column.String(), "\n", 3)[2])
		run := func(name string, read func() error) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.ReportAllocs(); b.Loop(); {
					if err := read(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("matrix", func() error { _, err := ReadMatrix(b.Context(), matrix); return err })
		run("vector", func() error { _, err := ReadVector(b.Context(), vector); return err })
		run("plain", func() error { _, err := ReadVector(b.Context(), plain); return err })
	}
}
