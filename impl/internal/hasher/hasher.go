// Package hasher hashes the keys of a map.
package hasher

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"unsafe"

	"github.com/heddle-go/heddle/internal/mapconfig"
)

// Hasher hashes keys of type K.
type Hasher[K comparable] struct {
	method method
	seed   uint64
	random maphash.Seed
	custom func(K) uint64
}

type method uint8

const (
	byWord          method = iota // an integer, mixed with the seed
	byMaphash                     // any other key, on real goroutines
	byContent                     // any other key, under a scheduler
	byCustom                      // the user's function
	byCustomChecked               // the same, for keys that may not be comparable
)

// New returns the hasher that c asks for. Under a scheduler the default hash is
// the same in every process; otherwise each Hasher has a seed of its own.
func New[K comparable](c *mapconfig.Config) Hasher[K] {
	kind := reflect.TypeFor[K]().Kind()
	if custom := mapconfig.HashOf[K](c); custom != nil {
		if kind == reflect.Interface || kind == reflect.Struct || kind == reflect.Array {
			return Hasher[K]{method: byCustomChecked, custom: custom}
		}
		return Hasher[K]{method: byCustom, custom: custom}
	}
	integer := reflect.Int <= kind && kind <= reflect.Uintptr
	switch {
	case integer && c.Scheduler != nil:
		return Hasher[K]{method: byWord}
	case integer:
		return Hasher[K]{method: byWord, seed: rand.Uint64()}
	case c.Scheduler != nil:
		return Hasher[K]{method: byContent}
	}
	return Hasher[K]{method: byMaphash, random: maphash.MakeSeed()}
}

// Hash returns the hash of key. Like sync.Map it panics on a key that cannot be
// compared, so afterwards == on the key is safe under a lock.
func (h *Hasher[K]) Hash(key K) uint64 {
	switch h.method {
	case byWord:
		return mix(h.seed, word(key))
	case byMaphash:
		return maphash.Comparable(h.random, key)
	case byContent:
		mustCompare(key, key)
		return content(h.seed, reflect.ValueOf(key))
	case byCustomChecked:
		mustCompare(key, key)
	}
	return h.custom(key)
}

func mustCompare[K comparable](a, b K) { _ = a == b }

// word returns the bits of an integer key. The compiler keeps one case.
func word[K comparable](key K) uint64 {
	p := unsafe.Pointer(&key)
	switch unsafe.Sizeof(key) {
	case 8:
		return *(*uint64)(p)
	case 4:
		return uint64(*(*uint32)(p))
	case 2:
		return uint64(*(*uint16)(p))
	case 1:
		return uint64(*(*uint8)(p))
	}
	return 0
}

// mix folds x into seed. One wide multiplication leaves keys in arithmetic
// progression clustered for some strides; the second removes that.
func mix(seed, x uint64) uint64 {
	high, low := bits.Mul64(x^seed, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0xd6e8feb86659fd93)
	return high ^ low
}
