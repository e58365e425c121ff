package ncp

import (
	"math"
	"testing"
)

// Mangasarian (1990), (2.5b): the series (2.5a) is then below a geometric one.
func TestErrorRuleHalvesBothSeries(t *testing.T) {
	rule := errorRule{allowed: 1, product: math.Inf(1)}
	for _, stepPlusSigma := range []float64{1, 0.5, 40, 1e-3, 7, 7} {
		next := rule.next(stepPlusSigma)
		if next.allowed > rule.allowed/2 || next.allowed*stepPlusSigma > rule.product/2 {
			t.Fatalf("%+v follows %+v", next, rule)
		}
		if larger := 2 * next.allowed; larger <= rule.allowed/2 && larger*stepPlusSigma <= rule.product/2 {
			t.Fatalf("%+v follows %+v, but twice the error would do", next, rule)
		}
		rule = next
	}
}
