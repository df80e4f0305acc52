package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// explainWaits explains a deadlock, a leak, a livelock or a call that blocked.
func (t *Timeline) explainWaits() {
	held, test := t.heldAtEnd(), t.stuckTest()
	involved := t.involved(t.countedFor(test))
	if len(involved) == 0 {
		return
	}
	cycle := t.findCycle(held, involved)
	parties := t.withPartners(held, involved)
	if cycle != nil {
		t.blame(t.ends[cycle[0]].site.user.Place)
		t.explainCycle(held, cycle)
		t.explained = true
		parties = slices.Clone(cycle) // whoever else waits does so as a result
	} else {
		t.blame(t.ends[involved[0]].site.user.Place)
		t.explainStuck(held, test, involved[0])
	}
	if test >= 0 { // it is listed, to say what it was doing
		parties = slices.DeleteFunc(parties, func(id int32) bool { return id == test })
		parties = slices.Insert(parties, 0, test)
	}
	for _, id := range parties[:min(len(parties), maxEndStates)] {
		if t.waitsOnNil(id) {
			t.explainNil(id, t.ends[id].site)
			break
		}
	}
	t.explainMissedSignal(involved)
	t.explainDroppedSend(parties)
	others := slices.DeleteFunc(involved, func(id int32) bool { return slices.Contains(parties, id) })
	t.listEndStates(held, parties, len(others))
}

// involved returns the goroutines that the failure is about, with the likeliest to be at fault first.
// Of those that merely wait, the ones that are counted in what the test waits for come before the others.
func (t *Timeline) involved(counted map[int32]bool) (ids []int32) {
	switch failure := t.failure; {
	case len(t.ends) == 0:
	case failure.Kind == engine.Leak && len(t.finding.Case.Leaked) > 0:
		ids = slices.Clone(t.finding.Case.Leaked)
	case failure.Blocked != nil:
		ids = slices.Clone(failure.Blocked)
	case failure.Goroutine >= 0:
		ids = []int32{failure.Goroutine}
	default:
		ids = t.unfinished()
	}
	rank := func(id int32) int {
		suspicion := t.suspicion(id)
		if counted[id] && suspicion >= maybeIdle && !t.ends[id].site.standard {
			return max(suspicion, holdsUpTest)
		}
		return suspicion
	}
	slices.SortStableFunc(ids, func(a, b int32) int { return rank(b) - rank(a) })
	// The standard library's own goroutines, such as a server's, wait all their lives.
	if i := slices.IndexFunc(ids, func(id int32) bool { return t.suspicion(id) == foreign }); i > 0 {
		return ids[:i]
	}
	return ids
}

func (t *Timeline) unfinished() (ids []int32) {
	for id, g := range t.goroutines {
		if !g.Done && !g.Daemon && !t.onlySetsUp(int32(id)) {
			ids = append(ids, int32(id))
		}
	}
	return ids
}

// The ranks of suspicion.
const (
	foreign = iota
	idleDependency
	waitsForOthers
	maybeIdle
	waitsForOne
	holdsUpTest
	atFault
)

// suspicion ranks a goroutine by how likely its wait is to be the cause. One that waits
// for others to end is seldom at fault, and one that waits in a select is often just idle. A wait
// on a nil channel is always a fault, and one that just missed its signal nearly always.
func (t *Timeline) suspicion(id int32) int {
	end := &t.ends[id]
	switch {
	case !end.site.visible() && t.Scenario == nil:
		return foreign
	case !end.site.own && end.Op == op.Select:
		return idleDependency
	case onlyOrders(end):
		return waitsForOthers
	case end.Op == op.Select, !t.goroutines[id].Stuck:
		return maybeIdle
	case t.waitsOnNil(id), justMissedSignal(end):
		return atFault
	}
	return waitsForOne
}

// withPartners returns the goroutines once each, and after each those that could let it go on.
func (t *Timeline) withPartners(held locks, ids []int32) (all []int32) {
	seen := map[int32]bool{}
	var add func(id int32)
	add = func(id int32) {
		if seen[id] {
			return
		}
		seen[id], all = true, append(all, id)
		for _, h := range t.blockers(held, id) {
			add(h.Goroutine)
		}
		if len(all) > maxEndStates {
			return
		}
		for _, use := range t.partners(id) {
			if t.goroutines[use.Goroutine].Stuck {
				add(use.Goroutine)
			}
		}
	}
	for _, id := range ids {
		add(id)
	}
	// A partner may be stuck before it has ever touched what they share.
	if first := ids[0]; t.goroutines[first].Stuck && !locking(&t.ends[first]) && t.ends[first].Op != op.Sleep && t.partners(first) == nil {
		for _, id := range t.unfinished() {
			if t.goroutines[id].Stuck && t.ends[id].site.own {
				add(id)
			}
		}
	}
	return all
}

