package engine

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Event is a step, or something that a step did beside its operation.
type Event struct {
	Step      int // from 1; 0 is what goroutine 0 does before its first step
	Goroutine int32
	Op        op.Op
	Object    int32
	// Other is the goroutine that a Spawn started or that a Resume beside a
	// step woke, or the number of the call for Invoke and Return, or the way of a Fault.
	Other int32

	// Beside is false for the step itself. The events beside it follow it; an
	// Invoke among them took place just before the step, the rest after.
	Beside  bool
	Changed bool // the object is not what it was
	Blocked bool // the step ended in Block
	Forced  bool // the strategy had no say
	Global  bool // what the step did depended on more than its objects
	Switch  Switch

	// For an operation on a word that steps can await: the word before and after
	// (beside a step, only before), and what this step awaited.
	Word    [2]uint32
	Awaited op.Condition

	// When tracing: an atomic's value, and the stack. A pointer's value is an
	// address that no other object of the run has. See Detail for other steps.
	// A plain access has values only if it has a Value.
	Before, After uint64
	Value         ValueType
	Stack         []uintptr
}

// Switch is why a step is not taken by the goroutine that took the last.
type Switch uint8

// The reasons for a switch.
const (
	NoSwitch Switch = iota
	Preempted
	Yielded
	Spinning
	Waiting
	Ended
)

// TraceHead is how many steps are traced in a row.
const TraceHead = 20_000

// Of the middle of a long run, a trace keeps the steps around the first few preemptions.
// It cannot know that one is coming, so it records the middle too, and drops it as it goes.
const (
	aroundPreemption  = 1_000 // steps, on each side
	middlePreemptions = 8
	longestMiddle     = 50 * TraceHead
)

// middle is the state of a trace between its head and its tail.
type middle struct {
	kept        int // how many events are there to stay
	keepUntil   int // the last step that is near a preemption
	preemptions int
}

// Trace is the record of a traced run. It outlives the run.
type Trace struct {
	Events     []Event
	Goroutines []Goroutine
	Steps      int
	// Addresses has that of each object, by its number.
	Addresses []unsafe.Pointer
	pinned    []pin
}

// Goroutine is how a goroutine stood at the end of a traced run.
type Goroutine struct {
	Daemon, Done, Stuck bool
	Timed               bool      // it waits, but is not stuck
	Origin              []uintptr // the stack that started it
	// Unless it is done: what it was about to do or was blocked in, and where.
	Op      op.Op
	Objects []int32
	Stack   []uintptr
}

// Trace returns the record of a run that is over.
func (r *Run) Trace() Trace {
	var end *Moment
	if r.result.reportCounts() {
		end = r.result.reportedAt // what follows a failure does not explain it
	}
	if end == nil {
		end = r.Moment()
	}
	t := Trace{Events: slices.Clone(r.Events[:end.events]), Goroutines: end.goroutines, Steps: end.steps, pinned: r.pinned}
	for _, o := range r.objects.all {
		t.Addresses = append(t.Addresses, o.addr)
	}
	return t
}

// Moment is a point of a traced run at which its trace can be made to end.
type Moment struct {
	events, steps int
	goroutines    []Goroutine
}

// Moment returns the point that the run has reached.
func (r *Run) Moment() *Moment {
	r.middle.kept = len(r.Events)
	m := &Moment{len(r.Events), r.Steps, make([]Goroutine, len(r.gs))}
	for id, g := range r.gs {
		end := Goroutine{Daemon: g.daemon, Done: g.Done(), Stuck: g.Stuck(), Origin: g.origin, Op: g.op, Stack: g.stack}
		end.Timed = g.Timed && g.state == blocked
		if g.state == blocked {
			end.Objects = slices.Clone(g.blockedOn)
		} else if g.object != 0 {
			end.Objects = []int32{g.object}
		}
		m.goroutines[id] = end
	}
	return m
}

// Detail sets Before and After for the step in progress, if it is traced. For a
// send or a receive, before is 1 if the channel is closed and empty. For a sleep
// or a timer, after names the timer, and before is the duration that it is set for.
// For a Get that takes nothing from a pool, before is how many values it missed.
func (r *Run) Detail(before, after uint64) {
	if r.cfg.Trace && r.event >= 0 {
		r.Events[r.event].Before, r.Events[r.event].After = before, after
	}
}

// pin keeps a traced pointer's target alive, so that its address is not reused.
type pin unsafe.Pointer

