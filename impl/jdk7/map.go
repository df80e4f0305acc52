// Package jdk7 is a concurrent map with the algorithm of Java 7's
// ConcurrentHashMap: segments that are made on first use, each a small hash
// table with a lock for its writers. Chains are changed in place, through
// atomic links, and readers need no lock.
//
// Every method of sync.Map is here, typed, with the same meaning. Operations on
// one key are linearizable, and so are Len and ContainsValue.
package jdk7

import (
	"iter"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/internal/hasher"
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// minBins is 2 because a segment is made for an insertion, at which one bin would double.
const minBins = 2

// Map is a map that is safe for concurrent use. Make one with [New] or [Collect].
type Map[K comparable, V any] struct {
	settings
	hasher   hasher.Hasher[K]
	seed     uint64                         // varies the placement even of a user's hash
	segments []sched.Pointer[segment[K, V]] // each goes from nil to its segment once
}

// settings is what a map shares with its segments. It never changes.
type settings struct {
	scheduler  sched.Scheduler
	shape      segmented.Shape
	lockTries  int
	lenRetries int
	counts     *mapconfig.Counts
}

// New returns an empty map. It panics on an invalid option.
func New[K comparable, V any](opts ...impl.Option) *Map[K, V] {
	config := mapconfig.Resolve(opts)
	m := &Map[K, V]{
		settings: settings{
			scheduler:  config.Scheduler,
			shape:      segmented.NewShape(&config, minBins),
			lockTries:  config.Sizes.LockTries,
			lenRetries: config.Sizes.LenRetries,
			counts:     config.Counts,
		},
		hasher: hasher.New[K](&config),
	}
	if m.scheduler == nil { // under a scheduler, keys land in the same place in every run
		m.seed = sched.Rand(nil)
	}
	m.segments = make([]sched.Pointer[segment[K, V]], m.shape.Segments)
	m.segments[0].Init(newSegment[K, V](&m.settings, m.shape.Bins))
	return m
}

// Collect returns a map that holds the given entries, such as another map's All.
func Collect[K comparable, V any](entries iter.Seq2[K, V], opts ...impl.Option) *Map[K, V] {
	m := New[K, V](opts...)
	m.StoreAll(entries)
	return m
}

func (m *Map[K, V]) hash(key K) uint32 { return segmented.Spread(m.hasher.Hash(key) ^ m.seed) }

// locate returns the segment of key, or nil if it is not made yet, and its hash.
func (m *Map[K, V]) locate(key K) (*segment[K, V], uint32) {
	hash := m.hash(key)
	return m.segments[m.shape.SegmentOf(hash)].Load(m.scheduler), hash
}

// lookup returns the entry of key, or nil. It takes no lock.
func (m *Map[K, V]) lookup(key K) *entry[K, V] {
	seg, hash := m.locate(key)
	if seg == nil {
		return nil
	}
	return seg.head(hash).find(m.scheduler, hash, key)
}

// Load returns the value of key, and whether it is present. It never waits.
func (m *Map[K, V]) Load(key K) (value V, ok bool) {
	e := m.lookup(key)
	if e == nil {
		return value, false
	}
	return *e.value.Load(m.scheduler), true
}

// Contains reports whether key is present. It never waits.
func (m *Map[K, V]) Contains(key K) bool { return m.lookup(key) != nil }

// Store sets the value of key.
func (m *Map[K, V]) Store(key K, value V) { m.Swap(key, value) }

// Swap sets the value of key, and returns the one before, if there was one.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	hash := m.hash(key)
	return m.ensureSegment(m.shape.SegmentOf(hash)).put(hash, key, value, overwritePresent)
}

// LoadOrStore returns the value of key if it is present. Otherwise it stores
// value and returns that.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	hash := m.hash(key)
	actual, loaded = m.ensureSegment(m.shape.SegmentOf(hash)).put(hash, key, value, keepPresent)
	if !loaded {
		return value, false
	}
	return actual, true
}

// StoreAll stores the entries one by one.
func (m *Map[K, V]) StoreAll(entries iter.Seq2[K, V]) {
	for key, value := range entries {
		m.Store(key, value)
	}
}

// Replace sets the value of key only if it is present, and returns the one before.
func (m *Map[K, V]) Replace(key K, value V) (previous V, replaced bool) {
	seg, hash := m.locate(key)
	if seg == nil {
		return previous, false
	}
	return seg.replace(hash, key, nil, value)
}

// CompareAndSwap sets the value of key if it is present and equal to old. Like
// == it panics if the two values cannot be compared.
func (m *Map[K, V]) CompareAndSwap(key K, old, value V) (swapped bool) {
	seg, hash := m.locate(key)
	if seg == nil {
		return false
	}
	_, swapped = seg.replace(hash, key, &old, value)
	return swapped
}

// Delete removes key.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value if it was present.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	seg, hash := m.locate(key)
	if seg == nil {
		return value, false
	}
	return seg.remove(hash, key, nil)
}

// CompareAndDelete removes key if its value is equal to old. Like == it panics
// if the two values cannot be compared.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	seg, hash := m.locate(key)
	if seg == nil {
		return false
	}
	_, deleted = seg.remove(hash, key, &old)
	return deleted
}

// Clear removes every entry, one segment at a time.
func (m *Map[K, V]) Clear() {
	for seg := range m.madeSegments {
		seg.clear()
	}
}
