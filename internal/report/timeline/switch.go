package timeline

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// showsSwitch reports whether it matters why the goroutine that took the last step stops.
func (w *writer) showsSwitch(why engine.Switch) bool {
	last, next := w.last, w.last.next
	follows := len(w.out) > 0 && w.out[len(w.out)-1].Goroutine == last.Goroutine && w.omitted.steps == 0
	switch {
	case w.full, w.Scenario != nil && w.omitted.steps == 0:
		return true
	case why == engine.Ended:
		return follows && !w.explained
	case why == engine.Waiting && last.Blocked:
		return follows && w.shows(last)
	case next == nil:
		return false
	case why == engine.Waiting:
		return w.shows(next) && (follows || next.pinned)
	}
	return next.pinned && w.shows(next) || follows && next.site.visible() && !next.site.standard && (!w.explained || !onlyOrders(next))
}

// explainSwitch says why the goroutine that took the last step does not take the next.
func (w *writer) explainSwitch(why engine.Switch) {
	last, next := w.last, w.last.next
	if w.hidden(last.Goroutine) || w.goroutines[last.Goroutine].Daemon || !w.showsSwitch(why) {
		return
	}
	if last.Op == op.Start && w.Scenario != nil && !w.full && why == engine.Preempted {
		return // it has not begun its first call
	}
	if last.Blocked && !last.site.standard && !last.site.framework {
		return // its own row says so
	}
	label, at := "ends", &event{Event: engine.Event{Goroutine: last.Goroutine}, site: &site{}}
	switch {
	case why == engine.Ended:
	case why == engine.Yielded:
		w.yielded[last.Goroutine] = true
		label = "yields"
		if next != nil {
			at = next
		}
	case why == engine.Spinning:
		label = "spins, and is put aside"
	case why == engine.Waiting && last.Blocked && last.site.framework:
		label, at = "waits "+w.wait(last), last
	case why == engine.Waiting && (last.Blocked || next == nil):
		label = "waits"
	case why == engine.Waiting:
		label, at = "waits "+w.pendingWait(next), next
	case next == nil, next.idle, next.Op == op.Invoke, next.site.framework:
		label = "preempted"
	case next.libraryCall != 0 && next.libraryCall == last.libraryCall && next.site.standard && !w.full:
		label, at = "preempted in "+w.standardCallText(next.site), next
		if next.site.innerCallers != last.site.innerCallers {
			label = "preempted before " + w.standardCallText(next.site)
		}
	case next.libraryCall != 0 && next.libraryCall != last.libraryCall:
		label, at = "preempted before "+w.libraryCallText(next.site), next
	case groupGoCount(next) && next.Op == op.GroupDone:
		label = "preempted before it ends"
	default:
		label, at = "preempted before "+w.action(next), next
	}
	place := at.site.user.Place
	switch inside := at.libraryCall != 0 && at.libraryCall == last.libraryCall; {
	case inside && w.full:
		place = at.site.actor.Place
	case inside, why == engine.Waiting:
		place = at.site.inner.Place
	}
	row := w.add(SwitchRow, at, label, place)
	row.Step, row.Key = last.Step, at.key && at.Step == 0
	w.passing = why != engine.Ended
}

// pendingWait says what keeps a goroutine from its next step. A call enters the
// trace at its first step, so one that waits before that has no row, and is named here.
func (w *writer) pendingWait(next *event) string {
	number, unstarted := w.unstarted[next.Goroutine]
	unstarted = unstarted && next.Step == 0 && w.depths[next.Goroutine] == 0 && next.Goroutine != 0
	if next.Op == op.Invoke && next.next != nil {
		number, unstarted = next.Other, true
		next = next.next
	}
	if unstarted {
		return "in " + w.call(number).Text + " " + w.wait(next)
	}
	return w.wait(next) + w.heldBy(w.locks, next)
}
