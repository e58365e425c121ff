package plane

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestArcAgreesWithItsCircle(t *testing.T) {
	centre, radius := Point{3, -2}, 1.5
	on := func(angle, distance float64) Point { return centre.Add(Point{distance, 0}.Rotate(angle)) }
	for _, turn := range []float64{1e-4, 0.3, math.Pi, 6, -0.3, -6} {
		c := Bulged(on(1, radius), on(1+turn, radius), math.Tan(turn/4))
		for name, gap := range map[string]float64{
			"At":       c.At(0.3).Distance(on(1+0.3*turn, radius)),
			"Tangent":  c.Tangent(0.3).Distance(on(1+0.3*turn, radius).Sub(centre).Left().Scale(turn)),
			"Length":   c.Length() - radius*math.Abs(turn),
			"Sagitta":  c.Sagitta() - radius*(1-math.Cos(turn/2)),
			"Lens":     c.Lens() - radius*radius*(turn-math.Sin(turn))/2,
			"Nearest":  (c.Nearest(on(1+0.8*turn, 2)) - 0.8) * turn,
			"Distance": c.Distance(on(1+0.1*turn, 1)) - 0.5,
			"beyond":   c.Distance(c.At(1.01)) - c.At(1.01).Distance(c.B),
		} {
			if !(math.Abs(gap) < 1e-10) {
				t.Errorf("turn %v: %s is off by %v", turn, name, gap)
			}
		}
	}
}

// lattice returns random points of which many repeat or line up.
func lattice(n int) []Point {
	random, points := rand.New(rand.NewPCG(3, uint64(n))), make([]Point, n)
	for i := range points {
		points[i] = Point{float64(random.IntN(20)), float64(random.IntN(20))}
	}
	return points
}

func TestTreeFindsWhatAScanFinds(t *testing.T) {
	for _, n := range []int{0, 1, 8, 9, 17, 100, 1025} {
		points := lattice(n)
		tree, err := NewTree(t.Context(), points)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range []Arc{{Point{0, 0}, Point{19, 19}, 0}, {Point{3, 4}, Point{12, 9}, 5}} {
			var got, want []int32
			tree.Near(c.Distance, 1, func(i int32) { got = append(got, i) })
			for i, p := range points {
				if c.Distance(p) <= 1 {
					want = append(want, int32(i))
				}
			}
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Errorf("%d points: got %v, want %v", n, got, want)
			}
		}
	}
}

func TestHullIsConvexAndHoldsEveryPoint(t *testing.T) {
	for _, n := range []int{5, 30, 500} {
		points := lattice(n)
		hull := Hull(points)
		if len(hull) < 3 {
			t.Fatalf("the hull of %v is %v", points, hull)
		}
		for i, a := range hull {
			b, c := hull[(i+1)%len(hull)], hull[(i+2)%len(hull)]
			if Orient(a, b, c) <= 0 || slices.ContainsFunc(points, func(p Point) bool { return Orient(a, b, p) < 0 }) {
				t.Errorf("%d points: the side from %v to %v is wrong", n, a, b)
			}
		}
	}
}
