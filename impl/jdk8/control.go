package jdk8

import (
	"math"
	"math/bits"
)

// The control word says who may replace the table. Over a map's life it holds:
//
//	the length of the first table   until there is one
//	makingTable                     while one goroutine makes that
//	the threshold of the table      while nobody resizes it
//	stamp + 1 + number of resizers  during a resize
//
// The last two alternate. A stamp is negative, fills the high half, and names
// the length of the old table, so that a slow helper cannot join a later resize
// in the belief that it is the one that it saw.
const (
	makingTable = -1

	stampShift  = 32
	noResizers  = 1                 // the low half once the last resizer is finishing
	maxResizers = 1<<stampShift - 1 // the low half when it can count no higher
)

func resizeStamp(bins int) int64 {
	return math.MinInt64 | int64(bits.Len(uint(bins)))<<stampShift
}

// joinable reports whether control shows a resize of a table of so many bins
// that is neither finishing nor full.
func joinable(control int64, bins int) bool {
	stamp := resizeStamp(bins)
	if control>>stampShift != stamp>>stampShift {
		return false
	}
	return control != stamp+noResizers && control != stamp+maxResizers
}
