package linsolve

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/obstacle/obstacle/sparse"
)

// krylov improves x, from zero, until |b - ax| <= goal or the steps run out, and reports which.
type krylov func(ctx context.Context, a *sparse.Matrix, precondition func([]float64), x, b []float64, goal float64, steps int) bool

// conjugateGradients is a krylov for symmetric matrices. It gives up on one that is not definite.
func conjugateGradients(ctx context.Context, a *sparse.Matrix, precondition func([]float64), x, b []float64, goal float64, steps int) bool {
	r, z := slices.Clone(b), make([]float64, len(b))
	p, ap := make([]float64, len(b)), make([]float64, len(b))
	for previous := 1.0; Norm(r) > goal; steps-- {
		copy(z, r)
		precondition(z)
		rz := Dot(r, z)
		floats.AddScaledTo(p, z, rz/previous, p)
		a.MulVec(ap, p)
		curvature := Dot(p, ap)
		if steps == 0 || !(curvature > rankTolerance*Dot(p, p)) || ctx.Err() != nil {
			return false
		}
		floats.AddScaled(x, rz/curvature, p)
		floats.AddScaled(r, -rz/curvature, ap)
		previous = rz
	}
	return true
}

const restart = 30

// gmres is the restarted krylov of Saad and Schultz (1986), preconditioned on the right.
func gmres(ctx context.Context, a *sparse.Matrix, precondition func([]float64), x, b []float64, goal float64, steps int) bool {
	r, norm := slices.Clone(b), Norm(b)
	for ; norm > goal && steps > 0 && ctx.Err() == nil; steps -= restart {
		trial := gmresCycle(ctx, a, precondition, r, norm, goal)
		floats.Add(trial, x)
		a.MulVec(r, trial)
		floats.SubTo(r, b, r)
		previous := norm
		if norm = Norm(r); !(norm < previous) {
			return false
		}
		if copy(x, trial); norm > 0.99*previous {
			break
		}
	}
	return norm <= goal
}

// gmresCycle returns the correction for the residual r, which it overwrites.
func gmresCycle(ctx context.Context, a *sparse.Matrix, precondition func([]float64), r []float64, norm, goal float64) []float64 {
	var (
		basis, directions, columns [][]float64
		cos, sin                   []float64
	)
	rhs, next := []float64{norm}, r
	for k := 0; k < restart && math.Abs(rhs[k]) > goal && norm > 0 && ctx.Err() == nil; k++ {
		floats.Scale(1/norm, next)
		basis = append(basis, next)
		z := slices.Clone(next)
		precondition(z)
		next = make([]float64, len(r))
		a.MulVec(next, z)
		h := make([]float64, k+1)
		for i, v := range basis {
			h[i] = Dot(next, v)
			floats.AddScaled(next, -h[i], v)
		}
		norm = Norm(next)
		for i := range k {
			h[i], h[i+1] = cos[i]*h[i]+sin[i]*h[i+1], cos[i]*h[i+1]-sin[i]*h[i]
		}
		length := math.Hypot(h[k], norm)
		if !(length > rankTolerance) {
			break
		}
		cos, sin = append(cos, h[k]/length), append(sin, norm/length)
		h[k] = length
		rhs = append(rhs[:k], cos[k]*rhs[k], -sin[k]*rhs[k])
		directions, columns = append(directions, z), append(columns, h)
	}
	correction := make([]float64, len(r))
	for k, h := range slices.Backward(columns) {
		weight := rhs[k] / h[k]
		floats.AddScaled(rhs[:k], -weight, h[:k])
		floats.AddScaled(correction, weight, directions[k])
	}
	return correction
}

const lanczosSteps = 80

// Spectrum estimates, from within, the least and greatest eigenvalues of a
// symmetric matrix by the Lanczos process. If ctx ends, they mean nothing.
func Spectrum(ctx context.Context, a *sparse.Matrix) (least, greatest float64) {
	n, _ := a.Dims()
	v, previous, next := make([]float64, n), make([]float64, n), make([]float64, n)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range v {
		v[i] = 0.5 + random.Float64() // positive, like the slowest mode of an M-matrix
	}
	floats.Scale(1/Norm(v), v)
	t := mat.NewSymDense(min(lanczosSteps, 2*n+1), nil)
	steps := 0
	for beta := 0.0; steps < t.SymmetricDim(); {
		a.MulVec(next, v)
		size := Norm(next)
		floats.AddScaled(next, -beta, previous)
		alpha := Dot(next, v)
		floats.AddScaled(next, -alpha, v)
		if t.SetSym(steps, steps, alpha); steps > 0 {
			t.SetSym(steps-1, steps, beta)
		}
		steps++
		if beta = Norm(next); !(beta > 1e-12*size) || ctx.Err() != nil {
			break
		}
		floats.Scale(1/beta, next)
		previous, v, next = v, next, previous
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(t.SliceSym(0, steps), false) {
		return 0, 0
	}
	values := eigen.Values(nil)
	return values[0], values[steps-1]
}
