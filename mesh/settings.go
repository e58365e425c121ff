package mesh

import "fmt"

// DefaultMaxNodes is the node limit when [Settings] gives none.
const DefaultMaxNodes = 40_000_000

// hardMaxNodes keeps a matrix of seven entries a node within 32-bit indices.
const hardMaxNodes = 300_000_000

// Settings says how fine a mesh is to be. Nil or zero means about 10,000 nodes.
// [Grid] and [Mesh.Refine] read only MaxNodes.
type Settings struct {
	// Size is the typical edge length.
	Size float64
	// SizeAt, if not nil, gives the edge length near a point and replaces Size.
	SizeAt func(x, y float64) float64
	// Strict makes an obtuse angle that could not be removed an error.
	Strict bool
	// MaxNodes is the most nodes a mesh may have. Zero means DefaultMaxNodes,
	// and values above 300 million mean that.
	MaxNodes int
}

func (s *Settings) maxNodes() int {
	if s == nil || s.MaxNodes <= 0 {
		return DefaultMaxNodes
	}
	return min(s.MaxNodes, hardMaxNodes)
}

// checkNodes refuses a mesh of the given size. The count is a float so that it cannot overflow.
func (s *Settings) checkNodes(nodes float64) error {
	if nodes <= float64(s.maxNodes()) {
		return nil
	}
	return fmt.Errorf("the mesh would have %.9g nodes, more than the limit of %d nodes", nodes, s.maxNodes())
}