func (r *Run) recording() bool {
	return r.cfg.Record || r.cfg.Trace && (r.Steps <= TraceHead || uint(r.Steps-r.cfg.TraceTail) <= TraceHead || r.inMiddle())
}

func (r *Run) inMiddle() bool {
	return r.Steps > TraceHead && r.Steps < min(r.cfg.TraceTail, longestMiddle)
}

// thinMiddle drops the events of the middle that are far from any preemption.
// It is called as a step begins, when nothing refers to a recent event by its index.
func (r *Run) thinMiddle(why Switch) {
	m := &r.middle
	if why == Preempted && r.inMiddle() && m.preemptions < middlePreemptions {
		m.preemptions++
		m.keepUntil = r.Steps + aroundPreemption
	}
	switch {
	case r.Steps <= m.keepUntil+1, r.Steps <= TraceHead+1, r.Steps > r.cfg.TraceTail:
		m.kept = len(r.Events)
	case r.Steps == r.cfg.TraceTail:
		r.Events = r.Events[:m.kept]
	case r.Steps%aroundPreemption == 0:
		recent := slices.IndexFunc(r.Events[m.kept:], func(e Event) bool { return e.Step >= r.Steps-aroundPreemption })
		r.Events = slices.Delete(r.Events, m.kept, m.kept+max(recent, 0))
	}
}

func (r *Run) traceStack(g *G) {
	// A goroutine that waits may do so until the end, where the report needs its stack.
	if r.cfg.Trace && (r.recording() || op.Word(g.op) == 0 && g.op != op.Yield && g.op != op.Now && !g.plain() && !g.Looping && r.Steps < longestMiddle) {
		g.stack = callers()
	}
}

func (r *Run) startEvent(g, last *G) {
	forced := r.forced
	r.event, r.forced = -1, false
	if !r.recording() {
		return
	}
	if r.cfg.Trace && !r.cfg.Record {
		r.thinMiddle(reason(g, last))
	}
	r.event = len(r.Events)
	e := Event{Step: r.Steps, Goroutine: g.ID, Op: g.op, Object: g.object, Forced: forced, Switch: reason(g, last), Stack: g.stack}
	e.Word[0], e.Awaited = r.awaitable(g.op, g.object), g.cond
	if r.cfg.Trace {
		e.Before = r.tracedValue()
		if g.plain() && g.value != 0 {
			e.Value, e.Before = g.value, g.value.read(g.addr)
		}
	}
	r.Events = append(r.Events, e)
}

func (r *Run) finishEvent(changed bool) {
	e := &r.Events[r.event]
	e.Changed, e.Word[1] = changed, r.awaitable(r.op, r.object)
	if r.cfg.Trace && op.Word(r.op) != 0 {
		e.After = r.tracedValue()
	} else if e.Value != 0 {
		e.After = e.Value.read(r.objects.all[r.object].addr)
	}
	r.event = -1
}

func (r *Run) tracedValue() uint64 {
	if op.Word(r.op) == 0 {
		return 0
	}
	addr := r.objects.all[r.object].addr
	if op.Word(r.op) == op.Pointer {
		r.pinned = append(r.pinned, *(*pin)(addr))
	}
	return readWord(r.op, addr)
}

// note records an event beside the step in progress, and returns its index or -1.
func (r *Run) note(o op.Op, object, other int32) int {
	if !r.events {
		return -1
	}
	return r.noteEvent(o, object, other)
}

func (r *Run) noteEvent(o op.Op, object, other int32) int {
	if !r.recording() {
		return -1
	}
	e := Event{Step: r.Steps, Goroutine: r.current.ID, Op: o, Object: object, Other: other, Beside: true}
	e.Word[0] = r.awaitable(o, object)
	if o == op.Spawn {
		e.Stack = r.gs[other].origin
	}
	r.Events = append(r.Events, e)
	return len(r.Events) - 1
}

// reason returns why g runs after last.
func reason(g, last *G) Switch {
	switch {
	case g == last:
		return NoSwitch
	case last.preemptible():
		return Preempted
	case last.state == spinning:
		return Spinning
	case last.state == done:
		return Ended
	case last.state == ready:
		return Yielded
	}
	return Waiting
}

func callers() []uintptr {
	var pcs [64]uintptr
	return slices.Clone(pcs[:runtime.Callers(3, pcs[:])])
}
