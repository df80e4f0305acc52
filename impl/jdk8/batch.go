package jdk8

import (
	"math/bits"

	"github.com/heddle-go/heddle/sched"
)

// Iterating bin by bin is slow: the processor cannot guess which bins are empty, so
// it waits for one cache miss after another. A batch loads the nodes of 64 bins
// without branching on them, so the misses overlap. A batch that meets a marker, a
// long chain or one hash twice is dropped, and rangeBin visits its bins instead.

const (
	batchBins  = 64 // one for each bit of a binSet
	batchDepth = 6  // at the default load factor, at most one batch in a hundred has a chain this long
)

// A binSet is a set of the bins of a batch.
type binSet uint64

func (s binSet) lowest() int  { return bits.TrailingZeros64(uint64(s)) }
func (s binSet) rest() binSet { return s & (s - 1) }

// rangeInBatches visits the keys of t until f returns false.
func (m *Map[K, V]) rangeInBatches(t *table[K, V], f func(K, V) bool) {
	// Level d holds node d of each chain that has one.
	var levels [batchDepth]struct {
		bins  binSet
		nodes [batchBins]*node[K, V]
	}
	// gather fills the levels and returns how many, or -1 if it gives up.
	gather := func(s sched.Scheduler, bins []bin[K, V]) (depth int) {
		var found binSet
		for i := len(bins) - 1; i >= 0; i-- {
			head := bins[i].Load(s)
			levels[0].nodes[i] = head
			found = found<<1 + binSet(oneIf(head != nil))
		}
		for ; found != 0; depth++ {
			if depth == batchDepth-1 {
				return -1
			}
			set := found
			levels[depth].bins = set
			found = 0
			for ; set != 0; set = set.rest() {
				i := set.lowest()
				n := levels[depth].nodes[i]
				if n.hash < 0 {
					return -1
				}
				for above := range depth {
					if levels[above].nodes[i].hash == n.hash { // perhaps a key that was removed and stored again
						return -1
					}
				}
				next := n.next.Load(s)
				levels[depth+1].nodes[i] = next
				found |= binSet(oneIf(next != nil)) << i
			}
		}
		return depth
	}

	for low := 0; low < len(t.bins); low += batchBins {
		high := min(low+batchBins, len(t.bins))
		var depth int
		if s := m.sched; s == nil { // see notInlined
			depth = gather(s, t.bins[low:high])
		} else {
			depth = notInlined(gather)(s, t.bins[low:high])
		}
		for d := range depth {
			if !m.rangeNodes(&levels[d].nodes, levels[d].bins, f) {
				return
			}
		}
		for i := low; depth < 0 && i < high; i++ {
			if !m.rangeBin(t, i, f) {
				return
			}
		}
	}
}

// rangeNodes visits the nodes of the bins in set, and reports whether to go on.
func (m *Map[K, V]) rangeNodes(nodes *[batchBins]*node[K, V], set binSet, f func(K, V) bool) bool {
	if s := m.sched; s == nil && m.storage == inWord { // the loop below, with the load inlined
		for ; set != 0; set = set.rest() {
			if n := nodes[set.lowest()]; !f(n.key, fromWord[V](n.value.word.Load(s))) {
				return false
			}
		}
	}
	for ; set != 0; set = set.rest() {
		if n := nodes[set.lowest()]; !f(n.key, n.value.load(m.sched, m.storage)) {
			return false
		}
	}
	return true
}

// fetch brings the chains of at most batchBins bins into the cache, all at once.
// A resize would otherwise wait for them one by one, each behind a lock.
func (m *Map[K, V]) fetch(bins []bin[K, V]) {
	var nodes [batchBins]*node[K, V]
	var found binSet
	for i := range bins {
		nodes[i] = bins[i].Load(m.sched)
		found |= binSet(oneIf(nodes[i] != nil)) << i
	}
	for found != 0 {
		for set := found; set != 0; set = set.rest() {
			i := set.lowest()
			nodes[i] = nodes[i].next.Load(m.sched)
			found &^= binSet(oneIf(nodes[i] == nil)) << i
		}
	}
}
