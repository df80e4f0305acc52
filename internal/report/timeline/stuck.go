package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// stuck reports whether the failure is that goroutines wait for ever.
func (t *Timeline) stuck() bool {
	return t.failure.Kind == engine.Deadlock || t.failure.Kind == engine.Leak
}

// stuckTest returns the goroutine of the innermost test that a deadlock holds up, or -1.
func (t *Timeline) stuckTest() int32 {
	if t.failure.Kind != engine.Deadlock || t.Scenario != nil {
		return -1
	}
	for id, g := range slices.Backward(t.goroutines) {
		if (id == 0 || t.isSubtest(g)) && g.Stuck && !t.ends[id].site.framework && t.ends[id].site.visible() {
			return int32(id)
		}
	}
	return -1
}

// countedFor returns the goroutines that one in WaitGroup.Wait is taken to wait for:
// the next that is started after each Add.
func (t *Timeline) countedFor(waiter int32) map[int32]bool {
	if waiter < 0 || t.ends[waiter].Op != op.GroupWait {
		return nil
	}
	counted, added := map[int32]bool{}, map[int32]bool{}
	for i := range t.events {
		switch e := &t.events[i]; {
		case e.Op == op.GroupAdd && e.Object == t.ends[waiter].Object:
			added[e.Goroutine] = true
		case e.Op == op.Spawn && added[e.Goroutine]:
			counted[e.Other] = true
			added[e.Goroutine] = false
		}
	}
	return counted
}

// explainStuck says what the test waits for, if it does, and what the likeliest to be at fault waits for.
func (t *Timeline) explainStuck(held locks, test, suspect int32) {
	lead := "Stuck: "
	if test >= 0 && test != suspect {
		t.sentence(lead + t.stuckWords(held, test) + ".")
		if t.names.goroutines[suspect] { // that has said it
			return
		}
		lead = ""
	}
	if t.goroutines[suspect].Stuck {
		t.sentence(lead + t.stuckWords(held, suspect) + ".")
	}
}

// stuckWords says what a goroutine waits for, and why the one that could provide it does not.
func (t *Timeline) stuckWords(held locks, id int32) string {
	end, who := &t.ends[id], t.mention(id)
	if id > 0 && t.isSubtest(t.goroutines[id]) {
		who = "the subtest, " + who + ","
	}
	words := who + " waits " + t.wait(end) + t.heldBy(held, end)
	if blockers := t.blockers(held, id); len(blockers) > 0 {
		t.partnerKnown = true
		return words + prefixed(", which ", t.fate(blockers[0].Goroutine))
	}
	uses := t.partners(id)
	if len(uses) == 0 || onlyOrders(end) || t.fate(uses[0].Goroutine) == "" {
		return words
	}
	use, object := uses[0], "that"
	if len(end.objects) > 1 {
		object = t.names.object(sharedObject(end, use))
	}
	t.seed(use, 0)
	t.partnerKnown = true
	if use.Goroutine == t.stuckTest() { // its wait has a sentence of its own
		return words + "; " + t.mention(use.Goroutine) + " was the last to use " + object + t.at(use.site.inner.Place)
	}
	if sibling := t.stuckSibling(use.Goroutine, id); sibling >= 0 {
		return words + "; " + t.mention(use.Goroutine) + " used " + object + " last, and " + t.mention(sibling) + ", started at the same line, " + t.fate(sibling)
	}
	return words + "; " + t.mention(use.Goroutine) + ", the last to use " + object + t.at(use.site.inner.Place) + ", " + t.fate(use.Goroutine)
}

// stuckSibling returns a goroutine that was started as one that has ended was, and so may
// have been going to do the same for the waiter. It prefers one that waits for no lock, and is -1 for none.
func (t *Timeline) stuckSibling(ended, waiter int32) int32 {
	found, origin := int32(-1), t.sites.of(t.goroutines[ended].Origin)
	if !t.goroutines[ended].Done || !origin.visible() {
		return found
	}
	for id, g := range t.goroutines {
		sibling := g.Stuck && t.ends[id].site != t.ends[waiter].site && t.sites.of(g.Origin) == origin
		if sibling && (found < 0 || locking(&t.ends[found])) {
			found = int32(id)
		}
	}
	return found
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
