package jdk8

import "iter"

// StoreAll stores the entries one by one, in their order. It first reads them
// all, and grows the table to take that many.
func (m *Map[K, V]) StoreAll(entries iter.Seq2[K, V]) {
	type entry struct {
		key   K
		value V
	}
	var all []entry
	for key, value := range entries {
		all = append(all, entry{key, value})
	}
	if len(all) == 0 {
		return
	}
	if m.table.Load(m.sched) == nil {
		m.makeTable(m.binsFor(len(all)))
	}
	m.growFor(int64(len(all)))
	for _, e := range all {
		m.Store(e.key, e.value)
	}
}

// Clear removes every key, each at some moment of the call. The table keeps its
// size.
func (m *Map[K, V]) Clear() {
	t := m.table.Load(m.sched)
	if t == nil {
		return
	}
	var removed int64
	for i := range t.bins {
		removed += m.clearBin(t, i)
	}
	if removed > 0 {
		m.count.add(m.sched, -removed, 0)
	}
}

// clearBin empties bin i of t, and returns the number of entries that it had.
func (m *Map[K, V]) clearBin(t *table[K, V], i int) int64 {
	s, b := m.sched, &t.bins[i]
	for {
		switch head := b.Load(s); {
		case head == nil:
			return 0
		case head.hash == hashForwarding:
			// Java starts again on the next table. But bins that another resizer
			// has claimed may arrive there later, and would survive. So only this
			// bin is followed.
			next := m.helpResize(t, head.asForwarding())
			return m.clearBin(next, i) + m.clearBin(next, i+len(t.bins))
		case m.lockBin(b, head):
			size := m.binSize(head)
			b.Store(s, nil)
			head.lock.Unlock(s)
			return int64(size)
		}
	}
}

// binSize returns the number of entries in the locked bin that starts at head.
func (m *Map[K, V]) binSize(head *node[K, V]) (size int) {
	if head.hash == hashTreeBin {
		return head.asTreeBin().size
	}
	for n := head; n != nil; n = n.next.Load(m.sched) {
		size++
	}
	return size
}
