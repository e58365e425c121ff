package text

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Number parses a finite decimal number. It also takes Fortran's 1D3 and the
// typographic minus sign.
func Number(s string) (float64, error) {
	if value, ok := number(s); ok {
		return value, nil
	}
	return 0, notNumber(s)
}

func notNumber(s string) error {
	if s == "" {
		return errors.New("a number is missing")
	}
	return fmt.Errorf("%q is not a finite number", Clip(s))
}

func number(s string) (float64, bool) {
	const longest = 1100 // every digit of any float64
	if s == "" || len(s) > longest {
		return 0, false
	}
	for i := range len(s) {
		switch c := s[i]; {
		case c >= '0' && c <= '9', c == '.', c == '-', c == '+', c == 'e', c == 'E':
		case c == 'd' || c == 'D':
			return number(s[:i] + "e" + s[i+1:])
		case strings.HasPrefix(s[i:], "−"):
			return number(strings.ReplaceAll(s, "−", "-"))
		default:
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(s, 64)
	return value, err == nil
}

// Integer parses a whole number, which may be written like 3.0 or 3e2.
func Integer(s string) (int, error) {
	if value, err := strconv.Atoi(s); err == nil {
		return value, nil
	}
	if value, ok := number(s); ok && value == math.Trunc(value) && math.Abs(value) <= min(1<<53, math.MaxInt) {
		return int(value), nil
	}
	return 0, fmt.Errorf("%q is not a whole number", Clip(s))
}

// localNumber parses a number whose decimal mark is '.' or ','. The other of the
// two, a space or an apostrophe may set off the thousands.
func localNumber(s string, mark byte) (float64, bool) {
	if mark == '.' || !strings.Contains(s, ".") {
		if value, ok := number(s); ok {
			return value, true
		}
	}
	whole, fraction, marked := strings.Cut(s, string(mark))
	if marked && mark == ',' && (fraction == "" || strings.Contains(fraction, ".")) {
		return 0, false
	}
	if at := strings.IndexAny(whole, ".,'’ \u00a0\u202f"); at >= 0 {
		separator := string([]rune(whole[at:min(at+4, len(whole))])[0])
		if !inThousands(strings.TrimLeft(whole, "+-−"), separator) {
			return 0, false
		}
		whole = strings.ReplaceAll(whole, separator, "")
	}
	if marked {
		whole += "." + fraction
	}
	return number(whole)
}

// inThousands reports whether digits looks like 12,345,678.
func inThousands(digits, separator string) bool {
	first := true
	for group := range strings.SplitSeq(digits, separator) {
		if group == "" || len(group) > 3 || strings.Trim(group, "0123456789") != "" {
			return false
		}
		if first && group[0] == '0' || !first && len(group) < 3 {
			return false
		}
		first = false
	}
	return true
}

// IsMissing reports whether s is one of the usual ways to write "no value".
func IsMissing(s string) bool {
	switch strings.ToLower(s[:min(len(s), 16)]) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "nodata", "-", "*":
		return true
	}
	return false
}
