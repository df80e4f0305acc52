package linear

import (
	"fmt"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

// A runner makes the calls of one scenario.
type runner struct {
	subject   *Subject
	bound     *Subject // which runs the scenario in use: subject, or what its Bind returned
	machine   engine.Machine
	scheduler sched.Scheduler

	scenario scenario.Scenario
	calls    []call // numbered as in Scenario.Calls
	starts   []int  // where in calls each list of Parallel starts, and then After

	run      *engine.Run
	own      engine.Run // for the runs of alone
	trial    int        // of the run that alone is making
	replays  bool       // its runs serve the judge, and so have no invariant
	resting  bool       // the invariant has been called, and has not returned
	instance any
	main     func()
	bodies   []func() // of each list of Parallel
	tasks    []sched.Task
	history  history.History
	numbers  []int // of the call behind each operation of history
}

// A call is written during a run only by the goroutine that makes it.
type call struct {
	history.Operation
	op    *Op
	state progress
	steps int // that the run took while it was under way
	// cancelled is true if its context was cancelled before it returned.
	cancelled bool
}

type progress uint8

const (
	notStarted progress = iota
	running
	returned
)

func (x *runner) init(subject *Subject, machine engine.Machine) {
	*x = runner{subject: subject, bound: subject, machine: machine, scheduler: machine.Scheduler(), main: x.goroutineZero}
}

func (x *runner) use(sc scenario.Scenario) error {
	if sc.Variant < 0 || sc.Variant >= max(x.subject.Variants, 1) {
		return fmt.Errorf("the subject has no variant %d", sc.Variant)
	}
	if err := x.subject.checkCallers(sc); err != nil {
		return err
	}
	bound, made := x.subject, sc
	var err error
	if x.subject.Bind != nil {
		bound, made, err = x.subject.Bind(sc)
	}
	// The new calls go after the old, which stay in use if one is refused.
	old := len(x.calls)
	if err == nil {
		err = x.add(bound, 0, made.Before)
	}
	for i := 0; i < len(made.Parallel) && err == nil; i++ {
		err = x.add(bound, i+1, made.Parallel[i])
	}
	if err == nil {
		err = x.add(bound, 0, made.After)
	}
	if err != nil {
		x.calls = x.calls[:old]
		return err
	}
	x.bound = bound
	x.scenario, x.calls = sc, append(x.calls[:0], x.calls[old:]...)
	x.starts = append(x.starts[:0], len(sc.Before))
	for i, calls := range sc.Parallel {
		x.starts = append(x.starts, x.starts[i]+len(calls))
		if i == len(x.bodies) {
			x.bodies = append(x.bodies, func() { x.perform(x.starts[i], x.starts[i+1]) })
			x.tasks = append(x.tasks, nil)
		}
	}
	return nil
}

func (x *runner) add(subject *Subject, goroutine int, calls []scenario.Call) error {
	for _, c := range calls {
		op, err := subject.resolve(history.Call(c))
		if err != nil {
			return err
		}
		x.calls = append(x.calls, call{Operation: history.Operation{Goroutine: goroutine, Call: history.Call(c)}, op: op})
	}
	return nil
}

func (x *runner) execute(r *engine.Run) {
	for i := range x.calls {
		x.calls[i].state, x.calls[i].steps = notStarted, 0
		x.calls[i].cancelled = false
	}
	x.run, x.resting = r, false
	x.machine.Execute(r, x.main)
}

// soloLimit is the livelock limit of a run in one goroutine.
const soloLimit = 50_000

// alone makes calls in one goroutine, in a run that is no part of the search.
func (x *runner) alone(variant int, calls []scenario.Call) (*engine.Run, error) {
	if err := x.use(scenario.Scenario{Variant: variant, Before: calls}); err != nil {
		return nil, err
	}
	x.own.Begin(engine.Config{Limit: soloLimit, Script: engine.Schedule{Data: uint64(x.trial)}})
	x.execute(&x.own)
	return &x.own, nil
}

func (x *runner) goroutineZero() {
	if x.variesClock() {
		time.Sleep(time.Duration(rng.Mix(uint64(x.trial), 0) % uint64(maxClockShift)))
	}
	x.instance = x.bound.New(x.scheduler, x.scenario.Variant)
	parallel := len(x.starts) - 1
	x.perform(0, x.starts[0])
	for i, body := range x.bodies[:parallel] {
		x.tasks[i] = x.machine.Go(body)
	}
	for _, task := range x.tasks[:parallel] {
		task.Join()
	}
	x.perform(x.starts[parallel], len(x.calls))
	if x.subject.Invariant != nil && !x.replays {
		x.checkInvariant()
	}
	if x.bound.Destroy != nil {
		x.bound.Destroy(x.instance)
	}
}

// maxClockShift is how much later than usual a trial may start.
const maxClockShift = 48 * time.Hour

// variesClock reports whether the run is to see other times than the usual run
// does. Only the virtual clock needs help with that.
func (x *runner) variesClock() bool { return x.trial > 0 && x.scheduler == nil }

// checkInvariant fails the run unless the invariant holds.
func (x *runner) checkInvariant() {
	defer func() {
		if value := recover(); value != nil {
			x.machine.Fail(engine.Panic, "the invariant panicked: "+engine.PanicMessage(value))
		}
	}()
	x.resting = true
	if err := x.subject.Invariant(x.instance); err != nil {
		x.machine.Fail(engine.Assertion, err.Error())
	}
	x.resting = false
}

// perform makes the calls with the numbers from start up to end.
func (x *runner) perform(start, end int) {
	for i := start; i < end; i++ {
		c := &x.calls[i]
		if x.variesClock() {
			for range rng.Mix(uint64(x.trial), uint64(i)) % 4 {
				_ = time.Now() // which moves the clock, and unlike a sleep lets no other goroutine run
			}
		}
		var canceller *Canceller
		if c.op.form&Cancelled != 0 {
			canceller = Cancel(x.machine)
		}
		c.state = running
		x.machine.Invoke(i, c.op.NeverWaits)
		before := x.steps()
		if canceller == nil {
			c.Result = c.op.Do(x.instance, c.Call.Args)
		} else {
			c.Result = c.op.DoIn(canceller.Context, x.instance, c.Call.Args, c.op.form)
			c.cancelled = canceller.hasBegun()
		}
		x.machine.Return(i)
		c.state, c.steps = returned, x.steps()-before
		if canceller != nil {
			canceller.Join()
		}
	}
}

// steps returns the steps of the run so far. The race detector cannot see that the
// engine orders the accesses to that count.
//
//go:norace
func (x *runner) steps() int { return x.run.Steps }

// stepped reports whether a call of the last run made a scheduling point, and
// notes the operations that did.
func (x *runner) stepped() (some bool) {
	for i := range x.calls {
		c := &x.calls[i]
		op := c.op.plain()
		if c.state != notStarted {
			op.made = true
		}
		if c.steps > 0 || c.state == running {
			op.stepped, some = true, true
		}
	}
	return some
}

// record returns the history of the last run. A call that was left under way
// comes after all others, with a Waiting result, if its operation may wait.
// Complete is false if there was any other such call.
func (x *runner) record() (h history.History, complete bool) {
	marks := x.run.Marks
	for at, mark := range marks {
		if c := &x.calls[mark.Call]; mark.Return {
			c.End = int64(at)
		} else {
			c.Start = int64(at)
		}
	}
	x.history, x.numbers = x.history[:0], x.numbers[:0]
	complete = true
	for i := range x.calls {
		c := &x.calls[i]
		if c.state == running {
			c.Start, c.End = int64(len(marks)), int64(len(marks)+1)
			c.Result = history.Result{Waiting: true}
			complete = complete && c.op.MayWait && !c.op.mustGiveUp()
		}
		if c.state != notStarted {
			x.history, x.numbers = append(x.history, c.recorded()), append(x.numbers, i)
		}
	}
	return x.history, complete
}
