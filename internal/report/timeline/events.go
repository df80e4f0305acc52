package timeline

import (
	"iter"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// event is an event of the trace, with links to the events around it.
type event struct {
	engine.Event
	site        *site
	objects     []int32       // Object, and the other channels of a select
	chosen      *engine.Event // the case that a select took, or the send of a timer
	hungUp      []int32       // the sockets whose other end it closed
	woke        []int32       // the goroutines that it woke
	cause       *event        // of a Resume, the step that woke it; of a timer's firing, the one that set it
	prior       *event        // the goroutine's last step
	call        int32         // the call of a scenario that it is in, plus one
	next        *event        // the goroutine's next step or call; nil if that was not traced
	gap         int           // how many steps before it were not traced
	libraryCall int           // which call into a library it is part of, counted from 1; 0 if none
	key         bool          // it is part of a conflict, and so is highlighted
	wholeCall   bool          // what is wrong is the call into a library that it is part of, and not this step
	idle        bool          // it is a plain access that bears on nothing

	// The rest is for the slice.
	earlier  []*event // the last step on each of its objects, and the end of a goroutine that it joins
	distance int64    // from the failure
	notable  bool     // it is worth a row
	pinned   bool     // it is a seed, and is never folded
	repeat   bool     // it is in the middle of a loop
	ending   bool     // it is not the first step of its call into the standard library
}

// files stands for the object of every step on a file or a log.
const files = -1

// touches returns the objects that e uses.
func (e *event) touches() []int32 {
	switch {
	case e.Op == op.TimerFire && e.chosen != nil:
		return []int32{e.chosen.Object}
	case e.Op >= op.Now && e.Op <= op.TimerFire:
		return nil
	case e.Op == op.IO && e.objects == nil:
		return []int32{files}
	}
	return e.objects
}

// midCall reports whether e is part of a call into a library, and not its first step.
func (e *event) midCall() bool {
	return e.libraryCall != 0 && e.prior != nil && e.prior.libraryCall == e.libraryCall
}

// preempted yields, for each preemption, the index of the event after it and the step that it put off.
func (t *Timeline) preempted() iter.Seq2[int, *event] {
	return func(yield func(int, *event) bool) {
		for i := 1; i < len(t.events); i++ {
			if next := t.events[i-1].next; t.events[i].Switch == engine.Preempted && next != nil && !yield(i, next) {
				return
			}
		}
	}
}

// eventsAndEnds yields the events, and then the step that each goroutine had yet to take.
func (t *Timeline) eventsAndEnds() iter.Seq[*event] {
	return func(yield func(*event) bool) {
		for i := range t.events {
			if !yield(&t.events[i]) {
				return
			}
		}
		for id := range t.ends {
			if !t.goroutines[id].Done && !yield(&t.ends[id]) {
				return
			}
		}
	}
}

// timerDeadlock reports whether the failure is a deadlock that no running goroutine
// reported. Any goroutine that is neither done nor stuck is then looping on timers.
func (t *Timeline) timerDeadlock() bool {
	return t.failure.Kind == engine.Deadlock && t.failure.Goroutine < 0
}

// relevantEvents returns the events that lead to the failure. If other goroutines loop
// on timers, a deadlock or a leak is certain only long after it sets in, so most of that loop is dropped.
func (t *Timeline) relevantEvents() []engine.Event {
	const loopSteps = 8
	trace := &t.finding.Trace
	if !t.timerDeadlock() && !t.finding.Case.Schedule.Lingers {
		return trace.Events
	}
	last := 0
	for _, e := range trace.Events {
		if g := t.goroutines[e.Goroutine]; !g.Daemon && (g.Done || g.Stuck) {
			last = e.Step
		}
	}
	if end := slices.IndexFunc(trace.Events, func(e engine.Event) bool { return e.Step > last+loopSteps }); end >= 0 {
		return trace.Events[:end]
	}
	return trace.Events
}

// readEvents fills t.events and t.ends from the trace. It moves the start of a call
// before the call's first step, and merges a step's side effects into the step.
func (t *Timeline) readEvents() {
	current, lastStep := -1, 0 // the latest step's index in t.events, and its number
	// The engine records no stack for an untraced atomic, yield or try-lock, so the
	// first such step of a goroutine after a gap may carry the stack of an older one.
	stale := make([]bool, len(t.goroutines))
	dropStaleSite := func(e *event) {
		if stale[e.Goroutine] && (op.Word(e.Op) != 0 || e.Op == op.Yield || e.Op == op.TryLock || e.Op == op.TryRLock) {
			e.site = t.sites.of(nil)
		}
		stale[e.Goroutine] = false
	}
	for _, raw := range t.relevantEvents() {
		e := event{Event: raw, distance: unrelated, site: t.sites.in(t.goroutines[raw.Goroutine], raw.Stack)}
		if strings.HasPrefix(e.site.actor.callee, "sync/atomic.(*Bool).") {
			e.Op = op.Kind(e.Op) | op.Bool // the runtime sees only the uint32 inside
		}
		switch {
		case !e.Beside:
			current = len(t.events)
			e.gap = e.Step - lastStep - 1
			lastStep = e.Step
			if e.gap > 0 {
				stale = slices.Repeat([]bool{true}, len(stale))
			}
			dropStaleSite(&e)
			if e.Object != 0 {
				e.objects = []int32{e.Object}
			}
		case e.Op == op.Invoke && current >= 0 && current == len(t.events)-1 && t.events[current].Op != op.Start:
			first := &t.events[current]
			e.site = first.site
			e.Switch, first.Switch = first.Switch, engine.NoSwitch
			e.gap, first.gap = first.gap, 0
			t.events = slices.Insert(t.events, current, e)
			current++
			continue
		case e.Op == op.Join:
			t.joined[e.Object] = e.Goroutine
			continue
		case e.Op == op.Invoke, e.Op == op.Return, e.Op == op.Spawn, e.Op == op.Unlock:
		default:
			if current >= 0 {
				t.events[current].absorb(raw)
			}
			continue
		}
		t.events = append(t.events, e)
	}
	for id, g := range t.goroutines {
		end := event{Event: engine.Event{Goroutine: int32(id), Op: g.Op}, distance: unrelated, site: t.sites.in(g, g.Stack), objects: g.Objects}
		dropStaleSite(&end)
		if len(g.Objects) > 0 {
			end.Object = g.Objects[0]
		}
		t.ends = append(t.ends, end)
	}
}

// absorb records a side effect of the step e: whom it woke, or which channels or sockets it used.
func (e *event) absorb(beside engine.Event) {
	switch {
	case beside.Op == op.Resume:
		e.woke = append(e.woke, beside.Other)
	case beside.Op == op.SocketClose:
		e.hungUp = append(e.hungUp, beside.Object)
	case e.Op == op.TimerFire && beside.Op == op.Send && e.chosen == nil:
		e.chosen = &beside
	case e.Op != op.Select:
	case beside.Op == op.Select && e.chosen == nil && len(e.woke) == 0:
		e.objects = append(e.objects, beside.Object)
	case (beside.Op == op.Send || beside.Op == op.Receive) && e.chosen == nil && slices.Contains(e.objects, beside.Object):
		e.chosen = &beside
	}
}

// linkEvents points each event to the next one of its goroutine.
func (t *Timeline) linkEvents() {
	next := make([]*event, len(t.ends))
	for id := range t.ends {
		next[id] = &t.ends[id]
	}
	for i := range slices.Backward(t.events) {
		e := &t.events[i]
		e.next = next[e.Goroutine]
		if !e.Beside && !e.idle || e.Op == op.Invoke {
			next[e.Goroutine] = e
		}
		if e.gap > 0 {
			clear(next)
		}
	}
}

// numberLibraryCalls gives one number to the steps of each call into a library. A
// step starts a new call if its callers differ, or if it repeats the call's first step.
func (t *Timeline) numberLibraryCalls() {
	entries, count := make([]*event, len(t.ends)), 0 // by goroutine: the first step of its call
	number := func(e *event) {
		switch entry := entries[e.Goroutine]; {
		case e.Beside && e.Op != op.Invoke, e.idle && !e.site.library():
		case e.Beside, e.Op == op.Start, !e.site.library():
			entries[e.Goroutine] = nil
		case entry != nil && entry.site.callers == e.site.callers && (entry.site != e.site || e.Op == op.Resume || entry.Blocked && e.Step == 0):
			e.libraryCall = entry.libraryCall
		default:
			count++
			e.libraryCall, entries[e.Goroutine] = count, e
		}
	}
	for i := range t.events {
		number(&t.events[i])
	}
	for id, g := range t.goroutines {
		// The goroutine that failed has no next step, unless its failure is that it blocks.
		if !g.Done && (int32(id) != t.failure.Goroutine || t.failure.Kind == engine.Blocking) {
			number(&t.ends[id])
		}
	}
}

// findCauses sets each event's cause, prior and call, and finds the active goroutines.
func (t *Timeline) findCauses() {
	priors := make([]*event, len(t.ends))
	wakers := make([]*event, len(t.ends))
	calls := make([]int32, len(t.ends))
	timers := map[uint64]*event{}
	t.active, t.spawns = make([]bool, len(t.ends)), make([]*event, len(t.ends))
	for id, g := range t.goroutines {
		t.active[id] = !g.Done && !t.ends[id].site.framework || int32(id) == t.failure.Goroutine
	}
	for i := range t.events {
		e, id := &t.events[i], t.events[i].Goroutine
		if e.gap > 0 {
			clear(wakers)
			clear(calls)
		}
		switch e.Op {
		case op.Invoke:
			calls[id] = e.Other + 1
		case op.Return:
			calls[id] = 0
		case op.Spawn:
			if int(e.Other) < len(t.spawns) {
				t.spawns[e.Other] = e
			}
		case op.Start:
			e.cause = t.spawns[id]
		case op.Resume:
			e.cause = wakers[id]
		case op.Sleep, op.TimerSet:
			timers[e.After] = e
		case op.TimerFire:
			e.cause = timers[e.After]
		}
		for _, woken := range e.woke {
			wakers[woken] = e
		}
		e.prior, e.call = priors[id], calls[id]
		if !e.Beside {
			priors[id] = e
		}
		t.active[id] = t.active[id] || !e.site.framework && e.Op != op.Start && (!e.Beside || e.Op == op.Spawn)
	}
	for id := range t.ends {
		t.ends[id].prior = priors[id]
	}
}

// linkObjects points each event to the last steps on its objects. Goroutines that
// listen on one channel in vain have nothing to do with each other.
func (t *Timeline) linkObjects() {
	latest, altered := map[int32]*event{}, map[int32]*event{}
	inVain := func(e *event) bool { return (e.Op == op.Receive || e.Op == op.Select) && !alters(e) }
	for e := range t.eventsAndEnds() {
		if id, ended := t.joined[e.Object]; ended && e.Op == op.Join && t.ends[id].prior != nil {
			e.earlier = append(e.earlier, t.ends[id].prior)
		}
		if e.idle {
			continue
		}
		for _, object := range e.touches() {
			last := latest[object]
			if last != nil && inVain(e) && inVain(last) && (last.Op == op.Receive || last.site.inner.Place == e.site.inner.Place) {
				last = altered[object]
			}
			if last != nil {
				e.earlier = append(e.earlier, last)
			}
			if e.Step > 0 {
				latest[object] = e
			}
			if e.Step > 0 && !inVain(e) {
				altered[object] = e
			}
		}
	}
}

// collectSites fills t.sitesOf. A goroutine's first step has the stack of the one that started it.
func (t *Timeline) collectSites() {
	type use struct {
		goroutine int32
		site      *site
	}
	seen := map[use]bool{}
	t.sitesOf = make([][]*site, len(t.ends))
	add := func(id int32, s *site) {
		if !seen[use{id, s}] {
			seen[use{id, s}] = true
			t.sitesOf[id] = append(t.sitesOf[id], s)
		}
	}
	for e := range t.eventsAndEnds() {
		if e.Op != op.Start && e.Op != op.GroupDone && !e.idle {
			add(e.Goroutine, e.site)
		}
	}
	if id := t.failure.Goroutine; id >= 0 && int(id) < len(t.ends) {
		add(id, t.failureSite())
	}
}
