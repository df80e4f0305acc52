package jdk7

import "github.com/heddle-go/heddle/internal/mapconfig"

// ensureSegment returns segment i, and makes it if this is its first use.
func (m *Map[K, V]) ensureSegment(i int) *segment[K, V] {
	s := m.scheduler
	slot := &m.segments[i]
	if seg := slot.Load(s); seg != nil {
		return seg
	}
	// Keys spread evenly, so what segment 0 has grown to is a good first size.
	bins := len(m.segments[0].Load(s).table.Load(s).Bins)
	seg := newSegment[K, V](&m.settings, bins)
	if !slot.CompareAndSwap(s, nil, seg) {
		return slot.Load(s)
	}
	m.counts.Add(mapconfig.LazySegment)
	return seg
}

// madeSegments yields the segments that exist, in index order.
func (m *Map[K, V]) madeSegments(yield func(*segment[K, V]) bool) {
	for i := range m.segments {
		seg := m.segments[i].Load(m.scheduler)
		if seg != nil && !yield(seg) {
			return
		}
	}
}
