package timeline

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// The most preemptions that are explained, and steps of others that are listed for each.
const (
	maxOvertaken  = 2
	maxOvertakers = 2
)

// explainOvertaken is for a failure that nothing else explains. A preemption that shrinking has
// left matters because of what others did in it to an object that the goroutine had yet to use,
// or because the test ended in it.
func (t *Timeline) explainOvertaken() {
	preempted := t.preemptions()
	if t.explained || t.Scenario != nil || len(preempted) > maxSeedPreemptions {
		return
	}
	explained := 0
	for _, i := range preempted {
		w := t.windowAt(i)
		if explained < maxOvertaken && (t.explainOvertakers(w) || t.explainOutlived(w)) {
			explained++
			t.explained = t.failure.Kind != engine.Livelock // which needs its loop shown too
		}
	}
}

func (t *Timeline) explainOvertakers(w window) bool {
	late, first := w.overtakers()
	if late == nil || late.Op == op.CondEnter { // a missed signal has its own remark
		return false
	}
	who, goal := t.mention(late.Goroutine), "into package "+packageOf(late.site)
	if !late.site.inDependency() {
		goal = "to " + t.names.object(sharedObject(late, first[0]))
	}
	others := "others"
	if !slices.ContainsFunc(first, func(e *event) bool { return e.Goroutine != first[0].Goroutine }) {
		others = t.mention(first[0].Goroutine)
	}
	t.sentence("Overtaken: " + who + " was preempted, and " + others + " got " + goal + " first.")
	t.pointAtPending(late)
	for _, e := range first {
		t.pointAtCall(e, "came first: "+t.inOwnTerms(e, t.outcome(e), ""))
	}
	return true
}

// explainOutlived is for a goroutine that fails after its test has ended in the window.
func (t *Timeline) explainOutlived(w window) bool {
	if w.pending.Goroutine != t.failure.Goroutine {
		return false
	}
	test := t.testOf(t.failure.Goroutine)
	for _, e := range slices.Backward(w.inside) {
		if e.Goroutine == test && t.goroutines[test].Done && !e.site.framework {
			t.sentence("Overtaken: " + t.mention(w.pending.Goroutine) + " was preempted, and the test ended first.")
			t.pointAtPending(w.pending)
			t.pointAtCall(e, "ended after: "+t.inOwnTerms(e, t.outcome(e), ""))
			return true
		}
	}
	return false
}

func (t *Timeline) pointAtPending(e *event) {
	verb := "call "
	if e.midCall() {
		verb = "finish "
	}
	words := t.action(e)
	if e.Op == op.IO {
		words = verb + words
	}
	t.pointAtCall(e, "had yet to "+t.inOwnTerms(e, words, verb))
}

// preemptions returns the indexes of the events that follow a preemption outside the standard library,
// and not in an earlier subtest.
func (t *Timeline) preemptions() (indexes []int) {
	for i, next := range t.preempted() {
		if next.site.visible() && !next.site.standard && !t.earlier[next.Goroutine] {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// packageOf returns the name of the package that takes the steps of s.
func packageOf(s *site) string {
	name, _, _ := strings.Cut(Function(s.frames[0].Function), ".")
	return name
}

// inOwnTerms returns the user's call if e is inside a library, and otherwise the words for e itself.
func (t *Timeline) inOwnTerms(e *event, words, beforeCall string) string {
	if e.site.library() {
		return beforeCall + t.libraryCallText(e.site)
	}
	if locking(e) {
		return words + prefixed(" in ", t.callerAt(e.site))
	}
	return words
}

// pointAtCall is point, with the user's line in place of a dependency's.
func (t *Timeline) pointAtCall(e *event, did string) {
	e.wholeCall = !e.pinned
	t.point(e, did)
	t.Remarks[len(t.Remarks)-1].Place = e.site.user.Place
}

// overtakers returns the first of the goroutine's next steps that others' steps in the window
// conflict with, and the first of those at each line. Those at its own line come last: they
// only do what it does.
func (w window) overtakers() (late *event, first []*event) {
	for _, late := range append([]*event{w.pending}, w.after...) {
		if late.site.standard || late.site.framework {
			continue
		}
		var peer *event
		for _, e := range w.inside {
			listed := func(other *event) bool { return other.site.user.Place == e.site.user.Place }
			switch {
			case !conflicts(late, e), slices.ContainsFunc(first, listed):
			case !listed(late):
				first = append(first, e)
			case peer == nil:
				peer = e
			}
		}
		if first == nil && peer != nil {
			first = []*event{peer}
		}
		if first != nil {
			return late, first[:min(len(first), maxOvertakers)]
		}
	}
	return nil, nil
}

// sharedObject returns an object that both steps use, or 0.
func sharedObject(a, b *event) int32 {
	for _, object := range a.objects {
		if slices.Contains(b.objects, object) {
			return object
		}
	}
	return 0
}

// conflicts reports whether it can matter that first came before late.
func conflicts(late, first *event) bool {
	releases := func(e *event) bool { return e.Op == op.Unlock || e.Op == op.RUnlock }
	switch {
	case sharedObject(late, first) == 0, first.site.framework, releases(late), releases(first):
		return false
	case late.Op >= op.Now && late.Op <= op.IO: // the clock and the log are everyone's
		return false
	case onlyOrders(late): // a count may be raised and lowered in any order
		return late.Op == op.GroupAdd && first.Op == op.GroupWait
	}
	return alters(late) || alters(first)
}

// alters reports whether e changes its object, or tries to.
func alters(e *event) bool {
	if e.Op == op.Receive || e.Op == op.Select {
		return e.Changed && !e.Blocked
	}
	return !e.Op.ReadOnly() && !reads(e)
}
