//go:build !amd64 || purego

package multigrid

func relax(s *system, rows []int32) { relaxPortable(s, rows) }

func multiply(a *csr, dst, x, add []float64, lo, hi int) { multiplyPortable(a, dst, x, add, lo, hi) }
