package survey

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
	"github.com/obstacle/obstacle/internal/text"
	"github.com/obstacle/obstacle/internal/triangulation"
	"github.com/obstacle/obstacle/mesh"
)

const (
	// maxScattered is the most points that are triangulated.
	maxScattered = 1_000_000
	// maxCoordinate keeps products of coordinates far from overflow.
	maxCoordinate = 1e40
	// noData marks a missing value, unless a grid's header names another.
	noData = -9999
)

// samples are the rows of a list of points.
type samples struct {
	x, y, value []float64
	rows        []text.Row
}

func readPoints(ctx context.Context, content string) (*Surface, error) {
	table, err := text.ParseTable(ctx, content)
	if err != nil {
		return nil, err
	}
	s, err := readSamples(table)
	if err != nil {
		return nil, err
	}
	var surface *Surface
	if l := s.lattice(); l != nil {
		surface = l.surface()
	} else if surface, err = s.scattered(ctx); err != nil {
		return nil, err
	}
	surface.Warnings = table.Warnings
	return surface, nil
}

func readSamples(table *text.Table) (*samples, error) {
	layout, err := table.Layout(3)
	if err != nil {
		return nil, err
	}
	column, err := valueColumn(table, layout)
	if err != nil {
		return nil, err
	}
	columns, err := table.Numbers(layout.X, layout.Y, column)
	if err != nil {
		return nil, err
	}
	s := &samples{columns[0], columns[1], columns[2], table.Rows}
	for i, row := range s.rows {
		if !(math.Abs(s.x[i]) <= maxCoordinate && math.Abs(s.y[i]) <= maxCoordinate) {
			return nil, fmt.Errorf("line %d: x and y must both be given, and be at most %g in size", row.Line, maxCoordinate)
		}
		// The second is the least number in single precision, which GDAL writes for a gap.
		if s.value[i] == noData || math.Abs(s.value[i]/math.MaxFloat32+1) < 1e-3 {
			s.value[i] = math.NaN()
		}
	}
	return s, nil
}

func valueColumn(table *text.Table, layout text.Layout) (int, error) {
	if column, err := table.Column("value"); column >= 0 && column != layout.X && column != layout.Y || err != nil {
		return column, err
	}
	switch others := layout.Others; {
	case len(others) == 0:
		return 0, errors.New("there is no column of values beside x and y")
	case len(others) > 1:
		return 0, fmt.Errorf("it is not clear whether %s or %s holds the values: head the columns x, y and value",
			table.Name(others[0]), table.Name(others[1]))
	}
	return layout.Others[0], nil
}

// lattice returns nil unless there is just one sample at each crossing of some lines.
func (s *samples) lattice() *lattice {
	x := linesThrough(s.x, len(s.x)/2)
	if len(x) < 2 || len(s.x)%len(x) != 0 {
		return nil
	}
	y := linesThrough(s.y, len(s.x)/len(x))
	if len(x)*len(y) != len(s.x) {
		return nil
	}
	l := &lattice{axis{x, x[0], x[len(x)-1]}, axis{y, y[0], y[len(y)-1]}, make([]float64, len(s.x))}
	filled := make([]bool, len(s.x))
	for k, value := range s.value {
		i, _ := slices.BinarySearch(x, s.x[k])
		j, _ := slices.BinarySearch(y, s.y[k])
		if filled[j*len(x)+i] {
			return nil
		}
		l.values[j*len(x)+i], filled[j*len(x)+i] = value, true
	}
	return l
}

// linesThrough returns the distinct coordinates in order, or nil if there are too many for a lattice.
func linesThrough(coordinates []float64, most int) (lines []float64) {
	const mostLines = 1 << 17
	seen := map[float64]bool{}
	for _, v := range coordinates {
		if !seen[v] {
			if seen[v], lines = true, append(lines, v); len(lines) > min(most, mostLines) {
				return nil
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// scattered interpolates linearly on the Delaunay triangulation of the samples.
func (s *samples) scattered(ctx context.Context) (*Surface, error) {
	if len(s.x) > maxScattered {
		return nil, fmt.Errorf("there are %d scattered points, more than the limit of %d: thin them, or make a grid of them", len(s.x), maxScattered)
	}
	points, sampleAt, err := s.distinct(ctx)
	if err != nil {
		return nil, err
	}
	m, err := delaunay(ctx, points)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(m.Points()))
	for node, p := range m.Points() {
		k, measured := sampleAt[plane.Point(p)]
		if !measured {
			return nil, fmt.Errorf("the points near %v are too close together to be triangulated", p)
		}
		values[node] = s.value[k]
	}
	lo, hi := plane.Bounds(points)
	at := func(p mesh.Point) (float64, bool) { return m.Interpolate(values, p) }
	return &Surface{lo: mesh.Point(lo), hi: mesh.Point(hi), value: at}, nil
}

// distinct drops repeated samples, and refuses two that disagree.
func (s *samples) distinct(ctx context.Context) (points []plane.Point, sampleAt map[plane.Point]int, err error) {
	sampleAt = make(map[plane.Point]int, len(s.x))
	for k, value := range s.value {
		if k%(1<<14) == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		p := plane.Point{X: s.x[k], Y: s.y[k]}
		switch first, seen := sampleAt[p]; {
		case !seen:
			sampleAt[p], points = k, append(points, p)
		case math.IsNaN(s.value[first]):
			sampleAt[p] = k
		case value != s.value[first] && !math.IsNaN(value):
			return nil, nil, fmt.Errorf("lines %d and %d give the point %v two values, %v and %v: keep one",
				s.rows[first].Line, s.rows[k].Line, p, s.value[first], value)
		}
	}
	return points, sampleAt, nil
}

func delaunay(ctx context.Context, points []plane.Point) (*mesh.Mesh, error) {
	if !slices.ContainsFunc(points, func(p plane.Point) bool { return plane.Orient(points[0], points[len(points)-1], p) != 0 }) {
		return nil, errors.New("the points cover no area: at least three are needed that are not on one line")
	}
	graph, err := triangulation.NewGraph(ctx, triangulation.Outline{Points: points})
	if err != nil {
		return nil, err
	}
	hull, err := graph.Triangulate(ctx, triangulation.Sizing{})
	if err != nil {
		return nil, err
	}
	lists := hull.Lists()
	parts := mesh.Parts{Points: make([]mesh.Point, len(lists.Points)), Triangles: lists.Triangles}
	for i, p := range lists.Points {
		parts.Points[i] = mesh.Point(p)
	}
	return mesh.New(ctx, parts)
}
