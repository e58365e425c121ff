package ncp

import (
	"math"
	"math/big"
)

// The signs that Verify needs come in three steps, each used only when the one
// before cannot tell: a rounded sum, a compensated sum, exact arithmetic.

const (
	unitRoundoff = 0x1p-53
	// underflowBound exceeds what any number of products can lose to underflow.
	underflowBound = 0x1p-1000
)

func finite(x float64) bool { return x-x == 0 }

// roundingBound bounds the error of a rounded sum of products whose absolute
// values have the rounded sum size. It is twice terms*unitRoundoff*size (Higham,
// 2002, section 3.1), which covers the rounding of size and of the bound itself.
// A fused multiply-add only leaves roundings out, so the bound holds with it too.
// After an overflow it is infinite or NaN, and no comparison with it succeeds.
func roundingBound(terms int, size float64) float64 {
	return float64(terms)*(2*unitRoundoff)*size + underflowBound
}

// twoSum returns the rounded sum of a and b and its exact error (Knuth).
func twoSum(a, b float64) (sum, rest float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// sumDown returns a + b rounded towards minus infinity.
func sumDown(a, b float64) float64 {
	sum, rest := twoSum(a, b)
	if rest < 0 {
		return math.Nextafter(sum, math.Inf(-1))
	}
	return sum
}

// excess has the exact sign of a + b - bound, or is NaN if the sum is not finite.
func excess(a, b, bound float64) float64 {
	sum, rest := twoSum(a, b)
	if sum == bound || !finite(rest) {
		return rest
	}
	return sum - bound
}

// eachProduct calls visit with the factors of each non-zero product in row i of M(origin + x) + Q + g.
func (c *checker) eachProduct(i int, x []float64, g float64, visit func(a, b float64)) {
	product := func(a, b float64) {
		if a != 0 && b != 0 {
			visit(a, b)
		}
	}
	product(1, c.problem.Q[i])
	product(1, g)
	col, val := c.problem.M.Row(i)
	for k, j := range col {
		product(val[k], x[j])
		if c.origin != nil {
			product(val[k], c.origin[j])
		}
	}
}

// exactSign returns the sign of row i of M(origin + x) + Q + g; ok is false if an entry is not finite.
func (c *checker) exactSign(i int, x []float64, g float64) (sign int, ok bool) {
	// sum plus the exact total of the rests is the row's value (Ogita, Rump and Oishi, 2005).
	var sum, rests, restSize float64
	terms, underflow := 0, false
	ok = true
	c.eachProduct(i, x, g, func(a, b float64) {
		product := float64(a * b) // the conversion forbids fusing, which would void twoSum
		productRest := math.FMA(a, b, -product)
		var sumRest float64
		sum, sumRest = twoSum(sum, product)
		rests += productRest + sumRest
		restSize += math.Abs(productRest) + math.Abs(sumRest)
		terms += 2
		underflow = underflow || math.Abs(product) < 0x1p-900
		ok = ok && finite(b)
	})
	total, exact := sum+rests, restSize == 0 && !underflow
	switch {
	case !ok:
		return 0, false
	case !finite(total) || !exact && !(math.Abs(total) > 2*roundingBound(terms, restSize)):
		return c.bigSign(i, x, g), true
	case total > 0:
		return 1, true
	case total < 0:
		return -1, true
	}
	return 0, true
}

func (c *checker) bigSign(i int, x []float64, g float64) int {
	// Products of two float64 values span fewer than 4200 binary places, so nothing rounds.
	const precision = 4400
	var sum, product, left, right big.Float
	sum.SetPrec(precision)
	product.SetPrec(106)
	c.eachProduct(i, x, g, func(a, b float64) {
		sum.Add(&sum, product.Mul(left.SetFloat64(a), right.SetFloat64(b)))
	})
	return sum.Sign()
}
