//go:build !purego

package multigrid

// The kernels use SSE2, which every amd64 processor has, and check no bounds:
// package sparse has checked the columns, and the vectors have the matrix's size.

//go:noescape
func relax(s *system, rows []int32)

//go:noescape
func multiply(a *csr, dst, x, add []float64, lo, hi int)
