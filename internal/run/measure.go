package run

import (
	"context"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/internal/formula"
	"github.com/obstacle/obstacle/internal/parallel"
	"github.com/obstacle/obstacle/internal/problemfile"
	"github.com/obstacle/obstacle/mesh"
)

const measureGrain = 8192

// A placed formula remembers where it was written.
type placed struct {
	*formula.Formula
	problemfile.Named
}

// gauges are what the user asked to be measured: integrals, and the distance from the exact solution.
type gauges struct {
	integrals []placed
	exact     placed // its formula may be nil
}

func (s *scope) gauges(file *problemfile.File) *gauges {
	g, variables := &gauges{}, dataVariables(file)
	g.exact = placed{s.formula(file.Equation.Exact, variables), problemfile.Named{Value: file.Equation.Exact}}
	for _, integral := range file.Report.Integrals {
		g.integrals = append(g.integrals, placed{s.formula(integral.Value, variables|formula.Solution), integral})
	}
	return g
}

// check refuses, before the solve, a formula that is undefined whatever the
// solution. Of a large mesh it tries a sample of the nodes.
func (g *gauges) check(m *mesh.Mesh, evolution *timePlan) error {
	t := 0.0
	if evolution != nil {
		t = evolution.End
	}
	const most = 4096
	var sample []mesh.Point
	for i, points := 0, m.Points(); i < len(points); i += 1 + len(points)/most {
		sample = append(sample, points[i])
	}
	for _, f := range append([]placed{g.exact}, g.integrals...) {
		if f.Formula != nil && f.Uses()&formula.Solution == 0 {
			if err := f.eval(formula.Inputs{At: sample, Distances: m.Distances, T: t}, make([]float64, len(sample))); err != nil {
				return err
			}
		}
	}
	return nil
}

// eval fails where the formula is not finite.
func (f placed) eval(in formula.Inputs, out []float64) error {
	if err := f.Eval(in, out); err != nil {
		return err
	}
	for k, x := range out {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return f.Errorf("the formula gives %g at %v", x, in.At[k])
		}
	}
	return nil
}

func inputs(s *mesh.Solution, lo, hi int) formula.Inputs {
	return formula.Inputs{At: s.Mesh.Points()[lo:hi], Distances: s.Mesh.Distances, T: s.Time, U: s.U[lo:hi]}
}

// measure takes the range, the integrals and the error. A figure that is
// undefined is left out with a warning, since the solution is still worth having.
func (g *gauges) measure(ctx context.Context, system *fem.System, s *mesh.Solution) (m Measures, warnings []string) {
	least, most := extremes(s.U)
	m.Min, m.Max, m.Integral = finite(least), finite(most), finite(system.Integral(s.U))
	leaveOut := func(err error) {
		warnings = append(warnings, fmt.Sprintf("%v, so the result is left out", err))
	}
	var nodal []float64
	if len(g.integrals) > 0 {
		m.Integrals, nodal = map[string]float64{}, bulk.Make[float64](len(s.U))
	}
	for _, f := range g.integrals {
		err := parallel.Try(ctx, 0, len(s.U), measureGrain, func(_, lo, hi int) error {
			in := inputs(s, lo, hi)
			in.UMin, in.UMax, in.UMean = least, most, orNaN(m.Integral)/s.Mesh.Quality().Area
			return f.eval(in, nodal[lo:hi])
		})
		if err != nil {
			leaveOut(err)
		} else if total := finite(system.Integral(nodal)); total != nil {
			m.Integrals[f.Name] = *total
		} else {
			leaveOut(f.Errorf("the integral overflows"))
		}
	}
	if g.exact.Formula != nil {
		var err error
		if m.ErrorMax, err = g.distanceFromExact(ctx, s); err != nil {
			leaveOut(err)
		}
	}
	return m, warnings
}

func extremes(u []float64) (least, most float64) {
	empty := [2]float64{math.Inf(1), math.Inf(-1)}
	all := parallel.Reduce(0, len(u), 8*measureGrain, empty, func(_, lo, hi int) [2]float64 {
		least, most := empty[0], empty[1]
		for _, x := range u[lo:hi] {
			if x < least {
				least = x
			}
			if x > most {
				most = x
			}
		}
		return [2]float64{least, most}
	}, func(a, b [2]float64) [2]float64 { return [2]float64{min(a[0], b[0]), max(a[1], b[1])} })
	return all[0], all[1]
}

func (g *gauges) distanceFromExact(ctx context.Context, s *mesh.Solution) (*float64, error) {
	buffers := make([]float64, parallel.Workers(0)*measureGrain)
	worst := make([]float64, parallel.Chunks(len(s.U), measureGrain))
	err := parallel.Try(ctx, 0, len(s.U), measureGrain, func(worker, lo, hi int) error {
		exact := buffers[worker*measureGrain:][:hi-lo]
		err := g.exact.eval(inputs(s, lo, hi), exact)
		distance := 0.0
		for k, u := range s.U[lo:hi] {
			if d := math.Abs(u - exact[k]); d > distance {
				distance = d
			}
		}
		worst[lo/measureGrain] = distance
		return err
	})
	if err != nil {
		return nil, err
	}
	_, most := extremes(worst)
	return finite(most), nil
}
