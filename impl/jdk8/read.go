package jdk8

import (
	"github.com/heddle-go/heddle/impl/internal/compare"
	"github.com/heddle-go/heddle/sched"
)

// cachedBins is the largest table that, with its nodes, fits in a core's cache.
// There a lookup's greatest cost is a mispredicted branch on whether its key is first
// in the chain, so Load chooses between the first two nodes without one. In a larger
// table the branch is better: predicting it starts the next cache miss early.
// A map has its own copy, which a check may lower.
const cachedBins = 1 << 14

// Load returns the value of key, and whether there is one.
//
// It takes no lock, so it may walk nodes that have since been removed or copied.
// Those keep their links and their last value, which was current at some moment
// of the call.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	var hash int32
	switch { // m.hash, without the call
	case m.hasher.IsWord():
		hash = shorten(m.hasher.Word(key))
	case m.hasher.IsText():
		hash = shorten(m.hasher.Text(key))
	default:
		hash = spread(m.hasher.Hash(key))
	}
	load := func(m *Map[K, V], s sched.Scheduler, hash int32, key K) (value V, ok bool) {
		t := m.table.Load(s)
		if t == nil {
			return value, false
		}
		n := t.binOf(hash).Load(s)
		if n == nil {
			return value, false
		}
		if n.hash < 0 {
			return m.loadFromMarker(n, hash, key)
		}
		if len(t.bins) <= int(m.cachedBins) {
			firstTwo := [2]*node[K, V]{n, n.next.Load(s)}
			n = firstTwo[oneIf(n.hash != hash)]
		}
		for ; n != nil; n = n.next.Load(s) {
			if n.hash == hash && n.key == key {
				if m.storage == inWord {
					return fromWord[V](n.value.word.Load(s)), true
				}
				return n.value.load(s, m.storage), true
			}
		}
		return value, false
	}
	s := m.sched
	if s == nil { // see notInlined
		return load(m, s, hash, key)
	}
	return notInlined(load)(m, s, hash, key)
}

// loadFromMarker is the rest of Load for a bin that holds a marker.
func (m *Map[K, V]) loadFromMarker(marker *node[K, V], hash int32, key K) (value V, ok bool) {
	if n := m.find(marker, hash, key); n != nil {
		return n.value.load(m.sched, m.storage), true
	}
	return value, false
}

// find returns the node of key, or nil, in a bin of any kind that starts at n.
func (m *Map[K, V]) find(n *node[K, V], hash int32, key K) *node[K, V] {
	s := m.sched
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

// Contains reports whether key has a value.
func (m *Map[K, V]) Contains(key K) bool {
	_, ok := m.Load(key)
	return ok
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
