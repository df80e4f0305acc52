package jdk6

import "iter"

// Range calls f for each entry until f returns false. It holds no lock, so f may
// call any method. It is no snapshot: it yields once each key that is present
// throughout, with a value that the key held during the call, and may or may
// not yield a key that comes or goes meanwhile.
func (m *Map[K, V]) Range(f func(key K, value V) bool) {
	for i := range m.segments {
		if !m.segments[i].each(f) {
			return
		}
	}
}

// All returns an iterator over the entries, with the guarantees of [Map.Range].
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.Range }

// Keys returns an iterator over the keys, with the guarantees of [Map.Range].
func (m *Map[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) {
		m.Range(func(key K, _ V) bool { return yield(key) })
	}
}

// Values returns an iterator over the values, with the guarantees of [Map.Range].
func (m *Map[K, V]) Values() iter.Seq[V] {
	return func(yield func(V) bool) {
		m.Range(func(_ K, value V) bool { return yield(value) })
	}
}

// each calls f for the entries of the segment, and reports whether f accepted
// them all. It stays with the table that it starts on, which a rehash leaves whole.
func (seg *segment[K, V]) each(f func(K, V) bool) bool {
	s := seg.scheduler
	if seg.isEmpty() {
		return true
	}
	bins := seg.table.Load(s).Bins
	for i := range bins {
		head := bins[i].Load(s)
		// As in lookup, an entry is not there until the count says so.
		if head != nil && seg.isEmpty() {
			return true
		}
		for e := head; e != nil; e = e.next {
			if !f(e.key, *e.value.Load(s)) {
				return false
			}
		}
	}
	return true
}
