// Package plain makes text and numbers fit to show in pictures, tables and pages.
package plain

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Text returns s as valid UTF-8 that XML and HTML can hold. Tabs and line feeds
// stay; other control characters, non-characters and the marks that would reverse
// the text after s become U+FFFD.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || r >= 0x202a && unicode.Is(unicode.Bidi_Control, r) || unicode.Is(unicode.Noncharacter_Code_Point, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(s, "\r\n", "\n"))
}

// Line is Text with each run of white space turned into one space.
func Line(s string) string { return Text(strings.Join(strings.Fields(s), " ")) }

// Number returns v to the given significant digits, as a paper would print it.
func Number(v float64, digits int) string {
	switch size := math.Abs(v); {
	case v == 0:
		return "0"
	case math.IsNaN(v):
		return "undefined"
	case math.IsInf(v, 0):
		return Minus(strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), "Inf", "∞", 1))
	case size >= 1e-3 && size < math.Pow10(max(digits, 6)):
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
		return Minus(strconv.FormatFloat(rounded, 'f', -1, 64))
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent)
	return Minus(mantissa) + "×" + Power(power)
}

// Bound is Number rounded up if side is 1 and down if it is -1, so that a bound
// stays a bound.
func Bound(v float64, digits int, side float64) string {
	if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64); side*rounded < side*v {
		_, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
		exponent, _ := strconv.Atoi(power)
		v = rounded + side*math.Pow10(exponent-digits+1)
	}
	return Number(v, digits)
}

// Minus replaces the hyphen of a negative number by a minus sign.
func Minus(number string) string { return strings.Replace(number, "-", "−", 1) }

// Power returns ten to the given power, with a raised exponent.
func Power(exponent int) string {
	raised := []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return raised[r-'0']
	}, strconv.Itoa(exponent))
}

// Integer returns n with commas between its thousands.
func Integer(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count returns n and a noun, which takes an s unless n is 1.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Integer(n) + " " + noun
}
