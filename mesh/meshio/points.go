package meshio

import (
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/mesh"
)

// pointList reads a table with a point of the outline in each row.
func (r *reader) pointList(content string) error {
	if err := r.noFeature("a list of points"); err != nil {
		return err
	}
	table, err := text.ParseTable(r.ctx, content)
	if err != nil {
		return err
	}
	layout, err := table.Layout(2)
	if err != nil {
		return err
	}
	ringColumn, err := table.Column("ring", "ringid", "loop", "loopid", "contour", "part", "partid", "polygon", "polygonid", "shape", "shapeid")
	if err != nil {
		return err
	}
	columns, err := r.pointColumns(table, layout)
	if err != nil {
		return err
	}
	list := &pointRows{reader: r, table: table, x: columns[0], y: columns[1], ringColumn: ringColumn}
	polygons, err := list.polygons()
	if err != nil {
		return err
	}
	r.Warnings = append(table.Warnings, r.Warnings...)
	r.setOutline(polygons)
	if layout.Degrees {
		r.warnOfDegrees(degrees)
	}
	return nil
}

// pointColumns returns x and y. Without names for them, a third column can only be a height.
func (r *reader) pointColumns(table *text.Table, layout text.Layout) ([][]float64, error) {
	if layout.Named || len(layout.Others) == 0 {
		return table.Numbers(layout.X, layout.Y)
	}
	if len(layout.Others) > 1 {
		return nil, fmt.Errorf("line %d: it is not clear which of %d columns of numbers are x and y: add a header that names them, "+
			"and separate the columns by semicolons if commas are decimal marks", table.Rows[0].Line, 2+len(layout.Others))
	}
	columns, err := table.Numbers(layout.X, layout.Y, layout.Others[0])
	if err == nil && slices.ContainsFunc(columns[2], func(z float64) bool { return z != columns[2][0] }) {
		r.warn("no header names x and y, so they were taken from %s and %s, and %s was not used",
			table.Name(layout.X), table.Name(layout.Y), table.Name(layout.Others[0]))
	}
	return columns, err
}

// pointRows divides the rows of a point list into rings.
type pointRows struct {
	*reader
	table      *text.Table
	x, y       []float64
	ringColumn int // or -1
}

// polygons takes an empty row as the end of a ring only if the outline is not valid otherwise.
func (p *pointRows) polygons() ([]mesh.Polygon, error) {
	if err := p.spend(len(p.x)); err != nil {
		return nil, err
	}
	whole, err := p.runs(false)
	if err != nil {
		return nil, err
	}
	parted, err := p.runs(true)
	if err != nil || len(parted) == len(whole) {
		return p.nested(whole)
	}
	asParted, err := p.nested(parted)
	if err != nil || !p.valid(asParted) {
		return p.nested(whole)
	}
	gap := p.table.Rows[slices.IndexFunc(p.table.Rows[1:], func(row text.Row) bool { return row.AfterGap })+1].Line
	asWhole, err := p.nested(whole)
	if err != nil || !p.valid(asWhole) {
		p.warn("empty rows, the first above line %d, were taken as the ends of rings", gap)
		return asParted, nil
	}
	p.warn("empty rows, the first above line %d, were not taken as the ends of rings; to end a ring, repeat its first point", gap)
	return asWhole, nil
}

func (p *pointRows) valid(polygons []mesh.Polygon) bool {
	return (&mesh.Domain{Polygons: polygons}).Validate(p.ctx) == nil
}

// runs returns the points of each ring. One ends where it comes back to its
// first point, at a row of NaN, and where the ring column changes.
func (p *pointRows) runs(atGaps bool) (runs []curve, err error) {
	ended, ring := true, ""
	for i, row := range p.table.Rows {
		point := mesh.Point{X: p.x[i], Y: p.y[i]}
		if math.IsNaN(point.X) && math.IsNaN(point.Y) {
			ended = true
			continue
		}
		if math.IsNaN(point.X) || math.IsNaN(point.Y) {
			return nil, fmt.Errorf("line %d: the row has only one of x and y", row.Line)
		}
		if err := checkPoint(point); err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		if err := p.step(1); err != nil {
			return nil, err
		}
		if p.ringColumn >= 0 {
			if name := p.table.Cell(i, p.ringColumn); name != ring && name != "" {
				ended, ring = true, name
			}
		}
		if len(runs) > 0 && point == runs[len(runs)-1].last() && !ended {
			continue
		}
		if ended || atGaps && row.AfterGap || runs[len(runs)-1].closed() {
			runs, ended = append(runs, curve{points: []mesh.Point{point}, line: row.Line}), false
		} else {
			runs[len(runs)-1].extend(0, point)
		}
	}
	return runs, nil
}

func (p *pointRows) nested(runs []curve) ([]mesh.Polygon, error) {
	if len(runs) == 0 {
		return nil, fmt.Errorf("line %d: the rows have no x and y", p.table.Rows[0].Line)
	}
	rings := make([]mesh.Ring, len(runs))
	for i := range runs {
		var err error
		if rings[i], err = runs[i].fullRing(); err != nil {
			return nil, err
		}
	}
	return p.nest(rings)
}
