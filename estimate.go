package obstacle

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/mesh"
)

// The mesh error is estimated by Richardson's method. If each doubling of the mesh
// size multiplies the error e by r, a solution k levels down differs by (r^k - 1)e.
// A time step is doubled along with the mesh size, so its error counts too.

const (
	// Below smallWork, in nodes times steps, coarser levels are too crude and a finer one
	// is cheap. Up to modestMesh nodes a finer one is used if there is no coarser.
	// An adapted mesh took longer to make than a finer one takes to solve, and gets more.
	smallWork, modestMesh, adaptedMesh = 5_000, 50_000, 250_000
	// Above largeMesh the first coarser level is skipped, which cuts the cost from 1/3 to 1/12.
	largeMesh = 100_000
	// The range of r: from order 1/2, at the tip of a slit, to order 2.
	leastRatio, fullRatio = math.Sqrt2, 4
)

// meshError returns the estimate for s, or NaN if it cannot be had cheaply.
func (j *job) meshError(ctx context.Context, s *mesh.Solution) float64 {
	j.tell(Progress{Event: Estimating})
	defer stopwatch(&j.elapsed.Estimate)()
	nodes, levels := len(s.U), 0
	for m := s.Mesh.Coarser(); m != nil; m = m.Coarser() {
		levels++
	}
	k := 1
	switch {
	case nodes <= smallWork/max(j.steps, 1) || levels < 2 && (nodes <= modestMesh || j.settings.Adapt > 0 && nodes <= adaptedMesh):
		return j.errorFromFiner(ctx, s)
	case nodes > largeMesh && levels > 2:
		k = 2
	}
	if j.steps > 0 && j.steps < 2<<k && levels > 0 { // too few steps to halve at each level
		return j.errorFromCoarser(ctx, s, k, false) + j.errorOfSteps(ctx, s.Mesh.Coarser())
	}
	return j.errorFromCoarser(ctx, s, k, j.steps > 0)
}

// errorOfSteps estimates that of the time steps alone, from twice as many.
func (j *job) errorOfSteps(ctx context.Context, m *mesh.Mesh) float64 {
	base, other := j.solveRoughly(ctx, m, j.steps), j.solveRoughly(ctx, m, 2*j.steps)
	if base == nil || other == nil {
		return math.NaN()
	}
	difference, _ := farthest(base.U, other.U)
	return 2 * difference
}

// errorFromFiner compares with the mesh split once. That is dear, so an evolving problem
// makes the comparison in fewer steps, and finds the error of its steps apart.
func (j *job) errorFromFiner(ctx context.Context, s *mesh.Solution) float64 {
	const r = 3 // any r in range gives much the same
	finer, err := s.Mesh.Refine(ctx, 1, &j.settings.Mesh)
	if err != nil {
		return math.NaN()
	}
	few := max(j.steps/8, min(j.steps, 8))
	base, other := s, j.solveRoughly(ctx, finer, few)
	if few < j.steps {
		base = j.solveRoughly(ctx, s.Mesh, few)
	}
	if base == nil || other == nil {
		return math.NaN()
	}
	e := atKeptNodes(finer, other.U)
	floats.SubTo(e, base.U, e)
	floats.Scale(r/(r-1.0), e)
	if j.steps > 0 {
		steps := (j.steps + 1) / 2
		if j.steps <= 8 {
			steps = 2 * j.steps
		}
		if other = j.solveRoughly(ctx, s.Mesh, steps); other == nil {
			return math.NaN()
		}
		floats.Sub(other.U, s.U)
		floats.AddScaled(e, float64(steps)/float64(j.steps-steps), other.U)
	}
	return maxNorm(e)
}

// errorFromCoarser compares s with the solutions k and k+1 levels down, whose time steps may be longer too.
func (j *job) errorFromCoarser(ctx context.Context, s *mesh.Solution, k int, longerSteps bool) float64 {
	var differences []float64
	atFreeBoundary := false
	m, u, steps := s.Mesh, s.U, j.steps
	for level := 1; level <= k+1 && m.Coarser() != nil; level++ {
		if longerSteps {
			steps = (steps + 1) / 2
		}
		if m, u = m.Coarser(), atKeptNodes(m, u); level < k {
			continue
		}
		other := j.solveRoughly(ctx, m, steps)
		if other == nil {
			break
		}
		difference, node := farthest(u, other.U)
		differences = append(differences, difference)
		atFreeBoundary = atFreeBoundary || nearFreeBoundary(other, node)
	}
	at := func(level int, r float64) float64 { return math.Pow(r, float64(level)) - 1 }
	switch len(differences) {
	case 0:
		return math.NaN()
	case 1:
		return differences[0] / at(k, 3)
	}
	// At a free boundary the order is 2, but the error jumps about with the way that the
	// mesh happens to meet it, and two differences would mislead. Elsewhere they tell r.
	r := float64(fullRatio)
	if !atFreeBoundary || longerSteps {
		for r > leastRatio && at(k+1, r)*differences[0] > at(k, r)*differences[1] {
			r *= 0.99
		}
	}
	// Time steps have the order 1, but a front that drift has smeared gains less.
	if longerSteps && absent(j.Equation.Velocity[0]) && absent(j.Equation.Velocity[1]) {
		r = max(r, 2)
	}
	return math.Sqrt(differences[0]/at(k, r)) * math.Sqrt(differences[1]/at(k+1, r))
}

// solveRoughly returns the solution on a mesh, in so many time steps, or nil.
func (j *job) solveRoughly(ctx context.Context, m *mesh.Mesh, steps int) *mesh.Solution {
	const finest = 1e-10
	settings := Settings{Tol: min(max(j.settings.Tol, finest), DefaultTol), Threads: j.settings.Threads}
	r, err := (&job{Problem: j.Problem, settings: settings, steps: steps, rough: true}).solveOn(ctx, m)
	if err != nil {
		return nil
	}
	return r.Solution
}

// atKeptNodes returns a nodal field of m at the nodes of the coarser mesh.
func atKeptNodes(m *mesh.Mesh, nodal []float64) []float64 {
	kept := make([]float64, 0, len(nodal)/3)
	for node, pair := range m.Parents() {
		if pair[0] == pair[1] {
			kept = append(kept, nodal[node])
		}
	}
	return kept
}

// farthest returns the largest difference of a and b, and where it is.
func farthest(a, b []float64) (difference float64, node int32) {
	for i := range a {
		if d := math.Abs(a[i] - b[i]); d > difference {
			difference, node = d, int32(i)
		}
	}
	return difference, node
}

// nearFreeBoundary reports whether some nodes within two edges of a node are in contact, and some not.
func nearFreeBoundary(s *mesh.Solution, node int32) bool {
	const layers = 2
	layer := make([]int8, len(s.U)) // 1 + the number of edges from node, or 0 if further
	layer[node] = 1
	mixed := false
	for k := int8(1); k <= layers; k++ {
		for _, t := range s.Mesh.Triangles() {
			if layer[t[0]] != k && layer[t[1]] != k && layer[t[2]] != k {
				continue
			}
			for _, other := range t {
				if layer[other] == 0 {
					layer[other], mixed = k+1, mixed || s.Contact[other] != s.Contact[node]
				}
			}
		}
	}
	return mixed
}
