package engine

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// step is what settle has yet to account for. It is zero if there is nothing.
type step struct {
	object    int32
	op        op.Op
	unsettled bool
	fruitless bool
}

// Step says that the current goroutine is about to do o to the object at addr,
// which is nil or not on a stack. It returns the goroutine that runs next, or
// nil if the run is over. The caller does o once it has been returned.
func (r *Run) Step(o op.Op, addr unsafe.Pointer) *G { return r.advance(o, addr) }

// Await is Step for an operation that can go ahead only while c holds of the
// word at addr. Whatever changes that word must be a step on it other than an
// atomic add, or Touch it.
func (r *Run) Await(o op.Op, addr unsafe.Pointer, c op.Condition) *G {
	g := r.current
	r.announce(g, o, addr)
	g.cond, g.effect = c, unknown
	r.objects.all[g.object].addWaiter(g)
	if g.waitFree || g.turns >= g.allowed {
		r.Global()
	}
	if !c.Accepts(*(*uint32)(addr)) {
		r.suspend(g, waiting)
	} else if g.turns >= g.allowed {
		r.markSpinning(g)
	}
	return r.pick()
}

// Block says that the current goroutine cannot go on until it is woken: it
// waits, in the operation of the step in progress, on that step's objects.
func (r *Run) Block() *G {
	g := r.current
	g.blockedOn = g.blockedOn[:0]
	if r.object != 0 {
		g.blockedOn = append(g.blockedOn, r.object)
	}
	for _, t := range r.touched {
		g.blockedOn = append(g.blockedOn, t.object)
	}
	if r.event >= 0 {
		r.Events[r.event].Blocked = true
	}
	r.settle()
	r.suspend(g, blocked)
	return r.pick()
}

// Wake lets a goroutine that called Block go on, with a step of op.Resume. The
// step in progress thereby changes every object that g was waiting on.
func (r *Run) Wake(g *G) {
	if g.state != blocked {
		return
	}
	for _, object := range g.blockedOn {
		if object != r.object {
			r.touch(g.op, object, true)
		}
	}
	r.note(op.Resume, 0, g.ID)
	g.intend(op.Resume, 0, nil)
	g.Timed = false
	r.enable(g)
}

// Touch says that the step in progress also does o to the object at addr.
func (r *Run) Touch(o op.Op, addr unsafe.Pointer) { r.touch(o, r.objects.number(addr), false) }

// Changed is Touch for an o that changes the object, though it is read-only as
// a step: the end of a goroutine is such a change to what op.Join reads.
func (r *Run) Changed(o op.Op, addr unsafe.Pointer) { r.touch(o, r.objects.number(addr), true) }

// Fruitless says that the step in progress changed nothing, like a select that
// took its default. The engine sees that by itself for atomics and TryLock.
func (r *Run) Fruitless() { r.fruitless, r.unsettled = true, true }

// Choose returns a number from 0 to n-1, which becomes part of the schedule.
func (r *Run) Choose(n int) int {
	if n < 2 || r.over {
		return 0
	}
	choice, scripted := r.scriptedChoice(n)
	switch {
	case scripted:
	case r.fairness.window%2 == 1: // so that no strategy can starve a case of a select
		choice, r.Forced = r.fairness.random.Intn(n), true
	default:
		choice = r.cfg.Strategy.Choose(n)
		if choice < 0 || choice >= n {
			r.outOfRange("Choose", choice, n)
			return 0
		}
	}
	r.Schedule.Choices = append(r.Schedule.Choices, int32(choice))
	r.hash(uint64(choice))
	return choice
}

type touch struct {
	op      op.Op
	object  int32
	changed bool
	event   int
}

func (r *Run) touch(o op.Op, object int32, changed bool) {
	r.unsettled = true
	r.touched = append(r.touched, touch{o, object, changed, r.note(o, object, 0)})
}

// announce ends the step of g that is in progress, and makes o on addr its next.
func (r *Run) announce(g *G, o op.Op, addr unsafe.Pointer) {
	r.settle()
	object := g.object
	if g.addr != addr {
		object = r.objects.number(addr)
	}
	g.intend(o, object, addr)
	c := &r.ready[g.index]
	c.Object, c.Op = object, o
	if g.call >= 0 {
		g.loop = loop{} // a series of calls is no spin
	}
	switch {
	case r.events:
		r.traceStack(g)
	case g.call >= 0:
	case op.Kind(o) == op.Load:
		g.effect = reads
	case op.Kind(o) == op.Add:
		g.effect = writes
	}
}

// suspend takes g out of the running because it has to wait for another goroutine.
func (r *Run) suspend(g *G, to state) {
	r.disable(g, to)
	if g.waitFree {
		r.failBlocking(g, "waits")
	}
}

// settle ends the step in progress, whose effect is now in memory.
func (r *Run) settle() {
	if r.unsettled {
		r.settleStep()
	}
}

func (r *Run) settleStep() {
	g, o := r.current, r.op
	changed := !o.ReadOnly() && !r.fruitless
	if changed && observable(o) {
		changed = readWord(o, r.objects.all[r.object].addr) != r.before
	}
	if r.event >= 0 {
		r.finishEvent(changed)
	}
	if changed {
		r.sawChange(g, o, r.object)
	} else {
		r.sawNothingNew(g, o, r.object)
	}
	if len(r.touched) > 0 {
		r.settleTouched(g)
	}
	r.step = step{}
}

func (r *Run) settleTouched(g *G) {
	for _, t := range r.touched {
		changed := t.changed || !t.op.ReadOnly() && !r.fruitless
		if changed {
			r.sawChange(g, t.op, t.object)
		} else {
			r.objects.all[t.object].seenBy |= g.bit()
		}
		if t.event >= 0 {
			r.Events[t.event].Changed = changed
		}
	}
	r.touched = r.touched[:0]
}

// recheck looks again at the conditions of the goroutines that await obj.
func (r *Run) recheck(obj *object) {
	if obj.lines != nil {
		r.recheckLines(obj)
		return
	}
	word, count := *(*uint32)(obj.addr), 0
	for g := obj.waiters; g != nil; g = g.links[inLine].next {
		count++
		switch holds := g.cond.Accepts(word); {
		case holds && g.state == waiting:
			r.enable(g)
		case !holds && g.state != waiting:
			r.putOff(g)
		}
	}
	if count > Crowd && r.SecondEdition() {
		obj.lines = new(lines)
	}
}

// putOff suspends a waiter whose condition has ceased to hold.
func (r *Run) putOff(g *G) {
	if g.state == spinning {
		r.Global()
	}
	r.suspend(g, waiting)
}

// observable reports whether comparing the word at o's address, before and after,
// tells if o changed anything. An add always counts as a change.
func observable(o op.Op) bool {
	const set = 1<<op.Store | 1<<op.Swap | 1<<op.CAS | 1<<op.And | 1<<op.Or
	return op.Word(o) != 0 && uint64(set)>>(o&63)&1 != 0 || o == op.TryLock || o == op.TryRLock
}

func readWord(o op.Op, addr unsafe.Pointer) uint64 {
	switch op.Word(o) {
	case op.Int64, op.Uint64:
		return *(*uint64)(addr)
	case op.Pointer:
		return uint64(*(*uintptr)(addr))
	}
	return uint64(*(*uint32)(addr))
}
