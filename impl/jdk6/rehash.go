package jdk6

import (
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// rehash replaces old by a table twice as long, with mu held, and returns that.
// Nothing in old changes, so its readers go on undisturbed.
func (seg *segment[K, V]) rehash(old *segmented.Table[entry[K, V]]) *segmented.Table[entry[K, V]] {
	s := seg.scheduler
	seg.counts.Add(mapconfig.Rehash)
	length := len(old.Bins)
	grown := segmented.NewTable[entry[K, V]](2 * length)
	for i := range old.Bins {
		low, high := split(s, old.Bins[i].Load(s), uint32(length))
		grown.Bins[i].Init(low)
		grown.Bins[i+length].Init(high)
	}
	seg.threshold = seg.shape.Threshold(2 * length)
	seg.table.Store(s, grown)
	return grown
}

// split divides the chain that starts at head by one bit of the hash. The
// trailing run of entries that agree in that bit is a finished chain already,
// and is shared; the entries before it are copied.
func split[K comparable, V any](s sched.Scheduler, head *entry[K, V], bit uint32) (low, high *entry[K, V]) {
	if head == nil {
		return nil, nil
	}
	run := head
	for e := head.next; e != nil; e = e.next {
		if e.hash&bit != run.hash&bit {
			run = e
		}
	}
	var halves [2]*entry[K, V] // by the bit: low, then high
	halves[min(run.hash&bit, 1)] = run
	for e := head; e != run; e = e.next {
		half := min(e.hash&bit, 1)
		halves[half] = e.copyOnto(s, halves[half])
	}
	return halves[0], halves[1]
}
