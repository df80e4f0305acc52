package memory

import "unsafe"

// table maps addresses to values, and keeps what they point at alive. Unlike a
// Go map it is cleared in the time that it took to fill.
type table[V any] struct {
	entries []entry[V]
	slots   []int32 // an index into entries, plus one; open addressing, at most half full
}

type entry[V any] struct {
	addr  unsafe.Pointer
	value V
}

// minSlots is enough for a small run, and quick to clear.
const minSlots = 256

func (t *table[V]) clear() {
	clear(t.entries)
	t.entries = t.entries[:0]
	t.resize(minSlots)
}

func (t *table[V]) resize(n int) {
	if cap(t.slots) < n {
		t.slots = make([]int32, n)
	}
	t.slots = t.slots[:n]
	clear(t.slots)
	for i := range t.entries {
		*t.slot(t.entries[i].addr) = int32(i + 1)
	}
}

func (t *table[V]) slot(addr unsafe.Pointer) *int32 {
	mask := uint64(len(t.slots) - 1)
	for i := uint64(uintptr(addr)) * 0x9e3779b97f4a7c15 >> 32; ; i++ {
		if s := &t.slots[i&mask]; *s == 0 || t.entries[*s-1].addr == addr {
			return s
		}
	}
}

// at returns the value for addr, which is zero at first. The pointer is good until the next call.
func (t *table[V]) at(addr unsafe.Pointer) *V {
	s := t.slot(addr)
	index := *s
	if index == 0 {
		t.entries = append(t.entries, entry[V]{addr: addr})
		index = int32(len(t.entries))
		*s = index
		if 2*len(t.entries) > len(t.slots) {
			t.resize(4 * len(t.slots))
		}
	}
	return &t.entries[index-1].value
}
