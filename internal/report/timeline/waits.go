package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// explainWaits explains a deadlock, a leak, a livelock or a call that blocked.
func (t *Timeline) explainWaits() {
	held, involved := t.heldAtEnd(), t.involved()
	if len(involved) == 0 {
		return
	}
	cycle := t.findCycle(held, involved)
	parties := t.withPartners(held, involved)
	if cycle != nil {
		t.blame(t.ends[cycle[0]].site.user.Place)
		t.explainCycle(held, cycle)
		t.explained = true
		// Whoever else waits does so as a result. The test is listed, to say what it was doing.
		parties = cycle
		if slices.Contains(involved, 0) && !slices.Contains(cycle, 0) {
			parties = append(parties, 0)
		}
	} else {
		t.blame(t.ends[involved[0]].site.user.Place)
		t.explainStuck(held, involved[0])
	}
	for _, id := range parties[:min(len(parties), maxEndStates)] {
		if t.waitsOnNil(id) {
			t.explainNil(id, t.ends[id].site)
		}
	}
	t.explainMissedSignal(involved)
	others := slices.DeleteFunc(involved, func(id int32) bool { return slices.Contains(parties, id) })
	t.listEndStates(held, parties, len(others))
}

// involved returns the goroutines that the failure is about, with the likeliest to be at fault first.
func (t *Timeline) involved() (ids []int32) {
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
	slices.SortStableFunc(ids, func(a, b int32) int { return t.suspicion(b) - t.suspicion(a) })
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
		if !seen[e.Goroutine] && e.site.visible() && !alike && slices.ContainsFunc(e.objects, awaited) {
			seen[e.Goroutine] = true
			uses = append(uses, e)
		}
	}
	return uses
}

func (t *Timeline) blockers(held locks, id int32) []*event {
	if !t.goroutines[id].Stuck {
		return nil
	}
	return held.blocking(&t.ends[id])
}

// explainStuck says what a goroutine waits for, and why the one that could provide it does not.
func (t *Timeline) explainStuck(held locks, id int32) {
	end := &t.ends[id]
	if !t.goroutines[id].Stuck {
		return
	}
	words := "Stuck: " + t.mention(id) + " waits " + t.wait(end) + t.heldBy(held, end)
	if blockers := t.blockers(held, id); len(blockers) > 0 {
		words += prefixed(", which ", t.fate(blockers[0].Goroutine))
	} else if uses := t.partners(id); len(uses) > 0 && !onlyOrders(end) && t.fate(uses[0].Goroutine) != "" {
		words += "; " + t.mention(uses[0].Goroutine) + ", the last to use that" + t.at(uses[0].site.inner.Place) + ", " + t.fate(uses[0].Goroutine)
		t.seed(uses[0], 0)
	}
	t.sentence(words + ".")
}

// fate says why a goroutine takes no further step, or nothing if it can.
func (t *Timeline) fate(id int32) string {
	switch g := t.goroutines[id]; {
	case g.Done:
		return "has ended"
	case g.Stuck:
		return "itself waits " + t.wait(&t.ends[id])
	}
	return ""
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
	for signal.Op == op.CondEnter && len(signal.earlier) > 0 { // others may have missed it too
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
			t.explained = t.explained || justMissedSignal(end)
			return
		}
	}
}
