package run

import (
	"fmt"
	"math"
	"regexp"

	"github.com/obstacle/obstacle/mesh"
)

const maxNodeLimit = 300_000_000 // what 32-bit indices allow

// The bytes that each command takes for a node, a little under what was measured.
const (
	meshBytes   = 65
	exportBytes = 160
	solveBytes  = 350
)

// A nodeLimit is the most nodes that a command takes on.
type nodeLimit struct {
	nodes  int
	memory uint64 // the bytes that it was worked out from, or 0
}

// nodeLimit is that of --max-nodes, or else the default or what fits in memory, whichever is less.
func (s *scope) nodeLimit(flag value, memory, bytesPerNode uint64) nodeLimit {
	if flag.Given() {
		return nodeLimit{nodes: s.whole(flag, 3, maxNodeLimit)}
	}
	const step = 100_000
	if fits := max(memory/bytesPerNode/step, 1) * step; memory > 0 && fits < mesh.DefaultMaxNodes {
		return nodeLimit{int(fits), memory}
	}
	return nodeLimit{nodes: mesh.DefaultMaxNodes}
}

// beforeSplitting returns the limit for a mesh that is to be split some times, so that
// no large one is built only to be refused. A small one is left to Refine, which counts exactly.
func (l nodeLimit) beforeSplitting(times int) int {
	const small, spare = 1_000_000, 1.1 // boundary nodes only double
	return min(l.nodes, max(int(math.Ldexp(spare*float64(l.nodes), -2*times)), small))
}

// limitEnding is how the libraries end a refusal that mesh.Settings.MaxNodes would lift.
var limitEnding = regexp.MustCompile(`limit of \d+ nodes$`)

func pastLimit(err error) bool { return err != nil && limitEnding.MatchString(err.Error()) }

// explain says where the limit came from, and how to lift it.
func (l nodeLimit) explain(err error) error {
	switch {
	case !pastLimit(err):
		return err
	case l.memory > 0:
		return fmt.Errorf("%w, which is what fits in the %.1f GB of memory at hand; --max-nodes raises it", err, float64(l.memory)/1e9)
	}
	return fmt.Errorf("%w; --max-nodes raises it", err)
}
