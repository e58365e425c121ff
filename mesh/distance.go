package mesh

import "math"

// Distances sets out[k] to the distance from at[k] to the boundary, as far as both
// slices reach. Arcs count as arcs, and the distance is infinite for an empty mesh.
// It is several times faster when consecutive points lie close together, as nodes do.
func (m *Mesh) Distances(at []Point, out []float64) {
	index, at := m.boundaryIndex(), at[:min(len(at), len(out))]
	scratch := make([]int32, 0, 256)
	for lo := 0; lo < len(at); lo += largeCluster {
		hi := min(lo+largeCluster, len(at))
		scratch = index.distances(at[lo:hi], out[lo:hi], scratch[:0], nil)
	}
}

// boundaryIndex is that of the coarsest mesh, since splitting keeps lines and arcs.
func (m *Mesh) boundaryIndex() *segmentIndex {
	m = m.orEmpty()
	for m.coarser != nil {
		m = m.coarser
	}
	return m.boundary.get(func() *segmentIndex { return newSegmentIndex(m.joinedBoundary()) })
}

// boundaryPieces returns a piece for each edge. Those of interior edges are NaN, which an index skips.
func (m *Mesh) boundaryPieces() []boundaryPiece {
	pieces, points := make([]boundaryPiece, len(m.edges)), m.Points()
	for k, e := range m.edges {
		pieces[k] = boundaryPiece{points[e.Nodes[0]], points[e.Nodes[1]], e.Bulge}
		if e.Interior {
			pieces[k].bulge = math.NaN()
		}
	}
	return pieces
}

// joinedBoundary returns the boundary in as few pieces as it can: from a point
// near its centre, the many pieces of a circle would all be about as near.
func (m *Mesh) joinedBoundary() []boundaryPiece {
	pieces := m.boundaryPieces()
	leaving, taken := make(map[int32]int, len(m.edges)), make([]bool, len(m.edges))
	for k, e := range m.edges {
		if taken[k] = e.Interior; !e.Interior {
			leaving[e.Nodes[0]] = k
		}
	}
	var chains []boundaryPiece
	for first := range m.edges {
		for k := first; !taken[k]; k = leaving[m.edges[k].Nodes[1]] {
			chains, taken[k] = append(chains, pieces[k]), true
		}
	}
	// Joining in pairs lets the allowance for rounding add up only log n times.
	for before := 2 * len(chains); len(chains) < before; {
		before = len(chains)
		joined := chains[:0]
		for k := 0; k < before; k++ {
			piece := chains[k]
			if k+1 < before {
				if both, ok := piece.join(chains[k+1]); ok {
					piece, k = both, k+1
				}
			}
			joined = append(joined, piece)
		}
		chains = joined
	}
	return chains
}
