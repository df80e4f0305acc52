package jdk8

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/heddle-go/heddle/internal/mapconfig"
)

// Some faults change no result. A map whose resize is never finished, say, goes on
// working, and never grows again. Only a look inside can see them.

type anyMap interface{ checkInvariants() error }

func init() { mapconfig.RegisterInvariant(anyMap.checkInvariants) }

// checkInvariants returns what is wrong with the structure of a map at rest.
func (m *Map[K, V]) checkInvariants() error {
	t, control := m.table.Load(nil), m.control.Load(nil)
	switch {
	case t == nil && control > 0:
		return nil
	case t == nil:
		return fmt.Errorf("there is no table, and control is %d", control)
	case control != m.threshold(len(t.bins)) || m.forward.Load(nil) != nil || m.unclaimed.Load(nil) != 0:
		return fmt.Errorf("a resize of %d bins is unfinished: control is %#x", len(t.bins), control)
	case m.count.busy.Load(nil):
		return errors.New("the counter is still busy")
	}
	counted := m.count.sum(nil)
	uncounted := counted
	for i := range t.bins {
		first := t.bins[i].Load(nil)
		if first != nil && first.hash == hashTreeBin {
			if err := first.asTreeBin().checkInvariants(m.order); err != nil {
				return fmt.Errorf("bin %d: %w", i, err)
			}
			first = first.asTreeBin().first.Load(nil)
		}
		// The count also ends a chain that goes round in a circle.
		for n := first; n != nil && uncounted >= 0; n = n.next.Load(nil) {
			if n.hash < 0 || t.binOf(n.hash) != &t.bins[i] {
				return fmt.Errorf("bin %d holds a node of hash %d", i, n.hash)
			}
			uncounted--
		}
	}
	if uncounted != 0 {
		return fmt.Errorf("the count is %d, which is not the number of entries", counted)
	}
	return nil
}

func (tb *treeBin[K, V]) checkInvariants(order func(a, b K) int) error {
	root := tb.tree.root.Load(nil)
	if state := tb.treeLock.state.Load(nil); state != 0 || root == nil || root.red {
		return fmt.Errorf("the lock's state is %d, or the root is missing or red", state)
	}
	if _, err := root.blackHeight(nil); err != nil {
		return err
	}
	var sorted []*node[K, V]
	root.inOrder(nil, func(n *node[K, V]) { sorted = append(sorted, n) })
	for i := 1; i < len(sorted); i++ {
		if sorted[i].asTreeNode().compare(order, sorted[i-1].hash, sorted[i-1].key) > 0 {
			return fmt.Errorf("key %v is out of order", sorted[i].key)
		}
	}
	var previous *treeNode[K, V]
	listed := 0
	for n := tb.first.Load(nil); n != nil; n = n.next.Load(nil) {
		if !n.asTreeNode().isUnder(root) || n.asTreeNode().previous != previous {
			return fmt.Errorf("key %v is listed, but not in the tree or not linked back", n.key)
		}
		previous = n.asTreeNode()
		listed++
	}
	if listed != len(sorted) || listed != tb.size {
		return fmt.Errorf("size is %d, with %d nodes listed and %d in the tree", tb.size, listed, len(sorted))
	}
	return nil
}

func (n *treeNode[K, V]) isUnder(root *treeNode[K, V]) bool {
	for n.parent != nil && (n.parent.child[left].Load(nil) == n || n.parent.child[right].Load(nil) == n) {
		n = n.parent
	}
	return n == root
}

func (n *treeNode[K, V]) blackHeight(parent *treeNode[K, V]) (int, error) {
	if n == nil {
		return 0, nil
	}
	if n.parent != parent || n.red && parent.isRed() {
		return 0, fmt.Errorf("key %v has the wrong parent, or is red under red", n.key)
	}
	before, errLeft := n.child[left].Load(nil).blackHeight(n)
	after, errRight := n.child[right].Load(nil).blackHeight(n)
	if err := cmp.Or(errLeft, errRight); err != nil {
		return 0, err
	}
	if before != after {
		return 0, fmt.Errorf("key %v has black heights %d and %d", n.key, before, after)
	}
	if !n.red {
		before++
	}
	return before, nil
}
