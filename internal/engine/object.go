package engine

import "unsafe"

// object is something that steps act on.
type object struct {
	addr    unsafe.Pointer // also keeps the address from being reused within the run
	seenBy  uint64         // the bits of the goroutines that have read it since it last changed
	waiters *G             // those whose pending step has a condition on it, newest first
	lines   *lines         // where they go at the next change, once there has been a crowd
}

func (o *object) addWaiter(g *G) {
	g.links[inLine] = link{next: o.waiters}
	if o.waiters != nil {
		o.waiters.links[inLine].prev = g
	}
	o.waiters = g
}

func (o *object) removeWaiter(g *G) {
	own := g.links[inLine]
	if own.prev != nil {
		own.prev.links[inLine].next = own.next
	} else {
		o.waiters = own.next
	}
	if own.next != nil {
		own.next.links[inLine].prev = own.prev
	}
}

// objectTable numbers addresses in the order of their first use, since the
// addresses themselves differ from run to run. Number 0 is nil.
type objectTable struct {
	all   []object
	slots []int32 // open addressing, at most half full; 0 is free
}

// minSlots is enough for most runs, and quick to clear for all.
const minSlots = 128

func (t *objectTable) reset() {
	clear(t.all)
	t.all = append(t.all[:0], object{})
	t.resize(minSlots)
}

func (t *objectTable) resize(n int) {
	if cap(t.slots) < n {
		t.slots = make([]int32, n)
	}
	t.slots = t.slots[:n]
	clear(t.slots)
	for id := 1; id < len(t.all); id++ {
		*t.slot(t.all[id].addr) = int32(id)
	}
}

// slot returns the slot that holds the number of addr, or the free one for it.
func (t *objectTable) slot(addr unsafe.Pointer) *int32 {
	mask := uint64(len(t.slots) - 1)
	for i := uint64(uintptr(addr)) * 0x9e3779b97f4a7c15 >> 32; ; i++ {
		if s := &t.slots[i&mask]; *s == 0 || t.all[*s].addr == addr {
			return s
		}
	}
}

func (t *objectTable) number(addr unsafe.Pointer) int32 {
	if addr == nil {
		return 0
	}
	s := t.slot(addr)
	id := *s
	if id == 0 {
		id = int32(len(t.all))
		*s = id
		t.all = append(t.all, object{addr: addr})
		if 2*len(t.all) > len(t.slots) {
			t.resize(4 * len(t.slots))
		}
	}
	return id
}
