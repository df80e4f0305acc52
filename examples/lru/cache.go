// Package lru is a cache that drops its least recently used entry, and a twin
// that drops the wrong one. It is ordinary Go that knows nothing of Heddle, so
// its tests need heddle test.
package lru

import (
	"container/list"
	"sync"
)

// Cache is a map of fixed capacity for any number of goroutines.
type Cache[K comparable, V any] struct {
	capacity int

	mu      sync.RWMutex
	entries map[K]*list.Element
	order   list.List // of entry, most recently used first
}

type entry[K comparable, V any] struct {
	key   K
	value V
}

// New returns an empty cache.
func New[K comparable, V any](capacity int) *Cache[K, V] {
	return &Cache[K, V]{capacity: capacity, entries: map[K]*list.Element{}}
}

// Get returns the value of key, which counts as a use.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.entries[key]
	if !ok {
		return value, false
	}
	c.order.MoveToFront(e)
	return e.Value.(entry[K, V]).value, true
}

// Put sets the value of key, and drops an entry if there are then too many.
func (c *Cache[K, V]) Put(key K, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, ok := c.entries[key]; ok {
		c.order.Remove(old)
	}
	c.entries[key] = c.order.PushFront(entry[K, V]{key, value})
	if c.order.Len() > c.capacity {
		oldest := c.order.Remove(c.order.Back()).(entry[K, V])
		delete(c.entries, oldest.key)
	}
}
