package runtime

import (
	"internal/abi"
	"internal/runtime/atomic"
	"unsafe"
)

// heddleMapSeed is the seed of every map, since any may outlive the run that
// seeds it. What varies is where a range starts. Package native has the same.
const heddleMapSeed = 0x243f6a88

// heddleKey is a key of a map that is being put in order. Packages maps and
// native have the same.
type heddleKey struct {
	hash      uintptr
	index     int32
	addressed bool
}

// heddleMapOffsets returns where a range over a map of n entries starts.
//
//go:linkname heddleMapOffsets
func heddleMapOffsets(n uint64) uint64 {
	switch gp := getg(); {
	case gp.heddleActive() && n > 1:
		return heddleDraw(heddleForOrder)
	case gp.heddle.thread != nil || heddleStartingUp():
		return 0
	}
	return rand()
}

//go:linkname heddleAssigned
func heddleAssigned(hash uintptr) {
	if gp := getg(); gp.heddleActive() {
		heddleOn.assign(gp.heddleIn(), hash)
		gp.heddleOut()
	}
}

//go:linkname heddleOrder
func heddleOrder(keys []heddleKey) {
	if gp := getg(); gp.heddleActive() {
		draw := heddleDraw(heddleForOrder)
		heddleOn.order(gp.heddleIn(), keys, draw)
		gp.heddleOut()
	}
}

// heddleAddressIn returns the first address that the hash of the value at p depends on, or nil.
//
//go:linkname heddleAddressIn
func heddleAddressIn(t *abi.Type, p unsafe.Pointer) unsafe.Pointer {
	if t == nil || !t.Pointers() {
		return nil
	}
	switch t.Kind() {
	case abi.Pointer, abi.Chan, abi.UnsafePointer:
		return *(*unsafe.Pointer)(p)
	case abi.Interface:
		value := (*eface)(p)
		dynamic := value._type
		if dynamic != nil && len(t.InterfaceType().Methods) > 0 {
			dynamic = (*iface)(p).tab.Type
		}
		if dynamic != nil && dynamic.IsDirectIface() {
			return heddleAddressIn(dynamic, unsafe.Pointer(&value.data))
		}
		return heddleAddressIn(dynamic, value.data)
	case abi.Struct:
		for _, field := range t.StructType().Fields {
			if address := heddleAddressIn(field.Typ, add(p, field.Offset)); address != nil {
				return address
			}
		}
	case abi.Array:
		array := t.ArrayType()
		for i := range array.Len {
			if address := heddleAddressIn(array.Elem, add(p, i*array.Elem.Size_)); address != nil {
				return address
			}
		}
	}
	return nil
}

// heddleAliases gives the keys of one sync.Map that hold addresses a hash by
// their order of first use, since the hash decides which steps the map takes.
type heddleAliases struct {
	run     uint64 // that made the map; once another uses it, no alias is added
	closed  atomic.Bool
	count   uintptr
	buckets [32]atomic.Pointer[heddleAlias]
}

type heddleAlias struct {
	hash, alias uintptr
	address     unsafe.Pointer // so that it is not reused
	next        *heddleAlias
}

// heddleTrie returns the seed of a new sync.Map, and its aliases if it is the run's own.
//
//go:linkname heddleTrie
func heddleTrie(trie unsafe.Pointer) (uint64, *heddleAliases) {
	gp := getg()
	if !gp.heddleActive() || gp.heddle.thread.inSetUp > 0 || heddleGlobal(trie) {
		return heddleMapSeed, nil
	}
	return heddleDraw(heddleForTrie), &heddleAliases{run: gp.heddle.thread.run}
}

// heddleAliasOf returns what stands for hash, which is that of the key at p.
//
//go:linkname heddleAliasOf
func heddleAliasOf(a *heddleAliases, t *abi.Type, p unsafe.Pointer, hash, seed uintptr) uintptr {
	gp, address := getg(), heddleAddressIn(t, p)
	if address == nil {
		return hash
	}
	if gp.stack.lo <= uintptr(address) && uintptr(address) < gp.stack.hi {
		return seed // such a key is in no map
	}
	if gp.heddle.thread == nil || gp.heddle.thread.run != a.run {
		a.closed.Store(true)
	}
	bucket := &a.buckets[hash%uintptr(len(a.buckets))]
	for known := bucket.Load(); known != nil; known = known.next {
		if known.hash == hash {
			return known.alias
		}
	}
	if a.closed.Load() {
		return hash
	}
	a.count++
	alias := memhash(noescape(unsafe.Pointer(&a.count)), seed, unsafe.Sizeof(a.count))
	bucket.Store(&heddleAlias{hash, alias, address, bucket.Load()})
	return alias
}
