package triangulation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// How far an arc may turn over one edge, in radians.
const (
	chordTurn = math.Pi / 12    // at the start: a circle has 24 edges or more
	maxTurn   = 1.4 * chordTurn // after nodes have slid along it
	// Where an arc is tangent to something no chord is ever clear of it, and the
	// last one is taken as straight: at a shared end, or anywhere else.
	cuspTurn  = 2 * math.Pi / 180
	grazeTurn = 0.1 * math.Pi / 180
)

const (
	maxCrossings = 100_000 // of loose edges with each other
	maxRebuilds  = 100
)

// Triangulate returns the constrained Delaunay triangulation of the domain, with
// nodes on its curves only, spaced as sizing says. It refuses an invalid outline.
func (g *Graph) Triangulate(ctx context.Context, sizing Sizing) (*Mesh, error) {
	m, err := g.untangle(ctx, sizing)
	if err != nil {
		return nil, err
	}
	inside, err := g.classify(ctx, m)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(inside, true) {
		if err := g.enclose(ctx, m); err != nil {
			return nil, err
		}
		return g.Triangulate(ctx, sizing)
	}
	m.carve(inside)
	if err := g.checkCrossings(ctx, m); err != nil {
		return nil, err
	}
	g.noteIdle(m)
	for v := range m.vertices {
		if err := poll(ctx, v); err != nil {
			return nil, err
		}
		if m.vertices[v].edge != none {
			m.vertices[v].size = m.sizeAt(m.vertices[v].Point)
		}
	}
	return m, m.sizeErr
}

// untangle triangulates the whole frame. It starts again, with more points,
// while chords cross or hide something that lies between them and their arcs.
func (g *Graph) untangle(ctx context.Context, sizing Sizing) (*Mesh, error) {
	var cuts [][]float64
	var where plane.Point
	for range maxRebuilds {
		m := &Mesh{curves: slices.Clip(g.curves), sizing: sizing, shortest: g.snap / 8}
		if cuts == nil {
			var err error
			if cuts, err = m.cutCurves(ctx); err != nil {
				return nil, err
			}
		}
		chords := m.lay(g.points, cuts)
		if err := m.connect(ctx); err != nil {
			return nil, err
		}
		crossings, err := m.constrain(ctx, chords)
		if err != nil {
			return nil, err
		}
		if touches := g.tangencies(m, crossings); len(touches) > 0 {
			where, cuts, g.touches = touches[0], nil, append(g.touches, touches...)
			if err := g.join(ctx); err != nil {
				return nil, err
			}
			continue
		}
		coarse, joints, err := g.judge(m, crossings)
		switch {
		case err != nil:
			return nil, err
		case len(joints) > 0:
			where, cuts = joints[0], nil
			if g.crossings = append(g.crossings, joints...); len(g.crossings) > maxCrossings {
				return nil, fmt.Errorf("segments cross more than the limit of %d times, first at %v", maxCrossings, g.crossings[0])
			}
			if err := g.join(ctx); err != nil {
				return nil, err
			}
		case len(coarse) > 0:
			where, cuts = m.at(coarse[0].a), g.recut(m, cuts, coarse)
		default:
			return m, nil
		}
	}
	return nil, tooClose(where)
}

// lay makes the vertices, and returns the chords between them.
func (m *Mesh) lay(points []plane.Point, cuts [][]float64) []chord {
	m.vertices = make([]vertex, 0, len(points)+3) // with room for the frame
	for _, p := range points {
		m.vertices = append(m.vertices, vertex{Point: p, curve: corner})
	}
	chords := make([]chord, 0, len(m.curves))
	for id, c := range m.curves {
		from := c.a
		for _, t := range cuts[id] {
			m.vertices = append(m.vertices, vertex{Point: c.At(t), t: t, curve: int32(id)})
			to := int32(len(m.vertices) - 1)
			chords, from = append(chords, chord{from, to, int32(id)}), to
		}
		chords = append(chords, chord{from, c.b, int32(id)})
	}
	return chords
}

// arc returns the part of a curve that c stands for.
func (m *Mesh) arc(c chord) plane.Arc {
	turn := m.curves[c.curve].Turn * (m.along(c.b, c.curve) - m.along(c.a, c.curve))
	return plane.Arc{A: m.at(c.a), B: m.at(c.b), Turn: turn}
}

