package jdk7

import "github.com/heddle-go/heddle/internal/mapconfig"

// lock takes mu for a write to key. While mu is busy it walks the key's chain,
// one entry for each try, which brings the chain into the cache, so that mu is held
// for less long. If the key seems absent it calls onAbsent, unless that is nil.
// Once the walk is over it tries lockTries more times, and then blocks.
func (seg *segment[K, V]) lock(hash uint32, key K, onAbsent func()) {
	s := seg.scheduler
	if seg.mu.TryLock(s) {
		return
	}
	seg.counts.Add(mapconfig.LockRetry)
	head := seg.head(hash)
	for !seg.tryWhileWalking(head, hash, key, onAbsent) {
		locked, newHead := seg.tryWhileWatching(head, hash)
		if locked {
			return
		}
		head = newHead
	}
}

// tryWhileWalking tries mu at each entry from e on, until it has the lock or
// the walk is over.
func (seg *segment[K, V]) tryWhileWalking(e *entry[K, V], hash uint32, key K, onAbsent func()) (locked bool) {
	s := seg.scheduler
	for ; e != nil && !e.holds(hash, key); e = e.next.Load(s) {
		if seg.mu.TryLock(s) {
			return true
		}
	}
	if e == nil && onAbsent != nil {
		onAbsent()
	}
	return false
}

// tryWhileWatching takes mu, unless it first sees that the chain has a new
// head, which it looks for at every other try.
func (seg *segment[K, V]) tryWhileWatching(head *entry[K, V], hash uint32) (locked bool, newHead *entry[K, V]) {
	s := seg.scheduler
	for try := 1; try <= seg.lockTries; try++ {
		if seg.mu.TryLock(s) {
			return true, nil
		}
		if try%2 != 0 {
			continue
		}
		if now := seg.head(hash); now != head {
			return false, now
		}
	}
	seg.mu.Lock(s)
	return true, nil
}
