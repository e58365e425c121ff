package box

import (
	"errors"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/linsolve"
	"github.com/obstacle/obstacle/sparse"
)

// Data asks for x in [Lower, Upper] complementary to F(x) = Mx + Q + g(x).
type Data struct {
	M            *sparse.Matrix
	Q            []float64
	Lower, Upper []float64 // nil for no bound

	// Term, unless nil, computes g and the slope of each g_i in x_i.
	Term func(x, value, slope []float64)
	// Obstacle, unless nil, computes a further lower bound m that depends on x.
	Obstacle func(m, x []float64)
	// Multipliers is how many of the last unknowns are those of linear constraints.
	Multipliers int
}

// Problem is Data after scaling. Its bounds are never nil. It is not safe for concurrent use.
type Problem struct {
	Data
	// The given x is Unit times this one, and this F is Row times the given one.
	Unit, Row []float64

	fixedLower []float64 // Lower without the Obstacle
	origin     []float64 // the point within the bounds that is nearest to 0
	load       float64   // the residual at origin
	noise      []float64 // the rounding of F at origin
	parts      *parts    // nil if one load serves for all rows
	family     *linsolve.Family
}

var errRange = errors.New("the problem's numbers span too wide a range for 64-bit arithmetic")

// New scales d by the given powers of two, and by one more that makes the residual at the origin about 1.
func New(d Data, row, unit []float64) (*Problem, error) {
	m, err := linsolve.Scale(d.M, row, unit)
	if err != nil {
		return nil, errRange
	}
	p := rescale(d, m, row, unit)
	if p.load > 0 {
		factor := PowerOfTwo(p.load)
		row, unit = slices.Clone(row), slices.Clone(unit)
		for i := range unit {
			row[i], unit[i] = row[i]/factor, unit[i]*factor
		}
		p = rescale(d, m, row, unit)
	}
	if !Finite(p.Q) || !Finite(p.origin) || !Finite(row) || !Finite(unit) || slices.Contains(row, 0) || slices.Contains(unit, 0) {
		return nil, errRange
	}
	return p, nil
}

func rescale(d Data, m *sparse.Matrix, row, unit []float64) *Problem {
	n := len(d.Q)
	p := &Problem{Unit: unit, Row: row, family: linsolve.NewFamily(m)}
	p.Data = Data{
		M: m, Q: make([]float64, n), Multipliers: d.Multipliers,
		Lower: p.Scaled(Bound(d.Lower, n, -1)), Upper: p.Scaled(Bound(d.Upper, n, 1)),
	}
	for i, q := range d.Q {
		p.Q[i] = row[i] * q
	}
	if d.Term != nil {
		p.Term = func(x, value, slope []float64) {
			d.Term(p.Given(x), value, slope)
			for i := range x {
				value[i], slope[i] = value[i]*row[i], slope[i]*row[i]*unit[i]
				if slope[i]-slope[i] != 0 {
					slope[i] = 0
				}
			}
		}
	}
	p.origin = p.Clip(make([]float64, n))
	if d.Obstacle != nil {
		p.fixedLower = slices.Clone(p.Lower)
		p.Obstacle = func(m, x []float64) {
			d.Obstacle(m, p.Given(x))
			copy(m, p.Scaled(m))
		}
		p.MoveObstacle(p.origin)
	}
	p.measureOrigin()
	return p
}

// Bound returns bound, or n infinities of the given sign if it is nil.
func Bound(bound []float64, n, sign int) []float64 {
	if bound == nil {
		return linsolve.Filled(n, math.Inf(sign))
	}
	return bound
}

// Finite reports whether every entry of v is finite.
func Finite(v []float64) bool { return linsolve.MaxNorm(v) <= math.MaxFloat64 }

// Scaled returns a given point in the problem's units.
func (p *Problem) Scaled(given []float64) []float64 {
	x := make([]float64, len(given))
	for i := range x {
		x[i] = given[i] / p.Unit[i]
	}
	return x
}

// Given returns x in the units that the problem was given in.
func (p *Problem) Given(x []float64) []float64 {
	given := make([]float64, len(x))
	for i := range x {
		given[i] = x[i] * p.Unit[i]
	}
	return given
}

// Size returns the max norm of x without the multipliers, in the given units.
func (p *Problem) Size(x []float64) float64 {
	size := 0.0
	for i, v := range x[:len(x)-p.Multipliers] {
		size = max(size, math.Abs(v)*p.Unit[i])
	}
	return size
}

// Distance returns the Size of x - y.
func (p *Problem) Distance(x, y []float64) float64 {
	distance := 0.0
	for i, v := range x[:len(x)-p.Multipliers] {
		distance = max(distance, math.Abs(v-y[i])*p.Unit[i])
	}
	return distance
}

// Clip moves x within the bounds, and returns it.
func (p *Problem) Clip(x []float64) []float64 {
	for i := range x {
		x[i] = min(max(x[i], p.Lower[i]), p.Upper[i])
	}
	return x
}

// Origin returns the point within the fixed bounds that is nearest to 0.
func (p *Problem) Origin() []float64 { return slices.Clone(p.origin) }

// MoveObstacle makes Lower that of the point x, though never above Upper.
func (p *Problem) MoveObstacle(x []float64) {
	if p.Obstacle == nil {
		return
	}
	p.Obstacle(p.Lower, x)
	for i, m := range p.Lower {
		p.Lower[i] = min(max(m, p.fixedLower[i]), p.Upper[i])
	}
}
