package meshio

import "fmt"

// A numbering maps the numbers that a file gives its nodes to their places in
// the file. It takes no memory for as long as they count up by one.
type numbering struct {
	first, run int // the nodes first, first+1, ... of the opening run
	others     map[int]int32
}

func (n *numbering) add(tag int) error {
	if _, seen := n.find(tag); seen {
		return fmt.Errorf("node number %d is used twice", tag)
	}
	if n.run == 0 {
		n.first = tag
	}
	if n.others == nil && tag == n.first+n.run {
		n.run++
		return nil
	}
	if n.others == nil {
		n.others = map[int]int32{}
	}
	n.others[tag] = int32(n.run + len(n.others))
	return nil
}

func (n *numbering) find(tag int) (int32, bool) {
	if uint(tag-n.first) < uint(n.run) {
		return int32(tag - n.first), true
	}
	place, ok := n.others[tag]
	return place, ok
}

func (n *numbering) place(tag int) (int32, error) {
	place, ok := n.find(tag)
	if !ok {
		return 0, fmt.Errorf("there is no node %d (the file has %d nodes, the first numbered %d)", tag, n.run+len(n.others), n.first)
	}
	return place, nil
}
