package mesh

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/angle"
	"github.com/obstacle/obstacle/internal/bulk"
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

// Quality describes the triangles of the mesh.
func (m *Mesh) Quality() Quality { return m.orEmpty().quality }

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

// tallyAll tallies each chunk of triangles.
func (g *geometry) tallyAll(ctx context.Context) []angleTally {
	tallies := make([]angleTally, parallel.Chunks(len(g.triangles), grain))
	inParallel(ctx, len(g.triangles), grain, func(lo, hi int) { tallies[lo/grain] = g.tally(lo, hi) })
	return tallies
}

// quality sums up the tallies of all triangles. The graph of all sides may be nil.
func (g *geometry) quality(ctx context.Context, tallies []angleTally, sides *graph) (Quality, error) {
	total, obtuse := noAngles, 0
	for _, tally := range tallies {
		total, obtuse = total.merge(tally), obtuse+len(tally.obtuse)
	}
	if total.folded {
		return Quality{}, fmt.Errorf("the arc near %v bends too far for the triangle beside it: start from a finer mesh", total.worst)
	}
	degrees := func(cot float64) float64 { return math.Atan2(1, cot) / math.Pi * 180 }
	return Quality{
		Area: total.twiceArea / 2, MinAngle: degrees(total.maxCot), MaxAngle: degrees(total.minCot),
		Obtuse: obtuse, Worst: total.worst, MMatrix: obtuse == 0 || g.offset(ctx, tallies, sides),
	}, ctx.Err()
}

// merge leaves out the lists of obtuse angles.
func (t angleTally) merge(other angleTally) angleTally {
	if other.minCot < t.minCot {
		t.minCot, t.worst, t.folded = other.minCot, other.worst, other.folded
	}
	t.twiceArea += other.twiceArea
	t.maxCot = max(t.maxCot, other.maxCot)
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

// offset reports whether the angle across the edge that each obtuse angle faces makes up for it.
func (g *geometry) offset(ctx context.Context, tallies []angleTally, sides *graph) bool {
	if sides == nil {
		made, err := newGraph(ctx, g, allSides, nil)
		if err != nil {
			return false
		}
		sides = &made
	}
	facing := bulk.Make[int32](len(sides.to))
	inParallel(ctx, len(g.triangles), grain, func(lo, hi int) {
		for _, t := range g.triangles[lo:hi] {
			facing[sides.find(t[1], t[2])], facing[sides.find(t[2], t[0])], facing[sides.find(t[0], t[1])] = t[0], t[1], t[2]
		}
	})
	unmatched := func(e facedEdge) bool {
		twin := sides.find(e.to, e.from)
		if twin < 0 {
			return true
		}
		at, p, q := g.points[facing[twin]], g.points[e.to], g.points[e.from]
		return !angle.Delaunay(e.cot, cornerDot(at, p, q)/twiceArea(at, p, q), e.slack)
	}
	return !slices.ContainsFunc(tallies, func(t angleTally) bool { return ctx.Err() != nil || slices.ContainsFunc(t.obtuse, unmatched) })
}
