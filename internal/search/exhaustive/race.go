package exhaustive

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// maxGuide bounds the memory of a lead.
const maxGuide = 256

// reverse makes sure that some run takes the next step of the goroutine id before
// the step i. Such a run starts at the node of i with the steps since that do not
// follow i, and it is enough to try any that can come first among them.
func (e *Explorer) reverse(i, id int32, next *footprint) {
	o := &e.order
	if o.steps[i].node == none {
		return
	}
	at := &e.path[o.steps[i].node]
	// A run that all parts make must ignore the leads that only this part has found.
	common := e.split.common && at.above
	if at.shared || at.full && !common {
		return
	}
	covered := func(id int32) bool { return at.covers(id) || !common && at.hasLead(id) }

	first := int32(none)
	for j := i + 1; int(j) < len(o.steps); j++ {
		o.work++
		if s := &o.steps[j]; s.latest < i {
			if covered(s.goroutine) {
				return
			}
			if first == none {
				first = j
			}
		}
	}
	// The racing step itself may come first only if no other can: once it has moved
	// earlier it may do something else, and then conflict with those others.
	switch {
	case first == none && at.hidesRaces(id, next):
		e.expand(o.steps[i].node)
	case first == none && (covered(id) || at.ready&bit(id) == 0):
	case common:
		at.share()
	case first == none:
		at.leads = append(at.leads, lead{goroutine: id})
	default:
		at.leads = append(at.leads, lead{o.steps[first].goroutine, e.guideFrom(i, first+1, id)})
	}
}

// guideFrom names the goroutines of the steps from j on that do not follow i, and then id.
func (e *Explorer) guideFrom(i, j, id int32) (guide []uint64) {
	o, all := &e.order, e.run.Goroutines()
	for ; int(j) < len(o.steps) && len(guide) < maxGuide; j++ {
		if !o.before(i, j) {
			guide = append(guide, all[o.steps[j].goroutine].Key())
		}
	}
	return append(guide, all[id].Key())
}

// raceWaiter reverses the races of a step that awaits c. It cannot go before the
// step that let it, such as an unlock, so it races with the latest that it could
// have gone before, such as the lock.
func (e *Explorer) raceWaiter(id int32, kind op.Op, a access, c op.Condition, next *footprint) {
	o := &e.order
	o.rivals = o.rivals[:0]
	for i, done := o.conflicting(a), false; i != 0 && !done; {
		for end := o.uses[i].earlier; i != end; i = o.uses[i].previous {
			u := &o.uses[i]
			o.work += 1 + len(o.rivals)
			switch {
			case o.precedes(u.step, id):
				done = true
			case kind == op.GroupWait && u.op == op.GroupAdd && (u.mode == counts || u.word == 0):
				e.distrustGroup(a.object, id)
				return
			case c.Accepts(u.word) && u.mode.conflicts(a.mode):
				done = true
				if !slices.ContainsFunc(o.rivals, func(later int32) bool { return o.before(u.step, later) }) {
					o.rivals = append(o.rivals, u.step)
					e.reverse(u.step, id, next)
				}
			}
		}
	}
}

// raceWaiters reverses the races of the steps that are yet to be taken where the run stops.
func (e *Explorer) raceWaiters() {
	if e.order.abandoned {
		return
	}
	for _, g := range e.run.Goroutines() {
		c, next := g.Awaits(), g.Pending()
		if c.Test != op.Always && !latched(next.Op) && !sleeps(e.asleep, g.ID) {
			a, f := access{next.Object, writes}, &e.order.footprint
			*f = footprint{accesses: append(f.accesses[:0], a)}
			e.raceWaiter(g.ID, next.Op, a, c, f)
		}
	}
}

// distrustGroup handles a Wait that races with an Add from zero. What it finds
// then depends on every move of the count, and on when it began to wait.
func (e *Explorer) distrustGroup(group, waiter int32) {
	e.distrustCounts(group)
	e.distrust(e.order.steps[e.order.goroutine(waiter).last].node)
}

// distrustCounts distrusts every step so far on a count, whose moves do not commute after all.
func (e *Explorer) distrustCounts(object int32) {
	o := &e.order
	for i := o.object(object).last; i != 0; i = o.uses[i].previous {
		o.work++
		e.distrust(o.steps[o.uses[i].step].node)
	}
}

// expand has every branch of a node tried, which is enough whatever races there.
func (e *Explorer) expand(i int32) {
	if i == none {
		return
	}
	if at := &e.path[i]; e.split.common && at.above {
		at.share()
	} else {
		at.full = true
	}
}

// distrust expands a node, and turns off its sleep sets: they rely on footprints,
// and its step has conflicts that its footprint lacks.
func (e *Explorer) distrust(i int32) {
	if i == none {
		return
	}
	e.expand(i)
	if at := &e.path[i]; at.above && !e.split.common {
		at.again = true
	} else {
		at.sleepless = true
	}
}
