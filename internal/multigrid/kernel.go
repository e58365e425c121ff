package multigrid

// system is what one projected Gauss-Seidel pass works on: (A + shift)x + q
// between lower and upper. Of these, shift, lower and upper may be nil.
type system struct {
	a                      csr
	inverse                []float64 // of the diagonal, shift included; 0 leaves a row alone
	q, shift, lower, upper []float64
	x                      []float64
}

// relaxPortable solves each of the rows in turn for its own unknown, within its bounds.
func relaxPortable(s *system, rows []int32) {
	x := s.x
	for _, i := range rows {
		f := s.q[i] + s.a.dot(i, x)
		if s.shift != nil {
			f += s.shift[i] * x[i]
		}
		x[i] = clip(x[i]-s.inverse[i]*f, s.lower, s.upper, int(i))
	}
}

// multiplyPortable sets dst[i] to row i of a times x, plus add[i] unless add is nil, for lo <= i < hi.
func multiplyPortable(a *csr, dst, x, add []float64, lo, hi int) {
	for i := lo; i < hi; i++ {
		sum := a.dot(int32(i), x)
		if add != nil {
			sum += add[i]
		}
		dst[i] = sum
	}
}

// clip returns the point nearest to x within the bounds of row i.
func clip(x float64, lower, upper []float64, i int) float64 {
	if lower != nil && x < lower[i] {
		return lower[i]
	}
	if upper != nil && x > upper[i] {
		return upper[i]
	}
	return x
}

// residual sets dst to (A + shift)x + q on the rows from lo to hi.
func (s *system) residual(dst []float64, lo, hi int) {
	multiply(&s.a, dst, s.x, s.q, lo, hi)
	if s.shift != nil {
		for i := lo; i < hi; i++ {
			dst[i] += s.shift[i] * s.x[i]
		}
	}
}