// partners returns the last step of each other goroutine on what a stuck one waits for, latest first.
// A lock has its holder instead.
func (t *Timeline) partners(id int32) (uses []*event) {
	end, seen := &t.ends[id], map[int32]bool{id: true}
	if !t.goroutines[id].Stuck || locking(end) {
		return nil
	}
	awaited := func(object int32) bool { return slices.Contains(end.objects, object) }
	for i := range slices.Backward(t.events) {
		e := &t.events[i]
		// One that waits just as this one does is no help to it.
		other := &t.ends[e.Goroutine]
		alike := t.goroutines[e.Goroutine].Stuck && other.Op == end.Op && slices.Equal(other.objects, end.objects)
		if !seen[e.Goroutine] && e.site.visible() && !alike && !onlyListens(e, end) && slices.ContainsFunc(e.objects, awaited) {
			seen[e.Goroutine] = true
			uses = append(uses, e)
		}
	}
	return uses
}

// onlyListens reports whether e could have given nothing to the waiter: it is the same
// wait, or both may be listening for one thing, as all do for a context to be done.
func onlyListens(e, waiter *event) bool {
	switch {
	case e.Op == waiter.Op && e.site.inner.Place == waiter.site.inner.Place:
		return true
	case waiter.Op == op.Select && e.Op == op.Select:
		return !alters(e) || e.chosen == nil || !slices.Contains(waiter.objects, e.chosen.Object)
	}
	return (waiter.Op == op.Select || waiter.Op == op.Receive) && e.Op == op.Receive && !alters(e)
}

func (t *Timeline) blockers(held locks, id int32) []*event {
	if !t.goroutines[id].Stuck {
		return nil
	}
	return held.blocking(&t.ends[id])
}

// justMissedSignal reports whether a goroutine ends in a wait for a signal that came while it
// was on its way there: after its last wait, but before it joined the waiters.
func justMissedSignal(end *event) bool {
	if end.Op != op.CondWait {
		return false
	}
	enter := end.prior
	for enter != nil && enter.Op != op.CondEnter {
		enter = enter.prior
	}
	if enter == nil || len(enter.earlier) == 0 {
		return false
	}
	signal := enter.earlier[0]
	for (signal.Op == op.CondEnter || signal.Op == op.CondWait) && len(signal.earlier) > 0 { // others may have missed it too, or been woken
		signal = signal.earlier[0]
	}
	if signal.Op != op.Signal && signal.Op != op.Broadcast || signal.Goroutine == end.Goroutine {
		return false
	}
	for e := enter.prior; e != nil && e.Op != op.Start && !separatesWork(e); e = e.prior {
		if e.Step < signal.Step {
			return true
		}
	}
	return false
}

// explainDroppedSend points out a send that gave up, as in a select with a default, when
// the goroutine that now waits for it had nothing left to do but begin its wait.
func (t *Timeline) explainDroppedSend(ids []int32) {
	for _, id := range ids[:min(len(ids), maxEndStates)] {
		wait := t.ends[id].prior
		if t.explained || !t.goroutines[id].Stuck || wait == nil || !wait.Blocked || wait.Op != op.Receive && wait.Op != op.Select {
			continue
		}
		busy := wait.prior // its last step that could have seen what the send stood for
		for busy != nil && (busy.idle || busy.Op == op.Resume || busy.Op == op.Start) {
			busy = busy.prior
		}
		for _, send := range wait.earlier {
			if send.Op == op.Send && !send.Changed && !send.Blocked && send.Goroutine != id && (busy == nil || busy.Step < send.Step) {
				t.sentence("Lost wake-up: a send on " + t.names.object(send.Object) + " gave up just before " + t.mention(id) + " began to wait.")
				t.point(send, "found nobody to send to")
				t.point(wait, "then waited")
				t.explained = true
				return
			}
		}
	}
}

// explainMissedSignal points out a signal that came before its waiter did, or went to another.
func (t *Timeline) explainMissedSignal(ids []int32) {
	for _, id := range ids[:min(len(ids), maxEndStates)] {
		end := &t.ends[id]
		if end.Op != op.CondWait || !t.goroutines[id].Stuck {
			continue
		}
		entered := false
		for i := range slices.Backward(t.events) {
			e := &t.events[i]
			entered = entered || e.Goroutine == id && e.Op == op.CondEnter
			if e.Object != end.Object || e.Op != op.Signal && e.Op != op.Broadcast {
				continue
			}
			effect := "woke another waiter, and not " + t.mention(id) + "."
			if entered {
				effect = "came before " + t.mention(id) + " began to wait."
			}
			t.sentence("The last " + e.Op.String() + " on " + t.names.object(e.Object) + ", by " + t.mention(e.Goroutine) + t.at(e.site.inner.Place) + ", " + effect)
			e.key = true
			for look := end.prior; entered && look != nil; look = look.prior {
				if look.Step < e.Step && onlyReads(look) && !look.idle { // what it saw before it chose to wait
					t.seed(look, 0)
					break
				}
			}
			t.explained = t.explained || justMissedSignal(end)
			return
		}
	}
}
