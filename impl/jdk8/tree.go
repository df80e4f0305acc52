package jdk8

import (
	"cmp"

	"github.com/heddle-go/heddle/sched"
)

// A tree is a red-black tree, sorted by hash and then by the key order if there
// is one. No red node has a red child, and every path down from a node passes
// the same number of black ones.
type tree[K comparable, V any] struct {
	root sched.Pointer[treeNode[K, V]]
}

type treeNode[K comparable, V any] struct {
	node[K, V]
	child [2]sched.Pointer[treeNode[K, V]] // by side

	// Readers never look at the rest, which the bin's lock guards.
	parent   *treeNode[K, V]
	previous *treeNode[K, V] // in the bin's list
	red      bool
}

type side uint8

const (
	left side = iota
	right
)

func (d side) other() side { return d ^ 1 }

// compare says whether a key sorts before n or after it. Zero is a tie, which
// does not make the keys equal.
func (n *treeNode[K, V]) compare(order func(a, b K) int, hash int32, key K) int {
	if hash != n.hash || order == nil {
		return cmp.Compare(hash, n.hash)
	}
	return order(key, n.key)
}

func (t *tree[K, V]) find(s sched.Scheduler, order func(a, b K) int, hash int32, key K) *treeNode[K, V] {
	return t.root.Load(s).find(s, order, hash, key)
}

// find returns the node of key in the subtree of n, or nil.
func (n *treeNode[K, V]) find(s sched.Scheduler, order func(a, b K) int, hash int32, key K) *treeNode[K, V] {
	for n != nil && !n.holds(hash, key) {
		sign := n.compare(order, hash, key)
		if sign > 0 {
			n = n.child[right].Load(s)
			continue
		}
		if sign == 0 { // rotations put tied keys on both sides
			if found := n.child[right].Load(s).find(s, order, hash, key); found != nil {
				return found
			}
		}
		n = n.child[left].Load(s)
	}
	return n
}

// placeFor returns the free place where a new key belongs; parent is nil in an
// empty tree. A tie goes to the right, so tied keys sort by age.
func (t *tree[K, V]) placeFor(s sched.Scheduler, order func(a, b K) int, hash int32, key K) (parent *treeNode[K, V], at side) {
	for n := t.root.Load(s); n != nil; n = n.child[at].Load(s) {
		parent, at = n, right
		if n.compare(order, hash, key) < 0 {
			at = left
		}
	}
	return parent, at
}

func (n *treeNode[K, V]) inOrder(s sched.Scheduler, visit func(*node[K, V])) {
	for ; n != nil; n = n.child[right].Load(s) {
		n.child[left].Load(s).inOrder(s, visit)
		visit(&n.node)
	}
}
