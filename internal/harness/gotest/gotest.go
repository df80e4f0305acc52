// Package gotest runs each test of a binary that heddle test built under a search.
//
// A survey runs the test once, under control, and finds its subtests and what
// each does. A second survey, in a new process, shows whether its schedules can
// share this one. A check then searches the subtests that need it, and has those
// that cannot be controlled run in the ordinary way. Last, the outcome is played on
// the T that package testing made, which prints it in whichever form was asked for.
package gotest

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/directive"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/machine/fresh"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search"
)

// A process is the state that the tests of one binary share.
type process struct {
	importPath string
	names      []string // of its top-level tests
	functions  map[string]function
	trialRun   engine.Run
	pace       pace
	flags      testFlags
	others     otherProcesses
	outsiders  outsiders
	parallel   *parallelTests // those that have been checked alone, and wait for the rest

	leftOut map[string]bool        // the tests that are skipped or known
	hangs   map[string]engine.Hang // that default schedules have ended in, by program.key

	// serving is true if this process is to run schedules for another.
	serving bool
	setUp   *native.Machine // has run init and TestMain, if it is

	// repeated is true once a test has run twice, and tornDown once a goroutine has
	// been ended halfway. Either leaves a state that go test would not.
	repeated, tornDown bool
	ran                []string // the tests that have run, in order
	// stalled is true once a run has stalled. No other can follow it.
	stalled bool
}

// A function is what a top-level test runs.
type function struct {
	f       func(*testing.T)
	entry   []uintptr // where the user's function starts
	example bool      // f compares what an Example function prints
}

// A test is a top-level test of the binary.
type test struct {
	*process
	function
	name       string
	members    []string   // the tests that it runs side by side, if it is parallelName
	t          *testing.T // the ordinary T that package testing made for it
	machine    *native.Machine
	settings   *settings.Settings
	directives directive.Set
	allowed    allowance
	fresh      search.Fresh // where its schedules run
}

// Install takes over the binary's tests. The main package calls it first.
func Install() {
	if flag.Lookup(settings.Prefix+"seed") == nil { // package checks has them too
		settings.Register()
	}
	p := &process{functions: map[string]function{}, leftOut: map[string]bool{}, hangs: map[string]engine.Hang{}, serving: os.Getenv(fresh.ServeVariable) != ""}
	inside(new(testing.T)).HeddleInstall(p.selectTests, refuse)
	insideMain().HeddleInstall(p.aroundTests, p.flags.ask)
	any(os.Stdout).(patchedFile).HeddleInstall(controlled, func(text string, stdout bool) { running.print(text, stdout) }, ordinaryVariable)
}

// selectTests puts the binary's tests and examples under control, unless it is
// to run them in the ordinary way.
func (p *process) selectTests(importPath string, tests *[]testing.InternalTest, fuzzTargets *[]testing.InternalFuzzTarget, examples *[]testing.InternalExample) {
	if p.serving && p.setUp == nil {
		p.controlSetUp() // which comes here again
	}
	p.importPath = importPath
	_, isWorker := harness.Worker()
	only := os.Getenv(onlyVariable)
	ordinary := os.Getenv(ordinaryVariable) != "" && !isWorker && !p.serving
	// A test that runs its own binary as a helper wants no search there.
	_ = os.Unsetenv(onlyVariable)
	_ = os.Unsetenv(fresh.ServeVariable)
	_ = os.Setenv(ordinaryVariable, "1")
	if !ordinary {
		for i, each := range *tests {
			(*tests)[i] = p.control(each.Name, function{f: each.F, entry: entryOf(each.F)})
		}
		for _, each := range *examples {
			*tests = append(*tests, p.control(each.Name, function{f: exampleTest(each), entry: entryOf(each.F), example: true}))
		}
		for i, each := range *fuzzTargets {
			(*fuzzTargets)[i].Fn = p.listFuzzTarget(each.Fn)
		}
		*examples = nil
	}
	if only != "" && !p.serving {
		*tests = slices.DeleteFunc(*tests, func(each testing.InternalTest) bool { return each.Name != only })
		*examples = slices.DeleteFunc(*examples, func(each testing.InternalExample) bool { return each.Name != only })
		*fuzzTargets = nil
	}
}

// control returns what package testing is to run for f.
func (p *process) control(name string, f function) testing.InternalTest {
	p.names = append(p.names, name)
	p.functions[name] = f
	return testing.InternalTest{Name: name, F: func(ordinary *testing.T) {
		test{process: p, function: f, name: name, t: ordinary}.main()
	}}
}

// main is the test's function as package testing calls it.
func (t test) main() {
	if !t.serving { // an order says all that a new process needs
		t.directives = harness.Directives(t.name, t.entry)
	}
	t.settings = new(t.describe(t.name).Settings)
	if t.serving {
		t.serve()
	}
	t.machine = harness.NativeMachine(*t.settings)
	t.copyProcess()
	if name, isWorker := harness.Worker(); isWorker {
		t.work(name)
		return
	}
	t.allowed = t.pace.next(t.countSelected, time.Now())
	t.flags.beginTest()
	replayed := t.replayedTest()
	t.obeySkip()
	if t.stalled && t.delegate() {
		return
	}
	c := t.newCheck()
	if c.root.any((*node).takesOver) && !c.root.any(needsCheck) && !t.example {
		t.runDirectly()
		return
	}
	if o := c.run(replayed); !c.inProcess {
		c.joinParallelTests(o)
		o.show(t.t)
		return
	}
	var verdicts outcome
	for n := range c.root.all() {
		verdicts.say(strings.Join(n.notes, "\n"))
		verdicts.failed = verdicts.failed || n.failed
	}
	verdicts.show(t.t)
	t.t.Cleanup(c.publishAfterDirectRun)
	t.runDirectly()
}

func (t test) countSelected() (n int) {
	for _, name := range t.names {
		if inside(t.t).HeddleMatches(name) {
			n++
		}
	}
	return n
}

// needsCheck reports whether calling the test directly would leave n unchecked.
func needsCheck(n *node) bool {
	return !n.any((*node).takesOver) && (n.failedOrCut() || n.concurrent())
}

// delegate has a fresh process check the test, and reports whether it did.
func (t test) delegate() bool {
	o := t.inChild(searching, 0)
	if o != nil {
		o.show(t.t)
	}
	return o != nil
}

// runDirectly calls the test as go test would, except that there is only one
// machine for its searches to use.
func (t test) runDirectly() {
	if t.example {
		t.t.Skip("heddle: no process could be started to run this example in the ordinary way")
	}
	inside(t.t).HeddleOneAtATime()
	t.f(t.t)
}

func (p *process) stall() { p.stalled, running = true, nil }

// controlled reports whether the caller is part of a test's schedule.
func controlled() bool { return native.InRun() && running != nil }

// refuse gives up the schedule that the caller is part of, if any.
func refuse(reason string) {
	if controlled() {
		native.Abandon(reason)
	}
}

// TakeOver is called by a test that drives searches itself. Under heddle test it
// ends the controlled run of that test, which is then called again on an
// ordinary goroutine.
func TakeOver() {
	if !controlled() {
		takenOver.Store(true)
		return
	}
	if s := running.current; s != nil {
		s.tookOver = true
	}
	native.Abandon("it drives a search of its own")
}
