package jdk8

import (
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// A resize doubles the table, one bin at a time. The entries of bin i go to bin
// i or bin i+n of the next table, by one more bit of their hash, and a
// forwarding node takes their place. The map works throughout: a key is in the
// old table until its bin is forwarded, and in the next one from then on.

// A forwarding node stands in every bin that one resize has moved.
type forwarding[K comparable, V any] struct {
	node[K, V]
	to     *table[K, V]
	helped sched.Bool // set by the first helper, so that the event is counted once
}

// claimsPerCPU is how many ranges a resize offers each CPU: enough to even out
// the work, and few enough that claiming costs nothing.
const claimsPerCPU = 8

// growFor doubles the table until its threshold is above entries. If it meets a
// resize, it helps with that and leaves the rest to later insertions.
func (m *Map[K, V]) growFor(entries int64) {
	s := m.sched
	for {
		control := m.control.Load(s)
		if entries < control {
			return
		}
		t := m.table.Load(s)
		if control > 0 {
			m.startResize(t, control)
			continue
		}
		if forward := m.forward.Load(s); forward != nil && len(forward.to.bins) == 2*len(t.bins) {
			m.helpResize(t, forward)
		}
		return
	}
}

// double doubles t, unless it is being resized or has been.
func (m *Map[K, V]) double(t *table[K, V]) {
	if len(t.bins) < maxBins {
		m.startResize(t, m.threshold(len(t.bins)))
	}
}

// startResize resizes t if the control word still holds the threshold of t.
func (m *Map[K, V]) startResize(t *table[K, V], threshold int64) {
	s, bins := m.sched, len(t.bins)
	if !m.control.CompareAndSwap(s, threshold, resizeStamp(bins)+noResizers+1) {
		return
	}
	m.events.Add(mapconfig.Resize)
	forward := &forwarding[K, V]{to: newTable[K, V](2 * bins)}
	forward.hash = hashForwarding
	m.forward.Store(s, forward)
	m.unclaimed.Store(s, int32(bins))
	m.transfer(t, forward)
}

// helpResize joins the resize of t if it has work left, and returns the next table.
func (m *Map[K, V]) helpResize(t *table[K, V], forward *forwarding[K, V]) *table[K, V] {
	s := m.sched
	for {
		control := m.control.Load(s)
		if !joinable(control, len(t.bins)) || m.unclaimed.Load(s) == 0 {
			return forward.to
		}
		if m.control.CompareAndSwap(s, control, control+1) {
			break
		}
	}
	if m.events != nil {
		counted := forward.helped.Swap(unshared, true)
		if !counted {
			m.events.Add(mapconfig.HelpedResize)
		}
	}
	m.transfer(t, forward)
	return forward.to
}

// transfer moves ranges of bins until none is unclaimed, and leaves the resize,
// which the caller has started or joined. The last to leave finishes it.
func (m *Map[K, V]) transfer(t *table[K, V], forward *forwarding[K, V]) {
	s, bins := m.sched, len(t.bins)
	for {
		low, high := m.claim(bins)
		if low == high {
			break
		}
		m.moveBins(t, low, high, forward)
	}
	control := m.control.Add(s, -1)
	if control != resizeStamp(bins)+noResizers {
		return
	}
	m.sweep(t, forward)
	m.forward.Store(s, nil)
	m.table.Store(s, forward.to)
	m.control.Store(s, m.threshold(2*bins)) // last, since it lets the next resize start
}

// claim takes the highest unclaimed range of a table of so many bins. The range
// is empty if none is left.
func (m *Map[K, V]) claim(bins int) (low, high int) {
	stride := bins
	if m.sizes.CPUs > 1 {
		stride = max(bins/claimsPerCPU/m.sizes.CPUs, m.sizes.Stride)
	}
	for {
		high = int(m.unclaimed.Load(m.sched))
		low = max(high-stride, 0)
		if high == 0 || m.unclaimed.CompareAndSwap(m.sched, int32(high), int32(low)) {
			return low, high
		}
	}
}

// sweep moves any bin of t that is not forwarded yet. It is a safeguard: there is none.
func (m *Map[K, V]) sweep(t *table[K, V], forward *forwarding[K, V]) {
	s, bins := m.sched, t.bins
	for i := range bins {
		if bins[i].Load(s) != &forward.node {
			m.moveBins(t, i, i+1, forward)
		}
	}
}

// moveBins moves bins low to high-1 of t to the next table, unless they are there.
func (m *Map[K, V]) moveBins(t *table[K, V], low, high int, forward *forwarding[K, V]) {
	s, bins := m.sched, len(t.bins)
	for i := high - 1; i >= low; {
		if bins > int(m.cachedBins) && i%batchBins == batchBins-1 {
			m.fetch(t.bins[max(i+1-batchBins, low) : i+1])
		}
		b := &t.bins[i]
		switch head := b.Load(s); {
		case head == nil:
			if b.CompareAndSwap(s, nil, &forward.node) {
				i--
			}
		case head.hash == hashForwarding:
			i--
		case m.lockBin(b, head):
			var halves [2]*node[K, V]
			if head.hash == hashTreeBin {
				halves[0], halves[1] = m.splitTreeBin(head.asTreeBin(), int32(bins))
			} else if head.next.Load(s) == nil {
				halves[head.half(int32(bins))] = head
			} else {
				halves[0], halves[1] = m.splitChain(head, int32(bins))
			}
			// The only way to these two bins is the forwarding node, so they are
			// filled first and need no step.
			forward.to.bins[i].Init(halves[0])
			forward.to.bins[i+bins].Init(halves[1])
			b.Store(s, &forward.node)
			head.lock.Unlock(s)
			i--
		}
	}
}

// half says where n goes in a split by one bit of the hash: 0 is low, 1 is high.
func (n *node[K, V]) half(bit int32) uint8 { return oneIf(n.hash&bit != 0) }

// splitChain returns the entries of a locked chain whose hash has bit clear, and
// those that have it set. Readers may be on the chain, so no link in it changes:
// the trailing run that goes one way is shared, and the nodes before it are copied.
func (m *Map[K, V]) splitChain(head *node[K, V], bit int32) (low, high *node[K, V]) {
	s, run := m.sched, head
	for n := head.next.Load(s); n != nil; n = n.next.Load(s) {
		if n.hash&bit != run.hash&bit {
			run = n
		}
	}
	var halves [2]*node[K, V]
	halves[run.half(bit)] = run
	for n := head; n != run; n = n.next.Load(s) {
		halves[n.half(bit)] = m.prependCopy(n, halves[n.half(bit)])
	}
	return halves[0], halves[1]
}
