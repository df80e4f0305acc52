package timeline

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// Role is what a row stands for.
type Role string

const (
	StepRow    Role = "step"
	CallRow    Role = "call"   // a call, its start or its end
	SwitchRow  Role = "switch" // why a goroutine stops running
	FoldRow    Role = "fold"   // rows that are left out
	FailureRow Role = "failure"
)

// Row is one line of the interleaving.
type Row struct {
	Role      Role
	Goroutine int32 // -1 for a fold of several
	Depth     int   // how many calls it is inside
	Text      string
	Place     source.Place
	Key       bool // it is part of what is wrong
	Step      int  // the last step taken
	Stack     []stack.Frame

	shape shape
}

// shape is what two rows have in common if one repeats the other.
type shape struct {
	role      Role
	op        op.Op
	place     source.Place
	goroutine int32
	object    int32
}

// writer makes the rows of a timeline, in brief or in full.
type writer struct {
	*Timeline
	full         bool
	out          []Row
	locks        locks
	depths       []int  // by goroutine: how many calls it is inside
	libraryCalls []int  // by goroutine: the last call into a library that it made
	last         *event // the last step
	// yielded has the goroutines whose next step is a yield that already has a row.
	yielded map[int32]bool
}

func (t *Timeline) rows(full bool) []Row {
	w := &writer{Timeline: t, full: full, locks: locks{}, yielded: map[int32]bool{}, depths: make([]int, len(t.ends)), libraryCalls: make([]int, len(t.ends))}
	for i := 0; i < len(t.events); {
		e := &t.events[i]
		if e.gap > 0 {
			w.untraced(e.gap, e.Step-1)
			w.last = nil
			clear(w.depths)
		}
		if e.Switch != engine.NoSwitch && w.last != nil {
			w.explainSwitch(e.Switch)
		}
		for end := w.write(i); i < end; i++ {
			w.locks.apply(&t.events[i])
			if !t.events[i].Beside {
				w.last = &t.events[i]
			}
		}
		if w.last == nil { // what goroutine 0 does before its first step
			w.last = e
		}
	}
	w.finish()
	return w.out
}

func (w *writer) untraced(steps, last int) {
	w.out = append(w.out, Row{Role: FoldRow, Goroutine: -1, Step: last, Text: text.Count(steps, "step") + " not traced"})
}

func (w *writer) hidden(goroutine int32) bool { return !w.full && w.onlySetsUp(goroutine) }

func (w *writer) add(role Role, e *event, label string, place source.Place) *Row {
	w.out = append(w.out, Row{
		Role: role, Goroutine: e.Goroutine, Depth: w.depths[e.Goroutine], Text: label, Place: place, Step: e.Step, Stack: e.site.frames,
		shape: shape{role, e.Op, place, e.Goroutine, e.Object},
	})
	return &w.out[len(w.out)-1]
}

// write adds the rows for the event at i, and returns the first event that they do not cover.
func (w *writer) write(i int) int {
	e := &w.events[i]
	switch {
	case w.hidden(e.Goroutine), e.idle && !w.full, e.Beside && e.Op == op.Unlock: // the end of a Once
	case e.site.framework && e.Op != op.Spawn && e.Op != op.Start, !w.full && groupGoCount(e):
	case w.Scenario != nil && !e.Beside && e.call == 0 && len(e.site.frames) == 0 && e.Op != op.Start && e.Op != op.TimerFire: // what runs the scenario
	case e.Op == op.Yield && e.Switch != engine.NoSwitch && !w.full && w.yielded[e.Goroutine]:
		w.yielded[e.Goroutine] = false
	case e.Op == op.Invoke:
		return w.invoke(i)
	case e.Op == op.Return:
		w.depths[e.Goroutine] = max(w.depths[e.Goroutine]-1, 0)
		call, label := w.call(e.Other), "returns"
		if call.Result != "" {
			label = "= " + call.Result
		}
		w.add(CallRow, e, label, source.Place{}).Key = call.Suspect
	case e.Op == op.Start && !w.full && (w.Scenario != nil || w.continues(i+1, e) || w.stopsAt(i+1)):
	case e.libraryCall != 0:
		return w.libraryCall(i)
	case e.Op == op.Start:
		w.add(StepRow, e, "begin", e.site.user.Place)
	case e.Op == op.TimerFire && e.cause != nil:
		w.add(StepRow, e, w.outcome(e)+w.wakes(i, i+1), e.cause.site.user.Place)
	case e.Op == op.Sleep:
		w.add(SwitchRow, e, "sleeps for "+text.Duration(time.Duration(e.Before)), e.site.user.Place)
	case e.Blocked:
		w.add(SwitchRow, e, "waits "+w.wait(e), e.site.user.Place)
	case e.site.panicking:
		w.add(StepRow, e, w.outcome(e)+w.wakes(i, i+1)+" (deferred, in a panic)", e.site.user.Place)
	default:
		w.add(StepRow, e, w.outcome(e)+w.wakes(i, i+1), e.site.user.Place).Key = e.key
	}
	return i + 1
}

