package triangulation

import (
	"math"
	"testing"
)

func TestAStalledSearchStopsAndOneThatGainsGoesOn(t *testing.T) {
	const triangles, never = 100_000, maxRounds // a stint is 50 million
	for _, c := range []struct {
		name         string
		work         int     // of a round
		slim, grave  float64 // flaws after the first round
		share        float64 // of them that a round leaves
		stopsAtRound int
	}{
		{"stuck, in dear rounds", 10_000_000, 0, 50_000, 0.99, 4},
		{"stuck, in cheap rounds", 100_000, 0, 50_000, 1, 2*spell - 1},
		{"gaining slowly", 10_000_000, 0, 50_000, 0.97, never},
		{"only slim flaws", 10_000_000, 50_000, 0, 1, 2*spell - 1},
		{"few grave flaws", 10_000_000, 0, fewGraveFlaws, 1, 2*spell - 1},
		{"few flaws", 10_000_000, 0, fewFlaws, 1, never},
	} {
		p, round := newProgress(triangles), 0
		for ; round < maxRounds; round++ {
			left := math.Pow(c.share, float64(round))
			if p.stalled(round, (round+1)*c.work, int(left*(c.slim+c.grave)), int(left*c.grave)) {
				break
			}
		}
		if round != c.stopsAtRound {
			t.Errorf("%s: stopped at round %d, want %d", c.name, round, c.stopsAtRound)
		}
	}
}
