package triangulation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// Points closer than the larger of these are one point, and a point that close
// to an edge lies on it. Rotating or printing an outline moves points that much.
const (
	snapOfExtent     = 1e-11
	snapOfCoordinate = 32 * 0x1p-52
)

// minExtent keeps the predicates' products clear of underflow.
const minExtent = 1e-30

// Loose is the Ring of an Edge that belongs to none.
const Loose = -1

// An Outline is the mesher's input. Its numbers must be finite.
type Outline struct {
	Edges  []Edge
	Rings  []Ring
	Points []plane.Point // to become nodes
	Holes  []plane.Point // each removes the face around it
	Seeds  []plane.Point // each is reported with the face around it
}

// An Edge is one piece of an outline.
type Edge struct {
	plane.Arc
	Ring int    // index into Outline.Rings, or Loose
	Name string // Thin keeps the points where it changes
}

// A Ring is a closed chain of edges that bounds a polygon.
type Ring struct {
	Polygon int
	Hole    bool
}

// A Graph is an outline whose edges meet only at their ends, unless they cross.
type Graph struct {
	outline   Outline
	points    []plane.Point
	curves    []curve
	snap      float64
	crossings []plane.Point // where loose edges were found to cross
	touches   []plane.Point // where arcs were found to touch
	ringArea  []float64     // signed; zero for a ring that encloses nothing
	hulled    bool          // the convex hull has been added
	warnings  []string
	// nested says that some arc runs close inside another.
	nested bool
}

// A curve joins two points of a graph and stands for every edge that runs there.
type curve struct {
	plane.Arc
	a, b int32
	uses []use
	idle bool // it does not touch the domain
	// A shield is no part of the outline, but of a circle about the vertex centre.
	shield bool
	centre int32
}

// A use is an edge of the outline running along a curve.
type use struct {
	edge    int32
	forward bool
	rank    int32 // orders the curves along the edge
}

// NewGraph merges coincident points and edges, and cuts edges at the points on them.
func NewGraph(ctx context.Context, o Outline) (*Graph, error) {
	g := &Graph{outline: o}
	return g, g.join(ctx)
}

func (g *Graph) join(ctx context.Context) error {
	o := &g.outline
	all := make([]plane.Point, 0, 2*len(o.Edges))
	for _, e := range o.Edges {
		all = append(all, e.A, e.B)
	}
	all = slices.Concat(all, o.Points, g.crossings, g.touches)
	if len(all) == 0 {
		return errors.New("the outline is empty")
	}
	lo, hi := plane.Bounds(all)
	extent := max(hi.X-lo.X, hi.Y-lo.Y)
	g.snap = max(snapOfExtent*extent, snapOfCoordinate*max(-lo.X, -lo.Y, hi.X, hi.Y))
	if extent < max(minExtent, 4*g.snap) {
		return fmt.Errorf("the outline at %v has no area", lo)
	}
	ids, err := g.mergePoints(ctx, all)
	if err != nil {
		return err
	}
	g.measureRings()
	return g.mergeEdges(ctx, ids)
}

// mergePoints sets g.points and returns where each of all went.
func (g *Graph) mergePoints(ctx context.Context, all []plane.Point) ([]int32, error) {
	ids := make([]int32, len(all))
	var distinct []plane.Point
	seen := make(map[plane.Point]int32, len(all)/2)
	for i, p := range all {
		if err := poll(ctx, i); err != nil {
			return nil, err
		}
		id, ok := seen[p]
		if !ok {
			id = int32(len(distinct))
			seen[p] = id
			distinct = append(distinct, p)
		}
		ids[i] = id
	}
	tree, err := plane.NewTree(ctx, distinct)
	if err != nil {
		return nil, err
	}
	merged := slices.Repeat([]int32{none}, len(distinct))
	g.points = nil
	for i, p := range distinct {
		if err := poll(ctx, i); err != nil {
			return nil, err
		}
		if merged[i] != none {
			continue
		}
		tree.Near(p.Distance, g.snap, func(j int32) {
			if merged[j] == none {
				merged[j] = int32(len(g.points))
			}
		})
		g.points = append(g.points, p)
	}
	for i, id := range ids {
		ids[i] = merged[id]
	}
	return ids, nil
}

// mergeEdges sets g.curves. Edge i runs from point ends[2i] to point ends[2i+1].
func (g *Graph) mergeEdges(ctx context.Context, ends []int32) error {
	type stop struct {
		point int32
		t     float64
	}
	var stops []stop
	tree, err := plane.NewTree(ctx, g.points)
	if err != nil {
		return err
	}
	between := make(map[[2]int32][]int32, len(g.outline.Edges))
	g.curves = make([]curve, 0, len(g.outline.Edges))
	for i, e := range g.outline.Edges {
		if err := poll(ctx, i); err != nil {
			return err
		}
		a, b := ends[2*i], ends[2*i+1]
		if a == b {
			continue
		}
		arc := plane.Arc{A: g.points[a], B: g.points[b], Turn: e.Turn}
		if arc.Sagitta() <= g.snap {
			arc.Turn = 0
		}
		stops = append(stops[:0], stop{a, 0}, stop{b, 1})
		tree.Near(arc.Distance, g.reach(arc), func(p int32) {
			if t := arc.Nearest(g.points[p]); p != a && p != b && t > 0 && t < 1 {
				stops = append(stops, stop{p, t})
			}
		})
		slices.SortFunc(stops, func(p, q stop) int { return cmp.Compare(p.t, q.t) })
		for k, to := range stops[1:] {
			from := stops[k]
			g.addUse(between, from.point, to.point, arc.Turn*(to.t-from.t), use{int32(i), true, int32(k)})
		}
	}
	return nil
}

// addUse records that an edge runs from a to b, on a new curve or a known one.
func (g *Graph) addUse(between map[[2]int32][]int32, a, b int32, turn float64, u use) {
	arc := plane.Arc{A: g.points[a], B: g.points[b], Turn: turn}
	key := ordered(a, b)
	for _, id := range between[key] {
		if c := &g.curves[id]; c.At(0.5).Distance(arc.At(0.5)) <= 4*g.reach(arc) {
			u.forward = c.a == a
			c.uses = append(c.uses, u)
			return
		}
	}
	between[key] = append(between[key], int32(len(g.curves)))
	g.curves = append(g.curves, curve{Arc: arc, a: a, b: b, uses: []use{u}})
}

func (g *Graph) measureRings() {
	rings := len(g.outline.Rings)
	g.ringArea = make([]float64, rings)
	origin, length := make([]plane.Point, rings), make([]float64, rings)
	for _, e := range g.outline.Edges {
		if e.Ring == Loose {
			continue
		}
		if length[e.Ring] == 0 {
			origin[e.Ring] = e.A
		}
		length[e.Ring] += e.Length()
		g.ringArea[e.Ring] += e.A.Sub(origin[e.Ring]).Cross(e.B.Sub(origin[e.Ring]))/2 + e.Lens()
	}
	for r, area := range g.ringArea {
		if math.Abs(area) <= g.snap*length[r]/2 {
			g.ringArea[r] = 0
		}
	}
}

// loose reports whether a loose edge runs along the curve.
func (g *Graph) loose(c int32) bool {
	return slices.ContainsFunc(g.curves[c].uses, func(u use) bool { return g.outline.Edges[u.edge].Ring == Loose })
}

// Warnings lists what the outline left to be guessed or ignored.
func (g *Graph) Warnings() []string { return g.warnings }

// poll looks at ctx on every few hundredth step of a loop.
func poll(ctx context.Context, step int) error {
	if step%256 != 0 {
		return nil
	}
	return ctx.Err()
}
