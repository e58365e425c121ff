package output

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/output/internal/canvas"
	"github.com/obstacle/obstacle/output/internal/contour"
)

// A section is a straight cut through a surface, along x or along y.
type section struct {
	alongY          bool
	at              float64 // the other coordinate
	pieces          [][]station
	u, lower, upper []float64 // of the final solution
}

// A station is where a section crosses an edge.
type station struct {
	contour.Crossing
	fraction, position float64
}

func (s section) split(p mesh.Point) (along, across float64) {
	if s.alongY {
		return p.Y, p.X
	}
	return p.X, p.Y
}

// newSection cuts along the longer side of the domain, where that shows most. If
// no such cut meets an obstacle, a straight side of the domain may.
func newSection(r sampler, final *mesh.Solution) section {
	s := section{
		alongY: extentOf(r.surface).aspect() < 0.75,
		u:      r.thin.Sample(final.U), lower: r.thin.Sample(final.Lower), upper: r.thin.Sample(final.Upper),
	}
	inner := make([]float64, 31)
	for k := range inner {
		inner[k] = float64(k+1) / 32
	}
	best := s.best(r.surface, inner)
	for _, s.alongY = range []bool{s.alongY, !s.alongY} {
		if best.meetsObstacle() {
			break
		}
		if side := s.best(r.surface, []float64{onEdge, 1 - onEdge}); side.meetsObstacle() {
			best = side
		}
	}
	return best
}

// onEdge is a part of the domain's width that stands for none.
const onEdge = 1e-8

// best returns the cut with most merit, of those at some parts of the domain's width.
func (s section) best(surface *contour.Surface, parts []float64) section {
	across := make([]float64, len(surface.Points))
	for i, p := range surface.Points {
		_, across[i] = s.split(p)
	}
	all := spanOf(across)
	lines := make([]float64, len(parts))
	for k, part := range parts {
		lines[k] = max(all.lo+(all.hi-all.lo)*part, math.Nextafter(all.lo, all.hi))
	}
	field := surface.Cut(across, lines)
	best := -1.0
	for k, crossings := range field.Lines() {
		candidate := s.through(field, crossings, k)
		// Of two that show about as much, the more central one is less of a surprise.
		if merit := candidate.merit() * (1 - math.Abs(parts[k]-0.5)/3); merit > best {
			best, s.pieces, s.at = merit, candidate.pieces, lines[k]
		}
	}
	return s
}

func (s section) meetsObstacle() bool { return s.spanOf(s.lower).count+s.spanOf(s.upper).count > 0 }

func (s section) through(field *contour.Field, lines [][]contour.Crossing, level int) section {
	s.pieces = nil
	for _, line := range lines {
		piece := make([]station, len(line))
		for i, crossing := range line {
			position, _ := s.split(field.At(crossing, level))
			piece[i] = station{crossing, field.Fraction(crossing, level), position}
		}
		slices.SortStableFunc(piece, func(a, b station) int { return cmp.Compare(a.position, b.position) })
		s.pieces = append(s.pieces, piece)
	}
	return s
}

func (at station) of(values []float64) float64 {
	switch {
	case values == nil:
		return math.NaN()
	case at.fraction < 1e-3: // the other end may have no obstacle
		return values[at.Low]
	case at.fraction > 1-1e-3:
		return values[at.High]
	}
	return values[at.Low] + at.fraction*(values[at.High]-values[at.Low])
}

// merit grows with the length of the cut, the range of u on it, and its showing
// both contact and its absence.
func (s section) merit() float64 {
	var length, touching float64
	var u span
	for _, piece := range s.pieces {
		for i, at := range piece[1:] {
			step, value := at.position-piece[i].position, at.of(s.u)
			length, u = length+step, u.with(value)
			if value <= at.of(s.lower) || value >= at.of(s.upper) {
				touching += step
			}
		}
	}
	variety := 1.0
	if touching > 0 {
		variety = 2 + min(touching, length-touching)/length
	}
	return math.Sqrt(length) * variety * (u.hi - u.lo + u.size()/4 + 1e-300)
}

// mark shows the cut on a map.
func (s section) mark(v view) {
	line := orb.LineString{v.panel.At(v.panel.Across.Lo, s.at), v.panel.At(v.panel.Across.Hi, s.at)}
	if s.alongY {
		line = orb.LineString{v.panel.At(s.at, v.panel.Up.Lo), v.panel.At(s.at, v.panel.Up.Hi)}
	}
	v.Path([]orb.LineString{line}, canvas.Stroke(canvas.Paper, 1.2))
	v.Path([]orb.LineString{line}, canvas.Stroke(canvas.Ink, 1.2), `stroke-dasharray="4 4"`)
}

// curve returns the graph of a function along the cut, within a panel.
func (s section) curve(panel canvas.Panel, d *draft, value func(station) float64) []orb.LineString {
	var lines []orb.LineString
	for _, piece := range s.pieces {
		x, y := make([]float64, len(piece)), make([]float64, len(piece))
		for i, at := range piece {
			x[i], y[i] = at.position, value(at)
		}
		// A draft that had to thin the maps has few bytes for curves too.
		for _, line := range polylines(panel, x, y, max(len(d.surface.Points)/8, 16)) {
			lines = append(lines, canvas.Simplify(line, d.tolerance))
		}
	}
	return lines
}

func (s section) graph(panel canvas.Panel, d *draft, values []float64) []orb.LineString {
	return s.curve(panel, d, func(at station) float64 { return at.of(values) })
}

// positions is the range of the cut that lies in the domain.
func (s section) positions() (all span) {
	for _, piece := range s.pieces {
		all = all.with(piece[0].position).with(piece[len(piece)-1].position)
	}
	return all
}

func (s section) spanOf(values []float64) span {
	var all span
	for _, piece := range s.pieces {
		for _, at := range piece {
			all = all.with(at.of(values))
		}
	}
	return all
}
