package maps

import (
	"internal/abi"
	"unsafe"
)

//go:linkname heddleMapOffsets runtime.heddleMapOffsets
func heddleMapOffsets(entries uint64) uint64

//go:linkname heddleAddressIn runtime.heddleAddressIn
func heddleAddressIn(t *abi.Type, p unsafe.Pointer) unsafe.Pointer

//go:linkname heddleAssigned runtime.heddleAssigned
func heddleAssigned(hash uintptr)

//go:linkname heddleOrder runtime.heddleOrder
func heddleOrder(keys []heddleKey)

// heddleOffsets holds the two numbers that Init draws.
type heddleOffsets uint64

func heddleOffsetsFor(m *Map) heddleOffsets {
	if m == nil || m.used == 0 {
		return 0
	}
	return heddleOffsets(heddleMapOffsets(m.used))
}

func (o *heddleOffsets) next() uint64 {
	*o = *o>>32 | *o<<32
	return uint64(*o)
}

// Where a large map keeps a key depends on its hash, and addresses differ from
// run to run. So a range over such keys goes through a copy of them, which the
// run puts in an order of its own.
type heddleCopy struct {
	keys  unsafe.Pointer
	order []heddleKey // those yet to be visited
}

type heddleKey struct {
	hash      uintptr
	index     int32
	addressed bool
}

const (
	// heddleSorted is the dirIdx of an Iter whose group is a heddleCopy.
	heddleSorted = -2
	// heddleMaxSorted bounds the work of a loop that takes one key from each range.
	heddleMaxSorted = 4096
)

func heddleMayHoldAddress(typ *abi.MapType) bool {
	return typ.Key.Pointers() && typ.Key.Kind() != abi.String && heddleInRun()
}

func heddleAssign(typ *abi.MapType, key unsafe.Pointer) {
	if heddleMayHoldAddress(typ) && heddleAddressIn(typ.Key, key) != nil {
		heddleAssigned(typ.Hasher(key, 0))
	}
}

func heddleAssignPointer(typ *abi.MapType, key unsafe.Pointer) {
	heddleAssign(typ, abi.NoEscape(unsafe.Pointer(&key)))
}

// heddleSort is Init for a map whose order would depend on addresses, and reports whether m is one.
func (it *Iter) heddleSort(typ *abi.MapType, m *Map) bool {
	if m == nil || m.dirLen == 0 || m.used < 2 || m.used > heddleMaxSorted || !heddleMayHoldAddress(typ) {
		return false
	}
	heddleMute()
	var all Iter
	all.Init(typ, m)
	heddleLeave()

	n, addressed := int(m.used), false
	c := &heddleCopy{newarray(typ.Key, n), make([]heddleKey, n)}
	for i := range n {
		all.Next()
		if all.key == nil || !typ.Key.Equal(all.key, all.key) {
			return false // a NaN cannot be looked up again
		}
		typedmemmove(typ.Key, c.key(typ, int32(i)), all.key)
		c.order[i] = heddleKey{typ.Hasher(all.key, 0), int32(i), heddleAddressIn(typ.Key, all.key) != nil}
		addressed = addressed || c.order[i].addressed
	}
	if addressed {
		heddleOrder(c.order)
		it.typ, it.m = typ, m
		it.dirIdx, it.group.data = heddleSorted, unsafe.Pointer(c)
	}
	return addressed
}

func (c *heddleCopy) key(typ *abi.MapType, i int32) unsafe.Pointer {
	return unsafe.Add(c.keys, uintptr(i)*typ.Key.Size_)
}

func (it *Iter) heddleNext() {
	for c := (*heddleCopy)(it.group.data); len(c.order) > 0; {
		key, elem, present := it.m.getWithKey(it.typ, c.key(it.typ, c.order[0].index))
		c.order = c.order[1:]
		if present {
			it.key, it.elem = key, elem
			return
		}
	}
	it.key, it.elem = nil, nil
}
