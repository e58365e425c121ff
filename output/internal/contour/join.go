package contour

// Join strings directed links into as few trails as possible and returns the
// indices of each trail's links, in order. Open trails come first; the rest close.
func Join[K comparable](links [][2]K) [][]int32 {
	ids := make(map[K]int32, len(links))
	ends := make([][2]int32, len(links))
	for i, link := range links {
		for side, key := range link {
			id, known := ids[key]
			if !known {
				id = int32(len(ids))
				ids[key] = id
			}
			ends[i][side] = id
		}
	}
	// Unused links leaving vertex v are head[v]-1, next[head[v]-1]-1, ...
	head, next := make([]int32, len(ids)), make([]int32, len(links))
	surplus := make([]int32, len(ids))
	for i := len(ends) - 1; i >= 0; i-- {
		from, to := ends[i][0], ends[i][1]
		next[i], head[from] = head[from], int32(i)+1
		surplus[from]++
		surplus[to]--
	}
	var trails [][]int32
	order := make([]int32, 0, len(links))
	walk := func(v int32) {
		start := len(order)
		for head[v] != 0 {
			link := head[v] - 1
			head[v] = next[link]
			order = append(order, link)
			v = ends[link][1]
		}
		if len(order) > start {
			trails = append(trails, order[start:len(order):len(order)])
		}
	}
	for v, count := range surplus {
		for range count {
			walk(int32(v))
		}
	}
	for v := range head {
		walk(int32(v))
	}
	return trails
}

// Trails is Join, giving the vertices of each trail. A closed one repeats its first.
func Trails[K comparable](links [][2]K) [][]K {
	var trails [][]K
	for _, order := range Join(links) {
		trail := append(make([]K, 0, len(order)+1), links[order[0]][0])
		for _, i := range order {
			trail = append(trail, links[i][1])
		}
		trails = append(trails, trail)
	}
	return trails
}

// cancel removes pairs of opposite edges, and edges of no length.
func cancel(edges [][2]int32) [][2]int32 {
	count := make(map[[2]int32]int32, len(edges))
	for _, e := range edges {
		count[e]++
		count[[2]int32{e[1], e[0]}]--
	}
	var kept [][2]int32
	for _, e := range edges {
		if count[e] > 0 {
			count[e]--
			kept = append(kept, e)
		}
	}
	return kept
}
