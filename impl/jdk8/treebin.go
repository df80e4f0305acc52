package jdk8

import (
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// A treeBin keeps the entries of a crowded bin twice over: as a tree, for speed,
// and as a list, for the readers that come while the tree is being changed. Both
// change only under the tree's write lock, so whenever a reader can enter the
// tree, the two agree.
type treeBin[K comparable, V any] struct {
	node[K, V] // the marker in the bin, and the bin's lock
	tree       tree[K, V]
	treeLock   treeLock
	first      sched.Pointer[node[K, V]] // the list, newest first
	size       int                       // guarded by the bin's lock
}

func newTreeBin[K comparable, V any]() *treeBin[K, V] {
	tb := new(treeBin[K, V])
	tb.hash = hashTreeBin
	return tb
}

// findInTreeBin returns the node of key, or nil, and never waits: while a writer
// has the tree or wants it, it goes down the list, and tries the lock at each node.
func (m *Map[K, V]) findInTreeBin(tb *treeBin[K, V], hash int32, key K) *node[K, V] {
	s := m.sched
	onList := false
	for n := tb.first.Load(s); n != nil; n = n.next.Load(s) {
		if tb.treeLock.tryRLock(s) {
			return m.findAndRUnlock(tb, hash, key)
		}
		if !onList {
			onList = true
			m.events.Add(mapconfig.ListRead)
		}
		if n.holds(hash, key) {
			return n
		}
	}
	return nil
}

func (m *Map[K, V]) findAndRUnlock(tb *treeBin[K, V], hash int32, key K) *node[K, V] {
	defer tb.treeLock.rUnlock(m.sched) // the key order may panic
	if n := tb.tree.find(m.sched, m.order, hash, key); n != nil {
		return &n.node
	}
	return nil
}

// writeTreeBin is write for a tree bin. Holding the bin's lock, it is the only
// writer, and searches the tree without the tree's lock.
func (m *Map[K, V]) writeTreeBin(b *bin[K, V], tb *treeBin[K, V], hash int32, key K, decide decision[V]) (did outcome[V]) {
	s := m.sched
	defer tb.lock.Unlock(s) // decide and the key order may panic

	n := tb.tree.find(s, m.order, hash, key)
	if n != nil {
		did.found, did.loaded = n.value.load(s, m.storage), true
	}
	value, act := decide(did.found, did.loaded)
	switch {
	case act == overwrite && n != nil:
		n.value.store(s, m.storage, value)
	case act == overwrite:
		m.insertInTreeBin(tb, hash, key, value)
		did.insertedAt = min(tb.size, m.sizes.Treeify) // capped, so that inserted does not treeify a tree
	case act == remove && n != nil:
		m.removeFromTreeBin(b, tb, n)
		did.removed = true
	}
	return did
}

func (m *Map[K, V]) insertInTreeBin(tb *treeBin[K, V], hash int32, key K, value V) {
	s, n := m.sched, new(treeNode[K, V])
	n.hash, n.key = hash, key
	n.value.init(m.storage, value)
	parent, side := tb.tree.placeFor(s, m.order, hash, key)

	tb.treeLock.lock(s, m.events)
	tb.link(s, n)
	tb.tree.insert(s, n, parent, side)
	tb.treeLock.unlock(s)
}

func (m *Map[K, V]) removeFromTreeBin(b *bin[K, V], tb *treeBin[K, V], n *treeNode[K, V]) {
	s := m.sched
	if tb.size-1 <= m.sizes.Untreeify {
		b.Store(s, m.chainWithout(tb, n)) // tb stays as it is, for the readers in it
		m.events.Add(mapconfig.TreeUndone)
		return
	}
	// Java unlinks before it locks. Then a reader on the list can miss the key,
	// and its next lookup still find it in the tree.
	tb.treeLock.lock(s, m.events)
	tb.unlink(s, n)
	tb.tree.remove(s, n)
	tb.treeLock.unlock(s)
}

// link puts the new node n at the front of the list.
func (tb *treeBin[K, V]) link(s sched.Scheduler, n *treeNode[K, V]) {
	if first := tb.first.Load(s); first != nil {
		n.next.Init(first)
		first.asTreeNode().previous = n
	}
	tb.first.Store(s, &n.node)
	tb.size++
}

// unlink takes n off the list. It keeps its link, for readers that stand on it.
func (tb *treeBin[K, V]) unlink(s sched.Scheduler, n *treeNode[K, V]) {
	next := n.next.Load(s)
	if n.previous == nil {
		tb.first.Store(s, next)
	} else {
		n.previous.next.Store(s, next)
	}
	if next != nil {
		next.asTreeNode().previous = n.previous
	}
	tb.size--
}
