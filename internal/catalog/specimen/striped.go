package specimen

import "github.com/heddle-go/heddle/sched"

// Striped is a correct map with one lock for the even keys and one for the odd.
type Striped struct{ even, odd *Locked }

// NewStriped returns an empty map.
func NewStriped(s sched.Scheduler) *Striped { return &Striped{NewLocked(s), NewLocked(s)} }

func (m *Striped) stripe(key int) *Locked {
	if key%2 == 0 {
		return m.even
	}
	return m.odd
}

// Load returns the value of key.
func (m *Striped) Load(key int) (value int, ok bool) { return m.stripe(key).Load(key) }

// Store sets the value of key.
func (m *Striped) Store(key, value int) { m.stripe(key).Store(key, value) }

// Len returns the number of entries.
func (m *Striped) Len() int {
	defer lockBoth(m.even, m.odd)()
	return len(m.even.entries) + len(m.odd.entries)
}

// Clear removes every entry.
func (m *Striped) Clear() {
	defer lockBoth(m.even, m.odd)()
	clear(m.even.entries)
	clear(m.odd.entries)
}

func lockBoth(first, second *Locked) (unlock func()) {
	first.mu.Lock(first.s)
	second.mu.Lock(second.s)
	return func() {
		second.mu.Unlock(second.s)
		first.mu.Unlock(first.s)
	}
}

// LockOrder is a Striped map whose Clear can deadlock with Len.
type LockOrder struct{ *Striped }

// Clear takes the locks in the other order.
func (m LockOrder) Clear() {
	defer lockBoth(m.odd, m.even)()
	clear(m.even.entries)
	clear(m.odd.entries)
}
