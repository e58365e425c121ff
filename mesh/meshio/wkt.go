package meshio

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

const (
	// wktType is the type of a geometry, after any SRID that PostGIS put before it.
	wktType = `(?i)\b(?:SRID=(-?\d+)\s*;\s*)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|LINEARRING|TRIANGLE|TIN|` +
		`POLYHEDRALSURFACE|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE)`
	// wktOpening is what follows a type, and does not follow the same word in a title.
	wktOpening = `(?i)\s*(?:ZM|Z|M)?\s*(?:\(\s*(?:[-+.\d(]|[A-Z]+\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY))|EMPTY\b)`
)

var (
	// wktStart is a line or an area up to its first position, which neither a title
	// such as "Polygon (4 points)" nor a table's column of points has.
	wktStart = regexp.MustCompile(`(?i)(LINESTRING|CIRCULARSTRING|LINEARRING|POLYGON|TRIANGLE|\bTIN|SURFACE|CURVE)` +
		`\s*(ZM|Z|M)?\s*\([\s(]*[-+.\dE]+\s+[-+.\d]`)
	wktWord  = regexp.MustCompile(wktType)
	wktOpens = regexp.MustCompile(`^` + wktOpening)
)

var wktCoordinates = regexp.MustCompile(`\(\s*[-+.\d]+\s+[-+.\d]`)

// wktParser reads well-known text (OGC 06-103r4, with the arcs of SQL/MM). The
// first error sticks, and from then on the text seems to have ended.
type wktParser struct {
	*reader
	rest  string
	line  int
	depth int
	err   error
}

// wkt reads each geometry as a feature. Other text on its lines, such as the
// cells of a CSV row, gives it names.
func (r *reader) wkt(content string) error {
	const longest = 1 << 16 // of the text that is searched at a time
	p := &wktParser{reader: r, rest: content, line: 1}
	var features []*feature
	stated, fresh := unstated, true // fresh: no geometry has ended on this line
	for p.rest != "" && p.err == nil {
		line, _, _ := strings.Cut(p.rest[:min(len(p.rest), longest)], "\n")
		at := p.start(line)
		if text.IsComment(line) {
			p.skipLine(line)
			fresh = true
		} else if at == nil {
			p.between(line, features, fresh)
			p.skipLine(line)
			fresh = true
		} else {
			f := &feature{}
			f.nameBy(line[:at[0]])
			p.checkProse(line[:at[0]])
			if at[2] >= 0 {
				stated = frameOf(p.rest[at[2]:at[3]])
			}
			p.advance(at[4])
			p.fail(r.spend(1))
			p.geometry(f, "")
			features, fresh = append(features, f), false
		}
	}
	if p.err != nil {
		return p.err
	}
	if err := r.setFeatures(features); err != nil {
		return err
	}
	r.warnOfDegrees(stated)
	return nil
}

// start returns the submatches of wktWord for the first geometry that begins on line, or nil.
func (p *wktParser) start(line string) []int {
	const reach = 256 // how far a type may be from its first number
	for from := 0; ; {
		at := wktWord.FindStringSubmatchIndex(line[from:])
		if at == nil {
			return nil
		}
		for k := range at {
			if at[k] >= 0 {
				at[k] += from
			}
		}
		if from = at[1]; wktOpens.MatchString(p.rest[from:min(from+reach, len(p.rest))]) {
			return at
		}
	}
}

// between deals with text that is not a geometry: a title, or cells after one.
func (p *wktParser) between(line string, features []*feature, fresh bool) {
	p.checkProse(line)
	if !fresh {
		features[len(features)-1].nameBy(line)
	}
}

// checkProse refuses text that looks like a part of a geometry.
func (p *wktParser) checkProse(s string) {
	if wktCoordinates.MatchString(s) || strings.Count(s, ")") > strings.Count(s, "(") {
		p.fail(fmt.Errorf("%q is not a geometry such as POLYGON ((0 0, 1 0, 0 1, 0 0)): check its type and brackets", text.Clip(strings.TrimSpace(s))))
	}
}

func (f *feature) nameBy(cells string) {
	for cell := range strings.FieldsFuncSeq(cells, func(c rune) bool { return strings.ContainsRune(",;\t|", c) }) {
		if cell = strings.Trim(cell, " \"'"); cell != "" && !isNumber(cell) {
			f.properties = append(f.properties, property{"name", cell})
		} else if cell != "" {
			f.properties = append(f.properties, property{"id", cell})
		}
	}
}

func (p *wktParser) skipLine(line string) {
	p.fail(p.step(len(line)))
	p.advance(min(len(line)+1, len(p.rest)))
}

func (p *wktParser) advance(bytes int) {
	if p.err == nil {
		p.line += strings.Count(p.rest[:bytes], "\n")
		p.rest = p.rest[bytes:]
		p.fail(p.step(1))
	}
}

func (p *wktParser) fail(err error) {
	if err != nil && p.err == nil {
		p.err, p.rest = fmt.Errorf("line %d: %w", p.line, err), ""
	}
}

// peek returns the next bracket, comma, word or number, or "" at the end.
func (p *wktParser) peek() string {
	p.advance(len(p.rest) - len(strings.TrimLeft(p.rest, " \t\n\u00a0")))
	end := strings.IndexAny(p.rest, " \t\n(),;\"'\u00a0")
	if end < 0 {
		return p.rest
	}
	return p.rest[:max(end, 1)]
}

