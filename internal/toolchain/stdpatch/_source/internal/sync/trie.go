package sync

import (
	"internal/abi"
	"unsafe"
)

//go:linkname heddleTrie runtime.heddleTrie
//go:noescape
func heddleTrie(trie unsafe.Pointer) (seed uint64, aliases unsafe.Pointer)

//go:linkname heddleAliasOf runtime.heddleAliasOf
func heddleAliasOf(aliases unsafe.Pointer, t *abi.Type, key unsafe.Pointer, hash, seed uintptr) uintptr

// heddleSeed is called once the hash function is set, and before anyone uses it.
func (ht *HashTrieMap[K, V]) heddleSeed() uint64 {
	seed, aliases := heddleTrie(unsafe.Pointer(ht))
	if hash, t := ht.keyHash, abi.TypeFor[K](); aliases != nil {
		ht.keyHash = func(key unsafe.Pointer, seed uintptr) uintptr {
			return heddleAliasOf(aliases, t, key, hash(key, seed), seed)
		}
	}
	return seed
}
