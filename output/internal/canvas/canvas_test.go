package canvas

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"
)

func TestTicksAreRoundAndShort(t *testing.T) {
	for _, c := range []struct {
		lo, hi       float64
		name, labels string
	}{
		{0, 1, "x", "0 0.2 0.4 0.6 0.8 1.0"},
		{-1.9999, 1.9999, "x", "−2 −1 0 1 2"},
		{0, 3e-7, "x (×10⁻⁷)", "0 0.5 1.0 1.5 2.0 2.5 3.0"},
		{1e9, 1e9 + 1, "x − 1000000000", "0 0.2 0.4 0.6 0.8 1.0"},
		{0, 0, "x", "−1.0 −0.5 0 0.5 1.0"},
	} {
		if a := Linear("x", c.lo, c.hi, 0, 160, Up); a.Name != c.name || strings.Join(a.Labels, " ") != c.labels {
			t.Errorf("%g to %g: %s %q", c.lo, c.hi, a.Name, a.Labels)
		}
	}
	if a := Linear("x", 5412000, 5413000, 0, 200, Across); !slices.Equal(a.Labels, []string{"5412000", "5412500", "5413000"}) {
		t.Errorf("labels that need room: %q", a.Labels)
	}
}

func TestAScaleCoversItsRangeAndLabelsItsEdges(t *testing.T) {
	for lo := -3.3; lo < 3; lo += 0.37 {
		for width := 1e-4; width < 1e4; width *= 1.7 {
			s := NewScale("u", lo, lo+width, 20)
			a := s.axis(300, Across)
			if n := len(s.Colours); n < 8 || n > 21 || a.Lo > lo+width/1e4 || a.Hi < lo+width-width/1e4 || len(a.Ticks) < 2 {
				t.Fatalf("%g + %g: edges %v, ticks %v", lo, width, s.Edges, a.Ticks)
			}
			for k, tick := range a.Ticks {
				said, _ := strconv.ParseFloat(strings.Replace(a.Labels[k], "−", "-", 1), 64)
				onEdge := slices.ContainsFunc(s.Edges, func(edge float64) bool { return math.Abs(edge-tick) < width/1e6 })
				if !onEdge || a.Name == "u" && math.Abs(said-tick) > width/1e6 {
					t.Fatalf("%g + %g: the tick %g says %s", lo, width, tick, a.Labels[k])
				}
			}
		}
	}
}

func TestRampsGetLighterThroughout(t *testing.T) {
	for k, ramp := range []Ramp{Viridis(), Warm(), Cool(), Dusk(), Grey()} {
		before := 0.0
		for step := range 21 {
			rgb, _ := strconv.ParseUint(ramp(float64(step) / 20)[1:], 16, 32)
			linear := func(shift int) float64 { return math.Pow(float64(rgb>>shift&255)/255, 2.2) }
			luminance := 0.2126*linear(16) + 0.7152*linear(8) + 0.0722*linear(0)
			if luminance <= before {
				t.Errorf("ramp %d darkens at step %d", k, step)
			}
			before = luminance
		}
	}
}

func TestPathData(t *testing.T) {
	lines := []orb.LineString{{{1, 2}, {1.54, 2}, {1.54, -10}, {1, 2}}, {{7, 7}, {7.01, 7}}, {{0, 0}, {1e300, math.NaN()}}}
	if got, want := pathData(lines), "M1 2l.5 0 0-12-.5 12zM0 0l30000 0"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestExponentsAreRaised(t *testing.T) {
	c := New()
	c.Text(0, 0, "m² from 2×10⁻¹² to 10³")
	const want = `>m² from 2×10<tspan dy="-5" font-size="75%" >−12</tspan><tspan dx="4" dy="5" >to 10</tspan>`
	if !strings.Contains(c.body.String(), want) {
		t.Errorf("got %s", &c.body)
	}
}
