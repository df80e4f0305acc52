package segmented

import (
	"errors"
	"fmt"
	"iter"
)

// Rest is a segment on which no call is under way.
type Rest struct {
	Index, Bins      int
	Count, Threshold int64
	ModCount         *ModCount
	// Entries yields the bin and the hash of each entry.
	Entries iter.Seq2[int, uint32]
}

// Check returns what is wrong with a segment at rest.
func (s *Shape) Check(seg Rest) error {
	var entries int64
	for bin, hash := range seg.Entries {
		if s.SegmentOf(hash) != seg.Index || int(hash)&(seg.Bins-1) != bin {
			return fmt.Errorf("bin %d of segment %d holds an entry of hash %#x", bin, seg.Index, hash)
		}
		entries++
		if entries > seg.Count { // this also ends a chain that goes round in a circle
			break
		}
	}
	switch {
	case entries != seg.Count:
		return fmt.Errorf("the count of segment %d is %d, which is not the number of its entries", seg.Index, seg.Count)
	case seg.Threshold != s.Threshold(seg.Bins):
		return fmt.Errorf("the threshold of segment %d is %d, with %d bins", seg.Index, seg.Threshold, seg.Bins)
	case seg.ModCount.count.Load(nil)&1 != 0:
		return errors.New("a modification count is odd, as if a change were under way")
	}
	return nil
}