// A coarseChord does not follow its arc well enough.
type coarseChord struct {
	chord
	tangent bool // halving it would not help
}

// judge returns the chords to halve and the points where loose edges cross, or
// else the crossing that makes the outline invalid.
func (g *Graph) judge(m *Mesh, crossings []crossing) (coarse []coarseChord, joints []plane.Point, err error) {
	for _, x := range crossings {
		if m.arc(x.old).Sagitta() > m.arc(x.new).Sagitta() {
			x.old, x.new = x.new, x.old
		}
		p, q := m.arc(x.new), m.arc(x.old)
		// Of two arcs that bend alike, it is the outer whose chord cuts across the other.
		if byNew, byOld := g.hides(p, q), g.hides(q, p); byNew != byOld {
			if byOld {
				x.new = x.old
			}
			g.nested, coarse = true, append(coarse, coarseChord{chord: x.new})
			continue
		}
		if math.Abs(p.Turn) > grazeTurn/4 {
			coarse = append(coarse, coarseChord{chord: x.new})
			continue
		}
		at := p.Crossing(q)
		if !g.loose(x.new.curve) && !g.loose(x.old.curve) {
			return nil, nil, crosses(at)
		}
		joints = append(joints, at)
	}
	if len(crossings) == 0 {
		coarse = m.crowdedChords()
	}
	return coarse, joints, nil
}

// hides reports whether an end of other lies between the arc c and its chord.
func (g *Graph) hides(c, other plane.Arc) bool {
	between := func(p plane.Point) bool {
		t := c.Nearest(p)
		return t > 0 && t < 1 && c.Turn*c.B.Sub(c.A).Cross(p.Sub(c.A)) < 0 &&
			c.Turn*c.Tangent(t).Cross(p.Sub(c.At(t))) > 0 && c.Distance(p) > g.snap
	}
	return between(other.A) || between(other.B)
}

func crosses(at plane.Point) error { return fmt.Errorf("the outline crosses itself at %v", at) }

// crowdedChords lists the chords whose arcs do not fit well inside the triangles on them.
func (m *Mesh) crowdedChords() (crowded []coarseChord) {
	for t := range int32(len(m.triangles)) {
		for i := range 3 {
			e := side(t, i)
			turn := -m.turn(e) // positive when the arc bends into t
			if turn <= 0 {
				continue
			}
			a, b, apex := m.points(e)
			atA, atB := a.Angle(b, apex), b.Angle(a, apex)
			cusp := m.cusp(atA-turn/2, e.prev()) || m.cusp(atB-turn/2, e.next())
			if cusp || min(atA, atB) < 0.75*turn {
				short := turn < min(cuspTurn, math.Abs(m.curves[m.curve(e)].Turn)/30)
				crowded = append(crowded, coarseChord{chord{m.from(e), m.to(e), m.curve(e)}, turn < grazeTurn || cusp && short})
			}
		}
	}
	return crowded
}

// cusp reports whether a curve runs along e, and is tangent to another that
// leaves one end of e at the given angle to it.
func (m *Mesh) cusp(angle float64, e edge) bool {
	return m.curve(e) != none && angle+m.turn(e)/2 < cuspTurn/8
}

// recut halves the coarse chords, and turns the tangent ones into straight curves. Among nested
// arcs that waits until the halving is over, as a straight curve cannot make way for an arc inside it.
func (g *Graph) recut(m *Mesh, cuts [][]float64, coarse []coarseChord) [][]float64 {
	straight := make(map[int32][]float64) // where the tangent chords of a curve start
	wait := g.nested && slices.ContainsFunc(coarse, func(c coarseChord) bool { return !c.tangent })
	for _, c := range coarse {
		t0, t1 := m.along(c.a, c.curve), m.along(c.b, c.curve)
		if !c.tangent {
			cuts[c.curve] = append(cuts[c.curve], (t0+t1)/2)
		} else if !wait {
			straight[c.curve] = append(straight[c.curve], min(t0, t1))
		}
	}
	for id := range int32(len(cuts)) {
		slices.Sort(cuts[id])
		cuts[id] = slices.Compact(cuts[id])
		if starts := straight[id]; starts != nil {
			slices.Sort(starts)
			cuts = g.straighten(id, cuts, starts)
		}
	}
	return cuts
}

