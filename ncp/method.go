package ncp

import (
	"fmt"
	"slices"
	"strings"
)

// Method is a way to solve a problem. Each has box bounds built in.
type Method int

// The methods from PSOR to Splitting write M = B + C, and in each sweep solve the
// problem that has Bx + Cx' in place of Mx, x' being the iterate before. D and L
// are the diagonal and the strictly lower part of M. Where D is not positive, B
// has a positive number instead.
const (
	// Auto finds the class of M, and tries the methods that suit it in turn.
	Auto Method = iota
	// PSOR is Cryer's projected successive overrelaxation: B = D/omega + L.
	PSOR
	// SSOR is PSOR forwards and then backwards.
	SSOR
	// JOR is projected Jacobi overrelaxation: B = sD/omega, where s bounds the
	// eigenvalues of M/D, so that every omega below 2 suits a symmetric M.
	JOR
	// BlockSOR is the method of Cottle, Golub and Sacher. It solves each block
	// exactly, and overrelaxes as far as omega and the bounds allow.
	BlockSOR
	// BlockJacobi is that of Mangasarian (1990): B is the blocks plus a shift that
	// it finds, and they are solved in parallel, only as well as his error rule asks.
	BlockJacobi
	// Mangasarian is the general scheme
	// x = lambda clip(x' - omega E (F(x') + K(x - x'))) + (1 - lambda) x'.
	Mangasarian
	// Aganagic is that scheme with E = I and K = 0.
	Aganagic
	// Splitting is the inexact method of Luo and Tseng (1992), with B = M plus a
	// shift. It works on any polyhedron.
	Splitting
	// ActiveSet is Newton's method on a guessed contact set. A sweep is a linear solve.
	ActiveSet
	// InteriorPoint is Mehrotra's predictor-corrector method. A sweep is a step.
	InteriorPoint
	// Lemke is complementary pivoting, for up to 2,000 unknowns. A sweep is a pivot.
	Lemke
	// Enumeration searches the tree of contact sets of a small problem. A sweep is a node.
	Enumeration
)

func methodNames() []string {
	return []string{
		"auto", "psor", "ssor", "jor", "block-sor", "block-jacobi", "mangasarian", "aganagic", "splitting",
		"active-set", "interior-point", "lemke", "enumeration",
	}
}

// String returns the name that [ParseMethod] reads.
func (m Method) String() string {
	if m < Auto || m > Enumeration {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methodNames()[m]
}

// ParseMethod returns the method with the given name, such as "block-sor".
func ParseMethod(name string) (Method, error) {
	if m := slices.Index(methodNames(), name); m >= 0 {
		return Method(m), nil
	}
	return Auto, fmt.Errorf("no method is called %.40q: choose from %s", name, strings.Join(methodNames(), ", "))
}

func (m Method) among(methods ...Method) bool { return slices.Contains(methods, m) }

// splits reports whether m is a splitting, whose sweeps make a sequence of iterates.
func (m Method) splits() bool { return PSOR <= m && m <= Splitting }
