package text

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
)

func readXY(ctx context.Context, content string) (columns [][]float64, warnings string, err error) {
	table, err := ParseTable(ctx, content)
	if err != nil {
		return nil, "", err
	}
	layout, err := table.Layout(2)
	if err != nil {
		return nil, "", err
	}
	columns, err = table.Numbers(layout.X, layout.Y)
	return columns, strings.Join(table.Warnings, "\n"), err
}

// savedTables all hold the same three points.
var savedTables = map[string]string{
	"clean":             "x,y\n0.5,-1\n1200.25,2\n3,4\n",
	"no header":         "0.5 -1\n1200.25 2\n3 4",
	"aligned":           "  0.5\t\t-1\n1200.25 \t 2\n    3\t4  \n",
	"decimal commas":    "X;Y\n0,5;-1\n1200,25;2\n3;4\n",
	"commas and blanks": "0,5 -1,0\n1200,25 2,0\n3,0 4,0\n",
	"comma and blank":   "0.5, -1\n1200.25, 2\n3, 4\n",
	"thousands":         "x;y\n0,5;-1\n1.200,25;2\n3;4\n",
	"quoted":            "\"x\",\"y\"\n\"0,5\",\"-1\"\n\"1 200,25\",\"2\"\n\"3\",\"4\"\n",
	"separator line":    "sep=|\ny|x\n-1|0.5\n2|1200.25\n4|3\n",
	"title":             "Survey of 2021, north field\n\n0.5 -1\n1200.25 2\n3 4\n",
	"preamble":          "date,12,2021\nx,y\nm,m\n0.5,-1\n,\n1200.25,2\n3,4\n",
	"count":             "3\n0.5 -1\n1200.25 2\n3 4\n",
	"comments":          "# y x\n-1 0.5 # corner\n% more\n2 1200.25\n4 3\n",
	"labels":            "name,Northing (m),Easting (m)\n\"a, \"\"b\"\"\nc\",-1,0.5\nWell #3,2,1200.25\n,4,3\n",
	"optional labels":   "0.5 -1 start\n1200.25 2\n3 4\n",
	"units in blanks":   "y [m] x [m]\n-1 0.5\n2 1200.25\n4 3\n",
	"numbered":          "1 0.5 -1\n2 1200.25 2\n3 3 4\n",
	"pandas":            ",0,1\n0,0.5,-1\n1,1200.25,2\n2,3,4\n",
	"R":                 "\"y\" \"x\"\n\"1\" -1 0.5\n\"2\" 2 1200.25\n\"3\" 4 3\n",
	"ParaView":          "u,Points:0,Points:1,Points:2\n9,0.5,-1,0\n9,1200.25,2,0\n9,3,4,0\n",
	"GIS":               "FID,lon,lat,POINT_X,POINT_Y\n0,8,50,0.5,-1\n1,8,50,1200.25,2\n2,8,50,3,4\n",
	"other names":       "r,z\n0.5,-1\n1200.25,2\n3,4\n",
	"joined":            "x,y,\n0.5,-1,\nx,y,\n1200.25,2,\n3,4,\n",
	"tuples":            "[(0.5, -1),\n (1200.25, 2),\n (3, 4)]\n",
}

const threePoints = "[[0.5 1200.25 3] [-1 2 4]]"

func TestSavedTablesGiveTheSamePoints(t *testing.T) {
	for name, content := range savedTables {
		if got, warnings, err := readXY(t.Context(), content); fmt.Sprint(got) != threePoints || warnings != "" || err != nil {
			t.Errorf("%s: got %v, %q, %v", name, got, warnings, err)
		}
	}
}

func TestRowNumbersAreKnownBesideALongLevelEdge(t *testing.T) {
	var content strings.Builder
	for i := range sampledRows + 1 {
		fmt.Fprintf(&content, "%d %d.5 %d\n", i, i, i/sampledRows)
	}
	if got, _, err := readXY(t.Context(), content.String()); err != nil || got[0][0] != 0.5 || got[1][sampledRows] != 1 {
		t.Errorf("x and y are not the second and third columns: %v", err)
	}
}

func TestAssumptionsAreToldOf(t *testing.T) {
	for _, c := range []struct{ content, want, warning string }{
		{"NACA 0012\n0.5 -1\n1200.25 2\n3 4\n", threePoints, "taken as a title"},
		{"Survey of 12 May 2021\n0.5 -1\n1200.25 2\n3 4\n", threePoints, "taken as a title"},
		{"7\n0.5 -1\n1200.25 2\n3 4\n", threePoints, "taken as a title"},
		{"n,x,y\na,0.5,-1\nb,1200.25,2\nc,3,4\nTotal,1203.75,5\n", threePoints, "line 5"},
		{"x;y\n1.200;2\n", "[[1.2] [2]]", "taken as a decimal mark"},
		{"x;y\n1.200;2,5\n", "[[1200] [2.5]]", "read as 1200"},
	} {
		if got, warnings, err := readXY(t.Context(), c.content); fmt.Sprint(got) != c.want || !strings.Contains(warnings, c.warning) {
			t.Errorf("%q: got %v, %q, %v", c.content, got, warnings, err)
		}
	}
}

func TestAmbiguousTablesAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"x\ty\n1,200\t3\n4\t5\n":        `line 2: the comma in "1,200" may be`,
		"x;y\n1,200;0.5\n0,5;1\n":       "use one of them throughout",
		"x,y\n1,5,2,5\n3,5,4,5\n":       "if its commas are decimal marks",
		"x,y,X\n1,2,3\n":                "not clear whether column 1",
		"y,z\n1,2\n3,4\n":               "names only one of x and y",
		"x,y\n1,2\n3,4O\n5,6\n":         `line 3, column 2 ("y"): "4O" is not`,
		"x,y\n1,2\n3,4\n5,abc\n":        "line 4",
		"NaN,0\n1,2\n3,4\n":             "line 1",
		"1O,0\n1,2\n3,4\n":              "line 1",
		"1 2 3\n4 5\n6 7 8\n":           "line 2 has fewer numbers",
		"x,y,name\n1,2,\"open\n3,4,b\n": "line 2: a quote is opened",
		"x,y\n":                         "no row has two numbers",
		strings.Repeat("1 ", 1<<20):     "longer than the limit",
	} {
		_, _, err := readXY(t.Context(), content)
		wantError(t, err, want)
	}
}

func FuzzTable(f *testing.F) {
	for _, content := range savedTables {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		columns, _, err := readXY(t.Context(), content)
		if err != nil && len(err.Error()) > 1000 {
			t.Errorf("a long message: %v", err)
		}
		for _, column := range columns {
			for _, value := range column {
				if math.IsInf(value, 0) {
					t.Error("an infinite value")
				}
			}
		}
	})
}
