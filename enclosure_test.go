package obstacle_test

import (
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/obstacle/obstacle"
	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/ncp"
)

var long = flag.Bool("long", false, "run the long trials")

func wide(x float64) *big.Float { return new(big.Float).SetPrec(160).SetFloat64(x) }

// A trial is a tiny random problem, with the source data - cubic*u^3 and the
// lower obstacle data + follow*u_min.
type trial struct {
	explicit      fem.Problem // the data alone
	problem       obstacle.Problem
	cubic, follow float64
}

func newTrial(t *testing.T, r *rand.Rand) *trial {
	unit := math.Pow(10, float64(r.IntN(13)-6))
	wave := func(offset float64) string {
		return fmt.Sprintf("%g*(sin(%g*x + %g*y + %g*t) + %g)", unit, 9*r.Float64(), 9*r.Float64(), 9*r.Float64(), offset)
	}
	source, lower := "20*"+wave(0), "0.2*"+wave(-1.1)
	tr := &trial{explicit: fem.Problem{
		Diffusion: field("1 + x*t"), Velocity: [2]fem.Field{fem.Constant(float64(r.IntN(2)) * 3)},
		Source: field(source), Lower: field(lower), Upper: field("0.2*" + wave(1.1)),
	}}
	tr.problem = obstacle.Problem{Mesh: grid(t, 0, 0, 1, 1, 4, 3), Equation: tr.explicit}
	if r.IntN(3) == 0 {
		tr.cubic = 1 / unit / unit
		tr.problem.Equation.Source = field(fmt.Sprintf("%s - %g*u^3", source, tr.cubic))
	}
	if r.IntN(2) == 0 {
		tr.follow = 0.25
		tr.problem.Equation.Lower = bound(fmt.Sprintf("%s + %g*u_min", lower, tr.follow))
	}
	if tr.follow == 0 || r.IntN(2) == 0 {
		tr.problem.Time = &obstacle.Evolution{Initial: field("0.01*" + wave(0)), End: 0.25, Step: 0.0625}
	}
	return tr
}

// exactStep solves the step from previous, or the steady problem, by projected Gauss-Seidel in 160 bits.
func (tr *trial) exactStep(t *testing.T, at float64, previous []*big.Float) []*big.Float {
	system := must(fem.AssembleAt(t.Context(), tr.problem.Mesh, &tr.explicit, at))
	p, x := system.Problem(), slices.Clone(previous)
	// A nonlinear source is not summed into Q, but weighted and added exactly.
	pull := make([]*big.Float, len(x))
	for i, node := range system.Nodes() {
		var f [1]float64
		must(0, tr.explicit.Source.Sample(tr.problem.Mesh.Points()[node:][:1], at, f[:]))
		if pull[i] = wide(-p.Q[i]); tr.cubic != 0 {
			pull[i].Mul(wide(f[0]), wide(system.Masses()[i]))
		}
	}
	for range 70 {
		for i := range x {
			mass, diagonal, sum := system.Masses()[i], p.M.At(i, i), wide(0).Set(pull[i])
			if tr.problem.Time != nil {
				diagonal += mass / tr.problem.Time.Step
				sum.Add(sum, wide(0).Mul(wide(diagonal-p.M.At(i, i)), previous[i]))
			}
			col, val := p.M.Row(i)
			for k, j := range col {
				if int(j) != i {
					sum.Sub(sum, wide(0).Mul(wide(val[k]), x[j]))
				}
			}
			own, least := wide(0).Mul(x[i], x[i]), slices.MinFunc(append(x, wide(0)), (*big.Float).Cmp)
			own.Mul(own, wide(tr.cubic)).Mul(own, wide(mass)).Add(own, wide(diagonal))
			lower := wide(tr.follow)
			lower.Mul(lower, least).Add(lower, wide(p.Lower[i]))
			x[i] = slices.MaxFunc([]*big.Float{sum.Quo(sum, own), lower}, (*big.Float).Cmp)
			x[i] = slices.MinFunc([]*big.Float{x[i], wide(p.Upper[i])}, (*big.Float).Cmp)
		}
	}
	return x
}

func TestBracketsEncloseTheExactDiscreteSolution(t *testing.T) {
	trials, proved := 40, 0
	if *long {
		trials = 5000
	}
	for seed := range trials {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		tr := newTrial(t, r)
		var shown []*mesh.Solution
		tol := math.Pow(10, -float64(2+r.IntN(15)))
		result, err := obstacle.Solve(t.Context(), &tr.problem, &obstacle.Settings{Tol: tol, SkipEstimate: true, Observer: func(p obstacle.Progress) {
			if p.Event == obstacle.Stepped {
				shown = append(shown, p.Solution())
			}
		}})
		if result == nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if result.Status == ncp.Converged && result.Width > tol*max(-slices.Min(result.Solution.U), slices.Max(result.Solution.U)) {
			t.Errorf("seed %d: converged with a width of %g", seed, result.Width)
		}
		if !result.Certified {
			continue
		}
		proved++
		if tr.problem.Time == nil {
			shown = []*mesh.Solution{result.Solution, result.Solution}
		}
		nodes := result.System.Nodes()
		exact := make([]*big.Float, len(nodes))
		for i, node := range nodes {
			exact[i] = wide(shown[0].U[node])
		}
		for _, s := range shown[1:] {
			exact = tr.exactStep(t, s.Time, exact)
			for i, node := range nodes {
				if wide(s.Sub[node]).Cmp(exact[i]) > 0 || wide(s.Super[node]).Cmp(exact[i]) < 0 || s.U[node] < s.Sub[node] || s.U[node] > s.Super[node] {
					t.Fatalf("seed %d, t = %g: %.25g and %g should be in [%g, %g]", seed, s.Time, exact[i], s.U[node], s.Sub[node], s.Super[node])
				}
			}
		}
	}
	if t.Logf("%d of %d certified", proved, trials); proved < trials*9/10 {
		t.Error("too few to tell")
	}
}