// groupGoCount reports whether e is the counting that WaitGroup.Go does around a goroutine.
func groupGoCount(e *event) bool {
	return e.Op == op.GroupAdd && e.site.actor.callee == "sync.(*WaitGroup).Go" || e.Op == op.GroupDone && len(e.site.frames) == 0
}

// continues reports whether the event at i follows e with no switch between them.
func (w *writer) continues(i int, e *event) bool {
	return i < len(w.events) && w.events[i].Goroutine == e.Goroutine && w.events[i].gap == 0
}

// stopsAt reports whether a row will say why the goroutine of the event before i stops.
func (w *writer) stopsAt(i int) bool {
	return i < len(w.events) && w.events[i].Switch != engine.Ended || w.goroutines[w.events[i-1].Goroutine].Stuck
}

// invoke writes the start of a call. In brief, a call that nothing interrupts is one row.
func (w *writer) invoke(i int) int {
	e := &w.events[i]
	call := w.call(e.Other)
	for j := i + 1; !w.full && w.continues(j, e); j++ {
		if end := &w.events[j]; end.Op == op.Return && end.Other == e.Other {
			row := w.add(CallRow, e, call.String(), source.Place{})
			row.Key, row.Step = call.Suspect, end.Step
			row.shape.object = e.Other
			return j + 1
		}
	}
	w.add(CallRow, e, call.Text, source.Place{}).shape.object = e.Other
	w.depths[e.Goroutine]++
	return i + 1
}

// libraryCall writes a goroutine's consecutive steps inside a library. In brief they are
// one row, unless the call is interrupted and the library is not the standard one.
func (w *writer) libraryCall(i int) int {
	e, end := &w.events[i], i+1
	for w.continues(end, e) && w.events[end].libraryCall == e.libraryCall {
		end++
	}
	label, next := w.libraryCallText(e.site), w.events[end-1].next
	resumed, unfinished := w.libraryCalls[e.Goroutine] == e.libraryCall, next != nil && next.libraryCall == e.libraryCall
	w.libraryCalls[e.Goroutine] = e.libraryCall
	switch {
	case resumed:
		label += " goes on"
	case unfinished:
		label += " begins"
	}
	if !w.full && (e.site.standard || !resumed && !unfinished) {
		row := w.add(CallRow, e, label+w.wakes(i, end), e.site.user.Place)
		row.Step, row.Key = w.events[end-1].Step, slices.ContainsFunc(w.events[i:end], func(e event) bool { return e.key })
		return end
	}
	w.add(CallRow, e, label, e.site.user.Place)
	for j := i; j < end; j++ {
		step := &w.events[j]
		if step.idle && !w.full {
			continue
		}
		row := w.add(StepRow, step, w.outcome(step)+w.wakes(j, j+1), step.site.actor.Place)
		row.Depth, row.Key = row.Depth+1, step.key
	}
	return end
}

func (w *writer) wakes(from, to int) string {
	var woke []int32
	for _, e := range w.events[from:to] {
		woke = append(woke, e.woke...)
	}
	if len(woke) == 0 {
		return ""
	}
	return ", wakes " + w.nameAll(woke)
}

// explainSwitch says why the goroutine that took the last step does not take the next.
func (w *writer) explainSwitch(why engine.Switch) {
	last, next := w.last, w.last.next
	if w.hidden(last.Goroutine) || w.goroutines[last.Goroutine].Daemon {
		return
	}
	if last.Op == op.Start && w.Scenario != nil && !w.full && why == engine.Preempted {
		return // it has not begun its first call
	}
	if last.Blocked && last.libraryCall == 0 && !last.site.framework {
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
		label, at = "preempted inside it", next
	case next.libraryCall != 0 && next.libraryCall != last.libraryCall:
		label, at = "preempted before "+w.libraryCallText(next.site), next
	case groupGoCount(next) && next.Op == op.GroupDone:
		label = "preempted before it ends"
	default:
		label, at = "preempted before "+w.action(next), next
	}
	place := at.site.user.Place
	if at.libraryCall != 0 && at.libraryCall == last.libraryCall && (w.full || !at.site.standard) {
		place = at.site.actor.Place
	}
	w.add(SwitchRow, at, label, place).Step = last.Step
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

// finish says how the run ended.
func (w *writer) finish() {
	labels := map[engine.Kind]string{engine.Panic: "panics", engine.Assertion: "fails the test", engine.Race: "a data race is detected"}
	if label := labels[w.failure.Kind]; label != "" && w.failure.Goroutine >= 0 && int(w.failure.Goroutine) < len(w.goroutines) {
		e := &event{Event: engine.Event{Goroutine: w.failure.Goroutine, Step: w.finding.Trace.Steps}, site: w.failureSite()}
		if racing := w.racing(); racing != nil {
			label = "is about to " + w.action(&w.ends[racing[1]])
		}
		w.add(FailureRow, e, label, e.site.user.Place).Key = true
		return
	}
	switch {
	case w.last == nil:
	case w.last.Step < w.finding.Trace.Steps:
		w.untraced(w.finding.Trace.Steps-w.last.Step, w.finding.Trace.Steps)
	case w.goroutines[w.last.Goroutine].Stuck:
		w.explainSwitch(engine.Waiting)
	case w.goroutines[w.last.Goroutine].Done:
		w.explainSwitch(engine.Ended)
	}
}
