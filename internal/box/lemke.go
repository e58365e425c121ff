package box

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/obstacle/obstacle/internal/linsolve"
)

const (
	// maxTableau is the largest standard problem that Lemke's method takes on.
	maxTableau = 2000
	// pivotWork bounds the multiplications of one call, over all its covering vectors.
	pivotWork = 1e10
)

// column is an unknown z >= 0 of the standard problem. It adds sign * z to x[index],
// or, as the multiplier of an upper bound, to F[index].
type column struct {
	index      int
	sign       float64
	multiplier bool
}

// Lemke is Lemke's (1965) complementary pivoting, tried with up to the given number
// of covering vectors. It returns a Solved point or nil, and its number of pivots, at most limit.
func (p *Problem) Lemke(ctx context.Context, tries, limit int) (x []float64, pivots int, err error) {
	base, columns := p.standardColumns()
	n := len(columns)
	if n > maxTableau {
		return nil, 0, nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	budget, cover := int(min(pivotWork/float64(2*n*n+1), float64(limit))), linsolve.Filled(n, 1)
	for ; tries > 0 && pivots < budget && x == nil && err == nil; tries-- {
		t := p.newTableau(base, columns, cover)
		count, ended := t.follow(ctx, min(budget-pivots, 1000+50*n))
		pivots, err = pivots+count, ctx.Err()
		if ended {
			x, err = p.Refine(ctx, t.point(base, columns), 4)
		}
		for i := range cover {
			cover[i] = math.Exp(2 * random.NormFloat64())
		}
	}
	return x, pivots, err
}

// standardColumns writes x as base plus non-negative unknowns, in a way that keeps a monotone problem so.
func (p *Problem) standardColumns() (base []float64, columns []column) {
	base = p.Origin()
	for i, x := range base {
		hasLower, hasUpper := x-p.Lower[i] < farBound, p.Upper[i]-x < farBound
		switch {
		case p.Lower[i] == p.Upper[i]:
		case hasLower:
			base[i], columns = p.Lower[i], append(columns, column{index: i, sign: 1})
			if hasUpper {
				columns = append(columns, column{index: i, sign: 1, multiplier: true})
			}
		case hasUpper:
			base[i], columns = p.Upper[i], append(columns, column{index: i, sign: -1})
		default:
			columns = append(columns, column{index: i, sign: 1}, column{index: i, sign: -1})
		}
	}
	return base, columns
}

// tableau holds w - Mz - cover z0 = q, solved for the basic unknowns. The
// columns of a row are q, then w, z and z0.
type tableau struct {
	rows  [][]float64
	basic []int // the column of each row's unknown
}

func (p *Problem) newTableau(base []float64, columns []column, cover []float64) *tableau {
	n, f := len(columns), p.F(base)
	t := &tableau{rows: make([][]float64, n), basic: make([]int, n)}
	for r, own := range columns {
		row := make([]float64, 2*n+2)
		row[0], row[1+r], row[2*n+1] = own.sign*f[own.index], 1, -cover[r]
		if own.multiplier {
			row[0] = p.Upper[own.index] - p.Lower[own.index]
		}
		for c, other := range columns {
			switch same := own.index == other.index; {
			case !own.multiplier && !other.multiplier:
				row[1+n+c] = -own.sign * other.sign * p.M.At(own.index, other.index)
			case same && !own.multiplier:
				row[1+n+c] = -1
			case same && !other.multiplier:
				row[1+n+c] = 1
			}
		}
		t.rows[r], t.basic[r] = row, 1+r
	}
	return t
}

// follow pivots along the almost complementary path, and reports whether z0 came to zero.
func (t *tableau) follow(ctx context.Context, limit int) (pivots int, ended bool) {
	n := len(t.rows)
	artificial := 2*n + 1
	r := t.leaving(artificial, -1)
	if r < 0 || t.rows[r][0] >= 0 {
		return 0, true
	}
	home, small := r, 1e-11*t.rows[r][0]/t.rows[r][artificial]
	for entering := artificial; pivots < limit && ctx.Err() == nil; {
		left := t.basic[r]
		t.pivot(r, entering)
		if pivots++; left == artificial {
			return pivots, true
		}
		entering = 1 + (left-1+n)%(2*n)
		if r = t.leaving(entering, 1); r < 0 {
			break
		}
		if z0 := t.rows[home]; z0[entering] > 0 && tied(z0[0]/z0[entering], t.rows[r][0]/t.rows[r][entering]) {
			r = home
		}
	}
	return pivots, t.rows[home][0] <= small
}

func tied(a, b float64) bool { return math.Abs(a-b) <= 1e-11*max(math.Abs(a), math.Abs(b))+1e-14 }

// leaving is the ratio test, with ties broken lexicographically so that no basis
// repeats. It returns -1 on a ray.
func (t *tableau) leaving(entering int, sign float64) int {
	least := 1e-11
	for _, row := range t.rows {
		least = max(least, 1e-11*math.Abs(row[entering]))
	}
	best := -1
	for r, row := range t.rows {
		if sign*row[entering] > least && (best < 0 || t.precedes(row, t.rows[best], entering)) {
			best = r
		}
	}
	return best
}

func (t *tableau) precedes(a, b []float64, entering int) bool {
	for c := range len(t.rows) + 1 {
		if left, right := a[c]/math.Abs(a[entering]), b[c]/math.Abs(b[entering]); !tied(left, right) {
			return left < right
		}
	}
	return false
}

func (t *tableau) pivot(r, entering int) {
	pivotRow := t.rows[r]
	floats.Scale(1/pivotRow[entering], pivotRow)
	pivotRow[entering] = 1
	for i, row := range t.rows {
		if i != r && row[entering] != 0 {
			floats.AddScaled(row, -row[entering], pivotRow)
		}
	}
	t.basic[r] = entering
}

func (t *tableau) point(base []float64, columns []column) []float64 {
	x := append([]float64(nil), base...)
	for r, c := range t.basic {
		if c -= 1 + len(columns); 0 <= c && c < len(columns) && !columns[c].multiplier {
			x[columns[c].index] += columns[c].sign * t.rows[r][0]
		}
	}
	return x
}
