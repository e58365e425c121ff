package text

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// The names of columns, the surest first. After the letter alone comes a name
// that has it as a word, such as POINT_X.
var (
	xNames     = []string{"x", "*x", "xcoord", "xcoordinate", "xpos", "posx", "coordx", "easting", "*easting", "east", "rechtswert", "e"}
	yNames     = []string{"y", "*y", "ycoord", "ycoordinate", "ypos", "posy", "coordy", "northing", "*northing", "north", "hochwert", "n"}
	longitudes = []string{"longitude", "lon", "long", "lng", "*longitude", "*lon"}
	latitudes  = []string{"latitude", "lat", "*latitude", "*lat"}
	paraviewX  = []string{"points0"}
	paraviewY  = []string{"points1"}
	indexNames = []string{"", "id", "*id", "fid", "objectid", "index", "no", "nr", "i", "n", "point", "pt", "node", "vertex", "row", "unnamed0"}
)

var unit = regexp.MustCompile(`\([^)]*\)|\[[^\]]*\]`)

// matches returns the columns with the first of names that any has. Case,
// punctuation and units in brackets are ignored, and *name matches one word.
func matches(header, names []string) (columns []int) {
	words := make([][]string, len(header))
	for k, name := range header {
		words[k] = strings.FieldsFunc(strings.ToLower(unit.ReplaceAllString(name[:min(len(name), 256)], " ")),
			func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	}
	for _, name := range names {
		word, partial := strings.CutPrefix(name, "*")
		for k := range header {
			if partial && slices.Contains(words[k], word) || strings.Join(words[k], "") == name {
				columns = append(columns, k)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// coordinatePairs returns the columns that may be x and y, from the first family of names that has both.
func coordinatePairs(header []string) (xs, ys []int, degrees bool) {
	for i, family := range [][2][]string{{xNames, yNames}, {paraviewX, paraviewY}, {longitudes, latitudes}} {
		if xs, ys = matches(header, family[0]), matches(header, family[1]); xs != nil && ys != nil && xs[0] != ys[0] {
			return xs, ys, i == 2
		}
	}
	return nil, nil, false
}

func hasCoordinates(header []string) bool {
	xs, _, _ := coordinatePairs(header)
	return xs != nil
}

// Column returns the column that has the first of the lower-case names that any
// has, or -1. A name that starts with * may be one word of several.
func (t *Table) Column(names ...string) (int, error) { return t.only(matches(t.header, names)) }

func (t *Table) only(columns []int) (int, error) {
	if len(columns) == 0 {
		return -1, nil
	}
	if len(columns) > 1 {
		return -1, fmt.Errorf("it is not clear whether %s or %s is meant: rename or remove one", t.Name(columns[0]), t.Name(columns[1]))
	}
	return columns[0], nil
}

// Name describes a column for a message.
func (t *Table) Name(column int) string {
	if column < len(t.header) && t.header[column] != "" {
		return fmt.Sprintf("column %d (%q)", column+1, Clip(t.header[column]))
	}
	return "column " + strconv.Itoa(column+1)
}

// A Layout says which columns of a table hold what.
type Layout struct {
	X, Y int
	// Others are the remaining columns of numbers, less one that numbers the rows.
	Others []int
	// Named says that the header gave X and Y, and Degrees that it called them longitude and latitude.
	Named, Degrees bool
}

// Layout finds x and y by their names, else as the first two columns of numbers.
// A first column that counts the rows is passed over if needed others are left.
func (t *Table) Layout(needed int) (l Layout, err error) {
	numbers := t.numberColumns()
	xs, ys, degrees := coordinatePairs(t.header)
	if l.Named, l.Degrees = xs != nil, degrees; l.Named {
		if l.X, err = t.only(xs); err == nil {
			l.Y, err = t.only(ys)
		}
		l.Others = slices.DeleteFunc(numbers, func(k int) bool { return k == l.X || k == l.Y || t.isIndex(k) })
		return l, err
	}
	if len(numbers) > needed && (t.isIndex(numbers[0]) || t.countsRows(numbers[0]) && !t.isConstant(numbers[2])) {
		numbers = numbers[1:]
	}
	if len(numbers) < 2 {
		return l, fmt.Errorf("line %d: there are not two columns of numbers for x and y", t.Rows[0].Line)
	}
	l.X, l.Y, l.Others = numbers[0], numbers[1], numbers[2:]
	if x, y := matches(t.header, []string{"x"}), matches(t.header, []string{"y"}); x != nil && x[0] != l.X || y != nil && y[0] != l.Y {
		return l, fmt.Errorf("the header %q names only one of x and y: name both", Clip(strings.Join(t.header, ", ")))
	}
	return l, nil
}

func (t *Table) isIndex(column int) bool {
	return column < len(t.header) && matches(t.header[column:column+1], indexNames) != nil
}

// numberColumns returns the columns that have more numbers than words.
func (t *Table) numberColumns() (columns []int) {
	balance := make([]int, t.width)
	for _, row := range t.sample() {
		for k, cell := range t.split(row) {
			if k < t.width && numeric(cell) {
				balance[k]++
			} else if k < t.width && !IsMissing(cell) {
				balance[k]--
			}
		}
	}
	for k, surplus := range balance {
		if surplus > 0 {
			columns = append(columns, k)
		}
	}
	return columns
}

// isConstant reports whether a column is the same in each row, so that it cannot be y.
// A sample would not do, since an outline may start with a long level edge.
func (t *Table) isConstant(column int) bool {
	first := t.Cell(0, column)
	for i := range t.Rows {
		if t.poll(i) != nil || t.Cell(i, column) != first {
			return false
		}
	}
	return true
}

// countsRows reports whether a column goes up by one in each row, or starts again.
func (t *Table) countsRows(column int) bool {
	first, previous := 0, 0
	for i := range t.sample() {
		n, err := Integer(t.Cell(i, column))
		if i == 0 {
			first = n
		}
		if err != nil || i > 0 && n != previous+1 && (n != first || previous < first+2) {
			return false
		}
		previous = n
	}
	return true
}
