package jdk6

import "github.com/heddle-go/heddle/sched"

// entry is a link of a chain. Only its value ever changes, so whoever holds the
// head of a chain holds a fixed set of keys.
type entry[K comparable, V any] struct {
	hash uint32
	key  K
	next *entry[K, V]
	// Java's memory model let a reader see an entry before its value, and the
	// reader then took the lock to look again. In Go the atomic store that
	// publishes an entry publishes all of it, so value is never seen as nil.
	value sched.Pointer[V]
}

func newEntry[K comparable, V any](hash uint32, key K, value *V, next *entry[K, V]) *entry[K, V] {
	e := &entry[K, V]{hash: hash, key: key, next: next}
	e.value.Init(value)
	return e
}

// find returns the entry of key in the chain that starts at e, or nil.
func (e *entry[K, V]) find(hash uint32, key K) *entry[K, V] {
	for e != nil && (e.hash != hash || e.key != key) {
		e = e.next
	}
	return e
}

// copyOnto returns a copy of e that leads to next. The segment's lock is held,
// so no write to e can be lost.
func (e *entry[K, V]) copyOnto(s sched.Scheduler, next *entry[K, V]) *entry[K, V] {
	return newEntry(e.hash, e.key, e.value.Load(s), next)
}

// without returns a chain of every entry from e on but victim. It shares the
// entries after victim and copies those before it.
func (e *entry[K, V]) without(s sched.Scheduler, victim *entry[K, V]) *entry[K, V] {
	chain := victim.next
	for ; e != victim; e = e.next {
		chain = e.copyOnto(s, chain)
	}
	return chain
}
