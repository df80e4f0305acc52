package specimen

import "github.com/heddle-go/heddle/sched"

// Locked is a correct map under one lock.
type Locked struct {
	s       sched.Scheduler
	mu      sched.Mutex
	entries map[int]int
}

// NewLocked returns an empty map.
func NewLocked(s sched.Scheduler) *Locked { return &Locked{s: s, entries: make(map[int]int)} }

// Load returns the value of key.
func (m *Locked) Load(key int) (value int, ok bool) {
	m.mu.Lock(m.s)
	defer m.mu.Unlock(m.s)
	value, ok = m.entries[key]
	return value, ok
}

// Store sets the value of key.
func (m *Locked) Store(key, value int) {
	m.mu.Lock(m.s)
	defer m.mu.Unlock(m.s)
	m.entries[key] = value
}

// Delete removes key.
func (m *Locked) Delete(key int) {
	m.mu.Lock(m.s)
	defer m.mu.Unlock(m.s)
	delete(m.entries, key)
}

// LoadOrStore stores value unless key has one.
func (m *Locked) LoadOrStore(key, value int) (actual int, loaded bool) {
	m.mu.Lock(m.s)
	defer m.mu.Unlock(m.s)
	if old, ok := m.entries[key]; ok {
		return old, true
	}
	m.entries[key] = value
	return value, false
}

// CheckThenAct is a Locked map whose LoadOrStore is not atomic.
type CheckThenAct struct{ *Locked }

// LoadOrStore lets go of the lock between looking and storing.
func (m CheckThenAct) LoadOrStore(key, value int) (actual int, loaded bool) {
	if old, ok := m.Load(key); ok {
		return old, true
	}
	m.Store(key, value)
	return value, false
}
