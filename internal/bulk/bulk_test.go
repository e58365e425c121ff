package bulk

import (
	"slices"
	"testing"
)

func TestArraysAreLikeThoseOfMake(t *testing.T) {
	for _, n := range []int{0, 1, hugePage/8 + 1, hugePage/4 + 1} {
		array := Make[float64](n)
		if len(array) != n || cap(array) != n || !slices.Equal(array, make([]float64, n)) {
			t.Fatalf("Make(%d) has length %d and capacity %d, or is not zero", n, len(array), cap(array))
		}
		for k := range array {
			array[k] = float64(k)
		}
		clone := Clone(array)
		if !slices.Equal(clone, array) || n > 0 && &clone[0] == &array[0] {
			t.Errorf("the clone of %d numbers is no copy", n)
		}
	}
	if Clone[int](nil) != nil {
		t.Error("the clone of nil is not nil")
	}
}
