package problemfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const square = "[domain]\nrectangle = [0, 0, 1, 1]\n"

var faults = []struct{ file, want string }{
	{"", "p.toml: no [domain] table"},
	{square + "[equation]\nsorce = 1", `p.toml:4:1: unknown key "equation.sorce"; did you mean "source"?`},
	{square + "[Equation]", `3:2: unknown key "Equation"; did you mean "equation"?`},
	{square + "[solver]\ntolerance = 1", `did you mean "tol"?`},
	{square + "[solver]\nmax-sweeps = 1", `did you mean "max_sweeps"?`},
	{square + "[solver]\nzzz = 1", "choose from method, tol,"},
	{"```toml\n" + square, "remove the Markdown fence"},
	{square + "size = 1", "size belongs in [mesh]"},
	{square + `holes = [{ name = "é", circel = [0, 0, 1] }]`, `3:24: unknown key "domain.holes.circel"`},
	{square + "circle = [0, 0, 1]", "3:1: domain.circle: give rectangle or circle, not both"},
	{square + "regions = [{ circle = [0, 0, 1] }]", "a region needs a name"},
	{square + "bulges = [1]", "only a polygon"},
	{"[domain]\ncircle = [0, 1]", "2:1: domain.circle: want [x, y, radius], not a list of 2"},
	{"[domain]\npolygon = [[0, 0],\n  [1, 0, 2], [1, 1]]", "3:4: domain.polygon: want a point [x, y]"},
	{square + "[report]\nprobes = [0.5, 0.5]", "each in its own brackets"},
	{square + "[equation]\nsource = k*d", "unexpected character 'k'"},
	{"[domain]\npolygon = [[0, 0], [1, 0]]", "at least 3 points"},
	{"[domain]\nfile = \"C:\\data\\a.dxf\"", "write paths with /"},
	{"[domain]\nfile = \"maps\\new.dxf\"", "write folders with /"},
	{square + "[mesh]\nsize = 1\ncells = [1, 1]", "give size or cells, not both"},
	{square + "[mesh]\nsize = 0,5", "write decimals with a point"},
	{square + "[mesh]\nsize = 1\nsize = 2", "p.toml:5:1"},
	{square + "[mesh]\nsize = nan", "4:8: mesh.size: nan is not a number"},
	{square + "[mesh]\nsize = true", "4:8: mesh.size: want a number or a formula, not true"},
	{square + "[equation]\nsource = 2*x", "need quotes"},
	{square + "[equation]\nsource = “x”", "straight quotes"},
	{square + "[equation]\nlower = { file = 'a.asc' }", "name the data file in [define]"},
	{square + "[[boundary]]\nvalue = 1\n[[boundary]]\non = 'left'", "5:3: boundary: want value, flux"},
	{square + "[[boundary]]\nvalue = 1\nflux = 1", "give value or flux"},
	{square + "[[boundary]]\nvalue = 1\nlower = 1", "cannot bind"},
	{square + "[[boundary]]\non = []\nvalue = 1", "want a name"},
	{square + "[[boundary]]\non = 'left'\nperiodic = true", "two opposite sides"},
	{square + "[time]\nend = 1", "missing step"},
	{"format = 2\nnovelty = 1\n" + square, "reads format 1 only"},
	{square + strings.Repeat("k", 1e5) + " = 1", "unknown key"},
	{square + strings.Repeat("a.", 1e5) + "a = 1", "nested 16 deep"},
	{"a = " + strings.Repeat("[", 99) + strings.Repeat("]", 99), "16 levels"},
	{strings.Repeat("[[a]]\n", maxKeys+1), "20000 keys"},
}

func TestFaultsArePlacedAndNamed(t *testing.T) {
	for _, c := range faults {
		_, err := parse("p.toml", []byte(c.file))
		if err == nil || !strings.Contains(err.Error(), c.want) || len(err.Error()) > 300 {
			t.Errorf("%.80q:\n got %.400v\nwant %s", c.file, err, c.want)
		}
	}
}

func TestEverySpellingOfATableMeansTheSame(t *testing.T) {
	for _, spelling := range []string{
		"[define]\nn = 1_000\nbed = { file = 'data\\b.asc' }\n[[boundary]]\non = 3\nflux = 0x10\n",
		"boundary = [{ on = ['3'], flux = +16 }]\ndefine.n = '1000'\ndefine.bed.file = 'data/b.asc'\n",
		"[define]\nn = 1000\n[define.bed]\nfile = './data/b.asc'\n[boundary]\non = '3'\nflux = 16\n",
	} {
		f, err := parse(filepath.Join("jobs", "p.toml"), []byte(spelling+square))
		if err != nil {
			t.Fatal(err)
		}
		n, bed, side := f.Define[0], f.Define[1], f.Boundaries[0]
		if n.Name != "n" || n.Text != "1000" || !bed.Measured || bed.Text != filepath.Join("jobs", "data", "b.asc") ||
			side.On[0].Text != "3" || side.Flux.Text != "16" || side.Value.Given() {
			t.Errorf("%q gave %+v", spelling, f)
		}
	}
}

func TestEmptyTablesAskForNothing(t *testing.T) {
	if f, err := parse("p.toml", []byte(square+"[time]\n[solver]\n")); err != nil || f.Time != nil {
		t.Errorf("%+v, %v", f, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range faults {
		if len(c.file) < 1000 {
			f.Add([]byte(c.file))
		}
	}
	gallery, _ := filepath.Glob("../../examples/*.toml")
	for _, path := range gallery {
		data, _ := os.ReadFile(path)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := parse("p.toml", data)
		if err != nil && (!strings.HasPrefix(err.Error(), "p.toml") || len(err.Error()) > 600) {
			t.Fatalf("unplaced or long message: %v", err)
		}
		if err == nil && file.Domain.File.Given() == (file.Domain.Outline != nil) {
			t.Fatal("accepted without exactly one domain")
		}
	})
}

// A new key needs a new fixture.
func TestFormat1HasEveryKey(t *testing.T) {
	paths, _ := filepath.Glob("../../cmd/obstacle/testdata/format1/*.toml")
	used := map[string]bool{}
	var note func(*node)
	note = func(n *node) {
		used[n.place.Key] = true
		for _, item := range n.items {
			note(item)
		}
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		root, err := parseTree(path, data)
		if err != nil {
			t.Fatal(err)
		}
		note(root)
	}
	for table, keys := range map[string][]string{
		"": topKeys, "domain": domainKeys, "mesh": meshKeys, "equation": equationKeys,
		"boundary": boundaryKeys, "time": timeKeys, "solver": solverKeys, "report": reportKeys,
	} {
		for _, key := range keys {
			if !used[joinKey(table, key)] {
				t.Errorf("no fixture has the key %s", joinKey(table, key))
			}
		}
	}
}

func TestAnotherCodePageIsToldOf(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.toml")
	if err := os.WriteFile(path, []byte("title = '\xea\xf0\xe0\xe9'\n"+square), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Read(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	if len(file.Warnings) != 1 || !strings.Contains(file.Warnings[0], "line 1 is not UTF-8") {
		t.Errorf("the warnings are %q", file.Warnings)
	}
}
