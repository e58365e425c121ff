package plain

import (
	"math"
	"testing"
)

func TestForms(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0, 3), "0"}, {Number(-0.012345, 3), "−0.0123"}, {Number(123456, 2), "120000"}, {Number(1.5e-7, 4), "1.5×10⁻⁷"},
		{Number(-1e12, 1), "−1×10¹²"}, {Number(math.Inf(-1), 3), "−∞"}, {Number(math.NaN(), 3), "undefined"},
		{Bound(0.0261, 2, 1), "0.027"}, {Bound(0.026, 2, 1), "0.026"}, {Bound(-0.0261, 2, -1), "−0.027"}, {Bound(-0.0269, 2, 1), "−0.026"},
		{Bound(0.9999, 2, -1), "0.99"}, {Bound(9.91e-8, 2, 1), "1×10⁻⁷"}, {Bound(math.Inf(1), 2, 1), "+∞"},
		{Integer(-123456), "-123,456"}, {Integer(1000), "1,000"}, {Count(1, "node"), "1 node"}, {Count(0, "node"), "0 nodes"},
		{Text("a\r\n\tb\x00\xff\uffff"), "a\n\tb\ufffd\ufffd\ufffd"}, {Line(" a\n b "), "a b"}, {Text("a\u202e"), "a\ufffd"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