// straighten replaces a curve by pieces, such that the chords that start at the
// given places are straight pieces of their own.
func (g *Graph) straighten(id int32, cuts [][]float64, starts []float64) [][]float64 {
	whole, stops := g.curves[id], slices.Concat([]float64{0}, cuts[id], []float64{1})
	isStart := func(k int) bool { _, found := slices.BinarySearch(starts, stops[k]); return found }
	from, a := 0, whole.a
	for k := 1; k < len(stops); k++ {
		b := whole.b
		if k+1 < len(stops) {
			if !isStart(k) && !isStart(k-1) {
				continue
			}
			b = int32(len(g.points))
			g.points = append(g.points, whole.At(stops[k]))
		}
		piece, share := whole, stops[k]-stops[from]
		piece.a, piece.b, piece.Arc = a, b, plane.Arc{A: g.points[a], B: g.points[b], Turn: whole.Turn * share}
		if isStart(from) {
			piece.Turn = 0
		}
		var inner []float64
		for _, t := range stops[from+1 : k] {
			inner = append(inner, (t-stops[from])/share)
		}
		if from == 0 {
			g.curves[id], cuts[id] = piece, inner
		} else {
			g.curves, cuts = append(g.curves, piece), append(cuts, inner)
		}
		from, a = k, b
	}
	return cuts
}

// enclose adds the convex hull to loose edges that enclose no domain, as
// Triangle's -c does, provided that no open chain of them leaves the hull.
func (g *Graph) enclose(ctx context.Context, m *Mesh) error {
	hull := plane.Hull(g.points)
	if g.hulled || len(g.outline.Rings) > 0 || len(hull) < 3 {
		return fmt.Errorf("the outline at %v encloses no area", g.points[0])
	}
	dangling := make([]bool, len(g.outline.Edges))
	for e := range m.constraints {
		if m.triangles[e>>2].face == outside && m.triangles[m.twin(e)>>2].face == outside {
			for _, u := range g.curves[m.curve(e)].uses {
				dangling[u.edge] = true
			}
		}
	}
	end := g.looseEnd()
	g.hulled, g.outline.Edges = true, slices.Clip(g.outline.Edges)
	for i, p := range hull {
		g.outline.Edges = append(g.outline.Edges, Edge{Arc: plane.Arc{A: p, B: hull[(i+1)%len(hull)]}, Ring: Loose})
	}
	if err := g.join(ctx); err != nil {
		return err
	}
	for _, c := range g.curves {
		if last := int(c.uses[len(c.uses)-1].edge); last < len(dangling) && dangling[last] {
			return errors.New("the outline is not closed: it ends at " + end.String())
		}
	}
	g.warnings = append(g.warnings, "the segments enclose no domain, so the convex hull of the points was meshed")
	return nil
}

// looseEnd returns a point where a single curve ends, or else any point.
func (g *Graph) looseEnd() plane.Point {
	degree := make([]int32, len(g.points))
	for _, c := range g.curves {
		degree[c.a]++
		degree[c.b]++
	}
	return g.points[max(slices.Index(degree, 1), 0)]
}

// checkCrossings allows loose edges to cross only inside the domain.
func (g *Graph) checkCrossings(ctx context.Context, m *Mesh) error {
	tree, err := plane.NewTree(ctx, g.crossings)
	if err != nil {
		return err
	}
	for e := range m.constraints {
		if err == nil && m.twin(e) == none {
			tree.Near(m.at(m.from(e)).Distance, g.snap, func(i int32) { err = crosses(g.crossings[i]) })
		}
	}
	return err
}

// noteIdle marks the curves that lie outside the domain, and warns of loose ones.
func (g *Graph) noteIdle(m *Mesh) {
	used := make([]bool, len(g.curves))
	for e := range m.constraints {
		used[m.curve(e)] = true
	}
	var ignored []plane.Point
	for id := range g.curves {
		c := &g.curves[id]
		if !used[id] && !c.idle && g.loose(int32(id)) {
			ignored = append(ignored, c.A)
		}
		c.idle = !used[id]
	}
	if len(ignored) > 0 {
		g.warnings = append(g.warnings,
			fmt.Sprintf("segments outside the domain were ignored: %d, the first at %v", len(ignored), ignored[0]))
	}
}
