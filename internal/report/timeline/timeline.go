// Package timeline turns the trace of a failure into words: rows that say what
// each goroutine did, and remarks that say what is wrong. It lays nothing out
// and escapes nothing; the text report and the page do that.
package timeline

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// Call is one call of a scenario.
type Call struct {
	Text    string // such as `Add("a", 1)`
	Result  string // such as `1, true`; empty if it has none or did not return
	Suspect bool   // its result is one that no order explains
}

// Timeline is a failure in words. The same failure gives the same words in every process.
type Timeline struct {
	// Rows is the interleaving in brief, and short enough to read.
	Rows []Row
	// Remarks say what is wrong.
	Remarks []Remark
	// Fault is the line that is most to blame.
	Fault source.Place
	// Scenario is nil unless the program runs one.
	Scenario []Part
	Files    source.Files

	finding *search.Finding
	calls   []Call
	events  []event
	ends    []event // for each goroutine, what it was about to do when the run ended
	sites   sites
	names   names
	joined  map[int32]int32 // from the object of a join to its goroutine
	unbegun map[int32]int32 // from a goroutine to the first of its calls that took no step
	active  []bool          // by goroutine: it does more than run subtests
}

// event is an event of the trace, and how it stands to the others.
type event struct {
	engine.Event
	site    *site
	objects []int32       // Object, and the other channels of a select
	chosen  *engine.Event // the case that a select took, or the send of a timer
	woke    []int32
	cause   *event // of a Resume, the step that woke it; of a timer's firing, the one that set it
	prior   *event // the goroutine's last step
	call    int32  // the call of a scenario that it is in, plus one
	next    *event // the goroutine's next step or call; nil if that was not traced
	gap     int    // how many steps before it were not traced
	visit   int    // numbers the calls into libraries; 0 outside them
	key     bool   // a remark speaks of it
}

// New explains a finding. Calls may be nil.
func New(finding *search.Finding, calls []Call) *Timeline {
	t := &Timeline{finding: finding, calls: calls, joined: map[int32]int32{}, unbegun: map[int32]int32{}}
	t.readEvents()
	t.linkEvents()
	t.findCauses()
	t.readScenario()
	t.collectNames()
	// Objects are numbered as they are first mentioned, so the order here matters.
	conflicts := t.findConflicts()
	t.Rows = shorten(t.rows(false), finding.Failure.Kind == engine.Livelock, len(t.ends))
	t.diagnose(conflicts)
	return t
}

// Steps returns the interleaving with a row for every step that was traced.
func (t *Timeline) Steps() []Row { return t.rows(true) }

// atStandstill reports whether the failure is a deadlock that no running goroutine
// reported. Whoever is neither done nor stuck is then kept going by timers alone.
func (t *Timeline) atStandstill() bool {
	return t.finding.Failure.Kind == engine.Deadlock && t.finding.Failure.Goroutine < 0
}

// telling returns the events that lead to the failure. A deadlock is noticed long
// after it sets in if other goroutines loop on timers, and a few steps of those tell all.
func (t *Timeline) telling() []engine.Event {
	const loopSteps = 8
	trace := &t.finding.Trace
	if !t.atStandstill() {
		return trace.Events
	}
	last := 0
	for _, e := range trace.Events {
		if g := trace.Goroutines[e.Goroutine]; !g.Daemon && (g.Done || g.Stuck) {
			last = e.Step
		}
	}
	if end := slices.IndexFunc(trace.Events, func(e engine.Event) bool { return e.Step > last+loopSteps }); end >= 0 {
		return trace.Events[:end]
	}
	return trace.Events
}

// readEvents puts the start of a call before its first step, and folds into
// each step what it did to other objects and goroutines.
func (t *Timeline) readEvents() {
	step, last := -1, 0
	// The engine keeps no stack for a quick step in the gap, so the next that a
	// goroutine takes after it comes with an old one.
	stale := make([]bool, len(t.finding.Trace.Goroutines))
	refresh := func(e *event) {
		if stale[e.Goroutine] && (op.Word(e.Op) != 0 || e.Op == op.Yield || e.Op == op.TryLock || e.Op == op.TryRLock) {
			e.site = t.sites.of(nil)
		}
		stale[e.Goroutine] = false
	}
	for _, raw := range t.telling() {
		e := event{Event: raw, site: t.sites.in(t.finding.Trace.Goroutines[raw.Goroutine], raw.Stack)}
		if strings.HasPrefix(e.site.actor.callee, "sync/atomic.(*Bool).") {
			e.Op = op.Kind(e.Op) | op.Bool // the runtime sees only its word
		}
		switch {
		case !e.Beside:
			step, e.gap, last = len(t.events), e.Step-last-1, e.Step
			if e.gap > 0 {
				stale = slices.Repeat([]bool{true}, len(stale))
			}
			if refresh(&e); e.Object != 0 {
				e.objects = []int32{e.Object}
			}
		case e.Op == op.Invoke && step >= 0 && step == len(t.events)-1 && t.events[step].Op != op.Start:
			first := &t.events[step]
			e.site, e.Switch, e.gap, first.Switch, first.gap = first.site, first.Switch, first.gap, engine.NoSwitch, 0
			t.events = slices.Insert(t.events, step, e)
			step++
			continue
		case e.Op == op.Join:
			t.joined[e.Object] = e.Goroutine
			continue
		case e.Op == op.Invoke, e.Op == op.Return, e.Op == op.Spawn, e.Op == op.Unlock:
		default:
			if step >= 0 {
				t.events[step].absorb(raw)
			}
			continue
		}
		t.events = append(t.events, e)
	}
	for id, g := range t.finding.Trace.Goroutines {
		end := event{Event: engine.Event{Goroutine: int32(id), Op: g.Op}, site: t.sites.in(g, g.Stack), objects: g.Objects}
		if refresh(&end); len(g.Objects) > 0 {
			end.Object = g.Objects[0]
		}
		t.ends = append(t.ends, end)
	}
}

