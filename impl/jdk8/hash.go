package jdk8

import "math"

// hash returns the hash that a node of key has. It is never negative: those mean markers.
func (m *Map[K, V]) hash(key K) int32 {
	switch {
	case m.hasher.IsWord():
		return shorten(m.hasher.Word(key))
	case m.hasher.IsText():
		return shorten(m.hasher.Text(key))
	}
	return spread(m.hasher.Hash(key))
}

// spread is for a hash of unknown quality. Only the low bits choose a bin, so the
// high ones are folded into them.
func spread(hash uint64) int32 {
	folded := uint32(hash ^ hash>>32)
	return int32((folded ^ folded>>16) & math.MaxInt32)
}

// shorten is for a hash that is well mixed already: it keeps the top 31 bits.
func shorten(hash uint64) int32 { return int32(hash >> 33) }
