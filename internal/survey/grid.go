package survey

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
)

// maxCells is the most cells that a grid may have.
const maxCells = 100_000_000

var gridKeys = []string{"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}

var gridStart = regexp.MustCompile(`(?im)^[ \t]*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|nodata_value)[ \t,;:=]+[-+.\d]`)

// words yields the words of a grid, in which line ends mean nothing.
type words struct {
	content string
	at      int  // just after the last word
	commas  bool // they separate words, and are not decimal marks
	// gap is the header's NODATA_value if that is infinite, or was rounded past the largest number.
	gap string
}

func (w *words) separates(c byte) bool {
	const noBreakSpace = "\u00a0"
	return c <= ' ' || c == ';' || c == ':' || c == '=' || c == ',' && w.commas || c == noBreakSpace[0] || c == noBreakSpace[1]
}

// next returns "" at the end.
func (w *words) next() string {
	for ; w.at < len(w.content); w.at++ {
		if c := w.content[w.at]; c == '#' {
			comment, _, _ := strings.Cut(w.content[w.at:], "\n")
			w.at += len(comment) - 1
		} else if !w.separates(c) {
			break
		}
	}
	start := w.at
	for w.at < len(w.content) && !w.separates(w.content[w.at]) {
		w.at++
	}
	return w.content[start:w.at]
}

func (w *words) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", text.LineAt(w.content, w.at), fmt.Errorf(format, args...))
}

// number reads a value, which is NaN if the word says that there is none.
func (w *words) number(word string) (float64, error) {
	value, err := text.Number(strings.Replace(word, ",", ".", 1))
	if err == nil {
		return value, nil
	}
	if word != "" && (word == w.gap || text.IsMissing(word)) {
		return math.NaN(), nil
	}
	return 0, w.errorf("%w", err)
}

// commaRow finds a row of a grid that went through a spreadsheet.
var commaRow = regexp.MustCompile(`(?i)ncols[ \t]*,|\d,[-+.\d]+,|\.\d*,|\d,[ \t]`)

// readGrid reads an ESRI ASCII raster whose header begins at start.
func readGrid(ctx context.Context, content string, start int) (*Surface, error) {
	w := &words{content: content, at: start, commas: commaRow.MatchString(content[start:min(len(content), start+1<<12)])}
	header, err := readHeader(w)
	if err != nil {
		return nil, err
	}
	columns, rows := header["ncols"], header["nrows"]
	switch {
	case !(columns >= 1 && rows >= 1) || columns != math.Trunc(columns) || rows != math.Trunc(rows):
		return nil, errors.New("the header needs ncols and nrows, as whole numbers from 1")
	case columns*rows > maxCells:
		return nil, fmt.Errorf("the header claims %.0f by %.0f cells, more than the limit of %d cells", columns, rows, maxCells)
	case 2*columns*rows > float64(len(content)):
		return nil, fmt.Errorf("the file is too short for the %.0f by %.0f cells that its header claims", columns, rows)
	}
	l := &lattice{}
	if l.x, err = header.axis("x", int(columns)); err != nil {
		return nil, err
	}
	if l.y, err = header.axis("y", int(rows)); err != nil {
		return nil, err
	}
	if err := l.readCells(ctx, w, header["nodata_value"]); err != nil {
		return nil, err
	}
	return l.surface(), nil
}

type gridHeader map[string]float64

func readHeader(w *words) (gridHeader, error) {
	header := gridHeader{}
	for {
		start := w.at
		word := w.next()
		key := strings.NewReplacer("centre", "center", "nodata_value", "nodata_value", "nodata", "nodata_value").Replace(strings.ToLower(text.Clip(word)))
		if !slices.Contains(gridKeys, key) {
			if _, err := w.number(word); err != nil && word != "" {
				return nil, w.errorf("%q is neither a number nor a keyword of an ESRI grid", text.Clip(word))
			}
			if _, given := header["nodata_value"]; !given {
				header["nodata_value"] = noData
			}
			w.at = start
			return header, nil
		}
		if _, given := header[key]; given {
			return nil, w.errorf("%s is given twice", key)
		}
		word = w.next()
		if mark, _ := strconv.ParseFloat(word, 64); math.IsInf(mark, 0) && key == "nodata_value" {
			w.gap = word
		}
		var err error
		if header[key], err = w.number(word); err != nil {
			return nil, err
		}
	}
}

// axis puts a line through the centre of each of count cells. dx and dy are GDAL's extension.
func (h gridHeader) axis(name string, count int) (axis, error) {
	size, given := h["d"+name]
	if !given {
		size = h["cellsize"]
	}
	corner, byCorner := h[name+"llcorner"]
	centre, byCentre := h[name+"llcenter"]
	if byCentre {
		corner = centre - size/2
	}
	a := axis{lo: corner, hi: corner + float64(count)*size}
	switch reach := max(-a.lo, a.hi); {
	case !(size > 0):
		return a, errors.New("the header needs a cellsize above 0")
	case byCorner == byCentre:
		return a, fmt.Errorf("the header needs one of %[1]sllcorner and %[1]sllcenter", name)
	case !(reach <= maxCoordinate && size > 0x1p-48*reach):
		return a, fmt.Errorf("cells of size %g cannot be told apart at %s = %g", size, name, corner)
	}
	a.lines = make([]float64, count)
	for i := range a.lines {
		a.lines[i] = corner + (float64(i)+0.5)*size
	}
	return a, nil
}

// isMark reports whether value is the mark of a missing one. A header often has
// that in double precision and the cells in single, a huge one to fewer digits still.
func isMark(value, mark float64) bool {
	switch size := math.Abs(mark); {
	case size >= 1e30:
		return math.Abs(value-mark) <= 1e-5*size
	case float64(float32(mark)) != mark:
		return float32(value) == float32(mark)
	}
	return value == mark
}

// readCells reads the rows from the top down.
func (l *lattice) readCells(ctx context.Context, w *words, missing float64) error {
	columns, rows := len(l.x.lines), len(l.y.lines)
	l.values = make([]float64, columns*rows)
	for k := range l.values {
		if k%(1<<14) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		word := w.next()
		if word == "" {
			return fmt.Errorf("the file ends after %d values, but ncols times nrows is %d", k, len(l.values))
		}
		value, err := w.number(word)
		if err != nil {
			return err
		}
		if isMark(value, missing) {
			value = math.NaN()
		}
		l.values[(rows-1-k/columns)*columns+k%columns] = value
	}
	if w.next() != "" {
		return w.errorf("there is more after the %d values that ncols times nrows calls for", len(l.values))
	}
	return nil
}
