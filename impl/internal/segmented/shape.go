// Package segmented holds what the two segmented maps, jdk6 and jdk7, have in
// common: how a hash picks a segment and a bin, when a table is full, and how a
// reader tells that the segments stood still.
package segmented

import (
	"math"
	"math/bits"

	"github.com/heddle-go/heddle/internal/mapconfig"
)

// Shape is how a map is divided.
type Shape struct {
	Segments int // a power of two
	Bins     int // in a segment's first table; a power of two

	shift      uint8 // leaves the bits of a hash that choose its segment
	loadFactor float64
}

// NewShape returns the shape that c asks for, with at least minBins bins in a table.
func NewShape(c *mapconfig.Config, minBins int) Shape {
	segments := mapconfig.PowerOfTwo(c.Concurrency)
	bins := c.Sizes.Table
	if bins == 0 {
		bins = mapconfig.PowerOfTwo((c.Capacity + segments - 1) / segments)
	}
	return Shape{
		Segments:   segments,
		Bins:       max(bins, minBins),
		shift:      uint8(32 - bits.TrailingZeros(uint(segments))),
		loadFactor: c.LoadFactor,
	}
}

// SegmentOf returns the index of a hash's segment. It uses the high bits, which
// leaves the low ones to choose a bin.
func (s *Shape) SegmentOf(hash uint32) int {
	if s.Segments == 0 {
		panic("impl: the zero Map has no segments; make one with New")
	}
	return int(hash >> s.shift)
}

// Threshold returns the most entries that a table holds before it doubles.
func (s *Shape) Threshold(bins int) int64 {
	limit := float64(bins) * s.loadFactor
	if bins >= mapconfig.MaxCapacity || limit >= math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(limit)
}

// Spread folds a hash to 32 bits and applies the Wang/Jenkins mix, so that even
// a poor hash varies at both ends.
func Spread(hash uint64) uint32 {
	h := uint32(hash ^ hash>>32)
	h += h<<15 ^ 0xffffcd7d
	h ^= h >> 10
	h += h << 3
	h ^= h >> 6
	h += h<<2 + h<<14
	return h ^ h>>16
}
