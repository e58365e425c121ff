package mesh

import (
	"math"
	"testing"
)

// plainQuality measures angle by angle.
func plainQuality(m *Mesh) Quality {
	q, facing := Quality{MinAngle: 180, MMatrix: true}, map[[2]int32]float64{}
	for _, tri := range m.Triangles() {
		for k := range 3 {
			i, j := tri[(k+1)%3], tri[(k+2)%3]
			at, a, b := m.Points()[tri[k]], m.Points()[i], m.Points()[j]
			turn := math.Mod(math.Atan2(b.Y-at.Y, b.X-at.X)-math.Atan2(a.Y-at.Y, a.X-at.X)+2*math.Pi, 2*math.Pi)
			degrees := turn * 180 / math.Pi
			q.Area += math.Hypot(a.X-at.X, a.Y-at.Y) * math.Hypot(b.X-at.X, b.Y-at.Y) * math.Sin(turn) / 6
			if q.MinAngle = min(q.MinAngle, degrees); degrees > q.MaxAngle {
				q.MaxAngle, q.Worst = degrees, at
			}
			if degrees > 90+1e-9 {
				q.Obtuse++
			}
			facing[[2]int32{min(i, j), max(i, j)}] += 1 / math.Tan(turn)
		}
	}
	for _, cotangents := range facing {
		q.MMatrix = q.MMatrix && cotangents > -1e-10
	}
	return q
}

// kite has an obtuse angle at (0, 0.8), which is Delaunay if the depth is above 1.25.
func kite(t *testing.T, depth float64) *Mesh {
	return madeMesh(t, Parts{Points: []Point{{-1, 0}, {1, 0}, {0, 0.8}, {0, -depth}}, Triangles: [][3]int32{{0, 1, 2}, {1, 0, 3}}})
}

func TestQualityAgainstPlainAngles(t *testing.T) {
	flat := madeMesh(t, Parts{}.with(Point{}, Point{2, 0}, Point{1, 0.5}))
	for name, c := range map[string]struct {
		*Mesh
		mMatrix bool
	}{
		"grid": {unitGrid(t, 12, 20), true}, "ragged": {raggedMesh(t, 100), false}, "disc": {splitMesh(t, fanMesh(t, 7, true), 3), true},
		"Delaunay": {kite(t, 1.3), true}, "on one circle": {kite(t, 1.25), true}, "not Delaunay": {kite(t, 1.2), false},
		"split": {splitMesh(t, kite(t, 1.3), 2), false}, "facing the boundary": {flat, false}, "coarse arcs": {splitMesh(t, fanMesh(t, 3, true), 2), false},
	} {
		got, want := c.Quality(), plainQuality(c.Mesh)
		if math.Abs(got.Area-want.Area)+math.Abs(got.MinAngle-want.MinAngle)+math.Abs(got.MaxAngle-want.MaxAngle) > 1e-9 ||
			got.Obtuse != want.Obtuse || got.MMatrix != want.MMatrix || got.MMatrix != c.mMatrix || want.Obtuse == 1 && got.Worst != want.Worst {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestRightAnglesSurviveRounding(t *testing.T) {
	for _, offset := range []float64{0, 5e6} {
		shear := func(by float64) *Mesh {
			return movedMesh(t, unitGrid(t, 21, 21), func(p Point) Point {
				p.X += by * p.Y
				return Point{offset + 0.6*p.X - 0.8*p.Y, offset + 0.8*p.X + 0.6*p.Y}
			})
		}
		if q := shear(0).Quality(); q.Obtuse > 0 || !q.MMatrix || q.MaxAngle != 90 {
			t.Errorf("a turned grid at %g has %+v", offset, q)
		}
		if q := shear(1e-5).Quality(); q.Obtuse != 2*21*21 || q.MMatrix {
			t.Errorf("a sheared grid at %g has %+v", offset, q)
		}
	}
}
