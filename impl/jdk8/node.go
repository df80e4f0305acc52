package jdk8

import (
	"unsafe"

	"github.com/heddle-go/heddle/sched"
)

// A node is one entry of the map or, with a negative hash, a marker that stands
// alone in its bin. With a key of one word it takes 48 bytes, the fields that a
// read needs first.
type node[K comparable, V any] struct {
	hash  int32
	key   K
	next  sched.Pointer[node[K, V]]
	value value[V]
	// The lock of a bin is the lock of its first node. It guards every change to
	// the bin and its nodes, except filling a bin that is empty.
	lock mutex
}

// The hashes of the markers.
const (
	hashForwarding  = -1 // the bin has moved to the next table
	hashTreeBin     = -2 // the entries are in a tree
	hashReservation = -3 // the bin is empty, and locked while a value is computed
)

func (m *Map[K, V]) newNode(hash int32, key K, v V) *node[K, V] {
	n := &node[K, V]{hash: hash, key: key}
	n.value.init(m.storage, v)
	return n
}

// copyEntry copies the entry of from, whose bin is locked, into the unpublished node to.
func (m *Map[K, V]) copyEntry(to, from *node[K, V]) {
	to.hash, to.key = from.hash, from.key
	to.value.initFrom(m.sched, m.storage, &from.value)
}

// prependCopy returns a copy of n that leads on to chain.
func (m *Map[K, V]) prependCopy(n, chain *node[K, V]) *node[K, V] {
	first := new(node[K, V])
	m.copyEntry(first, n)
	first.next.Init(chain)
	return first
}

func (n *node[K, V]) holds(hash int32, key K) bool { return n.hash == hash && n.key == key }

// Each larger kind of node starts with a node, so that a bin can be one word.
// These conversions turn a pointer to that node into one to the larger struct.

func (n *node[K, V]) asForwarding() *forwarding[K, V] { return (*forwarding[K, V])(unsafe.Pointer(n)) }
func (n *node[K, V]) asTreeBin() *treeBin[K, V]       { return (*treeBin[K, V])(unsafe.Pointer(n)) }
func (n *node[K, V]) asTreeNode() *treeNode[K, V]     { return (*treeNode[K, V])(unsafe.Pointer(n)) }
