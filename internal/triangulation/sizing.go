package triangulation

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/obstacle/obstacle/internal/plane"
)

// Edge lengths, in units of the size asked for.
const (
	typicalEdge = 1.03
	longestCut  = 1.3  // of a curve's first edges
	longestEdge = 1.42 // of any, at the end
)

// ErrTooFine is the error of a size that asks for more than Sizing.MaxNodes.
var ErrTooFine = errors.New("the size asks for too many nodes")

// Sizing says how long edges should be. The zero value asks for no more nodes
// than the outline needs.
type Sizing struct {
	Size float64
	// At, if not nil, multiplies Size near a point. Its errors end the meshing.
	At func(plane.Point) (float64, error)
	// Least holds an edge to the lesser of the sizes at its ends, not to their mean.
	Least bool
	// MaxNodes bounds the nodes added for the sake of the size.
	MaxNodes int
	Style    Style
}

// A Style says what refinement does about thin triangles.
type Style int

const (
	// Plain leaves them.
	Plain Style = iota
	// Shaped leaves only those in sharp corners.
	Shaped
	// Slatted also leaves long right triangles in channels that are very narrow.
	Slatted
)

// unlimited stands for no size. Its square is still finite.
const unlimited = 1e100

// sizeAt returns the size at p. After a failure it asks for no more nodes.
func (m *Mesh) sizeAt(p plane.Point) float64 {
	size := m.sizing.Size
	if size == 0 || m.sizeErr != nil {
		return unlimited
	}
	factor := 1.0
	if m.sizing.At != nil {
		factor, m.sizeErr = m.sizing.At(p)
	}
	if m.sizeErr == nil && size*factor < 64*m.shortest {
		m.sizeErr = fmt.Errorf("the size at %v is too small for the precision of the coordinates", p)
	}
	if m.sizeErr != nil {
		return unlimited
	}
	return min(size*factor, unlimited)
}

// edgeSize returns the size that holds between two vertices.
func (m *Mesh) edgeSize(a, b *vertex) float64 {
	if m.sizing.Least {
		return min(a.size, b.size)
	}
	return (a.size + b.size) / 2
}

// cutCurves returns, for each curve, the fractions at which it gets its first nodes.
func (m *Mesh) cutCurves(ctx context.Context) ([][]float64, error) {
	cuts := make([][]float64, len(m.curves))
	ruler := ruler{ctx: ctx, mesh: m}
	for id, c := range m.curves {
		ruler.marks = append(ruler.marks[:0], mark{})
		if !c.idle && m.sizing.Size != 0 {
			if err := ruler.measure(c.Arc, 0, 1); err != nil {
				return nil, err
			}
		} else {
			ruler.marks = append(ruler.marks, mark{1, math.Abs(c.Turn) / chordTurn})
		}
		cuts[id] = ruler.divide(math.Abs(c.Turn), m.stagger(id))
	}
	return cuts, m.sizeErr
}

// stagger shifts the first nodes of each curve differently, where symmetry would
// do harm. Before the points where arcs touch are known, two nodes could meet at
// one. And nodes that mirror each other across a wedge would give slats a rung that
// is square to neither wall.
func (m *Mesh) stagger(curve int) float64 {
	if m.sizing.Size != 0 && (m.sizing.Style != Slatted || m.curves[curve].Turn != 0) {
		return 0
	}
	return (math.Mod(float64(curve+1)*math.Phi, 1) - 0.5) / 5
}

// A ruler measures a curve in edges.
type ruler struct {
	ctx   context.Context
	mesh  *Mesh
	marks []mark
	steps int
	total float64 // edges that the size has asked for, over all curves
}

// A mark says how many edges fit before the fraction t.
type mark struct{ t, edges float64 }

func (r *ruler) measure(c plane.Arc, t0, t1 float64) error {
	if r.steps++; poll(r.ctx, r.steps) != nil {
		return r.ctx.Err()
	}
	middle := (t0 + t1) / 2
	edges := (t1 - t0) * c.Length() / (typicalEdge * r.mesh.sizeAt(c.At(middle)))
	if r.mesh.sizing.At != nil && edges > 0.5 {
		if err := r.measure(c, t0, middle); err != nil {
			return err
		}
		return r.measure(c, middle, t1)
	}
	if r.total += edges; r.total > float64(r.mesh.sizing.MaxNodes) {
		return ErrTooFine
	}
	edges = max(edges, (t1-t0)*math.Abs(c.Turn)/chordTurn)
	r.marks = append(r.marks, mark{t1, r.marks[len(r.marks)-1].edges + edges})
	return nil
}

// divide returns the fractions that cut the measured curve into a whole number
// of edges, all shifted by a share of one edge.
func (r *ruler) divide(turn, shift float64) []float64 {
	edges := r.marks[len(r.marks)-1].edges
	count := max(math.Round(edges), math.Ceil(edges*typicalEdge/longestCut), math.Ceil(turn/chordTurn-1e-9))
	var cuts []float64
	for k, i := 1.0, 1; k < count; k++ {
		goal := edges * (k + shift) / count
		for r.marks[i].edges < goal {
			i++
		}
		lo, hi := r.marks[i-1], r.marks[i]
		cuts = append(cuts, lo.t+(hi.t-lo.t)*(goal-lo.edges)/(hi.edges-lo.edges))
	}
	return cuts
}
