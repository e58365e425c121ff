package schwarz

import (
	"math"

	"github.com/obstacle/obstacle/internal/bulk"
	"github.com/obstacle/obstacle/ncp"
)

// Rounding normally limits the width to a few 1e-15 times the number of unknowns.
// A stiff region held only by soft surroundings multiplies that by the contrast:
// one unit in the last place of x is then a large force. Taking the iterate as a
// new origin, and iterating on the small remainder, removes that limit.

// usualFloor, times the number of unknowns and max|x|, is a width that needs no such help.
const usualFloor = 4e-15

// recentre makes the present iterate the origin, if that is called for, and reports whether it did.
func (m *multilevel) recentre() bool {
	usual := usualFloor * float64(m.n)
	if m.origin != nil || m.Tol < usual && m.box.width < 100*usual*m.box.size {
		return false
	}
	p, run := m.problem, m.at.run
	m.origin = append([]float64(nil), run.X...)
	shifted := &ncp.Problem{M: p.M, Q: bulk.Make[float64](m.n), Lower: m.fromOrigin(p.Lower), Upper: m.fromOrigin(p.Upper)}
	m.each(func(lo, hi int) {
		for i := lo; i < hi; i++ {
			shifted.Q[i] = preciseRow(p, i, m.origin)
		}
	})
	if p.Term != nil {
		shifted.Term = shiftedTerm{p.Term, m.origin}
	}
	m.box.Sub, m.box.Super = m.fromOrigin(m.box.Sub), m.fromOrigin(m.box.Super)
	m.at = problemAt{Problem: shifted, run: run, offset: run.Progress().Size}
	run.Reset(engineProblem(shifted), bulk.Make[float64](m.n))
	run.Resume()
	m.box.measure(&m.at)
	return true
}

func (m *multilevel) fromOrigin(x []float64) []float64 {
	if x == nil {
		return nil
	}
	rest := make([]float64, len(x))
	for i := range x {
		rest[i] = x[i] - m.origin[i]
	}
	return rest
}

// preciseRow returns row i of Mx + Q as if computed in twice the precision.
func preciseRow(p *ncp.Problem, i int, x []float64) float64 {
	col, val := p.M.Row(i)
	sum, lost := p.Q[i], 0.0
	for k, j := range col {
		product := float64(val[k] * x[j])
		next := sum + product
		lost += math.FMA(val[k], x[j], -product) + sumError(sum, product, next)
		sum = next
	}
	return sum + lost
}

// sumError returns a + b - sum exactly, where sum is a + b rounded.
func sumError(a, b, sum float64) float64 {
	if math.Abs(a) < math.Abs(b) {
		a, b = b, a
	}
	return b - (sum - a)
}

// shiftedTerm is g(origin + x). Its embedded Enclose is never called.
type shiftedTerm struct {
	ncp.Term
	origin []float64
}

func (t shiftedTerm) Eval(rows []int32, x, value, slope []float64) {
	whole := make([]float64, len(x))
	for k, i := range rows {
		whole[k] = t.origin[i] + x[k]
	}
	t.Term.Eval(rows, whole, value, slope)
}

// iterate returns the present approximation to the original problem.
func (m *multilevel) iterate() []float64 {
	if m.origin == nil {
		return m.at.run.X
	}
	for i, rest := range m.at.run.X {
		m.result.X[i] = clip(m.problem, i, m.origin[i]+rest)
	}
	return m.result.X
}

// publish gives the result the present bracket, rounded outward if there is an origin.
func (m *multilevel) publish() {
	r := &m.result
	if m.origin == nil {
		r.Bracket, r.Width = m.box.Bracket, m.box.width
		return
	}
	if r.Sub == nil {
		r.Sub, r.Super = bulk.Make[float64](m.n), bulk.Make[float64](m.n)
	}
	r.Width = 0
	for i, origin := range m.origin {
		r.Sub[i] = clip(m.problem, i, sumTowards(below, origin, m.box.Sub[i]))
		r.Super[i] = clip(m.problem, i, sumTowards(above, origin, m.box.Super[i]))
		r.Width = max(r.Width, r.Super[i]-r.Sub[i])
	}
}

func sumTowards(d side, a, b float64) float64 {
	sum := a + b
	if float64(d)*sumError(a, b, sum) > 0 {
		return math.Nextafter(sum, math.Inf(int(d)))
	}
	return sum
}
