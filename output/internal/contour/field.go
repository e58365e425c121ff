package contour

import (
	"slices"

	"github.com/paulmach/orb"

	"github.com/obstacle/obstacle/mesh"
)

// A Field is a nodal function cut at fewer than 256 ascending levels. Band k is
// where levels[k-1] <= value < levels[k]; the first and last are open-ended.
type Field struct {
	surface *Surface
	values  []float64
	levels  []float64
	band    []uint8
	cut     [][3]int32 // the triangles that a level crosses
	lines   [][][]Crossing
	eased   map[Crossing]float64
	// Segments counts the pieces of all level lines, which is what tracing costs.
	Segments int
}

// A Crossing is an edge whose Low end is below a level and whose High end is not.
type Crossing struct{ Low, High int32 }

// Cut sorts the points of s into bands. NaN falls in the lowest.
func (s *Surface) Cut(values, levels []float64) *Field {
	f := &Field{surface: s, values: values, levels: levels, band: make([]uint8, len(values))}
	k := 0
	for i, v := range values {
		for k < len(levels) && v >= levels[k] {
			k++
		}
		for k > 0 && !(v >= levels[k-1]) {
			k--
		}
		f.band[i] = uint8(k)
	}
	for _, t := range s.Triangles {
		if a, b, c := f.band[t[0]], f.band[t[1]], f.band[t[2]]; a != b || a != c {
			f.cut = append(f.cut, t)
			f.Segments += int(max(a, b, c) - min(a, b, c))
		}
	}
	return f
}

// Lines returns the joined lines of each level, with the higher side on their
// left. A closed line repeats its first crossing.
func (f *Field) Lines() [][][]Crossing {
	if f.lines != nil {
		return f.lines
	}
	links := make([][][2]Crossing, len(f.levels))
	for _, t := range f.cut {
		a, b, c := f.band[t[0]], f.band[t[1]], f.band[t[2]]
		for k := min(a, b, c); k < max(a, b, c); k++ {
			var link [2]Crossing
			for i, from := range t {
				switch to := t[(i+1)%3]; {
				case f.band[from] > k && f.band[to] <= k:
					link[0] = Crossing{Low: to, High: from}
				case f.band[from] <= k && f.band[to] > k:
					link[1] = Crossing{Low: from, High: to}
				}
			}
			links[k] = append(links[k], link)
		}
	}
	f.lines = make([][][]Crossing, len(links))
	for k := range links {
		f.lines[k] = Trails(links[k])
	}
	return f.lines
}

// Fraction returns how far from Low to High the given level crosses.
func (f *Field) Fraction(c Crossing, level int) float64 {
	if t, moved := f.eased[c]; moved {
		return t
	}
	t := (f.levels[level] - f.values[c.Low]) / (f.values[c.High] - f.values[c.Low])
	if !(t >= 0 && t <= 1) {
		return 0.5 // an end is not finite
	}
	return t
}

// At returns where the given level crosses an edge.
func (f *Field) At(c Crossing, level int) mesh.Point { return f.along(c, f.Fraction(c, level)) }

func (f *Field) along(c Crossing, t float64) mesh.Point {
	a, b := f.surface.Points[c.Low], f.surface.Points[c.High]
	return mesh.Point{X: a.X + t*(b.X-a.X), Y: a.Y + t*(b.Y-a.Y)}
}

// Locate returns the points of a line of the given level.
func (f *Field) Locate(line []Crossing, level int) []mesh.Point {
	points := make([]mesh.Point, len(line))
	for i, c := range line {
		points[i] = f.At(c, level)
	}
	return points
}

// A Pen takes a line to the page. It may drop points, but not the two ends.
type Pen func([]mesh.Point) orb.LineString

// A junction is where a level meets an edge.
type junction struct {
	Crossing
	level int
}

// A border collects the pieces that bound one band.
type border struct {
	rings  []orb.LineString
	pieces []orb.LineString
	ends   [][2]junction
}

func (b *border) add(piece orb.LineString, from, to junction) {
	if from == to {
		b.rings = append(b.rings, piece)
		return
	}
	b.pieces, b.ends = append(b.pieces, piece), append(b.ends, [2]junction{from, to})
}

func (b *border) close() []orb.LineString {
	for _, trail := range Join(b.ends) {
		ring := orb.LineString{b.pieces[trail[0]][0]}
		for _, i := range trail {
			ring = append(ring, b.pieces[i][1:]...)
		}
		b.rings = append(b.rings, ring)
	}
	return b.rings
}

// Bands returns the closed rings around each band, holes turning the other way.
// Each piece goes through the pen once, so neighbouring bands leave no gap.
func (f *Field) Bands(pen Pen) [][]orb.LineString {
	borders := make([]border, len(f.levels)+1)
	for k, lines := range f.Lines() {
		for _, line := range lines {
			piece := pen(f.Locate(line, k))
			from, to := junction{line[0], k}, junction{line[len(line)-1], k}
			borders[k+1].add(piece, from, to)
			back := slices.Clone(piece)
			slices.Reverse(back)
			borders[k].add(back, to, from)
		}
	}
	for _, loop := range f.surface.Loops {
		f.cutLoop(loop, pen, borders)
	}
	bands := make([][]orb.LineString, len(borders))
	for k := range borders {
		bands[k] = borders[k].close()
	}
	return bands
}

// cutLoop hands each stretch of a boundary loop to the band that it borders.
func (f *Field) cutLoop(loop []int32, pen Pen, borders []border) {
	from := junction{Crossing{loop[0], loop[0]}, -1}
	start := from
	stretch := []mesh.Point{f.surface.Points[loop[0]]}
	band := int(f.band[loop[0]])
	for i := 1; i < len(loop); i++ {
		a, b := loop[i-1], loop[i]
		for band != int(f.band[b]) {
			to, next := junction{Crossing{a, b}, band}, band+1
			if band > int(f.band[b]) {
				to, next = junction{Crossing{b, a}, band - 1}, band-1
			}
			p := f.At(to.Crossing, to.level)
			borders[band].add(pen(append(stretch, p)), from, to)
			stretch, from, band = []mesh.Point{p}, to, next
		}
		stretch = append(stretch, f.surface.Points[b])
	}
	borders[band].add(pen(stretch), from, start)
}
