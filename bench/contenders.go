package main

import (
	"sync"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/heddle-go/heddle/impl/jdk8"
)

// A concurrentMap is what the workloads need. Every contender pays for the same
// call through this interface.
type concurrentMap[K comparable] interface {
	Load(key K) (int, bool)
	Store(key K, value int)
	Delete(key K)
	Range(f func(key K, value int) bool)
}

type contender[K comparable] struct {
	name  string
	empty func() concurrentMap[K]
}

// contenders returns jdk8, and then the maps that it is compared with.
func contenders[K comparable]() []contender[K] {
	all := []contender[K]{
		{"jdk8", func() concurrentMap[K] { return jdk8.New[K, int]() }},
		{"sync.Map", func() concurrentMap[K] { return new(syncMap[K]) }},
		{"RWMutex", func() concurrentMap[K] { return &lockedMap[K]{entries: map[K]int{}} }},
		{"xsync", func() concurrentMap[K] { return xsync.NewMap[K, int]() }},
	}
	if unhooked[K]() != nil {
		all = append(all, contender[K]{"no hook", unhooked[K]})
	}
	return all
}

type syncMap[K comparable] struct{ entries sync.Map }

func (m *syncMap[K]) Load(key K) (int, bool) {
	value, ok := m.entries.Load(key)
	if !ok {
		return 0, false
	}
	return value.(int), true
}

func (m *syncMap[K]) Store(key K, value int) { m.entries.Store(key, value) }
func (m *syncMap[K]) Delete(key K)           { m.entries.Delete(key) }

func (m *syncMap[K]) Range(f func(K, int) bool) {
	m.entries.Range(func(key, value any) bool { return f(key.(K), value.(int)) })
}

type lockedMap[K comparable] struct {
	lock    sync.RWMutex
	entries map[K]int
}

func (m *lockedMap[K]) Load(key K) (int, bool) {
	m.lock.RLock()
	value, ok := m.entries[key]
	m.lock.RUnlock()
	return value, ok
}

func (m *lockedMap[K]) Store(key K, value int) {
	m.lock.Lock()
	m.entries[key] = value
	m.lock.Unlock()
}

func (m *lockedMap[K]) Delete(key K) {
	m.lock.Lock()
	delete(m.entries, key)
	m.lock.Unlock()
}

func (m *lockedMap[K]) Range(f func(K, int) bool) {
	m.lock.RLock()
	defer m.lock.RUnlock()
	for key, value := range m.entries {
		if !f(key, value) {
			return
		}
	}
}
