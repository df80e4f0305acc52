package lru

// Broken is a [Cache] that looks a key up under the read lock, and records the use
// afterwards. In between, a Put can drop the entry that was just used. There is no
// data race, so the race detector has nothing to say.
type Broken[K comparable, V any] struct{ *Cache[K, V] }

// NewBroken returns an empty cache.
func NewBroken[K comparable, V any](capacity int) Broken[K, V] {
	return Broken[K, V]{New[K, V](capacity)}
}

// Get returns the value of key, which counts as a use.
func (c Broken[K, V]) Get(key K) (value V, ok bool) {
	c.mu.RLock()
	e, ok := c.entries[key]
	c.mu.RUnlock()
	if !ok {
		return value, false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.order.MoveToFront(e)
	return e.Value.(entry[K, V]).value, true
}
