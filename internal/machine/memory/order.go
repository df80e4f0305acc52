package memory

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// slots is the length of a vector clock. Goroutines beyond it share slots, and
// two that share one are taken to be ordered.
const slots = 64

// Timer is the ID of the goroutine that stands for a timer while it fires.
const Timer = -1

// clock holds, for each slot, the time up to which its goroutine's accesses are known to be over.
type clock [slots]uint32

func slotOf(g int32) uint8 { return uint8(g % slots) }

// sides is a set of the two clocks that an object has. With one clock, readers
// of a lock would order each other, and so would senders on a channel.
type sides uint8

const (
	first  sides = 1 << iota
	second       // what readers leave for a writer, and receivers for a sender
)

// edges says which of an object's clocks an operation follows, and which follow it.
type edges struct{ acquires, releases sides }

// edgesOf gives the rules of Go's memory model. Those of channels are coarser: a
// receive follows every earlier send, and a send every earlier receive. Time orders nothing.
func edgesOf(o op.Op) edges {
	switch op.Kind(o) {
	case op.Load, op.RLock, op.TryRLock, op.Once, op.GroupWait, op.CondWait, op.Acquire, op.Join:
		return edges{acquires: first}
	case op.Store, op.Unlock, op.GroupDone, op.Signal, op.Broadcast, op.Release, op.Close:
		return edges{releases: first}
	case op.Swap, op.CAS, op.Add, op.And, op.Or:
		return edges{acquires: first, releases: first}
	case op.Lock, op.TryLock, op.Drain:
		return edges{acquires: first | second}
	case op.RUnlock:
		return edges{releases: second}
	case op.Send:
		return edges{acquires: second, releases: first}
	case op.Receive:
		return edges{acquires: first, releases: second}
	}
	return edges{}
}

// order is the happens-before relation of a run, so far.
type order struct {
	now        uint32  // goes up whenever a goroutine's past is handed on
	used       int     // how many slots are
	goroutines []clock // by ID, after that of Timer
	objects    table[[2]int32]
	clocks     []clock // of the objects; clock 0 is that of a side that nobody has released
}

func (o *order) begin() {
	o.now, o.used = 1, 1
	o.goroutines = append(o.goroutines[:0], clock{}, clock{})
}

func (o *order) forgetObjects() {
	o.objects.clear()
	o.clocks = append(o.clocks[:0], clock{})
}

func (o *order) of(g int32) *clock { return &o.goroutines[g-Timer] }

func (o *order) start(parent, child int32) {
	o.goroutines = append(o.goroutines, clock{})
	o.used = min(int(child)+1, slots)
	o.follow(child, parent)
}

func (o *order) follow(g, other int32) { o.join(o.of(g), o.past(other)) }

// past returns the clock of g, brought up to date for another to follow.
func (o *order) past(g int32) *clock {
	c := o.of(g)
	if g != Timer {
		c[slotOf(g)] = o.now
		o.now++
	}
	return c
}

func (o *order) join(to, from *clock) {
	for i, time := range from[:o.used] {
		to[i] = max(to[i], time)
	}
}

func (o *order) acquire(g int32, object unsafe.Pointer, from sides) {
	if from == 0 {
		return
	}
	for i, index := range o.objects.at(object) {
		if from>>i&1 != 0 && index != 0 {
			o.join(o.of(g), &o.clocks[index])
		}
	}
}

// release takes one side, or none.
func (o *order) release(g int32, object unsafe.Pointer, to sides) {
	if to == 0 {
		return
	}
	index := &o.objects.at(object)[to>>1]
	if *index == 0 {
		*index = int32(len(o.clocks))
		o.clocks = append(o.clocks, clock{})
	}
	o.join(&o.clocks[*index], o.past(g))
}
