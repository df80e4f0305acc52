package timeline

import (
	"math"
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// A real program takes hundreds of steps, of which a few bear on its failure. They
// are found by going back from the seeds: the failure, the steps that the remarks
// speak of, and the preemptions, which shrinking has shown to be needed. A step leads
// back to the last of its goroutine, to the last on its object, and to what woke or
// started it. Its distance is the fewest notable steps between it and a seed. A report
// shows the nearest steps that fit, so what it cuts is never the cause.

const (
	// indirect is added to a path that goes through a step that only orders others,
	// as a WaitGroup's do, or through a goroutine of the standard library.
	indirect int64 = 1 << 32
	// unrelated is the distance of a step that no path leads to.
	unrelated int64 = math.MaxInt64
	// lastSeen is the distance given to the last step of a goroutine, if nothing explains
	// the failure: the cause may be what that goroutine did not get to do.
	lastSeen = 3
)

const (
	// maxSeedPreemptions is how many preemptions are seeds. More are left only if shrinking gave up.
	maxSeedPreemptions = 4
	// maxBystanders is how many unrelated goroutines have their last step shown.
	maxBystanders = 3
	// minLoop is how often a goroutine takes a step at one site before that is folded.
	minLoop = 4
)

// seed makes e one of the steps that the slice starts from.
func (t *Timeline) seed(e *event, distance int64) {
	e.distance = min(e.distance, distance)
	e.pinned = e.pinned || e.site.visible() && !e.idle && e.Op != op.Start && e.Op != op.Yield
	if e.Blocked && e.next != nil && e.next.Op == op.Resume && e.Op != op.Sleep { // how its wait ended
		t.seed(e.next, distance)
	}
}

// slice sets the distance of every event.
func (t *Timeline) slice() {
	t.seedFailure()
	t.seedPreemptions()
	t.markNotable()
	t.foldLibraries()
	t.foldLoops()
	t.spread()
	for i := range t.events {
		e := &t.events[i]
		owner := e.Goroutine
		if e.Op == op.TimerFire && e.cause != nil {
			owner = e.cause.Goroutine
		}
		if t.earlier[owner] && e.distance >= indirect {
			e.distance = unrelated
		}
	}
	if !t.explained && !t.partnerKnown && t.Scenario == nil {
		t.keepLastSteps()
	}
}

func (t *Timeline) seedFailure() {
	for i := range t.events {
		switch e := &t.events[i]; {
		case e.key, (e.Op == op.Invoke || e.Op == op.Return) && t.call(e.Other).Suspect:
			t.seed(e, 0)
		case e.Op == op.Invoke, e.Op == op.Return:
			t.seed(e, 1)
		}
	}
	for id, g := range t.goroutines {
		if t.isSubtest(g) { // a test waits for its subtests with no step on an object
			t.ends[id].distance = min(t.ends[id].distance, indirect)
		}
	}
	id := t.failure.Goroutine
	if id < 0 || int(id) >= len(t.ends) {
		return
	}
	end := &t.ends[id]
	end.distance = 0
	// What it saw last counts even if nobody has written that yet.
	seen := end.prior
	for seen != nil && (seen.idle || seen.Op == op.Unlock || seen.Op == op.RUnlock || seen.Op == op.Now || seen.Op == op.TimerStop) {
		seen = seen.prior
	}
	if seen != nil && onlyReads(seen) {
		t.seed(seen, 1)
	}
}

// isSubtest reports whether g was started by what runs the test, as in t.Run.
func (t *Timeline) isSubtest(g engine.Goroutine) bool { return t.sites.of(g.Origin).framework }

// testOf returns the goroutine of the test or the subtest that a goroutine was started in.
func (t *Timeline) testOf(id int32) int32 {
	for id > 0 && t.spawns[id] != nil && !t.isSubtest(t.goroutines[id]) {
		id = t.spawns[id].Goroutine
	}
	return id
}

// endedEarlier says, by goroutine, which had ended before the subtest that failed began,
// or belong to a subtest that had.
func (t *Timeline) endedEarlier() []bool {
	earlier := make([]bool, len(t.ends))
	if len(t.ends) == 0 {
		return earlier
	}
	failed := t.testOf(t.failure.Goroutine)
	if failed <= 0 || t.spawns[failed] == nil {
		return earlier
	}
	for id := range earlier {
		last := t.ends[id].prior
		earlier[id] = t.goroutines[id].Done && (last == nil || last.Step < t.spawns[failed].Step)
		if spawn := t.spawns[id]; spawn != nil && !t.goroutines[id].Daemon && earlier[spawn.Goroutine] {
			earlier[id] = true
		}
	}
	return earlier
}

func (t *Timeline) seedPreemptions() {
	var pending []*event
	for _, next := range t.preempted() {
		if !next.site.visible() {
			continue
		}
		// An explanation needs no preemption that only let another goroutine begin, or was in an earlier subtest.
		if !t.explained || !next.site.standard && !onlyOrders(next) && !t.earlier[next.Goroutine] {
			pending = append(pending, next)
		}
	}
	if len(pending) > maxSeedPreemptions {
		return
	}
	for _, e := range pending {
		t.seed(e, 0)
	}
}

// markNotable finds the steps that are worth a row if they are near enough.
func (t *Timeline) markNotable() {
	own := map[int32]bool{} // the objects that the program uses itself
	for e := range t.eventsAndEnds() {
		for _, object := range e.touches() {
			own[object] = own[object] || e.site.visible() && !e.site.standard
		}
	}
	for e := range t.eventsAndEnds() {
		e.notable = e.pinned || t.isNotable(e, own)
		if e.notable && e.Op == op.TimerFire && e.cause != nil {
			e.cause.notable = true
		}
	}
}

// isNotable reports whether e is the program's own doing, and can matter to another goroutine.
func (t *Timeline) isNotable(e *event, own map[int32]bool) bool {
	switch {
	case e.Op == op.Invoke, e.Op == op.Return:
		return true
	case e.idle, e.site.framework, groupGoCount(e), e.Op == op.Start, e.Beside && e.Op != op.Spawn:
		return false
	case e.Op == op.TimerFire:
		return e.cause != nil && e.cause.site.visible()
	case e.Op == op.Resume:
		return e.prior != nil && e.prior.notable && e.prior.Op != op.Sleep
	case !e.site.visible(): // as when a context times out
		return e.Changed && slices.ContainsFunc(e.touches(), func(object int32) bool { return own[object] })
	case e.Op == op.Spawn:
		return !e.site.standard
	case t.Scenario != nil, t.loops(e.Goroutine), e.Blocked, e.Op == op.Sleep, e.Op == op.Join, e.Op == op.IO, e.Op >= op.Bind && e.Op <= op.SocketClose:
		return true
	}
	return slices.ContainsFunc(e.touches(), func(object int32) bool { return t.shared[object] })
}

// loops reports whether a goroutine was going round and round when the run was stopped.
func (t *Timeline) loops(id int32) bool {
	g := t.goroutines[id]
	return !g.Done && !g.Stuck && (t.failure.Kind == engine.Livelock || t.timerDeadlock())
}

// foldLibraries leaves notable only the first and the last step of each call into the standard library.
func (t *Timeline) foldLibraries() {
	type call struct {
		number  int
		callers string
	}
	latest := map[call]*event{}
	for i := range t.events {
		e := &t.events[i]
		if !e.notable || !e.site.standard || !e.site.visible() || e.libraryCall == 0 {
			continue
		}
		c := call{e.libraryCall, e.site.innerCallers}
		before := latest[c]
		if before != nil && before.ending && !before.pinned {
			before.notable = false
		}
		e.ending = before != nil
		latest[c] = e
	}
}

// foldLoops marks as repeats the steps of a loop, but for its first and its last
// round, and those that another goroutine's steps depend on.
func (t *Timeline) foldLoops() {
	type position struct {
		goroutine, call int32
		op              op.Op
		site            *site
		callers         string
		ending          bool
	}
	rounds := map[position][]*event{}
	for i := range t.events {
		e := &t.events[i]
		p := position{goroutine: e.Goroutine, call: e.call, op: e.Op, site: e.site}
		switch {
		case !e.notable, e.Op == op.Invoke, e.Op == op.Return:
			continue
		case e.Op == op.TimerFire && e.cause != nil:
			p.site = e.cause.site
		case e.site.standard:
			p = position{goroutine: e.Goroutine, call: e.call, callers: e.site.innerCallers, ending: e.ending}
		}
		rounds[p] = append(rounds[p], e)
	}
	for _, steps := range rounds {
		for i := 1; i < len(steps)-1 && len(steps) >= minLoop; i++ {
			steps[i].repeat = !steps[i].pinned
		}
	}
	for i := range t.events {
		e := &t.events[i]
		if !e.notable || e.repeat || e.site.standard {
			continue
		}
		for _, source := range append([]*event{e.cause}, e.earlier...) {
			if source != nil && source.Goroutine != e.Goroutine && source.Changed && !onLock(source) {
				source.repeat = false
			}
		}
	}
}

func onLock(e *event) bool { return e.Op >= op.Lock && e.Op <= op.Drain }

// onlyOrders reports whether e makes steps wait for others, and passes on no data.
func onlyOrders(e *event) bool {
	return e.site.framework || slices.Contains([]op.Op{op.Spawn, op.Join, op.GroupAdd, op.GroupDone, op.GroupWait}, e.Op)
}

// spread passes distances from the seeds back through the trace.
func (t *Timeline) spread() {
	// How goroutines came to be stuck is in their last rounds. A wrong result may have any age.
	passOn := func(e *event) {
		if e.distance == unrelated || t.stuck() && e.repeat {
			return
		}
		if !t.goroutines[e.Goroutine].Daemon || e.Op == op.Spawn { // one timer has nothing to do with the last
			reach(e.prior, e.distance)
		}
		reach(e.cause, e.distance)
		for _, earlier := range e.earlier {
			if drawsOn(e, earlier) {
				reach(earlier, e.distance)
			}
		}
	}
	for id := range t.ends {
		passOn(&t.ends[id])
	}
	for i := range slices.Backward(t.events) {
		passOn(&t.events[i])
	}
}

// drawsOn reports whether e may owe something to the last step on one of its objects. Without
// this, a channel or a lock that is used throughout makes every step near to every other.
func drawsOn(e, earlier *event) bool {
	onChannel := e.Op >= op.Send && e.Op <= op.Select
	switch {
	case e.Goroutine == earlier.Goroutine && (!e.notable || !e.onMemory()): // that is only its own past
		return false
	case onChannel && e.Blocked && e.next != nil && e.next.Step > 0: // it got what woke it
		return false
	case e.Op == op.Select && e.chosen != nil:
		return slices.Contains(earlier.touches(), e.chosen.Object)
	}
	return true
}

// reach gives e, which may be nil, its distance by way of a later step.
func reach(e *event, distance int64) {
	if e == nil {
		return
	}
	library := !e.site.visible() && !e.notable && e.Op != op.Start
	if distance < indirect && (library || onlyOrders(e)) {
		distance += indirect
	}
	if e.notable && !e.repeat {
		distance++
	}
	e.distance = min(e.distance, distance)
}

// keepLastSteps shows how far the program's own goroutines got.
func (t *Timeline) keepLastSteps() {
	last := make([]*event, len(t.ends)) // by goroutine: its last notable step, or else any, or else its start
	related := make([]bool, len(t.ends))
	for i := range t.events {
		switch e := &t.events[i]; {
		case e.Op == op.Spawn && e.notable && e.site.own && int(e.Other) < len(last):
			last[e.Other] = e
		case e.Op == op.Start && !t.goroutines[e.Goroutine].Done:
			last[e.Goroutine] = nil
		case e.Op == op.Start && last[e.Goroutine] != nil:
			last[e.Goroutine] = e
		case e.Beside, e.Op == op.Start, e.idle, !e.site.own, e.site.framework, groupGoCount(e):
		case e.notable, last[e.Goroutine] == nil, !last[e.Goroutine].notable:
			last[e.Goroutine] = e
			related[e.Goroutine] = related[e.Goroutine] || e.distance < unrelated
		}
	}
	bystanders := 0
	for id, e := range slices.Backward(last) {
		if e == nil || !related[id] && (bystanders == maxBystanders || t.earlier[id]) {
			continue
		}
		if !related[id] {
			bystanders++
		}
		if e.distance == unrelated {
			e.notable, e.repeat = true, false
			e.distance = lastSeen
		} else if e.notable && !e.repeat && id == 0 {
			e.distance = min(e.distance, lastSeen)
		}
	}
}
