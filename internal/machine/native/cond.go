package native

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// notifyList is the start of the runtime's record of a Cond's waiters.
type notifyList struct {
	issued, served uint32 // tickets
}

// condition takes a step on a Cond. The argument is the ticket of a wait, or for
// a signal whether anyone really waits, as a goroutine of a run never does.
func (g *goroutine) condition(o op.Op, list *notifyList, argument int) {
	word := unsafe.Pointer(&list.served)
	switch {
	case o == op.CondWait:
		g.await(o, word, op.Condition{Test: op.Past, Value: uint32(argument)})
		g.cond = nil
	case argument != 0:
		g.abandon("the test shares a Cond with a goroutine outside it")
	case o == op.CondEnter:
		g.step(o, word)
		g.cond = list
	default:
		g.step(o, word)
		if list.served == list.issued {
			g.m.run.Fruitless()
		}
	}
}

// leaveCond voids the ticket of a goroutine that was killed, which would swallow
// a signal of a later run.
func (g *goroutine) leaveCond() {
	if list := g.cond; list != nil && list.served != list.issued {
		list.served++
	}
}
