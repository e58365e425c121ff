package obstacle

import (
	"testing"

	"github.com/obstacle/obstacle/ncp"
	"github.com/obstacle/obstacle/sparse"
)

// With one unknown and F = 2x + Q, the members' solutions fill [1, 2].
func TestFamilyCheckRejectsWhatHoldsForOnlySomeMembers(t *testing.T) {
	m, _ := sparse.FromEntries(1, 1, []sparse.Entry{{Value: 2}})
	one := func(x float64) []float64 { return []float64{x} }
	const nudge = 1e-15
	for name, c := range map[string]struct {
		sub, super          float64
		highLower, lowUpper []float64
		holds               bool
	}{
		"exact":                {sub: 1, super: 2, holds: true},
		"sub too high":         {sub: 1 + nudge, super: 2},
		"super too low":        {sub: 1, super: 2 - nudge},
		"lower lifts a member": {sub: 1, super: 2, highLower: one(2 + nudge)},
		"upper drops a member": {sub: 1, super: 2, lowUpper: one(1 - nudge)},
		"obstacles may cross":  {sub: 1, super: 2, highLower: one(1.6), lowUpper: one(1.4)},
	} {
		f := &family{low: ncp.Problem{M: m, Q: one(-2), Upper: c.lowUpper}, high: ncp.Problem{M: m, Q: one(-4), Lower: c.highLower}}
		r := &ncp.Result{Bracket: ncp.Bracket{Sub: one(c.sub), Super: one(c.super)}}
		if err := f.verify(t.Context(), r, r); (err == nil) != c.holds {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDominanceCountsTheSlopeOfTheTerm(t *testing.T) {
	m, _ := sparse.FromEntries(1, 1, []sparse.Entry{{Value: 2}})
	b := ncp.Bracket{Sub: []float64{0}, Super: []float64{1}}
	for slope, want := range map[float64]bool{-1: true, -3: false} {
		f := &family{low: ncp.Problem{M: m, Term: ncp.TermFunc(func(_ int, x float64) float64 { return slope * x })}}
		if f.dominant(b, b) != want {
			t.Errorf("with the slope %g, want %v", slope, want)
		}
	}
}
