package jdk8

import (
	"math"
	"math/bits"

	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

const (
	maxBins = mapconfig.MaxCapacity
	// maxLoadFactor keeps every threshold within an int64.
	maxLoadFactor = 1 << 30
)

// A table has a power of two of bins.
type table[K comparable, V any] struct {
	bins []bin[K, V]
}

// A bin is nil, the first node of a chain, or a marker.
type bin[K comparable, V any] = sched.Pointer[node[K, V]]

func newTable[K comparable, V any](bins int) *table[K, V] {
	return &table[K, V]{bins: make([]bin[K, V], bins)}
}

func (t *table[K, V]) binOf(hash int32) *bin[K, V] {
	return &t.bins[int(hash)&(len(t.bins)-1)]
}

// lockBin locks head and reports whether it is still the first node of b. If it
// is not, its lock no longer guards the bin, and is released.
func (m *Map[K, V]) lockBin(b *bin[K, V], head *node[K, V]) bool {
	head.lock.Lock(m.sched)
	if b.Load(m.sched) != head {
		head.lock.Unlock(m.sched)
		return false
	}
	return true
}

// makeTable returns the table, first making it with at least minBins bins if
// there is none. One goroutine makes it while the others yield.
func (m *Map[K, V]) makeTable(minBins int) *table[K, V] {
	s := m.sched
	for {
		control := m.control.Load(s)
		if control == 0 {
			panic("jdk8: the zero Map cannot be written to; make one with New")
		}
		if control > 0 && m.control.CompareAndSwap(s, control, makingTable) {
			t := m.table.Load(s)
			if t == nil { // otherwise control was a threshold, and is put back
				t = newTable[K, V](max(int(control), minBins))
				m.table.Store(s, t)
				control = m.threshold(len(t.bins))
			}
			m.control.Store(s, control)
			return t
		}
		sched.Yield(s)
		if t := m.table.Load(s); t != nil {
			return t
		}
	}
}

// threshold returns the number of entries at which a table doubles. No two
// lengths share a threshold, however small the load factor, so a control word
// that still holds a table's threshold proves that it is still the map's table.
func (m *Map[K, V]) threshold(bins int) int64 {
	if bins == maxBins {
		return math.MaxInt64
	}
	return max(int64(float64(bins)*m.loadFactor), int64(bits.Len(uint(bins))))
}

// binsFor returns the length of a table that takes so many entries without doubling.
func (m *Map[K, V]) binsFor(entries int) int {
	return mapconfig.PowerOfTwo(int(min(math.Ceil(float64(entries+1)/m.loadFactor), maxBins)))
}
