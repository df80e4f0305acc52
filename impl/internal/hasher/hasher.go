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
	byContent       method = iota // under a scheduler, any key but an integer; safe in the zero Hasher
	byWord                        // an integer, mixed with the seed
	byText                        // a string, on real goroutines
	byMaphash                     // any other key, on real goroutines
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
	case kind == reflect.String:
		return Hasher[K]{method: byText, seed: rand.Uint64(), random: maphash.MakeSeed()}
	}
	return Hasher[K]{method: byMaphash, random: maphash.MakeSeed()}
}

// Hash returns the hash of key. Like sync.Map it panics on a key that cannot be
// compared, so afterwards == on the key is safe under a lock.
func (h *Hasher[K]) Hash(key K) uint64 {
	switch h.method {
	case byWord:
		return h.Word(key)
	case byText:
		return h.Text(key)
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

// Hash is too large to be inlined, so a hot path calls Word or Text for the two
// commonest kinds of key. IsWord and IsText test the size of K, which the compiler
// knows, so that it drops the branch for keys of other sizes.

// IsWord reports whether Word can stand in for Hash.
func (h *Hasher[K]) IsWord() bool { return unsafe.Sizeof(*new(K)) <= 8 && h.method == byWord }

// Word is Hash for an integer key.
func (h *Hasher[K]) Word(key K) uint64 {
	var word uint64
	*(*K)(unsafe.Pointer(&word)) = key
	// One fold leaves the multiples of some numbers clustered, so there are two.
	// They are written out because fold is not inlined into other packages.
	high, low := bits.Mul64(word^h.seed, scatter1)
	high, low = bits.Mul64(high^low, scatter2)
	return high ^ low
}

// IsText reports whether Text can stand in for Hash.
func (h *Hasher[K]) IsText() bool {
	return unsafe.Sizeof(*new(K)) == unsafe.Sizeof("") && h.method == byText
}

// Text is Hash for a string key.
func (h *Hasher[K]) Text(key K) uint64 {
	return text(*(*string)(unsafe.Pointer(&key)), h.seed, h.random)
}
