package meshio

import "fmt"

// A numbering maps the numbers that a file gives its nodes to their places in
// the file. It takes no memory for as long as they count up by one.
type numbering struct {
	expected   int // how many nodes there will be, if that is known
	count      int
	first, run int     // the nodes first, first+1, ... of the opening run
	small      []int32 // 1 + the place of each further node with a small number
	others     map[int]int32
}

func (n *numbering) add(tag int) error {
	if _, seen := n.find(tag); seen {
		return fmt.Errorf("node number %d is used twice", tag)
	}
	if n.count++; n.run == 0 {
		n.first = tag
	}
	if n.others == nil && tag == n.first+n.run {
		n.run++
		return nil
	}
	if n.others == nil {
		n.small, n.others = make([]int32, 4*n.expected), map[int]int32{}
	}
	if uint(tag) < uint(len(n.small)) {
		n.small[tag] = int32(n.count)
	} else {
		n.others[tag] = int32(n.count - 1)
	}
	return nil
}

func (n *numbering) find(tag int) (int32, bool) {
	if uint(tag-n.first) < uint(n.run) {
		return int32(tag - n.first), true
	}
	if uint(tag) < uint(len(n.small)) {
		return n.small[tag] - 1, n.small[tag] > 0
	}
	place, ok := n.others[tag]
	return place, ok
}

func (n *numbering) place(tag int) (int32, error) {
	place, ok := n.find(tag)
	if !ok {
		return 0, fmt.Errorf("there is no node %d (the file has %d nodes, the first numbered %d)", tag, n.count, n.first)
	}
	return place, nil
}
