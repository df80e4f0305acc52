package jdk7

import (
	"github.com/heddle-go/heddle/impl/internal/segmented"
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// rehash replaces old by a table twice as long that also holds fresh, with mu
// held. No link in old changes, so its readers go on undisturbed.
func (seg *segment[K, V]) rehash(old *segmented.Table[entry[K, V]], fresh *entry[K, V]) {
	s := seg.scheduler
	seg.counts.Add(mapconfig.Rehash)
	length := len(old.Bins)
	grown := segmented.NewTable[entry[K, V]](2 * length)
	for i := range old.Bins {
		low, high := split(s, old.Bins[i].Load(s), uint32(length))
		grown.Bins[i].Init(low)
		grown.Bins[i+length].Init(high)
	}
	bin := grown.Bin(fresh.hash)
	fresh.next.Init(bin.Load(nil)) // no step: nobody else can see grown yet
	bin.Init(fresh)
	seg.threshold = seg.shape.Threshold(2 * length)
	seg.table.Store(s, grown)
}

// split divides the chain that starts at head by one bit of the hash. The
// trailing run of entries that agree in that bit is shared. Those before it are
// copied, because to relink them would lead a reader into the wrong half.
func split[K comparable, V any](s sched.Scheduler, head *entry[K, V], bit uint32) (low, high *entry[K, V]) {
	if head == nil {
		return nil, nil
	}
	run := head
	for e := head.next.Load(s); e != nil; e = e.next.Load(s) {
		if e.hash&bit != run.hash&bit {
			run = e
		}
	}
	var halves [2]*entry[K, V] // by the bit: low, then high
	halves[min(run.hash&bit, 1)] = run
	for e := head; e != run; e = e.next.Load(s) {
		chain := &halves[min(e.hash&bit, 1)]
		*chain = newEntry(e.hash, e.key, e.value.Load(s), *chain)
	}
	return halves[0], halves[1]
}
