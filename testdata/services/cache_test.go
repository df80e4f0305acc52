package services

import (
	"sync"
	"sync/atomic"
	"testing"
)

// staleFill caches what it read from a store, after a writer has changed that and emptied the cache.
func staleFill(t *testing.T, fixed bool) {
	var filling sync.Mutex
	var cache, store sync.Map
	call := serveRPC(t, routes{
		"get": func(key string) string {
			value, _ := store.LoadOrStore(key, "old")
			return value.(string)
		},
		"put": func(key string) string { store.Store(key, "new"); return "" },
	})
	read := func(key string) any {
		if value, ok := cache.Load(key); ok {
			return value
		}
		defer lockIf(fixed, &filling)()
		value := call("get", key)
		cache.Store(key, value)
		return value
	}
	write := func(key string) {
		call("put", key)
		defer lockIf(fixed, &filling)()
		cache.Delete(key)
	}
	together(
		func() { read("a"); read("b") },
		func() { read("c"); read("d"); write("a") },
	)
	if got := read("a"); got != "new" {
		t.Errorf("read the %s value", got)
	}
}

// refCount takes a reference to an entry that an eviction has just freed.
func refCount(t *testing.T, fixed bool) {
	type entry struct {
		references atomic.Int64
		freed      atomic.Bool
	}
	var m metrics
	var mu sync.Mutex
	entries := map[int]*entry{}
	release := func(e *entry) {
		if e.references.Add(-1) == 0 {
			e.freed.Store(true)
		}
	}
	acquire := func(key int) *entry {
		mu.Lock()
		e := entries[key]
		if e == nil {
			e = new(entry)
			e.references.Store(1)
			entries[key] = e
		}
		if fixed {
			defer mu.Unlock()
		} else {
			mu.Unlock()
		}
		e.references.Add(1)
		return e
	}
	evict := func(key int) {
		mu.Lock()
		e := entries[key]
		delete(entries, key)
		mu.Unlock()
		if e != nil {
			release(e)
		}
	}
	use := func(key int) {
		defer m.track("use")()
		e := acquire(key)
		if e.freed.Load() {
			t.Error("used an entry that was freed")
		}
		release(e)
	}
	reader := func(first int) func() {
		return func() {
			for key := range 10 {
				use(first + key)
			}
		}
	}
	together(reader(0), reader(10), reader(20), func() {
		reader(30)()
		evict(4)
	})
}
