package hasher

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"unsafe"
)

// Odd numbers with no pattern in their bits.
const (
	scatter1 = 0x9e3779b97f4a7c15
	scatter2 = 0xbf58476d1ce4e5b9
	scatter3 = 0x94d049bb133111eb
)

// text hashes a string. Up to 32 bytes it reads four words, which may overlap,
// with no loop. For a longer string maphash is quicker.
func text(s string, secret uint64, long maphash.Seed) uint64 {
	b, n := unsafe.Slice(unsafe.StringData(s), len(s)), len(s)
	var w0, w1, w2, w3 uint64
	switch {
	case n > 32:
		return maphash.String(long, s)
	case n >= 8:
		inner := min(8, n-8)
		w0, w1 = wordAt(s, 0), wordAt(s, inner)
		w2, w3 = wordAt(s, n-8-inner), wordAt(s, n-8)
	case n >= 4:
		w0, w3 = uint64(binary.LittleEndian.Uint32(b)), uint64(binary.LittleEndian.Uint32(b[n-4:]))
	case n > 0:
		w0 = uint64(b[0]) | uint64(b[n/2])<<8 | uint64(b[n-1])<<16
	}
	// Each factor has a secret of its own, so that no chosen key can zero a
	// product, or swap its factors.
	front := fold(w0^secret, w1^secret*scatter1)
	back := fold(w2^secret*scatter2, w3^secret*scatter3)
	return fold(front+back+uint64(n), scatter1)
}

// wordAt returns s[i:i+8] as a number. The caller has checked the bounds.
func wordAt(s string, i int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.StringData(s)), i))[:])
}

// fold multiplies a by b, and folds the two words of the product into one.
func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}
