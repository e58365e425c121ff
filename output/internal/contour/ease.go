package contour

import "github.com/obstacle/obstacle/mesh"

const (
	easePasses = 6
	// minEased is the fewest crossings of a line that is eased. A shorter one has
	// more shape than noise, and would shrink.
	minEased = 16
)

// Ease takes the steps out of the lines of a field that jumps across its one level.
// Each crossing slides along its own edge, so no line comes to cross another or to
// pass a point.
func (f *Field) Ease() *Field {
	eased := map[Crossing]float64{}
	for _, line := range f.Lines()[0] {
		if len(line) < minEased {
			continue
		}
		fractions, points := make([]float64, len(line)), f.Locate(line, 0)
		for i, c := range line {
			fractions[i] = f.Fraction(c, 0)
		}
		for range easePasses {
			f.easeOnce(line, fractions, points)
		}
		for i, c := range line {
			eased[c] = fractions[i]
		}
	}
	f.eased = eased
	return f
}

// easeOnce moves each crossing half way to the chord of its two neighbours.
func (f *Field) easeOnce(line []Crossing, fractions []float64, points []mesh.Point) {
	last := len(line) - 1
	closed := line[0] == line[last]
	for i, c := range line[:last] {
		if i == 0 && !closed {
			continue
		}
		before, after := points[(i+last-1)%last], points[i+1]
		low, high := Cross(before, after, f.surface.Points[c.Low]), Cross(before, after, f.surface.Points[c.High])
		if low != high {
			fractions[i] = (fractions[i] + min(max(low/(low-high), 0.02), 0.98)) / 2
		}
	}
	if closed {
		fractions[last] = fractions[0]
	}
	for i, c := range line {
		points[i] = f.along(c, fractions[i])
	}
}
