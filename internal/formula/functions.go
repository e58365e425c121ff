package formula

import (
	"math"

	"github.com/obstacle/obstacle/internal/interval"
)

type span = interval.Interval

// A function is a smooth function of one argument. Its slopes are given the
// argument x and the value y.
type function struct {
	name         string
	value        func(x float64) float64
	slope        func(x, y float64) float64
	enclose      func(x span) span
	encloseSlope func(x, y span) span
}

func one() span { return interval.Point(1) }

// oneMinusSquare encloses 1 - x^2 for |x| <= 1.
func oneMinusSquare(x span) span { return one().Sub(x.PowInt(2)) }

func gaussian(x float64) float64 { return 2 / math.SqrtPi * math.Exp(-x*x) }

func encloseGaussian(x span) span {
	return x.PowInt(2).Neg().Exp().Div(one().Atan().Sqrt()) // sqrt(pi)/2 = sqrt(atan 1)
}

// functions is never written to. A new function of one argument is one entry.
var functions = [...]function{
	{"exp", math.Exp, func(_, y float64) float64 { return y },
		span.Exp, func(_, y span) span { return y }},
	{"log", math.Log, func(x, _ float64) float64 { return 1 / x },
		span.Log, func(x, _ span) span { return x.Reciprocal() }},
	{"log10", math.Log10, func(x, _ float64) float64 { return 1 / (x * math.Ln10) },
		span.Log10, func(x, _ span) span { return x.Mul(interval.Point(10).Log()).Reciprocal() }},
	{"sin", math.Sin, func(x, _ float64) float64 { return math.Cos(x) },
		span.Sin, func(x, _ span) span { return x.Cos() }},
	{"cos", math.Cos, func(x, _ float64) float64 { return -math.Sin(x) },
		span.Cos, func(x, _ span) span { return x.Sin().Neg() }},
	{"tan", math.Tan, func(_, y float64) float64 { return 1 + y*y },
		span.Tan, func(_, y span) span { return one().Add(y.PowInt(2)) }},
	{"asin", math.Asin, func(x, _ float64) float64 { return 1 / math.Sqrt(1-x*x) },
		span.Asin, func(x, _ span) span { return oneMinusSquare(x).Sqrt().Reciprocal() }},
	{"acos", math.Acos, func(x, _ float64) float64 { return -1 / math.Sqrt(1-x*x) },
		span.Acos, func(x, _ span) span { return oneMinusSquare(x).Sqrt().Reciprocal().Neg() }},
	{"atan", math.Atan, func(x, _ float64) float64 { return 1 / (1 + x*x) },
		span.Atan, func(x, _ span) span { return one().Add(x.PowInt(2)).Reciprocal() }},
	{"sinh", math.Sinh, func(x, _ float64) float64 { return math.Cosh(x) },
		span.Sinh, func(x, _ span) span { return x.Cosh() }},
	{"cosh", math.Cosh, func(x, _ float64) float64 { return math.Sinh(x) },
		span.Cosh, func(x, _ span) span { return x.Sinh() }},
	{"tanh", math.Tanh, func(_, y float64) float64 { return 1 - y*y },
		span.Tanh, func(_, y span) span { return oneMinusSquare(y) }},
	{"asinh", math.Asinh, func(x, _ float64) float64 { return 1 / math.Hypot(x, 1) },
		span.Asinh, func(x, _ span) span { return x.Hypot(one()).Reciprocal() }},
	{"acosh", math.Acosh, func(x, _ float64) float64 { return 1 / math.Sqrt(x*x-1) },
		span.Acosh, func(x, _ span) span { return oneMinusSquare(x).Neg().Sqrt().Reciprocal() }},
	{"atanh", math.Atanh, func(x, _ float64) float64 { return 1 / (1 - x*x) },
		span.Atanh, func(x, _ span) span { return oneMinusSquare(x).Reciprocal() }},
	{"erf", math.Erf, func(x, _ float64) float64 { return gaussian(x) },
		span.Erf, func(x, _ span) span { return encloseGaussian(x) }},
	{"erfc", math.Erfc, func(x, _ float64) float64 { return -gaussian(x) },
		span.Erfc, func(x, _ span) span { return encloseGaussian(x).Neg() }},
	{"floor", math.Floor, func(_, _ float64) float64 { return 0 },
		span.Floor, func(_, _ span) span { return span{} }},
}

// A callee is anything that a formula may call.
type callee struct {
	op        op
	arguments int // for min and max, the least number
	index     int32
}

func callees() map[string]callee {
	all := map[string]callee{
		"abs": {op: opAbs, arguments: 1}, "sqrt": {op: opSqrt, arguments: 1},
		"min": {op: opMin, arguments: 2}, "max": {op: opMax, arguments: 2},
		"hypot": {op: opHypot, arguments: 2}, "atan2": {op: opAtan2, arguments: 2},
		"where": {op: opWhere, arguments: 3},
	}
	for i, f := range functions {
		all[f.name] = callee{opCall, 1, int32(i)}
	}
	return all
}
