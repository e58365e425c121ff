package canvas

import (
	"math"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
)

// simplifyRun bounds the points simplified at once, since Douglas and Peucker's
// method is quadratic at worst.
const simplifyRun = 512

// Simplify drops, in place, the points that move a line by less than tolerance.
func Simplify(line orb.LineString, tolerance float64) orb.LineString {
	if len(line) < 3 {
		return line
	}
	simplifier := simplify.DouglasPeucker(tolerance)
	kept := line[:1]
	for lo := 0; lo < len(line)-1; lo += simplifyRun {
		run := simplifier.LineString(line[lo:min(lo+simplifyRun+1, len(line))].Clone())
		kept = append(kept, run[1:]...)
	}
	return kept
}

// far is where points off the page are held, in pixels: renderers lose lines
// whose coordinates overflow their fixed-point numbers.
const far = 30000

func tenths(p orb.Point) [2]int {
	var q [2]int
	for k, v := range p {
		if !math.IsNaN(v) {
			q[k] = int(math.Round(10 * min(max(v, -far), far)))
		}
	}
	return q
}

// pathData writes relative moves between points rounded to a tenth of a pixel,
// so that rounding does not build up. Lines of no extent are left out.
func pathData(lines []orb.LineString) string {
	var data []byte
	for _, line := range lines {
		if len(line) < 2 {
			continue
		}
		mark := len(data)
		first := tenths(line[0])
		data = append(appendPair(append(data, 'M'), first[0], first[1]), 'l')
		at, moves := first, 0
		for _, p := range line[1:] {
			if to := tenths(p); to != at {
				data = appendPair(data, to[0]-at[0], to[1]-at[1])
				at = to
				moves++
			}
		}
		switch {
		case moves == 0:
			data = data[:mark]
		case at == first:
			data = append(data, 'z')
		}
	}
	return string(data)
}

func appendPair(data []byte, x, y int) []byte { return appendTenths(appendTenths(data, x), y) }

func appendTenths(data []byte, n int) []byte {
	if n < 0 {
		data, n = append(data, '-'), -n
	} else if data[len(data)-1] <= '9' {
		data = append(data, ' ')
	}
	if n == 0 || n >= 10 {
		data = strconv.AppendInt(data, int64(n/10), 10)
	}
	if n%10 != 0 {
		data = append(data, '.', byte('0'+n%10))
	}
	return data
}
