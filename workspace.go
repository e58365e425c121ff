package obstacle

import (
	"slices"

	"github.com/obstacle/obstacle/fem"
	"github.com/obstacle/obstacle/mesh"
	"github.com/obstacle/obstacle/schwarz"
	"github.com/obstacle/obstacle/sparse"
)

// Workspace keeps the solver's levels and work vectors for the next solve on the
// same *mesh.Mesh, which reuses as much of them as still applies: all, if only
// sources, obstacles or boundary values have changed. The zero value is ready
// for use, by one solve at a time.
type Workspace struct {
	mesh          *mesh.Mesh
	nodes         []int32
	prolongations []*sparse.Matrix
	matrix        *sparse.Matrix
	solver        schwarz.Workspace
}

// turnTo drops what does not suit the unknowns of a system.
func (w *Workspace) turnTo(m *mesh.Mesh, system *fem.System) {
	if w.mesh != m || !slices.Equal(w.nodes, system.Nodes()) {
		*w = Workspace{mesh: m, nodes: system.Nodes(), prolongations: system.Prolongations()}
	}
}

// known returns the last matrix if m equals it, since the solver knows a matrix by its address.
func (w *Workspace) known(m *sparse.Matrix) *sparse.Matrix {
	if w.matrix == nil || w.matrix != m && !equalMatrices(w.matrix, m) {
		w.matrix = m
	}
	return w.matrix
}

func equalMatrices(a, b *sparse.Matrix) bool {
	aStart, aCol, aVal := a.CSR()
	bStart, bCol, bVal := b.CSR()
	return slices.Equal(aVal, bVal) && slices.Equal(aCol, bCol) && slices.Equal(aStart, bStart)
}
