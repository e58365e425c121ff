package linsolve

import (
	"context"
	"math"

	"github.com/obstacle/obstacle/sparse"
)

const (
	// MaxDense is the largest system that is factored as a dense one.
	MaxDense = 120
	// quickSteps is how many plain Krylov steps a large system gets before its factors are even sized.
	quickSteps = 60
	// maxKrylovSteps bounds a solve whose factors are too large.
	maxKrylovSteps = 5000
)

// Family makes the systems of the principal submatrices of one square matrix,
// which share an elimination order.
type Family struct {
	m     *sparse.Matrix
	order []int32
	hard  bool // plain Krylov steps have failed on a member
}

// NewFamily returns the family of m.
func NewFamily(m *sparse.Matrix) *Family { return &Family{m: m} }

// System is a linear system, factored when that is first needed.
type System struct {
	family *Family
	local  []int32   // the place here of each index of the family, or -1
	scale  []float64 // of rows and columns, where a large shift needs it
	a      *sparse.Matrix
	dense  *Dense
	factor *factor
}

// System returns the system with the rows and columns that keep marks (all, if
// it is nil), and with the finite numbers shift, if any, added to the diagonal.
func (f *Family) System(keep []bool, shift []float64) *System {
	n, _ := f.m.Dims()
	s := &System{family: f, local: make([]int32, n), scale: Filled(n, 1)}
	size := 0
	for i := range n {
		if s.local[i] = -1; keep == nil || keep[i] {
			s.local[i] = int32(size)
			size++
		}
		if shift != nil && shift[i] > 1 {
			s.scale[i] = 1 / math.Sqrt(shift[i])
		}
	}
	s.a = s.submatrix(size, shift)
	if size <= MaxDense {
		s.dense = NewDense(size, Full(s.a))
	}
	return s
}

func (s *System) submatrix(size int, shift []float64) *sparse.Matrix {
	room := size
	for i, here := range s.local {
		if col, _ := s.family.m.Row(i); here >= 0 {
			room += len(col)
		}
	}
	start, cols, vals := make([]int32, 1, size+1), make([]int32, 0, room), make([]float64, 0, room)
	for i, here := range s.local {
		if here < 0 {
			continue
		}
		diagonal := s.family.m.At(i, i)
		if shift != nil {
			diagonal = (diagonal + shift[i]) * s.scale[i] * s.scale[i]
		}
		col, val := s.family.m.Row(i)
		placed := false
		for k, j := range col {
			if int(j) >= i && !placed {
				cols, vals, placed = append(cols, here), append(vals, diagonal), true
			}
			if int(j) != i && s.local[j] >= 0 {
				cols, vals = append(cols, s.local[j]), append(vals, val[k]*(s.scale[i]*s.scale[j]))
			}
		}
		if !placed {
			cols, vals = append(cols, here), append(vals, diagonal)
		}
		start = append(start, int32(len(cols)))
	}
	a, err := sparse.New(size, size, start, cols, vals)
	if err != nil { // an overflow: the zero matrix gives the zero correction
		a, _ = sparse.FromEntries(size, size, nil)
	}
	return a
}

// Full returns all the entries of a square matrix, by rows.
func Full(a *sparse.Matrix) []float64 {
	n, _ := a.Dims()
	full := make([]float64, n*n)
	for i := range n {
		col, val := a.Row(i)
		for k, j := range col {
			full[i*n+int(j)] = val[k]
		}
	}
	return full
}

// Solve replaces b, a vector of the whole family, by the solution, which is zero
// outside the system. It may stop once the residual's Euclidean norm is below
// goal. The only error is that of ctx.
func (s *System) Solve(ctx context.Context, b []float64, goal float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	size, _ := s.a.Dims()
	x := make([]float64, size)
	for i, here := range s.local {
		if here >= 0 {
			x[here] = b[i] * s.scale[i]
		}
	}
	if s.dense != nil {
		s.dense.Solve(x)
	} else {
		rhs := x
		x = make([]float64, size)
		if err := s.iterate(ctx, x, rhs, goal); err != nil {
			return err
		}
	}
	for i, here := range s.local {
		if b[i] = 0; here >= 0 {
			b[i] = x[here] * s.scale[i]
		}
	}
	return ctx.Err()
}

// iterate spends on plain Krylov steps about what the factors would cost, and then makes those.
func (s *System) iterate(ctx context.Context, x, b []float64, goal float64) error {
	if s.factor == nil || s.factor.d == nil {
		if done, err := s.tryPlain(ctx, x, b, goal); done || err != nil {
			return err
		}
		// The shift keeps pivots away from zero, and GMRES takes its effect out again.
		shift := 1e-8
		if s.factor.sides[0] == s.factor.sides[1] {
			shift = 1e-11
		}
		if _, err := s.factor.compute(ctx, shift, false); err != nil {
			return err
		}
		clear(x)
	}
	gmres(ctx, s.a, s.factor.solve, x, b, goal, 2*restart)
	return nil
}

// tryPlain reports whether x is as good as it will get. If not, the factors are sized and affordable.
func (s *System) tryPlain(ctx context.Context, x, b []float64, goal float64) (done bool, err error) {
	_, _, val := s.a.CSR()
	method, stepWork := krylov(gmres), len(val)+restart*len(b)
	if s.a.IsSymmetric() {
		method, stepWork = conjugateGradients, len(val)+6*len(b)
	}
	inverse := Diagonal(s.a)
	for i, d := range inverse {
		inverse[i] = 1 / max(math.Abs(d), 0.25)
	}
	jacobi := func(v []float64) {
		for i := range v {
			v[i] *= inverse[i]
		}
	}
	if !s.family.hard && method(ctx, s.a, jacobi, x, b, goal, quickSteps) {
		return true, nil
	}
	if err := s.size(ctx); err != nil {
		return false, err
	}
	tooLarge := math.IsInf(s.factor.work, 1)
	if steps := int(min(s.factor.work/float64(stepWork), maxKrylovSteps)); tooLarge || !s.family.hard && steps > quickSteps {
		clear(x)
		done = method(ctx, s.a, jacobi, x, b, goal, steps)
	}
	s.family.hard = !done
	return done || tooLarge, nil
}

func (s *System) size(ctx context.Context) (err error) {
	if s.factor != nil {
		return nil
	}
	if s.family.order == nil {
		if s.family.order, err = dissect(ctx, s.family.m); err != nil {
			return err
		}
	}
	var order []int32
	for _, i := range s.family.order {
		if s.local[i] >= 0 {
			order = append(order, s.local[i])
		}
	}
	s.factor, err = analyse(ctx, s.a, order)
	return err
}
