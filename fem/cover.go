package fem

import (
	"context"
	"slices"

	"github.com/obstacle/obstacle/internal/parallel"
)

// groupSize is how many consecutive triangles are listed as one.
const groupSize = 16

// cover lists, for each batch of slots, the groups of triangles that touch it, in
// ascending order. It stands in for the triangles around each node, in a
// twentieth of their memory.
type cover struct{ start, groups []int32 }

func (c *cover) of(batch int) []int32 { return c.groups[c.start[batch]:c.start[batch+1]] }

func (l *layout) cover(ctx context.Context) (*cover, error) {
	const grain = 1024 * groupSize
	type touch struct{ batch, group int32 }
	triangles := l.mesh.Triangles()
	touches := make([][]touch, parallel.Chunks(len(triangles), grain))
	err := parallel.Try(ctx, 0, len(triangles), grain, func(_, lo, hi int) error {
		list := make([]touch, 0, 3*parallel.Chunks(hi-lo, groupSize)/2)
		var batches [3 * groupSize]int32
		for first := lo; first < hi; first += groupSize {
			for _, b := range touchedBatches(batches[:0], triangles[first:min(first+groupSize, hi)], l.slot) {
				list = append(list, touch{b, int32(first / groupSize)})
			}
		}
		touches[lo/grain] = list
		return nil
	})
	if err != nil {
		return nil, err
	}
	// Counts are stored two places late, so that filling leaves the starts.
	start := make([]int32, parallel.Chunks(len(l.nodes), batch)+2)
	for _, list := range touches {
		for _, t := range list {
			start[t.batch+2]++
		}
	}
	accumulate(start)
	c := &cover{start, make([]int32, start[len(start)-1])}
	for _, list := range touches {
		for _, t := range list {
			c.groups[start[t.batch+1]] = t.group
			start[t.batch+1]++
		}
	}
	return c, nil
}

func touchedBatches(list []int32, triangles [][3]int32, slot []int32) []int32 {
	first := slot[triangles[0][0]]
	list = append(list, first>>batchBits)
	for k := range triangles {
		t := &triangles[k]
		a, b, c := slot[t[0]], slot[t[1]], slot[t[2]]
		if ((a^first)|(b^first)|(c^first))>>batchBits == 0 {
			continue
		}
		for _, node := range t {
			if touched := slot[node] >> batchBits; !slices.Contains(list, touched) {
				list = append(list, touched)
			}
		}
	}
	return list
}

func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}
