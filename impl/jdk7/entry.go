package jdk7

import "github.com/heddle-go/heddle/sched"

// entry is a link of a chain. One that is removed keeps its next, so a reader
// that stands on it still reaches the rest of the chain.
type entry[K comparable, V any] struct {
	hash  uint32
	key   K
	value sched.Pointer[V]
	next  sched.Pointer[entry[K, V]]
}

func newEntry[K comparable, V any](hash uint32, key K, value *V, next *entry[K, V]) *entry[K, V] {
	e := &entry[K, V]{hash: hash, key: key}
	e.value.Init(value)
	e.next.Init(next)
	return e
}

func (e *entry[K, V]) holds(hash uint32, key K) bool { return e.hash == hash && e.key == key }

// find returns the entry of key in the chain that starts at e, or nil.
func (e *entry[K, V]) find(s sched.Scheduler, hash uint32, key K) *entry[K, V] {
	for e != nil && !e.holds(hash, key) {
		e = e.next.Load(s)
	}
	return e
}
