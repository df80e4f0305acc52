package jdk8

import "iter"

// Range calls f for each entry, in no particular order, until f returns false.
// It is no snapshot, but it visits exactly once each key that is present
// throughout the call, never a key that is absent throughout, and no key twice,
// and it shows only values that the key held during the call. It holds no lock,
// so f may call any method of m.
func (m *Map[K, V]) Range(f func(key K, value V) bool) {
	if t := m.table.Load(m.sched); t != nil {
		m.rangeInBatches(t, f)
	}
}

// All returns the entries, as [Map.Range] visits them.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.Range }

// Keys returns the keys, as [Map.Range] visits them.
func (m *Map[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) {
		m.Range(func(key K, _ V) bool { return yield(key) })
	}
}

// Values returns the values, as [Map.Range] visits them.
func (m *Map[K, V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) {
		m.Range(func(_ K, value V) bool { return yield(value) })
	}
}

// rangeBin visits the keys of bin i of t, and reports whether to go on. If the
// bin has moved, it visits the two bins of the next table that took its entries.
func (m *Map[K, V]) rangeBin(t *table[K, V], i int, f func(K, V) bool) bool {
	s := m.sched
	head := t.bins[i].Load(s)
	switch {
	case head == nil || head.hash == hashReservation:
		return true
	case head.hash == hashForwarding:
		next := head.asForwarding().to
		return m.rangeBin(next, i, f) && m.rangeBin(next, i+len(t.bins), f)
	case head.hash == hashTreeBin:
		// The list grows at the front, so a key that comes back is not met again.
		for n := head.asTreeBin().first.Load(s); n != nil; n = n.next.Load(s) {
			if !f(n.key, n.value.load(s, m.storage)) {
				return false
			}
		}
		return true
	}
	// A chain grows at the end, where a key that is removed and stored again would
	// be met again, for ever if f does so. So the chain is read to its end first,
	// and each key kept once.
	nodes := make([]*node[K, V], 0, 4)
	for n := head; n != nil; n = n.next.Load(s) {
		if !n.repeats(nodes) {
			nodes = append(nodes, n)
		}
	}
	for _, n := range nodes {
		if !f(n.key, n.value.load(s, m.storage)) {
			return false
		}
	}
	return true
}

func (n *node[K, V]) repeats(earlier []*node[K, V]) bool {
	for _, other := range earlier {
		if other.holds(n.hash, n.key) {
			return true
		}
	}
	return false
}
