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

// The roles.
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
	full   bool
	out    []Row
	locks  locks
	depths []int  // by goroutine
	visits []int  // by goroutine: the call into a library that it last was in
	last   *event // the last step
	// yielded has the goroutines whose next step, a yield, has had its row already.
	yielded map[int32]bool
}

func (t *Timeline) rows(full bool) []Row {
	w := &writer{Timeline: t, full: full, locks: locks{}, yielded: map[int32]bool{}, depths: make([]int, len(t.ends)), visits: make([]int, len(t.ends))}
	for i := 0; i < len(t.events); {
		e := &t.events[i]
		if e.gap > 0 {
			w.untraced(e.gap, e.Step-1)
			w.last = nil
			clear(w.depths)
		}
		if e.Switch != engine.NoSwitch && w.last != nil {
			w.leave(e.Switch)
		}
		for end := w.write(i); i < end; i++ {
			if w.locks.apply(&t.events[i]); !t.events[i].Beside {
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

func (w *writer) hidden(goroutine int32) bool { return !w.full && w.backstage(goroutine) }

func (w *writer) add(role Role, e *event, text string, place source.Place) *Row {
	w.out = append(w.out, Row{
		Role: role, Goroutine: e.Goroutine, Depth: w.depths[e.Goroutine], Text: text, Place: place, Step: e.Step, Stack: e.site.frames,
		shape: shape{role, e.Op, place, e.Goroutine, e.Object},
	})
	return &w.out[len(w.out)-1]
}

// write adds the rows for the event at i, and returns the first event that they do not cover.
func (w *writer) write(i int) int {
	e := &w.events[i]
	switch {
	case w.hidden(e.Goroutine), e.Beside && e.Op == op.Unlock: // the end of a Once
	case e.site.framework && e.Op != op.Spawn && e.Op != op.Start, !w.full && implied(e):
	case w.Scenario != nil && !e.Beside && e.call == 0 && len(e.site.frames) == 0 && e.Op != op.Start && e.Op != op.TimerFire: // what runs the scenario
	case e.Op == op.Yield && e.Switch != engine.NoSwitch && !w.full && w.yielded[e.Goroutine]:
		w.yielded[e.Goroutine] = false
	case e.Op == op.Invoke:
		return w.invoke(i)
	case e.Op == op.Return:
		w.depths[e.Goroutine] = max(w.depths[e.Goroutine]-1, 0)
		call, text := w.call(e.Other), "returns"
		if call.Result != "" {
			text = "= " + call.Result
		}
		w.add(CallRow, e, text, source.Place{}).Key = call.Suspect
	case e.Op == op.Start && !w.full && (w.Scenario != nil || w.runsOn(i+1, e) || w.stopsAt(i+1)):
	case e.visit != 0:
		return w.visit(i)
	case e.Op == op.Start:
		w.add(StepRow, e, "begin", e.site.user.Place)
	case e.Op == op.TimerFire && e.cause != nil:
		w.add(StepRow, e, w.deed(e)+w.wakes(i, i+1), e.cause.site.user.Place)
	case e.Op == op.Sleep:
		w.add(SwitchRow, e, "sleeps for "+text.Duration(time.Duration(e.Before)), e.site.user.Place)
	case e.Blocked:
		w.add(SwitchRow, e, "waits "+w.wait(e), e.site.user.Place)
	case e.site.panicking:
		w.add(StepRow, e, w.deed(e)+w.wakes(i, i+1)+" (deferred, in a panic)", e.site.user.Place)
	default:
		w.add(StepRow, e, w.deed(e)+w.wakes(i, i+1), e.site.user.Place).Key = e.key
	}
	return i + 1
}

// implied reports whether e is the counting that WaitGroup.Go does around a goroutine.
func implied(e *event) bool {
	return e.Op == op.GroupAdd && e.site.actor.callee == "sync.(*WaitGroup).Go" || e.Op == op.GroupDone && len(e.site.frames) == 0
}

// runsOn reports whether the event at i follows e with no switch between them.
func (w *writer) runsOn(i int, e *event) bool {
	return i < len(w.events) && w.events[i].Goroutine == e.Goroutine && w.events[i].gap == 0
}

// stopsAt reports whether the goroutine that runs before the event at i gets a row on why it stops.
func (w *writer) stopsAt(i int) bool {
	return i < len(w.events) && w.events[i].Switch != engine.Ended || w.finding.Trace.Goroutines[w.events[i-1].Goroutine].Stuck
}

func (w *writer) invoke(i int) int {
	e := &w.events[i]
	call := w.call(e.Other)
	for j := i + 1; !w.full && w.runsOn(j, e); j++ {
		if end := &w.events[j]; end.Op == op.Return && end.Other == e.Other {
			row := w.add(CallRow, e, call.String(), source.Place{})
			row.Key, row.Step, row.shape.object = call.Suspect, end.Step, e.Other
			return j + 1
		}
	}
	w.add(CallRow, e, call.Text, source.Place{}).shape.object = e.Other
	w.depths[e.Goroutine]++
	return i + 1
}

// visit writes the steps that a goroutine takes in a row inside a library. They
// are shown only if it is not the standard one, and they are not the whole call.
func (w *writer) visit(i int) int {
	e, end := &w.events[i], i+1
	for w.runsOn(end, e) && w.events[end].visit == e.visit {
		end++
	}
	text, next := w.visitText(e.site), w.events[end-1].next
	resumed, unfinished := w.visits[e.Goroutine] == e.visit, next != nil && next.visit == e.visit
	w.visits[e.Goroutine] = e.visit
	switch {
	case resumed:
		text += " goes on"
	case unfinished:
		text += " begins"
	}
	if !w.full && (e.site.standard || !resumed && !unfinished) {
		row := w.add(CallRow, e, text+w.wakes(i, end), e.site.user.Place)
		row.Step, row.Key = w.events[end-1].Step, slices.ContainsFunc(w.events[i:end], func(e event) bool { return e.key })
		return end
	}
	w.add(CallRow, e, text, e.site.user.Place)
	for j := i; j < end; j++ {
		step := &w.events[j]
		row := w.add(StepRow, step, w.deed(step)+w.wakes(j, j+1), step.site.actor.Place)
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

// leave says why the goroutine that took the last step does not take the next.
func (w *writer) leave(why engine.Switch) {
	last, next := w.last, w.last.next
	if w.hidden(last.Goroutine) || w.finding.Trace.Goroutines[last.Goroutine].Daemon {
		return
	}
	if last.Op == op.Start && w.Scenario != nil && !w.full && why == engine.Preempted {
		return // it has not begun its first call
	}
	if last.Blocked && last.visit == 0 && !last.site.framework {
		return // its own row says so
	}
	text, at := "ends", &event{Event: engine.Event{Goroutine: last.Goroutine}, site: &site{}}
	switch {
	case why == engine.Ended:
	case why == engine.Yielded:
		w.yielded[last.Goroutine] = true
		if text = "yields"; next != nil {
			at = next
		}
	case why == engine.Spinning:
		text = "spins, and is put aside"
	case why == engine.Waiting && last.Blocked && last.site.framework:
		text, at = "waits "+w.wait(last), last
	case why == engine.Waiting && (last.Blocked || next == nil):
		text = "waits"
	case why == engine.Waiting:
		text, at = "waits "+w.pendingWait(next), next
	case next == nil, next.Op == op.Invoke, next.site.framework:
		text = "preempted"
	case next.visit != 0 && next.visit == last.visit && next.site.standard && !w.full:
		text, at = "preempted inside it", next
	case next.visit != 0 && next.visit != last.visit:
		text, at = "preempted before "+w.visitText(next.site), next
	case implied(next) && next.Op == op.GroupDone:
		text = "preempted before it ends"
	default:
		text, at = "preempted before "+w.action(next), next
	}
	place := at.site.user.Place
	if at.visit != 0 && at.visit == last.visit && (w.full || !at.site.standard) {
		place = at.site.actor.Place
	}
	w.add(SwitchRow, at, text, place).Step = last.Step
}

// pendingWait says what keeps a goroutine from its next step. A call is stamped
// at its first step, so one that waits from the outset has to be named here.
func (w *writer) pendingWait(next *event) string {
	number, unbegun := w.unbegun[next.Goroutine]
	unbegun = unbegun && next.Step == 0 && w.depths[next.Goroutine] == 0 && next.Goroutine != 0
	if next.Op == op.Invoke && next.next != nil {
		number, unbegun, next = next.Other, true, next.next
	}
	if unbegun {
		return "in " + w.call(number).Text + " " + w.wait(next)
	}
	return w.wait(next) + w.heldBy(w.locks, next)
}

// finish says how the run ended.
func (w *writer) finish() {
	failure, goroutines := w.finding.Failure, w.finding.Trace.Goroutines
	texts := map[engine.Kind]string{engine.Panic: "panics", engine.Assertion: "fails the test", engine.Race: "a data race is detected"}
	if text := texts[failure.Kind]; text != "" && failure.Goroutine >= 0 && int(failure.Goroutine) < len(goroutines) {
		e := &event{Event: engine.Event{Goroutine: failure.Goroutine, Step: w.finding.Trace.Steps}, site: w.failureSite()}
		w.add(FailureRow, e, text, e.site.user.Place).Key = true
		return
	}
	switch {
	case w.last == nil:
	case w.last.Step < w.finding.Trace.Steps:
		w.untraced(w.finding.Trace.Steps-w.last.Step, w.finding.Trace.Steps)
	case goroutines[w.last.Goroutine].Stuck:
		w.leave(engine.Waiting)
	case goroutines[w.last.Goroutine].Done:
		w.leave(engine.Ended)
	}
}
