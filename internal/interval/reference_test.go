package interval

import (
	"math"
	"math/big"
	"sync"
)

// The reference functions are plain series in math/big, with enough bits that
// their own errors do not matter.
const precision = 320

type wide = *big.Float

func fresh() wide         { return new(big.Float).SetPrec(precision) }
func of(x float64) wide   { return fresh().SetFloat64(x) }
func add(a, b wide) wide  { return fresh().Add(a, b) }
func sub(a, b wide) wide  { return fresh().Sub(a, b) }
func mul(a, b wide) wide  { return fresh().Mul(a, b) }
func div(a, b wide) wide  { return fresh().Quo(a, b) }
func neg(a wide) wide     { return fresh().Neg(a) }
func sqrt(a wide) wide    { return fresh().Sqrt(a) }
func exponent(a wide) int { return a.MantExp(nil) }

// series adds first, first*ratio(1), first*ratio(1)*ratio(2), ...
func series(first wide, ratio func(k float64) wide) wide {
	total, term := first, first
	for k := 1.0; term.Sign() != 0 && exponent(term) > exponent(total)-precision; k++ {
		term = mul(term, ratio(k))
		total = add(total, term)
	}
	return total
}

func exp(x wide) wide {
	halvings := max(0, exponent(x)+8)
	small := fresh().SetMantExp(x, -halvings)
	y := series(of(1), func(k float64) wide { return div(small, of(k)) })
	for range halvings {
		y = mul(y, y)
	}
	return y
}

// oddSeries is atanh(z) for square = z*z, and atan(z) for square = -z*z.
func oddSeries(z, square wide) wide {
	return series(z, func(k float64) wide { return div(mul(square, of(2*k-1)), of(2*k+1)) })
}

func logNearOne(x wide) wide {
	z := div(sub(x, of(1)), add(x, of(1)))
	return mul(of(2), oddSeries(z, mul(z, z)))
}

var (
	ln2 = sync.OnceValue(func() wide { return logNearOne(of(2)) })
	pi  = sync.OnceValue(func() wide { return mul(of(4), atan(of(1))) })
)

func log(x wide) wide {
	twos := exponent(mul(x, of(math.Sqrt2))) - 1
	return add(logNearOne(fresh().SetMantExp(x, -twos)), mul(of(float64(twos)), ln2()))
}

func atan(x wide) wide {
	for range 3 {
		x = div(x, add(of(1), sqrt(add(of(1), mul(x, x)))))
	}
	return mul(of(8), oddSeries(x, neg(mul(x, x))))
}

func sin(x wide) wide {
	turn := mul(of(2), pi())
	turns, _ := div(x, turn).Int(nil)
	x = sub(x, mul(turn, fresh().SetInt(turns)))
	return series(x, func(k float64) wide { return div(neg(mul(x, x)), of(2*k*(2*k+1))) })
}

func cos(x wide) wide {
	half := sin(div(x, of(2)))
	return sub(of(1), mul(of(2), mul(half, half)))
}

func sinh(x wide) wide { return div(sub(exp(x), exp(neg(x))), of(2)) }
func cosh(x wide) wide { return div(add(exp(x), exp(neg(x))), of(2)) }

func asin(x wide) wide {
	return mul(of(2), atan(div(x, add(of(1), sqrt(sub(of(1), mul(x, x)))))))
}

func erf(x wide) wide {
	total := series(x, func(k float64) wide { return div(mul(of(2), mul(x, x)), of(2*k+1)) })
	return div(mul(of(2), mul(total, exp(neg(mul(x, x))))), sqrt(pi()))
}

func holds(a Interval, x wide) bool {
	return a.Defined() && big.NewFloat(a.Lo).Cmp(x) <= 0 && x.Cmp(big.NewFloat(a.Hi)) <= 0
}
