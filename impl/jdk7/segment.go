package jdk7

import (
	"github.com/heddle-go/heddle/impl/internal/compare"
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/sched"
)

// segment is a hash table of its own. Every write to it holds mu.
type segment[K comparable, V any] struct {
	*settings
	mu        sched.Mutex
	table     sched.Pointer[segmented.Table[entry[K, V]]]
	count     sched.Int64
	modCount  segmented.ModCount
	threshold int64    // guarded by mu
	_         [16]byte // fills a cache line, so that writers of two segments don't share one
}

func newSegment[K comparable, V any](shared *settings, bins int) *segment[K, V] {
	seg := &segment[K, V]{settings: shared, threshold: shared.shape.Threshold(bins)}
	seg.table.Init(segmented.NewTable[entry[K, V]](bins))
	return seg
}

// head returns the first entry of the chain for hash, or nil.
func (seg *segment[K, V]) head(hash uint32) *entry[K, V] {
	return seg.table.Load(seg.scheduler).Bin(hash).Load(seg.scheduler)
}

// putMode says what put does with a key that is present.
type putMode bool

const (
	overwritePresent putMode = true
	keepPresent      putMode = false
)

// put inserts key if it is absent. Otherwise it returns the value that it found.
func (seg *segment[K, V]) put(hash uint32, key K, value V, mode putMode) (found V, loaded bool) {
	s := seg.scheduler
	var fresh *entry[K, V]
	build := func() {
		if fresh == nil {
			fresh = newEntry(hash, key, new(value), nil)
		}
	}
	seg.lock(hash, key, build)
	defer seg.mu.Unlock(s)

	// Whatever lock saw of the chain may be stale, so look again.
	table := seg.table.Load(s)
	head := table.Bin(hash).Load(s)
	if e := head.find(s, hash, key); e != nil {
		if mode == keepPresent {
			return *e.value.Load(s), true
		}
		return seg.overwrite(e, value), true
	}
	build()
	seg.modCount.Begin(s)
	count := seg.count.Add(s, 1)
	if count > seg.threshold {
		seg.rehash(table, fresh)
	} else {
		fresh.next.Init(head)
		table.Bin(hash).Store(s, fresh)
	}
	seg.modCount.End(s)
	return found, false
}

// replace overwrites the value of key if it is present and, unless old is nil,
// equal to *old.
func (seg *segment[K, V]) replace(hash uint32, key K, old *V, value V) (previous V, replaced bool) {
	s := seg.scheduler
	seg.lock(hash, key, nil)
	defer seg.mu.Unlock(s)
	e := seg.head(hash).find(s, hash, key)
	if e == nil || old != nil && !compare.Equal(*e.value.Load(s), *old) {
		return previous, false
	}
	return seg.overwrite(e, value), true
}

// overwrite sets the value of e, with mu held.
func (seg *segment[K, V]) overwrite(e *entry[K, V], value V) (previous V) {
	s := seg.scheduler
	seg.modCount.Begin(s)
	previous = *e.value.Swap(s, &value)
	seg.modCount.End(s)
	return previous
}

// remove unlinks key if it is present and, unless old is nil, equal to *old.
func (seg *segment[K, V]) remove(hash uint32, key K, old *V) (previous V, removed bool) {
	s := seg.scheduler
	seg.lock(hash, key, nil)
	defer seg.mu.Unlock(s)
	link := seg.table.Load(s).Bin(hash) // the bin or the next that leads to e
	e := link.Load(s)
	for e != nil && !e.holds(hash, key) {
		link = &e.next
		e = link.Load(s)
	}
	if e == nil {
		return previous, false
	}
	value := *e.value.Load(s)
	if old != nil && !compare.Equal(value, *old) {
		return previous, false
	}
	seg.modCount.Begin(s)
	link.Store(s, e.next.Load(s))
	seg.count.Add(s, -1)
	seg.modCount.End(s)
	return value, true
}

func (seg *segment[K, V]) clear() {
	s := seg.scheduler
	seg.mu.Lock(s)
	defer seg.mu.Unlock(s)
	if seg.count.Load(s) == 0 {
		return // raising modCount could make IsEmpty say false of a map that stays empty
	}
	bins := seg.table.Load(s).Bins
	seg.modCount.Begin(s)
	for i := range bins {
		bins[i].Store(s, nil)
	}
	seg.count.Store(s, 0)
	seg.modCount.End(s)
}
