package schwarz

import "github.com/obstacle/obstacle/sparse"

// bands cuts the graph of m across its long direction into parts of equal size,
// grown by layers of neighbours. Every other band comes first, so that each half
// can be solved at once. Zero parts or overlap choose the defaults.
func bands(m *sparse.Matrix, parts, overlap int) [][]int {
	const defaultParts, overlapShare = 4, 6
	n, _ := m.Dims()
	if n == 0 {
		return nil
	}
	if parts == 0 {
		parts = defaultParts
	}
	parts = min(parts, n)
	order, _ := breadthFirst(m, 0)
	order, depth := breadthFirst(m, order[n-1])
	if overlap == 0 {
		overlap = max(depth/(overlapShare*parts), 1)
	}
	var sets [][]int
	member := make([]int, n)
	for parity := range 2 {
		for part := parity; part < parts; part += 2 {
			set := append([]int(nil), order[part*n/parts:(part+1)*n/parts]...)
			for _, i := range set {
				member[i] = part + 1
			}
			for layer, from := 0, 0; layer < overlap && from < len(set); layer++ {
				from, set = len(set), appendNeighbours(set, m, set[from:], member, part+1)
			}
			sets = append(sets, set)
		}
	}
	return sets
}

// breadthFirst orders all rows by their distance from first, piece by piece, and returns the greatest distance.
func breadthFirst(m *sparse.Matrix, first int) (order []int, depth int) {
	n, _ := m.Dims()
	seen := make([]int, n)
	for k := range n {
		seed := (first + k) % n
		if seen[seed] != 0 {
			continue
		}
		seen[seed], order = 1, append(order, seed)
		for layer, from := 0, len(order)-1; from < len(order); layer++ {
			from, order = len(order), appendNeighbours(order, m, order[from:], seen, 1)
			depth = max(depth, layer)
		}
	}
	return order, depth
}

// appendNeighbours appends those neighbours of rows whose mark is not yet stamp, and stamps them.
func appendNeighbours(to []int, m *sparse.Matrix, rows, mark []int, stamp int) []int {
	for _, i := range rows {
		col, _ := m.Row(i)
		for _, j := range col {
			if mark[j] != stamp {
				mark[j], to = stamp, append(to, int(j))
			}
		}
	}
	return to
}
