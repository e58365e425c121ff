package main

import (
	"math"
	"testing"
)

// Outside the contact radius a, u = p(1 - r²)/4 + c ln r, which meets the dome
// with the same height and slope. That gives the pressure p and the volume.
func TestPressureIsNearTheExactOne(t *testing.T) {
	const a = 0.45
	ln := math.Log(a)
	p := (dome(a, 0) + 2*a*a*ln) / ((1-a*a)/4 + a*a*ln/2)
	c := a * a * (p/2 - 2)
	volume := math.Pi * (0.3*a*a - a*a*a*a/2 + p*(1-a*a)*(1-a*a)/8 + c*(a*a/2-0.5-a*a*ln))
	for _, size := range []float64{0.1, 0.05} {
		_, pressure, err := enclose(t.Context(), volume, size)
		if t.Log(volume, p, pressure); err != nil || p > -0.5 || math.Abs(pressure-p) > 2*size*size {
			t.Errorf("size %v: the pressure is %v, not %v: %v", size, pressure, p, err)
		}
	}
}
