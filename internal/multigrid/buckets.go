package multigrid

import "github.com/obstacle/obstacle/internal/bulk"

// buckets is a priority queue of nodes with small whole keys, first in first out
// among equals. That order lets the coarse nodes spread as a regular front.
type buckets struct {
	nodes       []bucketLink
	first, last []int32 // by key; -1 for none
	greatest    int32   // no key is greater
}

type bucketLink struct{ key, next, previous int32 }

func newBuckets(n int) *buckets { return &buckets{nodes: bulk.Make[bucketLink](n), greatest: -1} }

func (b *buckets) insert(i, key int32) {
	for int(key) >= len(b.first) {
		b.first, b.last = append(b.first, -1), append(b.last, -1)
	}
	b.nodes[i] = bucketLink{key, -1, b.last[key]}
	if b.last[key] < 0 {
		b.first[key] = i
	} else {
		b.nodes[b.last[key]].next = i
	}
	b.last[key], b.greatest = i, max(b.greatest, key)
}

func (b *buckets) remove(i int32) {
	link := b.nodes[i]
	if link.previous < 0 {
		b.first[link.key] = link.next
	} else {
		b.nodes[link.previous].next = link.next
	}
	if link.next < 0 {
		b.last[link.key] = link.previous
	} else {
		b.nodes[link.next].previous = link.previous
	}
}

func (b *buckets) change(i, by int32) {
	b.remove(i)
	b.insert(i, max(b.nodes[i].key+by, 0))
}

func (b *buckets) takeGreatest() (i int32, found bool) {
	for ; b.greatest >= 0; b.greatest-- {
		if i = b.first[b.greatest]; i >= 0 {
			b.remove(i)
			return i, true
		}
	}
	return 0, false
}
