package jdk8

import "github.com/heddle-go/heddle/internal/mapconfig"

// A bin changes its form by being copied. The old nodes stay as they are, for
// the readers that are among them.

// treeify turns the bin of hash in t into a tree, if it is still a long chain.
// In a small table a long chain is more likely the table's fault than the
// hash's, and the table doubles instead.
func (m *Map[K, V]) treeify(t *table[K, V], hash int32) {
	if len(t.bins) < m.sizes.MinTreeTable {
		m.double(t)
		return
	}
	s, b := m.sched, t.binOf(hash)
	head := b.Load(s)
	if head == nil || head.hash < 0 {
		return
	}
	if !m.lockBin(b, head) {
		return
	}
	defer head.lock.Unlock(s) // the key order may panic

	tb := newTreeBin[K, V]()
	for n := head; n != nil; n = n.next.Load(s) {
		parent, side := tb.tree.placeFor(unshared, m.order, n.hash, n.key)
		m.insertCopy(tb, n, parent, side)
	}
	if tb.size > m.sizes.Treeify {
		b.Store(s, &tb.node)
		m.events.Add(mapconfig.TreeBuilt)
	}
}

// insertCopy puts a copy of n under parent in the unpublished tb, and returns it.
func (m *Map[K, V]) insertCopy(tb *treeBin[K, V], n *node[K, V], parent *treeNode[K, V], at side) *treeNode[K, V] {
	copied := new(treeNode[K, V])
	m.copyEntry(&copied.node, n)
	tb.link(unshared, copied)
	tb.tree.insert(unshared, copied, parent, at)
	return copied
}

// chainWithout returns a chain of the entries of the locked tb, without omit.
func (m *Map[K, V]) chainWithout(tb *treeBin[K, V], omit *treeNode[K, V]) (chain *node[K, V]) {
	for n := tb.first.Load(m.sched); n != nil; n = n.next.Load(m.sched) {
		if n != &omit.node {
			chain = m.prependCopy(n, chain)
		}
	}
	return chain
}

// splitTreeBin is splitChain for a tree bin. It takes the nodes in the tree's
// order and so never calls the key order, whose panic would leave the resize unfinished.
func (m *Map[K, V]) splitTreeBin(tb *treeBin[K, V], bit int32) (low, high *node[K, V]) {
	var halves [2][]*node[K, V]
	tb.tree.root.Load(m.sched).inOrder(m.sched, func(n *node[K, V]) {
		halves[n.half(bit)] = append(halves[n.half(bit)], n)
	})
	return m.binOfPart(tb, halves[0]), m.binOfPart(tb, halves[1])
}

// binOfPart returns the head of a bin that holds part: some nodes of tb, in the tree's order.
func (m *Map[K, V]) binOfPart(tb *treeBin[K, V], part []*node[K, V]) (head *node[K, V]) {
	switch {
	case len(part) == 0:
		return nil
	case len(part) <= m.sizes.Untreeify:
		for _, n := range part {
			head = m.prependCopy(n, head)
		}
		m.events.Add(mapconfig.TreeUndone)
		return head
	case len(part) == tb.size:
		return &tb.node
	}
	smaller := newTreeBin[K, V]()
	var last *treeNode[K, V]
	for _, n := range part {
		last = m.insertCopy(smaller, n, last, right)
	}
	return &smaller.node
}
