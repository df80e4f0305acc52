package jdk6

import (
	"github.com/heddle-go/heddle/impl/internal/compare"
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/sched"
)

// segment is a hash table of its own. Every write to it holds mu, and stores
// count after the bins.
type segment[K comparable, V any] struct {
	*settings
	mu        sched.Mutex
	table     sched.Pointer[segmented.Table[entry[K, V]]]
	count     sched.Int64
	modCount  segmented.ModCount
	threshold int64    // guarded by mu
	_         [16]byte // fills a cache line, so that writers of neighbours don't share one
}

func (seg *segment[K, V]) init(shared *settings) {
	seg.settings = shared
	seg.table.Init(segmented.NewTable[entry[K, V]](seg.shape.Bins))
	seg.threshold = seg.shape.Threshold(seg.shape.Bins)
}

// isEmpty is where every read starts: while the count is zero the segment is
// empty, whatever its bins hold.
func (seg *segment[K, V]) isEmpty() bool { return seg.count.Load(seg.scheduler) == 0 }

// lookup returns the entry of key, or nil. It takes no lock.
func (seg *segment[K, V]) lookup(hash uint32, key K) *entry[K, V] {
	s := seg.scheduler
	if seg.isEmpty() {
		return nil
	}
	e := seg.table.Load(s).Bin(hash).Load(s).find(hash, key)
	// The segment may have been emptied since, and e be a new first entry that
	// is not counted yet. Java returns it, and the next read finds it missing.
	if e == nil || seg.isEmpty() {
		return nil
	}
	return e
}

// place is where a writer found its key, or where the key belongs.
type place[K comparable, V any] struct {
	table *segmented.Table[entry[K, V]]
	head  *entry[K, V]
	found *entry[K, V] // nil if the key is absent
}

// seek looks for key with mu held.
func (seg *segment[K, V]) seek(hash uint32, key K) place[K, V] {
	table := seg.table.Load(seg.scheduler)
	head := table.Bin(hash).Load(seg.scheduler)
	return place[K, V]{table: table, head: head, found: head.find(hash, key)}
}

func (seg *segment[K, V]) swap(hash uint32, key K, value V) (previous V, loaded bool) {
	seg.mu.Lock(seg.scheduler)
	defer seg.mu.Unlock(seg.scheduler)
	at := seg.seek(hash, key)
	if at.found != nil {
		return seg.overwrite(at.found, value), true
	}
	seg.insert(at, hash, key, value)
	return previous, false
}

func (seg *segment[K, V]) loadOrStore(hash uint32, key K, value V) (actual V, loaded bool) {
	seg.mu.Lock(seg.scheduler)
	defer seg.mu.Unlock(seg.scheduler)
	at := seg.seek(hash, key)
	if at.found != nil {
		return *at.found.value.Load(seg.scheduler), true
	}
	seg.insert(at, hash, key, value)
	return value, false
}

// replace overwrites the value of key if it is present and, unless old is nil,
// equal to *old.
func (seg *segment[K, V]) replace(hash uint32, key K, old *V, value V) (previous V, replaced bool) {
	s := seg.scheduler
	seg.mu.Lock(s)
	defer seg.mu.Unlock(s)
	e := seg.seek(hash, key).found
	if e == nil || old != nil && !compare.Equal(*e.value.Load(s), *old) {
		return previous, false
	}
	return seg.overwrite(e, value), true
}

// remove removes key if it is present and, unless old is nil, equal to *old.
func (seg *segment[K, V]) remove(hash uint32, key K, old *V) (previous V, removed bool) {
	s := seg.scheduler
	seg.mu.Lock(s)
	defer seg.mu.Unlock(s)
	at := seg.seek(hash, key)
	if at.found == nil {
		return previous, false
	}
	value := *at.found.value.Load(s)
	if old != nil && !compare.Equal(value, *old) {
		return previous, false
	}
	rest := at.head.without(s, at.found)
	seg.modCount.Begin(s)
	at.table.Bin(hash).Store(s, rest)
	seg.count.Add(s, -1)
	seg.modCount.End(s)
	return value, true
}

// overwrite sets the value of e, with mu held. Java 6 did not count this as a
// modification, so its containsValue missed a value that moved between keys.
func (seg *segment[K, V]) overwrite(e *entry[K, V], value V) (previous V) {
	s := seg.scheduler
	seg.modCount.Begin(s)
	previous = *e.value.Swap(s, &value)
	seg.modCount.End(s)
	return previous
}

// insert adds an absent key at the head of its chain, with mu held.
func (seg *segment[K, V]) insert(at place[K, V], hash uint32, key K, value V) {
	s := seg.scheduler
	count := seg.count.Load(s) + 1
	if count > seg.threshold {
		at.table = seg.rehash(at.table)
		at.head = at.table.Bin(hash).Load(s)
	}
	seg.modCount.Begin(s)
	at.table.Bin(hash).Store(s, newEntry(hash, key, &value, at.head))
	seg.count.Store(s, count)
	seg.modCount.End(s)
}

func (seg *segment[K, V]) clear() {
	s := seg.scheduler
	if seg.isEmpty() {
		return
	}
	seg.mu.Lock(s)
	defer seg.mu.Unlock(s)
	bins := seg.table.Load(s).Bins
	seg.modCount.Begin(s)
	for i := range bins {
		bins[i].Store(s, nil)
	}
	seg.count.Store(s, 0)
	seg.modCount.End(s)
}
