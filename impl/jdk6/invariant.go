package jdk6

import (
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/internal/mapconfig"
)

type anyMap interface{ checkInvariants() error }

func init() { mapconfig.RegisterInvariant(anyMap.checkInvariants) }

// checkInvariants returns what is wrong with the structure of a map at rest.
func (m *Map[K, V]) checkInvariants() error {
	for i := range m.segments {
		if err := m.shape.Check(m.segments[i].rest(i)); err != nil {
			return err
		}
	}
	return nil
}

func (seg *segment[K, V]) rest(index int) segmented.Rest {
	bins := seg.table.Load(nil).Bins
	entries := func(yield func(int, uint32) bool) {
		for i := range bins {
			for e := bins[i].Load(nil); e != nil; e = e.next {
				if !yield(i, e.hash) {
					return
				}
			}
		}
	}
	return segmented.Rest{Index: index, Bins: len(bins), Count: seg.count.Load(nil), Threshold: seg.threshold, ModCount: &seg.modCount, Entries: entries}
}
