// Package rng is the seeded source of every random choice that Heddle makes.
// Its streams are part of what a seed means, so they must never change.
package rng

import "math/bits"

const golden = 0x9e3779b97f4a7c15

// Mix derives a seed from two numbers. Neighbouring inputs give unrelated results.
func Mix(a, b uint64) uint64 { return scramble(scramble(a+golden) ^ (b*golden + 1)) }

// scramble is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Text derives a seed from a string.
func Text(s string) uint64 {
	h := uint64(len(s))
	for i := range len(s) {
		h = Mix(h, uint64(s[i]))
	}
	return h
}

// Stream is a sequence of random numbers. Convert a seed to start one.
type Stream uint64

// Uint64 returns the next 64 bits.
func (s *Stream) Uint64() uint64 {
	*s += golden
	return scramble(uint64(*s))
}

// Intn returns a number from 0 to n-1.
func (s *Stream) Intn(n int) int {
	hi, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(hi)
}
