package jdk8

import "github.com/heddle-go/heddle/impl/internal/compare"

// Load returns the value of key, and whether there is one.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	n := m.find(spread(m.hasher.Hash(key)), key)
	if n == nil {
		return value, false
	}
	return n.value.load(m.sched, m.storage), true
}

// Contains reports whether key has a value.
func (m *Map[K, V]) Contains(key K) bool {
	return m.find(spread(m.hasher.Hash(key)), key) != nil
}

// find returns the node of key, or nil. It takes no lock, so it may walk nodes
// that have since been removed or copied. Those keep their links and their last
// value, which was current at some moment of the call.
func (m *Map[K, V]) find(hash int32, key K) *node[K, V] {
	s := m.sched
	t := m.table.Load(s)
	if t == nil {
		return nil
	}
	n := t.binOf(hash).Load(s)
	for n != nil && !n.holds(hash, key) {
		switch n.hash {
		case hashForwarding:
			n = n.asForwarding().to.binOf(hash).Load(s)
		case hashTreeBin:
			return m.findInTreeBin(n.asTreeBin(), hash, key)
		default:
			n = n.next.Load(s)
		}
	}
	return n
}

// Len returns the number of entries. It is exact when nothing else runs, never
// negative, and otherwise off by no more than the writes that overlap the call.
func (m *Map[K, V]) Len() int {
	// A removal can be counted before the insertion that it undoes.
	return int(max(m.count.sum(m.sched), 0))
}

// IsEmpty reports whether Len is zero.
func (m *Map[K, V]) IsEmpty() bool { return m.Len() == 0 }

// ContainsValue reports whether [Map.Range] meets value. It panics if it has to
// compare values that cannot be compared.
func (m *Map[K, V]) ContainsValue(value V) bool {
	for v := range m.Values() {
		if compare.Equal(v, value) {
			return true
		}
	}
	return false
}
