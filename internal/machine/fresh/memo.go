package fresh

import "unsafe"

// memoSlots is enough for the code that a large service runs in one test.
const memoSlots = 1 << 15

// A Memo keeps values that are slow to work out from one fork of a server to the next,
// since each starts with the server's memory and would work them out again. V must hold
// no pointer. The zero Memo keeps nothing, and so does any on a system without fork.
type Memo[V any] struct{ table *memoTable[V] }

// memoTable uses open addressing, and is at most half full.
type memoTable[V any] struct {
	used  int
	slots [memoSlots]memoSlot[V]
}

type memoSlot[V any] struct {
	key   uintptr // 0 if it is free
	value V
}

// Share makes m keep values. The caller is about to Serve, which runs one fork at a time.
func (m *Memo[V]) Share() {
	if memory := sharedMemory(int(unsafe.Sizeof(*m.table))); memory != nil {
		m.table = (*memoTable[V])(unsafe.Pointer(&memory[0]))
	}
}

// Get returns workOut(key), which must be the same in every fork. The key is not 0.
func (m *Memo[V]) Get(key uintptr, workOut func(uintptr) V) V {
	t := m.table
	if t == nil {
		return workOut(key)
	}
	i := uint64(key) * 0x9e3779b97f4a7c15 >> 32 % memoSlots
	for t.slots[i].key != 0 && t.slots[i].key != key {
		i = (i + 1) % memoSlots
	}
	slot := &t.slots[i]
	if slot.key == key {
		return slot.value
	}
	value := workOut(key)
	if t.used < memoSlots/2 {
		t.used++
		slot.value = value
		slot.key = key // last, since a fork may be killed at any moment
	}
	return value
}