func (e *event) absorb(beside engine.Event) {
	switch {
	case beside.Op == op.Resume:
		e.woke = append(e.woke, beside.Other)
	case e.Op == op.TimerFire && beside.Op == op.Send && e.chosen == nil:
		e.chosen = &beside
	case e.Op != op.Select:
	case beside.Op == op.Select && e.chosen == nil && len(e.woke) == 0:
		e.objects = append(e.objects, beside.Object)
	case (beside.Op == op.Send || beside.Op == op.Receive) && e.chosen == nil && slices.Contains(e.objects, beside.Object):
		e.chosen = &beside
	}
}

// linkEvents joins each goroutine's events, and finds its calls into libraries.
func (t *Timeline) linkEvents() {
	next := make([]*event, len(t.ends))
	for id := range t.ends {
		next[id] = &t.ends[id]
	}
	for i := range slices.Backward(t.events) {
		e := &t.events[i]
		if e.next = next[e.Goroutine]; !e.Beside || e.Op == op.Invoke {
			next[e.Goroutine] = e
		}
		if e.gap > 0 {
			clear(next)
		}
	}

	entries, visits := make([]*event, len(t.ends)), 0
	number := func(e *event) {
		switch entry := entries[e.Goroutine]; {
		case e.Beside && e.Op != op.Invoke:
		case e.Beside, e.Op == op.Start, !e.site.library():
			entries[e.Goroutine] = nil
		case entry != nil && entry.site.callers == e.site.callers && (entry.site != e.site || e.Op == op.Resume || entry.Blocked && e.Step == 0):
			e.visit = entry.visit
		default:
			visits++
			e.visit, entries[e.Goroutine] = visits, e
		}
	}
	for i := range t.events {
		number(&t.events[i])
	}
	for id, g := range t.finding.Trace.Goroutines {
		// One that ran into the failure has no step ahead of it.
		if !g.Done && (int32(id) != t.finding.Failure.Goroutine || t.finding.Failure.Kind == engine.Blocking) {
			number(&t.ends[id])
		}
	}
}

// findCauses joins each event to those that led to it.
func (t *Timeline) findCauses() {
	priors, wakers, calls := make([]*event, len(t.ends)), make([]*event, len(t.ends)), make([]int32, len(t.ends))
	timers := map[uint64]*event{}
	t.active = make([]bool, len(t.ends))
	for id, g := range t.finding.Trace.Goroutines {
		t.active[id] = !g.Done && !t.ends[id].site.framework || int32(id) == t.finding.Failure.Goroutine
	}
	for i := range t.events {
		e, id := &t.events[i], t.events[i].Goroutine
		if e.gap > 0 {
			clear(priors)
			clear(wakers)
			clear(calls)
			clear(timers)
		}
		switch e.Op {
		case op.Invoke:
			calls[id] = e.Other + 1
		case op.Return:
			calls[id] = 0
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
		if e.prior, e.call = priors[id], calls[id]; !e.Beside {
			priors[id] = e
		}
		t.active[id] = t.active[id] || !e.site.framework && e.Op != op.Start && (!e.Beside || e.Op == op.Spawn)
	}
}

// Name returns what a goroutine is called.
func (t *Timeline) Name(id int32) string {
	if all := t.finding.Trace.Goroutines; id >= 0 && int(id) < len(all) && all[id].Daemon {
		return "the clock"
	}
	return "goroutine " + strconv.Itoa(int(id))
}

// nameAll is Name for several goroutines.
func (t *Timeline) nameAll(ids []int32) string {
	if len(ids) == 1 {
		return t.Name(ids[0])
	}
	var numbers []string
	for _, id := range ids {
		numbers = append(numbers, strconv.Itoa(int(id)))
	}
	return "goroutines " + text.List(numbers)
}

// call returns the call with this number, whether or not the program described it.
func (t *Timeline) call(number int32) Call {
	if number >= 0 && int(number) < len(t.calls) {
		return t.calls[number]
	}
	return Call{Text: "call " + strconv.Itoa(int(number))}
}

// String returns the call and its result.
func (c Call) String() string {
	if c.Result == "" {
		return c.Text
	}
	return c.Text + " = " + c.Result
}