func (p *wktParser) accept(token string) bool {
	found := strings.EqualFold(p.peek(), token)
	if found {
		p.advance(len(token))
	}
	return found
}

func (p *wktParser) expect(token string) {
	if p.accept(token) {
		return
	}
	if p.rest == "" {
		p.fail(fmt.Errorf("the file ends where %q should follow", token))
	}
	p.fail(fmt.Errorf("expected %q before %q", token, text.Clip(p.rest)))
}

// list reads EMPTY, or items within brackets.
func (p *wktParser) list(item func()) {
	if p.accept("EMPTY") {
		return
	}
	if p.depth++; p.depth > maxNesting {
		p.fail(fmt.Errorf("brackets are nested deeper than the limit of %d", maxNesting))
	}
	p.expect("(")
	for more := p.err == nil; more; more = p.accept(",") {
		item()
	}
	p.expect(")")
	p.depth--
}

// kind reads the type of a geometry, without Z or M. Within a collection of one
// type there is none, and it is implied.
func (p *wktParser) kind(implied string) string {
	word := p.peek()
	if implied != "" && (word == "(" || strings.EqualFold(word, "EMPTY")) {
		return implied
	}
	p.advance(len(word))
	_ = p.accept("Z") || p.accept("M") || p.accept("ZM")
	return strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(word), "M"), "Z")
}

func (p *wktParser) geometry(f *feature, implied string) {
	switch kind := p.kind(implied); kind {
	case "POINT":
		f.points += len(p.positions())
	case "MULTIPOINT":
		p.list(func() {
			if f.points++; isNumber(p.peek()) {
				p.position()
			} else {
				p.positions()
			}
		})
	case "POLYGON", "TRIANGLE", "CURVEPOLYGON":
		var rings []curve
		p.list(func() { rings = p.appendCurve(rings, p.kind("LINESTRING")) })
		if p.err == nil {
			if p.err = f.addPolygon(rings); p.err != nil {
				p.rest = ""
			}
		}
	case "MULTIPOLYGON", "MULTISURFACE", "TIN", "POLYHEDRALSURFACE":
		p.list(func() { p.geometry(f, "POLYGON") })
	case "MULTILINESTRING", "MULTICURVE":
		p.list(func() { p.geometry(f, "LINESTRING") })
	case "GEOMETRYCOLLECTION":
		p.list(func() { p.geometry(f, "") })
	default:
		f.curves = p.appendCurve(f.curves, kind)
	}
}

// appendCurve reads a curve, and appends it unless it is empty.
func (p *wktParser) appendCurve(curves []curve, kind string) []curve {
	c := curve{line: p.line}
	switch kind {
	case "LINESTRING", "LINEARRING":
		c = straightCurve(p.positions(), c.line)
	case "CIRCULARSTRING":
		p.arcs(&c, p.positions())
	case "COMPOUNDCURVE":
		p.list(func() {
			for _, part := range p.appendCurve(nil, p.kind("LINESTRING")) {
				if c.points == nil {
					c.points = part.points[:1:1]
				} else if c.last() != part.points[0] {
					p.fail(fmt.Errorf("a compound curve has a gap from %v to %v", c.last(), part.points[0]))
				}
				c.points, c.bulges = append(c.points, part.points[1:]...), append(c.bulges, part.bulges...)
			}
		})
	default:
		p.fail(fmt.Errorf("%q is not a type of geometry that can stand here", text.Clip(kind)))
	}
	if len(c.points) == 0 {
		return curves
	}
	return append(curves, c)
}

// arcs makes c of arcs that each pass through three points. One that ends where
// it starts is a circle, and the point between is across from there.
func (p *wktParser) arcs(c *curve, points []mesh.Point) {
	if len(points) == 0 {
		return
	}
	if len(points) < 3 || len(points)%2 == 0 {
		p.fail(fmt.Errorf("a CIRCULARSTRING has %d points, and needs 3, 5, 7 or a greater odd number", len(points)))
		return
	}
	c.points = []mesh.Point{points[0]}
	for i := 2; i < len(points); i += 2 {
		a, m, b := points[i-2], points[i-1], points[i]
		if a == b {
			c.extend(1, m)
			c.extend(1, b)
		} else if cross(minus(m, a), minus(b, m)) == 0 {
			c.extend(0, b)
		} else {
			c.extend(bulgeThrough(a, m, b), b)
		}
	}
}

// positions reads a list of points, which must all have the same number of coordinates.
func (p *wktParser) positions() (points []mesh.Point) {
	dimension := 0
	p.list(func() {
		point, numbers := p.position()
		if dimension != 0 && numbers != dimension {
			p.fail(fmt.Errorf("the point %v has %d coordinates, but the one before has %d: is a comma missing?", point, numbers, dimension))
		}
		points, dimension = append(points, point), numbers
	})
	return points
}

func (p *wktParser) position() (point mesh.Point, numbers int) {
	var values [4]float64
	for word := p.peek(); word != "," && word != ")" && word != "" && numbers < len(values); word = p.peek() {
		var err error
		if values[numbers], err = text.Number(word); numbers < 2 || !text.IsMissing(word) {
			p.fail(err)
		}
		p.advance(len(word))
		numbers++
	}
	if numbers < 2 {
		p.fail(fmt.Errorf("a point needs x and y, separated by a space and with decimal points, before %q", text.Clip(p.rest)))
	}
	point = mesh.Point{X: values[0], Y: values[1]}
	p.fail(checkPoint(point))
	p.fail(p.spend(1))
	return point, numbers
}
