package mesh

import (
	"math"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/internal/parallel"
)

// Quality describes the triangles of a mesh. An angle that differs from 90
// degrees only by the rounding of coordinates counts as right.
type Quality struct {
	Area float64
	// MinAngle and MaxAngle are in degrees.
	MinAngle, MaxAngle float64
	// Obtuse counts the triangles with an angle above 90 degrees.
	Obtuse int
	// Worst is the corner that has MaxAngle.
	Worst Point
	// MMatrix says that the Laplacian has no positive off-diagonal entry: the mesh
	// is Delaunay, and no obtuse angle faces the boundary.
	MMatrix bool
}

// Quality measures the mesh, on the first call.
func (m *Mesh) Quality() Quality {
	if m.empty() {
		return Quality{}
	}
	return m.quality.get(func() Quality { return m.geometry().measure() })
}

// afterSplit is the quality of four similar triangles in place of each one. The
// inner edge that faces an obtuse angle faces it on both sides.
func (q Quality) afterSplit() Quality {
	q.Obtuse, q.MMatrix = 4*q.Obtuse, q.Obtuse == 0
	return q
}

// angleTally sums up triangles by cotangents, which fall as angles grow.
type angleTally struct {
	twiceArea, minCot, maxCot float64
	worst                     Point
	obtuse                    []facedEdge
	// folded says that the triangle at worst is flat or runs clockwise.
	folded bool
}

var noAngles = angleTally{minCot: math.Inf(1), maxCot: math.Inf(-1)}

// facedEdge is a side of a triangle, with the cotangent of the angle that faces it.
type facedEdge struct {
	from, to   int32
	cot, slack float64
}

func (g *geometry) measure() Quality {
	return g.quality(parallel.Reduce(0, len(g.triangles), grain, noAngles, func(_, lo, hi int) angleTally {
		return g.tally(lo, hi)
	}, angleTally.merge))
}

func (g *geometry) quality(total angleTally) Quality {
	degrees := func(cot float64) float64 { return math.Atan2(1, cot) / math.Pi * 180 }
	return Quality{
		Area: total.twiceArea / 2, MinAngle: degrees(total.maxCot), MaxAngle: degrees(total.minCot),
		Obtuse: len(total.obtuse), Worst: total.worst, MMatrix: g.offset(total.obtuse),
	}
}

func (t angleTally) merge(other angleTally) angleTally {
	if other.minCot < t.minCot {
		t.minCot, t.worst, t.folded = other.minCot, other.worst, other.folded
	}
	t.twiceArea += other.twiceArea
	t.maxCot = max(t.maxCot, other.maxCot)
	t.obtuse = append(t.obtuse, other.obtuse...)
	return t
}

func (g *geometry) tally(lo, hi int) angleTally {
	sum, total := noAngles, 0.0
	for k := lo; k < hi; k++ {
		a, b, c := g.corners(k)
		area, atA, atB, atC := twiceArea(a, b, c), cornerDot(a, b, c), cornerDot(b, c, a), cornerDot(c, a, b)
		total += area
		// Few triangles set a record, and the others need no division.
		least, most := max(sum.minCot, 0)*area, sum.maxCot*area
		if atA >= least && atB >= least && atC >= least && atA <= most && atB <= most && atC <= most && area > 0 {
			continue
		}
		if !(area > 0) {
			sum.minCot, sum.worst, sum.folded = math.Inf(-1), a, true
			continue
		}
		sum.maxCot = max(sum.maxCot, max(atA, atB, atC)/area)
		for corner, dot := range [3]float64{atA, atB, atC} {
			if dot < least {
				g.noteLargeAngle(&sum, k, corner, dot/area)
			}
		}
	}
	sum.twiceArea = total
	return sum
}

func cornerDot(corner, p, q Point) float64 {
	return (p.X-corner.X)*(q.X-corner.X) + (p.Y-corner.Y)*(q.Y-corner.Y)
}

func (g *geometry) noteLargeAngle(sum *angleTally, triangle, corner int, cot float64) {
	t := g.triangles[triangle]
	from, to := t[(corner+1)%3], t[(corner+2)%3]
	at, p, q := g.points[t[corner]], g.points[from], g.points[to]
	if cot < 0 {
		slack := angle.Slack(at.X, at.Y, math.Sqrt(min(cornerDot(at, p, p), cornerDot(at, q, q))))
		if cot < -slack {
			sum.obtuse = append(sum.obtuse, facedEdge{from, to, cot, slack})
		} else {
			cot = 0
		}
	}
	if cot < sum.minCot {
		sum.minCot, sum.worst = cot, at
	}
}

// offset reports whether the angle across each of the edges makes up for the obtuse one.
func (g *geometry) offset(obtuse []facedEdge) bool {
	if len(obtuse) == 0 {
		return true
	}
	sides := newGraph(len(g.points), g.triangles, false, nil)
	cot := make([]float64, len(sides.to))
	parallel.For(0, len(g.triangles), grain, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			t := g.triangles[k]
			a, b, c := g.corners(k)
			area := twiceArea(a, b, c)
			cot[sides.find(t[1], t[2])] = cornerDot(a, b, c) / area
			cot[sides.find(t[2], t[0])] = cornerDot(b, c, a) / area
			cot[sides.find(t[0], t[1])] = cornerDot(c, a, b) / area
		}
	})
	for _, e := range obtuse {
		if twin := sides.find(e.to, e.from); twin < 0 || !angle.Delaunay(e.cot, cot[twin], e.slack) {
			return false
		}
	}
	return true
}
