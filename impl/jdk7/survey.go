package jdk7

import (
	"github.com/heddle-go/heddle/impl/internal/compare"
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/internal/mapconfig"
)

// Len returns the number of entries. If writers keep disturbing it, it locks
// the whole map.
func (m *Map[K, V]) Len() int {
	var total int64
	m.survey(func() bool {
		total = 0
		for seg := range m.madeSegments {
			total += seg.count.Load(m.scheduler)
		}
		return false
	})
	return int(total)
}

// ContainsValue reports whether some key has the value. It reads every entry
// and, if writers keep disturbing it, locks the whole map. Like == it panics on
// two values that cannot be compared.
func (m *Map[K, V]) ContainsValue(value V) (found bool) {
	m.survey(func() bool {
		m.Range(func(_ K, held V) bool {
			found = compare.Equal(held, value)
			return !found
		})
		return found
	})
	return found
}

// IsEmpty reports whether the map has no entry. It never waits. True means that
// the map was empty at some instant; while a write is under way it may say false.
func (m *Map[K, V]) IsEmpty() bool {
	var before segmented.Pass
	for seg := range m.madeSegments {
		before.Add(m.scheduler, &seg.modCount)
		if seg.count.Load(m.scheduler) != 0 {
			return false
		}
	}
	// An entry may have moved from a segment not yet read to one already read.
	return before.Agrees(m.modCounts())
}

// survey calls scan until the passes over the modification counts on either
// side of one call agree, or until scan returns true to say that its answer
// holds whatever writers do.
func (m *Map[K, V]) survey(scan func() (certain bool)) {
	last := m.modCounts()
	for range m.lenRetries {
		if scan() {
			return
		}
		pass := m.modCounts()
		if last.Agrees(pass) {
			return
		}
		last = pass
	}
	m.lockAll()
	defer m.unlockAll()
	scan()
}

// modCounts makes one pass. A segment not yet made adds what a new one would: nothing.
func (m *Map[K, V]) modCounts() (pass segmented.Pass) {
	for seg := range m.madeSegments {
		pass.Add(m.scheduler, &seg.modCount)
	}
	return pass
}

// lockAll makes the missing segments too, or a writer could make one and slip
// past. It goes in index order, so that two callers cannot deadlock.
func (m *Map[K, V]) lockAll() {
	m.counts.Add(mapconfig.LockAll)
	for i := range m.segments {
		m.ensureSegment(i).mu.Lock(m.scheduler)
	}
}

func (m *Map[K, V]) unlockAll() {
	for seg := range m.madeSegments {
		seg.mu.Unlock(m.scheduler)
	}
}
