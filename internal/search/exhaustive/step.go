package exhaustive

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// addSteps adds the steps since the last pick to the happens-before order. If cutShort
// is set, the last of them ended the run though other goroutines might have gone on.
func (e *Explorer) addSteps(cutShort bool) {
	for events := e.run.Events; len(events) > 0; {
		n := 1
		for n < len(events) && events[n].Beside {
			n++
		}
		if events[0].Step > 0 {
			e.addStep(events[:n], e.yieldsNext(events[0].Goroutine, events[n:]), cutShort && n == len(events))
		}
		events = events[n:]
	}
	e.run.Events = e.run.Events[:0]
}

// yieldsNext reports whether the next step of a goroutine is a yield, given the events that have followed.
func (e *Explorer) yieldsNext(id int32, later []engine.Event) bool {
	for i := range later {
		if ev := &later[i]; ev.Goroutine == id {
			return ev.Op == op.Yield
		}
	}
	return e.run.Goroutines()[id].Pending().Op == op.Yield
}

// addStep adds one step: events[0] is its operation, and the rest are its side effects.
func (e *Explorer) addStep(events []engine.Event, beforeYield, last bool) {
	o, ev := &e.order, &events[0]
	s := step{goroutine: ev.Goroutine, node: e.picked}
	e.picked = none
	paid := e.findFootprint(events)
	f, fresh := &o.footprint, int32(ev.Step) >= e.branched // no earlier run took a fresh step
	if beforeYield {
		f.add(access{plainMemory, writes})
	}
	if last {
		f.global = true
		e.expand(s.node)
	}
	if fresh {
		if s.node != none {
			tried := e.path[s.node].tried
			tried[len(tried)-1].learn(f)
		}
		e.wake(s.goroutine, f)
	}
	if o.abandoned {
		return
	}

	if !paid && fresh {
		e.distrustCounts(ev.Object)
	}
	e.findPredecessors(ev, fresh)
	// A step that the engine forced, because nothing else could run, cannot move earlier.
	e.setClock(&s, fresh && !ev.Forced)
	e.append(s, events)
	if o.work > baseWork+workPerStep*len(o.steps) || len(events) > maxEvents {
		o.abandoned = true
		for i := range e.path[:e.depth] {
			e.expand(int32(i))
		}
	}
}

// findFootprint works out the footprint of a step, and reports whether the ledger agrees with it.
func (e *Explorer) findFootprint(events []engine.Event) (paid bool) {
	f, first := &e.order.footprint, &events[0]
	f.accesses, paid = f.accesses[:0], true
	f.global = first.Global || first.Forced || e.run.Goroutines()[first.Goroutine].Daemon()
	if len(events) > maxEvents {
		f.global = true
		return true
	}
	for i := range events {
		ev := &events[i]
		if a, ok := accessOf(ev); ok && !latched(ev.Op) {
			if !ev.Beside {
				a.mode, paid = e.order.count(ev, a.mode)
			}
			f.add(a)
		}
	}
	return paid
}

// findPredecessors lists the steps that the one being added directly follows. A step
// that waited, such as a Lock, races with none that let it go on: see raceWaiter.
func (e *Explorer) findPredecessors(ev *engine.Event, fresh bool) {
	o := &e.order
	o.predecessors, o.enablers = o.predecessors[:0], o.enablers[:0]
	if latched(ev.Op) {
		o.enablers = append(o.enablers, o.enabler(ev.Object, ev.Awaited))
	}
	for _, a := range o.footprint.accesses {
		if a.object != ev.Object || ev.Awaited.Test == op.Always {
			o.predecessors = o.appendBatch(o.predecessors, o.conflicting(a))
			continue
		}
		o.enablers = o.appendBatch(o.enablers, o.conflicting(a))
		if fresh {
			e.raceWaiter(ev.Goroutine, ev.Op, a, ev.Awaited, &o.footprint)
		}
	}
	o.predecessors = append(append(o.predecessors, o.enablers...), o.lastGlobal)
	if o.footprint.global {
		for _, g := range o.goroutines {
			o.predecessors = append(o.predecessors, g.last)
		}
		o.work += len(o.goroutines)
	}
}

// setClock gives s its clock. If race is set, it reverses each race: a predecessor
// that s follows for no other reason, and did not wait for.
func (e *Explorer) setClock(s *step, race bool) {
	o := &e.order
	g := *o.goroutine(s.goroutine)
	s.clock, s.latest = o.steps[g.last].clock, max(g.last, g.cause)
	shared := true
	if !o.follows(s, g.cause) {
		o.join(s, g.cause, shared)
		shared = false
	}
	slices.Sort(o.predecessors)
	slices.Sort(o.enablers)
	for _, i := range slices.Backward(o.predecessors) {
		if o.follows(s, i) {
			continue
		}
		if _, waited := slices.BinarySearch(o.enablers, i); race && !waited {
			e.reverse(i, s.goroutine, &o.footprint)
		}
		o.join(s, i, shared)
		shared, s.latest = false, max(s.latest, i)
	}
}

// append makes s the latest step of its goroutine and its objects.
func (e *Explorer) append(s step, events []engine.Event) {
	o := &e.order
	number := int32(len(o.steps))
	for _, a := range o.footprint.accesses {
		kind, word := op.Start, uint32(0)
		for i := range events {
			if ev := &events[i]; ev.Object == a.object {
				kind, word = ev.Op, ev.Word[0]
				break
			}
		}
		o.record(a, kind, word)
	}
	*o.goroutine(s.goroutine) = goroutine{last: number}
	for i := 1; i < len(events); i++ {
		switch ev := &events[i]; ev.Op {
		case op.Spawn, op.Resume:
			o.goroutine(ev.Other).cause = number
		case op.Join:
			o.record(access{ev.Object, writes}, op.Join, 0)
		}
	}
	if o.footprint.global {
		o.lastGlobal = number
	}
	o.steps = append(o.steps, s)
}
