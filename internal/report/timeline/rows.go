package timeline

import (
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
	Own       source.Place // the user's line that led to Place
	Key       bool         // it is part of what is wrong
	Step      int          // the last step taken
	Stack     []stack.Frame
}

// writer makes the rows of a timeline, in brief or in full.
type writer struct {
	*Timeline
	full bool
	// In brief, steps up to limit are shown, and those nearer than horizon are counted in folds.
	limit   rank
	horizon int64
	appears map[int32]bool // the goroutines that have a step within limit

	out     []Row
	covered int // how many steps the rows stand for
	omitted omission
	folded  map[int32]bool // the goroutines that have had a fold since their last row
	// passing is true if the last row is a switch, which says nothing if no other goroutine gets a row.
	passing bool

	locks  locks
	depths []int  // by goroutine: how many calls it is inside
	last   *event // the last step
	// yielded has the goroutines whose next step is a yield that already has a row.
	yielded map[int32]bool
	// opened has, by goroutine, the last call into a library that got a row.
	opened []openCall
}

// longFold is how many omitted steps get a row even if an earlier fold stands for their like.
const longFold = 20

// omission is the steps since the last row that would have had one, given more room.
type omission struct {
	steps, last int
	goroutine   int32 // -1 for several
	cut         bool  // some are no repeats
	news        bool  // no earlier fold stands for them
}

func (t *Timeline) newWriter(limit rank, horizon int64) *writer {
	w := &writer{Timeline: t, limit: limit, horizon: horizon, locks: locks{}, depths: make([]int, len(t.ends)), opened: make([]openCall, len(t.ends))}
	w.appears, w.folded, w.yielded = map[int32]bool{}, map[int32]bool{}, map[int32]bool{}
	for e := range t.eventsAndEnds() {
		w.appears[e.Goroutine] = w.appears[e.Goroutine] || w.shows(e) && e.Op != op.Spawn
	}
	return w
}

func (w *writer) shows(e *event) bool {
	return w.full || e.notable && !e.repeat && w.limit.admits(e)
}

func (w *writer) writeAll() {
	for i := 0; i < len(w.events); {
		e := &w.events[i]
		if e.gap > 0 {
			w.untraced(e.gap, e.Step-1)
			w.last = nil
			clear(w.depths)
		}
		if e.Switch != engine.NoSwitch && w.last != nil {
			w.explainSwitch(e.Switch)
		}
		for end := w.write(i); i < end; i++ {
			w.locks.apply(&w.events[i])
			if !w.events[i].Beside {
				w.last = &w.events[i]
			}
		}
		if w.last == nil { // what goroutine 0 does before its first step
			w.last = e
		}
	}
	w.finish()
}

// untraced accounts for steps that the trace does not have. In brief they join the fold that they fall in.
func (w *writer) untraced(steps, last int) {
	if w.full {
		w.out = append(w.out, Row{Role: FoldRow, Goroutine: -1, Step: last, Text: text.Count(steps, "step") + " not traced"})
		return
	}
	w.omitted = omission{steps: w.omitted.steps + steps, last: last, goroutine: -1, cut: w.omitted.cut || w.omitted.steps == 0, news: true}
}

// omit accounts for a step that has no row.
func (w *writer) omit(e *event) {
	if !e.notable || e.distance >= w.horizon || e.Beside || w.hidden(e.Goroutine) {
		return
	}
	o := &w.omitted
	if o.steps == 0 {
		o.goroutine = e.Goroutine
	} else if o.goroutine != e.Goroutine {
		o.goroutine = -1
	}
	o.steps++
	o.last = e.Step
	repeats := e.repeat && e.distance <= w.limit.distance
	o.cut = o.cut || !repeats
	o.news = o.news || w.appears[e.Goroutine] && !w.folded[e.Goroutine] || !repeats && e.Changed && e.onMemory()
	w.folded[e.Goroutine] = true
}

// fold writes the row for the steps that were omitted, if they come between others.
func (w *writer) fold() {
	o := w.omitted
	w.omitted = omission{}
	if len(w.out) == 0 || !o.news && o.steps < longFold || !o.cut && o.steps == 1 {
		return
	}
	row := Row{Role: FoldRow, Goroutine: -1, Step: o.last, Text: text.Count(o.steps, "more step") + " like these"}
	if o.cut {
		row.Text = text.Count(o.steps, "step") + " left out"
	}
	if o.goroutine >= 0 && w.appears[o.goroutine] {
		row.Goroutine, row.Depth = o.goroutine, w.depths[o.goroutine]
	}
	w.out = append(w.out, row)
	w.passing = false
}

func (w *writer) hidden(goroutine int32) bool { return !w.full && w.onlySetsUp(goroutine) }

