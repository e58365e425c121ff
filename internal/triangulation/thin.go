package triangulation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/obstacle/obstacle/internal/plane"
)

// A thinner removes points that join just two straight curves.
type thinner struct {
	*Graph
	incident [][]int32         // the curves at each point
	dropped  [][]plane.Point   // the removed points that each curve stands for
	gone     []bool            // of points
	joined   map[[2]int32]bool // the ends of straight curves, the lower first
	tree     *plane.Tree       // the points, then other things that curves may not pass over
}

// Thin removes points while each stays within tol of the edge that replaces it.
// No edge passes over a point or a seed, so a valid outline stays valid and keeps
// its faces, and shared edges stay shared. The graph is used up.
//
// The edges of the result are in the order of those they replace.
func (g *Graph) Thin(ctx context.Context, tol float64) (Outline, error) {
	if err := g.join(ctx); err != nil { // undoes the straightening of tangent arcs
		return Outline{}, err
	}
	t, err := newThinner(ctx, g)
	if err != nil {
		return Outline{}, err
	}
	// Flat points go first, so that the points that stay are the salient ones.
	for _, share := range []float64{1.0 / 64, 1.0 / 16, 1.0 / 4, 1.0 / 2, 1} {
		for removed := true; removed; {
			if removed, err = t.pass(ctx, share*tol); err != nil {
				return Outline{}, err
			}
		}
	}
	return t.result(), nil
}

func newThinner(ctx context.Context, g *Graph) (t *thinner, err error) {
	t = &thinner{
		Graph: g, incident: g.incidence(), dropped: make([][]plane.Point, len(g.curves)),
		gone: make([]bool, len(g.points)), joined: make(map[[2]int32]bool, len(g.curves)),
	}
	obstacles := slices.Concat(g.points, g.outline.Holes, g.outline.Seeds)
	for _, c := range g.curves {
		if c.Turn == 0 {
			t.joined[ordered(c.a, c.b)] = true
		}
		for k, steps := 1.0, math.Ceil(math.Abs(c.Turn)/cuspTurn)+1; k < steps; k++ {
			obstacles = append(obstacles, c.At(k/steps))
		}
	}
	t.tree, err = plane.NewTree(ctx, obstacles)
	return t, err
}

func ordered(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }

// pass changes each curve at most once, so that a straight run takes log n passes.
func (t *thinner) pass(ctx context.Context, tol float64) (removed bool, err error) {
	changed := make([]bool, len(t.curves))
	for v, pair := range t.incident {
		if err := poll(ctx, v); err != nil {
			return false, err
		}
		if len(pair) == 2 && !changed[pair[0]] && !changed[pair[1]] && t.remove(int32(v), pair[0], pair[1], tol) {
			changed[pair[0]], removed = true, true
		}
	}
	return removed, nil
}

// remove stretches the first curve at v over the second, if it may.
func (t *thinner) remove(v, first, second int32, tol float64) bool {
	c, d := &t.curves[first], &t.curves[second]
	a, b := c.a+c.b-v, d.a+d.b-v
	if c.Turn != 0 || d.Turn != 0 || t.joined[ordered(a, b)] || !slices.EqualFunc(c.uses, d.uses, t.alike) {
		return false
	}
	shortcut := plane.Arc{A: t.points[a], B: t.points[b]}
	far := func(p plane.Point) bool { return shortcut.Distance(p) > tol }
	if far(t.points[v]) || slices.ContainsFunc(t.dropped[first], far) || slices.ContainsFunc(t.dropped[second], far) || t.occupied(a, v, b) {
		return false
	}
	t.dropped[first], t.dropped[second] = append(append(t.dropped[first], t.points[v]), t.dropped[second]...), nil
	if c.a == v {
		c.a = b
	} else {
		c.b = b
	}
	d.uses, t.incident[v], t.gone[v], t.joined[ordered(a, b)] = nil, nil, true, true
	t.incident[b][slices.Index(t.incident[b], second)] = first
	return true
}

func (t *thinner) alike(u, w use) bool {
	e, f := t.outline.Edges[u.edge], t.outline.Edges[w.edge]
	return e.Ring == f.Ring && e.Name == f.Name
}

// occupied reports whether anything else lies in or on the triangle of three points.
func (t *thinner) occupied(a, v, b int32) (found bool) {
	p, q, r := t.points[a], t.points[v], t.points[b]
	distance := func(x plane.Point) float64 {
		pq, qr, rp := plane.Orient(p, q, x), plane.Orient(q, r, x), plane.Orient(r, p, x)
		if min(pq, qr, rp) > 0 || max(pq, qr, rp) < 0 {
			return 0
		}
		return min(plane.Arc{A: p, B: q}.Distance(x), plane.Arc{A: q, B: r}.Distance(x), plane.Arc{A: r, B: p}.Distance(x))
	}
	t.tree.Near(distance, 2*t.snap, func(i int32) {
		found = found || i != a && i != v && i != b && (int(i) >= len(t.gone) || !t.gone[i])
	})
	return found
}

func (t *thinner) result() Outline {
	type piece struct {
		use
		Edge
	}
	var pieces []piece
	for _, c := range t.curves {
		for _, u := range c.uses {
			e := t.outline.Edges[u.edge]
			if e.Arc = (plane.Arc{A: t.points[c.a], B: t.points[c.b], Turn: c.Turn}); !u.forward {
				e.Arc = plane.Arc{A: e.B, B: e.A, Turn: 0 - e.Turn}
			}
			pieces = append(pieces, piece{u, e})
		}
	}
	slices.SortFunc(pieces, func(p, q piece) int { return cmp.Or(cmp.Compare(p.edge, q.edge), cmp.Compare(p.rank, q.rank)) })
	thinned := t.outline
	thinned.Edges = make([]Edge, len(pieces))
	for i, p := range pieces {
		thinned.Edges[i] = p.Edge
	}
	thinned.Points = slices.DeleteFunc(slices.Clone(thinned.Points), func(p plane.Point) (gone bool) {
		t.tree.Near(p.Distance, t.snap, func(i int32) { gone = gone || int(i) < len(t.gone) && t.gone[i] })
		return gone
	})
	return thinned
}
