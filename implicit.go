package obstacle

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/interval"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

// Implicit is an obstacle that depends on the solution: on u at the same point, or
// on its least, greatest or mean value over the domain. [ImplicitFunc] makes one of
// a plain function. Only [Solve] can take one. It never calls Sample, and package
// fem calls nothing else.
type Implicit interface {
	fem.Field
	// Enclose sets out[k] to bounds on the obstacle at at[k] and time t, rounding
	// included, for all values in u[k], uMin, uMax and uMean. Where it may be undefined
	// or discontinuous, the bounds are NaN. It keeps no slice, and may be called concurrently.
	Enclose(at []mesh.Point, t float64, u []ncp.Interval, uMin, uMax, uMean ncp.Interval, out []ncp.Interval) error
}

// ImplicitFunc is an [Implicit] obstacle. The range of a plain function can only
// be sampled, so its bracket is an estimate and is never certified.
type ImplicitFunc func(x, y, t, u, uMin, uMax, uMean float64) float64

// Sample implements [fem.Field]. It returns an error, since there is no value without a solution.
func (ImplicitFunc) Sample([]mesh.Point, float64, []float64) error {
	return errors.New("it depends on the solution, so it needs obstacle.Solve")
}

// Enclose implements [Implicit], from the ends of the intervals.
func (f ImplicitFunc) Enclose(at []mesh.Point, t float64, u []ncp.Interval, uMin, uMax, uMean ncp.Interval, out []ncp.Interval) error {
	for k, p := range at {
		box := [4]ncp.Interval{u[k], uMin, uMax, uMean}
		out[k] = ncp.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
		for corner := range 1 << len(box) {
			var v [len(box)]float64
			repeated := false
			for axis, side := range box {
				if v[axis] = side.Lo; corner>>axis&1 != 0 {
					v[axis], repeated = side.Hi, repeated || side.Lo == side.Hi
				}
			}
			if !repeated {
				value := f(p.X, p.Y, t, v[0], v[1], v[2], v[3])
				out[k] = ncp.Interval{Lo: min(out[k].Lo, value), Hi: max(out[k].Hi, value)}
			}
		}
	}
	return nil
}

// given is what the implicit obstacles of a problem are told of the solution.
// Through it they look to package fem like obstacles that change with time.
type given struct {
	node map[mesh.Point]int32
	// twins pairs each node with an earlier one at the same place, as on a slit.
	twins [][2]int32
	// share is each node's part of the area, taken as exact like any other data.
	share []float64
	// sampled says that some obstacle's range is not proved.
	sampled bool

	// u is by node. While end is nil the obstacles are lifted.
	u                 []ncp.Interval
	uMin, uMax, uMean ncp.Interval
	end               func(ncp.Interval) float64
}

// freeze returns the equation with its implicit obstacles tied to a given, which is nil if there is none.
func freeze(equation fem.Problem) (*fem.Problem, *given) {
	var g *given
	tie := func(field *fem.Field, none float64) {
		obstacle, ok := (*field).(Implicit)
		switch {
		case !ok:
			return
		case absent(obstacle):
			*field = nil
			return
		case g == nil:
			g = new(given)
		}
		_, plain := obstacle.(ImplicitFunc)
		*field, g.sampled = frozen{g, obstacle, none}, g.sampled || plain
	}
	tie(&equation.Lower, math.Inf(-1))
	tie(&equation.Upper, math.Inf(1))
	equation.Boundaries = slices.Clone(equation.Boundaries)
	for k := range equation.Boundaries {
		tie(&equation.Boundaries[k].Lower, math.Inf(-1))
		tie(&equation.Boundaries[k].Upper, math.Inf(1))
	}
	return &equation, g
}

// index readies g for the nodes of a mesh.
func (g *given) index(ctx context.Context, m *mesh.Mesh) error {
	points := m.Points()
	g.node, g.share, g.u = make(map[mesh.Point]int32, len(points)), nodalAreas(m), make([]ncp.Interval, len(points))
	for node, p := range points {
		if node%grain == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if first, seen := g.node[p]; seen {
			g.twins = append(g.twins, [2]int32{first, int32(node)})
		} else {
			g.node[p] = int32(node)
		}
	}
	floats.Scale(1/floats.SumCompensated(g.share), g.share)
	return nil
}

// lift takes the implicit obstacles away. A nil given has none.
func (g *given) lift() {
	if g != nil {
		g.end = nil
	}
}

// set puts the solution between the nodal fields sub and super.
func (g *given) set(sub, super []float64) {
	g.uMin = ncp.Interval{Lo: slices.Min(sub), Hi: slices.Min(super)}
	g.uMax = ncp.Interval{Lo: slices.Max(sub), Hi: slices.Max(super)}
	const short = 512 // the rounding of a sum grows with its length
	g.uMean = ncp.Interval(parallel.Reduce(0, len(sub), short, interval.Point(0), func(_, lo, hi int) (sum interval.Interval) {
		for node := lo; node < hi; node++ {
			g.u[node] = ncp.Interval{Lo: sub[node], Hi: super[node]}
			sum = sum.Add(interval.Interval(g.u[node]).Scale(g.share[node]))
		}
		return sum
	}, interval.Interval.Add))
	for _, twin := range g.twins {
		g.u[twin[0]] = ncp.Interval(interval.Interval(g.u[twin[0]]).Hull(interval.Interval(g.u[twin[1]])))
	}
}

func lowEnd(a ncp.Interval) float64  { return a.Lo }
func highEnd(a ncp.Interval) float64 { return a.Hi }
func middle(a ncp.Interval) float64  { return a.Lo/2 + a.Hi/2 }

// frozen is an implicit obstacle for the given solution.
type frozen struct {
	*given
	obstacle Implicit
	none     float64
}

// Sample implements [fem.Field], at nodes.
func (f frozen) Sample(at []mesh.Point, t float64, out []float64) error {
	if f.end == nil {
		return fem.Constant(f.none).Sample(at, t, out)
	}
	u, ranges := make([]ncp.Interval, len(at)), make([]ncp.Interval, len(at))
	for k, p := range at {
		node, ok := f.node[p]
		if u[k] = f.u[node]; !ok { // between nodes, u is between its extremes
			u[k] = ncp.Interval{Lo: f.uMin.Lo, Hi: f.uMax.Hi}
		}
	}
	if err := f.obstacle.Enclose(at, t, u, f.uMin, f.uMax, f.uMean, ranges); err != nil {
		return err
	}
	for k, r := range ranges {
		if out[k] = f.end(r); !(r.Lo <= r.Hi) {
			out[k] = math.NaN()
		}
	}
	return nil
}
