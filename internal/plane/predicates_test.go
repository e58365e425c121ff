package plane

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// exactDeterminant expands along the first row.
func exactDeterminant(rows [][]*big.Rat) *big.Rat {
	if len(rows) == 0 {
		return big.NewRat(1, 1)
	}
	sum := new(big.Rat)
	for k, entry := range rows[0] {
		var minor [][]*big.Rat
		for _, row := range rows[1:] {
			minor = append(minor, append(row[:k:k], row[k+1:]...))
		}
		term := new(big.Rat).Mul(entry, exactDeterminant(minor))
		if k%2 == 1 {
			term.Neg(term)
		}
		sum.Add(sum, term)
	}
	return sum
}

// exactSign is that of Orient for two points and the origin, and of InCircle for three.
func exactSign(origin Point, points ...Point) int {
	minus := func(a, b float64) *big.Rat {
		return new(big.Rat).Sub(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b))
	}
	var rows [][]*big.Rat
	for _, p := range points {
		x, y := minus(p.X, origin.X), minus(p.Y, origin.Y)
		square := new(big.Rat).Add(new(big.Rat).Mul(x, x), new(big.Rat).Mul(y, y))
		rows = append(rows, []*big.Rat{x, y, square}[:len(points)])
	}
	return exactDeterminant(rows).Sign()
}

// somewhere returns a map from the unit square to one of any size, often far from the origin.
func somewhere(random *rand.Rand) func(Point) Point {
	scale := math.Pow(10, 40*random.Float64()-20)
	offset := scale * [3]float64{0, 1, 1e7}[random.IntN(3)]
	return func(p Point) Point { return p.Scale(scale).Add(Point{offset, -offset}) }
}

func TestOrientIsExactOnNearlyCollinearPoints(t *testing.T) {
	random, plainErrors := rand.New(rand.NewPCG(1, 1)), 0
	for range 3000 {
		place := somewhere(random)
		a, b := place(Point{random.Float64(), random.Float64()}), place(Point{random.Float64(), random.Float64()})
		c := a.Towards(b, 9*random.NormFloat64())
		want := exactSign(c, a, b)
		for _, got := range []float64{Orient(a, b, c), Orient(b, c, a), -Orient(b, a, c)} {
			if cmp.Compare(got, 0) != want {
				t.Fatalf("Orient(%#v, %#v, %#v) = %v, want the sign %d", a, b, c, got, want)
			}
		}
		if cmp.Compare(a.Sub(c).Cross(b.Sub(c)), 0) != want {
			plainErrors++
		}
	}
	if plainErrors < 100 {
		t.Errorf("plain arithmetic erred only %d times: the points are too easy", plainErrors)
	}
}

func TestInCircleIsExactOnNearlyCocircularPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		place, spread := somewhere(random), math.Pow(10, 1-4*random.Float64())
		draw := func() Point { return place(Point{1, 0}.Rotate(spread * random.Float64())) }
		a, b, c, d := draw(), draw(), draw(), draw()
		want := exactSign(d, a, b, c)
		for _, got := range []float64{InCircle(a, b, c, d), -InCircle(b, c, d, a)} {
			if cmp.Compare(got, 0) != want {
				t.Fatalf("InCircle(%#v, %#v, %#v, %#v) = %v, want the sign %d", a, b, c, d, got, want)
			}
		}
	}
}

func TestPredicatesFindTies(t *testing.T) {
	const x, y = 0.1, 1e7 + 0.3
	if got := Orient(Point{x, x}, Point{y, y}, Point{-3, -3}); got != 0 {
		t.Errorf("Orient on a diagonal = %v", got)
	}
	if got := InCircle(Point{x, x}, Point{y, x}, Point{y, 7}, Point{x, 7}); got != 0 {
		t.Errorf("InCircle on a rectangle = %v", got)
	}
}
