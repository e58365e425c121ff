package survey

import (
	"math"
	"slices"

	"github.com/obstacle/obstacle/mesh"
)

// A lattice has a value at each crossing of its lines, NaN where it is missing.
type lattice struct {
	x, y   axis
	values []float64 // row by row, from the least y
}

// An axis has lines in rising order. The data reach from lo to hi.
type axis struct {
	lines  []float64
	lo, hi float64
}

// locate returns the lines on each side of v, and the weight of the second.
// Beyond the outermost line both are that one.
func (a *axis) locate(v float64) (lines [2]int, weight float64, inside bool) {
	slack := 1e-9*(a.hi-a.lo) + 0x1p-48*max(-a.lo, a.hi)
	if !(v >= a.lo-slack && v <= a.hi+slack) {
		return lines, 0, false
	}
	above, _ := slices.BinarySearch(a.lines, v)
	lines = [2]int{max(above-1, 0), min(above, len(a.lines)-1)}
	if lines[0] != lines[1] {
		weight = (v - a.lines[lines[0]]) / (a.lines[lines[1]] - a.lines[lines[0]])
	}
	return lines, weight, true
}

// at interpolates bilinearly. A point belongs to the nearest crossing, and is
// missing only if that is; other missing crossings give their weight to the rest.
func (l *lattice) at(p mesh.Point) (float64, bool) {
	const nearest = 0.5 - 1e-6 // so that the rim of a cell belongs to it
	columns, right, insideX := l.x.locate(p.X)
	rows, up, insideY := l.y.locate(p.Y)
	if !insideX || !insideY {
		return 0, false
	}
	sum, total, measured := 0.0, 0.0, false
	for j, wy := range [2]float64{1 - up, up} {
		for i, wx := range [2]float64{1 - right, right} {
			if value := l.values[rows[j]*len(l.x.lines)+columns[i]]; !math.IsNaN(value) {
				sum, total = sum+wx*wy*value, total+wx*wy
				measured = measured || wx >= nearest && wy >= nearest
			}
		}
	}
	if !measured {
		return math.NaN(), true
	}
	return sum / total, true
}

func (l *lattice) surface() *Surface {
	return &Surface{lo: mesh.Point{X: l.x.lo, Y: l.y.lo}, hi: mesh.Point{X: l.x.hi, Y: l.y.hi}, value: l.at}
}
