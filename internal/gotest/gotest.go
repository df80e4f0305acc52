// Package gotest runs each test of a binary that heddle test built under a search.
//
// A survey runs the test once, under control, and finds its subtests and what
// each does. A check then searches those that need it, and has those that cannot
// be controlled run in the ordinary way. Last, the outcome is played on the T
// that package testing made, which prints it in whichever form was asked for.
package gotest

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/native"
	"github.com/heddle-go/heddle/internal/settings"
)

// A process is the state that the tests of one binary share.
type process struct {
	importPath string
	names      []string // of its top-level tests
	trialRun   engine.Run

	// spoiled is true once a goroutine has been torn down. What it was doing is
	// left half done, and a later test may need it.
	spoiled bool
	// lost is true once a run has stalled. No other can follow it.
	lost bool
}

// A test is a top-level test of the binary.
type test struct {
	*process
	t        *testing.T // the ordinary T that package testing made for it
	f        func(*testing.T)
	machine  *native.Machine
	settings *settings.Settings
}

// Install takes over the binary's tests. The main package calls it first.
func Install() {
	if flag.Lookup(settings.Prefix+"seed") == nil { // package checks has them too
		settings.Register()
	}
	inside(new(testing.T)).HeddleInstall(new(process).selectTests, refuse)
	any(os.Stdout).(patchedFile).HeddleInstall(controlled, func(text string) { running.print(text) }, ordinaryVariable)
}

// selectTests returns the tests that the binary is to run.
func (p *process) selectTests(importPath string, tests []testing.InternalTest) (selected []testing.InternalTest, only bool) {
	p.importPath = importPath
	_, isWorker := harness.Worker()
	name, ordinary := os.Getenv(onlyVariable), os.Getenv(ordinaryVariable) != "" && !isWorker
	// A test that runs its own binary as a helper wants no search there.
	_, _ = os.Unsetenv(onlyVariable), os.Setenv(ordinaryVariable, "1")
	for _, candidate := range tests {
		if p.names = append(p.names, candidate.Name); name != "" && candidate.Name != name {
			continue
		}
		if f := candidate.F; !ordinary {
			candidate.F = func(t *testing.T) { test{process: p, t: t, f: f}.main() }
		}
		selected = append(selected, candidate)
	}
	return selected, name != ""
}

// main is the test's function as package testing calls it.
func (t test) main() {
	t.settings, t.machine = new(t.describe(t.t.Name()).Settings), native.New()
	if t.settings.Given("horizon") {
		t.machine.Horizon = t.settings.Horizon
	}
	if name, isWorker := harness.Worker(); isWorker {
		t.work(name)
		return
	}
	replayed := t.replayedTest()
	if t.lost && t.delegate() {
		return
	}
	spoiled := t.spoiled
	root, random := t.survey()
	if spoiled && root.any(func(n *node) bool { return n.troubled() && !n.yielded && n.stopped == nil }) && t.delegate() {
		return
	}
	if root.any((*node).hasYielded) && !root.any(needsCheck) {
		t.runDirectly()
		return
	}
	c := check{test: t, root: root, random: random}
	if o := c.run(replayed); !c.inProcess {
		o.show(t.t)
		return
	}
	var verdicts outcome
	for n := range root.all() {
		verdicts.say(strings.Join(n.notes, "\n"))
		verdicts.failed = verdicts.failed || n.failed
	}
	verdicts.show(t.t)
	t.runDirectly()
}

// replayedTest returns the name in the saved failure that the setting replay
// names, if it is set. It skips the test if that failure is another's.
func (t test) replayedTest() string {
	if t.settings.Replay == "" {
		return ""
	}
	f, err := harness.Replayed(*t.settings)
	if errors.Is(err, fs.ErrNotExist) { // it may be another package's
		(&outcome{skipped: true, entries: []entry{{logged, "heddle: " + err.Error() + "\n"}}}).show(t.t)
	}
	if err != nil {
		settings.Refuse(err)
	}
	top, _, _ := strings.Cut(f.Test, "/")
	top, _, _ = strings.Cut(top, "#")
	if top != t.t.Name() && slices.Contains(t.names, top) || f.Package != t.importPath && !slices.Contains(t.names, top) {
		t.t.SkipNow()
	}
	return f.Test
}

// needsCheck reports whether calling the test directly would leave n unchecked.
func needsCheck(n *node) bool {
	return !n.any((*node).hasYielded) && (n.troubled() || n.concurrent())
}

// delegate has a fresh process check the test, and reports whether it did.
func (t test) delegate() bool {
	o := t.inChild(false, 0)
	if o != nil {
		o.show(t.t)
	}
	return o != nil
}

// runDirectly calls the test as go test would, except that there is only one
// machine for its searches to use.
func (t test) runDirectly() {
	inside(t.t).HeddleOneAtATime()
	t.f(t.t)
}

func (p *process) lose() { p.lost, running = true, nil }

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
// ordinary goroutine. Otherwise it does nothing.
func TakeOver() {
	if !controlled() {
		return
	}
	if s := running.current; s != nil {
		s.yielded = true
	}
	native.Abandon("it drives a search of its own")
}