func (w *writer) add(role Role, e *event, label string, place source.Place) *Row {
	w.fold()
	if last := len(w.out) - 1; w.passing && !w.full && w.out[last].Goroutine == e.Goroutine {
		w.out = w.out[:last]
	}
	w.passing, w.folded[e.Goroutine] = false, false
	w.out = append(w.out, Row{
		Role: role, Goroutine: e.Goroutine, Depth: w.depths[e.Goroutine], Text: label, Place: place, Own: e.site.user.Place, Step: e.Step, Stack: e.site.frames,
	})
	return &w.out[len(w.out)-1]
}

// write adds the rows for the event at i, and returns the first event that they do not cover.
func (w *writer) write(i int) int {
	e := &w.events[i]
	switch {
	case w.hidden(e.Goroutine), e.Beside && e.Op == op.Unlock: // the end of a Once
	case e.site.framework && e.Op != op.Spawn && e.Op != op.Start:
	case w.Scenario != nil && !e.Beside && e.call == 0 && len(e.site.frames) == 0 && e.Op != op.Start && e.Op != op.TimerFire: // what runs the scenario
	case e.Op == op.Yield && e.Switch != engine.NoSwitch && !w.full && w.yielded[e.Goroutine]:
		w.yielded[e.Goroutine] = false
	case e.libraryCall != 0:
		return w.libraryCall(i)
	case !w.shows(e):
		w.omit(e)
	case e.Op == op.Invoke:
		return w.invoke(i)
	case e.Op == op.Return:
		w.depths[e.Goroutine] = max(w.depths[e.Goroutine]-1, 0)
		call, label := w.call(e.Other), "returns"
		if call.Result != "" {
			label = "= " + call.Result
		}
		w.add(CallRow, e, label, source.Place{}).Key = call.Suspect
	case e.Op == op.Spawn && !w.full && !w.appears[e.Other] && e.distance >= indirect:
	default:
		w.step(i, e.site.user.Place)
	}
	return i + 1
}

// step writes the row of the event at i.
func (w *writer) step(i int, place source.Place) *Row {
	e := &w.events[i]
	role := StepRow
	var label string
	switch {
	case e.Op == op.Start:
		label = "begin"
	case e.Op == op.Sleep:
		role, label = SwitchRow, "sleeps for "+text.Duration(time.Duration(e.Before))
	case e.Blocked && !e.site.standard:
		role, label = SwitchRow, "waits "+w.wait(e)
	case e.site.panicking:
		label = w.outcome(e) + w.wakes(i, i+1) + " (deferred, in a panic)"
	default:
		label = w.outcome(e) + w.wakes(i, i+1)
	}
	if e.Op == op.TimerFire && e.cause != nil {
		place = e.cause.site.inner.Place
	}
	w.cover(i, i+1)
	row := w.add(role, e, label, place)
	row.Key = e.key
	return row
}

// cover counts the steps among some events, for which a row stands.
func (w *writer) cover(from, to int) {
	for _, e := range w.events[from:to] {
		if !e.Beside {
			w.covered++
		}
	}
}

// groupGoCount reports whether e is the counting that WaitGroup.Go does around a goroutine.
func groupGoCount(e *event) bool {
	return e.Op == op.GroupAdd && e.site.actor.callee == "sync.(*WaitGroup).Go" || e.Op == op.GroupDone && len(e.site.frames) == 0
}

// continues reports whether the event at i follows e with no switch between them.
func (w *writer) continues(i int, e *event) bool {
	return i < len(w.events) && w.events[i].Goroutine == e.Goroutine && w.events[i].gap == 0
}

// invoke writes the start of a call. In brief, a call that nothing interrupts is one row.
func (w *writer) invoke(i int) int {
	e := &w.events[i]
	call := w.call(e.Other)
	for j := i + 1; !w.full && w.continues(j, e); j++ {
		if end := &w.events[j]; end.Op == op.Return && end.Other == e.Other {
			row := w.add(CallRow, e, call.String(), source.Place{})
			row.Key, row.Step = call.Suspect, end.Step
			w.cover(i, j)
			return j + 1
		}
	}
	w.add(CallRow, e, call.Text, source.Place{})
	w.depths[e.Goroutine]++
	return i + 1
}

// wakes names the goroutines that some events woke, as far as they are shown.
func (w *writer) wakes(from, to int) string {
	var woke []int32
	for _, e := range w.events[from:to] {
		for _, id := range e.woke {
			if w.full || w.appears[id] && id != e.Goroutine {
				woke = append(woke, id)
			}
		}
	}
	return prefixed(", wakes ", w.mentionAll(woke))
}

// finish says how the run ended.
func (w *writer) finish() {
	labels := map[engine.Kind]string{engine.Panic: "panics", engine.Assertion: "fails the test", engine.Race: "a data race is detected"}
	if label := labels[w.failure.Kind]; label != "" && w.failure.Goroutine >= 0 && int(w.failure.Goroutine) < len(w.goroutines) {
		e := &event{Event: engine.Event{Goroutine: w.failure.Goroutine, Step: w.finding.Trace.Steps}, site: w.failureSite()}
		if racing := w.racing(); racing != nil {
			label = w.racingAccess(racing[1])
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
	w.fold()
}
