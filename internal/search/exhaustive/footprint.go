package exhaustive

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// mode is how a step uses an object. Two steps conflict if they use one object
// in different modes, or both write it.
type mode uint8

const (
	reads  mode = iota
	counts      // it moves a count in a way that commutes with other such moves
	writes
)

func (m mode) conflicts(other mode) bool { return m != other || m == writes }

// The objects that no run numbers. The engine's own count from 1.
const (
	// plainMemory is written on either side of a yield, since yields mark plain accesses.
	plainMemory = -iota
	// history is read by the start of a call and counted by its return: only
	// the order of one call's return and another's start matters.
	history
)

// access is one use of an object.
type access struct {
	object int32
	mode   mode
}

// footprint is the accesses of one step. They vary with the state: a CAS that fails
// only reads, and a send that wakes a select writes all of its channels. But only the
// state of its own objects matters, so only a conflicting step can change a footprint.
type footprint struct {
	accesses []access
	global   bool // it conflicts with every step
}

func (f *footprint) add(a access) {
	for i := range f.accesses {
		if had := &f.accesses[i]; had.object == a.object {
			if had.mode != a.mode {
				had.mode = writes
			}
			return
		}
	}
	f.accesses = append(f.accesses, a)
}

// accessOf returns the access of an event, if it makes one. A change to a count
// comes out as a write, which order.count may then weaken.
func accessOf(ev *engine.Event) (a access, ok bool) {
	switch kind := op.Kind(ev.Op); {
	case kind == op.Yield:
		return access{plainMemory, writes}, true
	case kind == op.Invoke:
		return access{history, reads}, true
	case kind == op.Return:
		return access{history, counts}, true
	case ev.Object == 0:
		return a, false
	case ev.Changed, kind == op.Store, kind == op.Swap:
		// A store that changes nothing still orders the plain accesses round it.
		return access{ev.Object, writes}, true
	case ev.Beside && kind != op.Select && !ev.Op.ReadOnly():
		return access{ev.Object, writes}, true
	}
	return access{ev.Object, reads}, true
}

// latched reports whether o changes nothing and, once it can go ahead, always
// can. It then follows the step that let it, and conflicts with none.
func latched(o op.Op) bool { return o == op.Join || o == op.CondWait }
