package output

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"testing"
)

func readCSV(t *testing.T, write func(io.Writer) error) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(written(t, write))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestCSVReadsBackExactly(t *testing.T) {
	s := signorini(t)
	rows := readCSV(t, func(w io.Writer) error { return WriteCSV(t.Context(), w, s) })
	if want := []string{"x", "y", "u", "sub", "super", "force", "lower", "contact"}; !slices.Equal(rows[0], want) || len(rows) != len(s.U)+1 {
		t.Fatalf("%d rows under %q", len(rows)-1, rows[0])
	}
	for i, p := range s.Mesh.Points() {
		for k, want := range []float64{p.X, p.Y, s.U[i], s.Sub[i], s.Super[i], s.Force[i], s.Lower[i], float64(s.Contact[i])} {
			cell := rows[i+1][k]
			if got, _ := strconv.ParseFloat(cell, 64); finite(want) == (cell == "") || finite(want) && got != want {
				t.Fatalf("node %d has %s = %q, want %v", i, rows[0][k], cell, want)
			}
		}
	}
}

func TestTableNamesStayText(t *testing.T) {
	for name, want := range map[string]string{
		"u(0, 1)": "u(0, 1)", `say "so"`: `say "so"`, "two\r\nlines": "two lines",
		"=1+1": "'=1+1", "\t@SUM(A1)": "'@SUM(A1)", "-x": "'-x", "a;+b": "a;'+b",
	} {
		table := Table{{"t", []float64{0, 1}}, {name, []float64{math.NaN(), -2}}}
		rows := readCSV(t, func(w io.Writer) error { return WriteTableCSV(t.Context(), w, table) })
		if got := slices.Concat(rows...); !slices.Equal(got, []string{"t", want, "0", "", "1", "-2"}) {
			t.Errorf("%q gives %q", name, got)
		}
	}
}
