// Package gotest runs each test of a binary that heddle test built under a search.
//
// A survey runs the test once, under control, and finds its subtests and what
// each does. A check then searches those that need it, and has those that cannot
// be controlled run in the ordinary way. Last, the outcome is played on the T
// that package testing made, which prints it in whichever form was asked for.
package gotest

import (
	"os"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/native"
)

// A process is the state that the tests of one binary share.
type process struct {
	importPath string
	machine    *native.Machine
	trialRun   engine.Run

	// As the process began, for its children.
	args, environment []string
	dir               string

	// spoiled is true once a goroutine has been torn down. What it was doing is
	// left half done, and a later test may need it.
	spoiled bool
	// lost is true once a run has stalled. The machine is then unusable.
	lost bool
}

// Install takes over the binary's tests. The main package calls it first.
func Install() {
	p := &process{args: slices.Clone(os.Args[1:]), environment: os.Environ()}
	p.dir, _ = os.Getwd() // without it, a child starts wherever the test has gone
	inside(new(testing.T)).HeddleInstall(p.selectTests, refuse)
	any(os.Stdout).(patchedFile).HeddleInstall(controlled, func(text string) { running.print(text) }, ordinaryVariable+"=1")
}

// selectTests returns the tests that the binary is to run.
func (p *process) selectTests(importPath string, tests []testing.InternalTest) (selected []testing.InternalTest, only bool) {
	p.importPath = importPath
	name, ordinary := os.Getenv(onlyVariable), os.Getenv(ordinaryVariable) != ""
	// A test that runs its own binary as a helper wants no search there.
	_, _ = os.Unsetenv(onlyVariable), os.Setenv(ordinaryVariable, "1")
	for _, candidate := range tests {
		if name != "" && candidate.Name != name {
			continue
		}
		if f := candidate.F; !ordinary || isWorker() {
			candidate.F = func(t *testing.T) { test{p, t, f}.main() }
		}
		selected = append(selected, candidate)
	}
	return selected, name != ""
}

// main is the test's function as package testing calls it.
func (t test) main() {
	t.setUp()
	if t.work() {
		return
	}
	if t.lost && t.delegate() {
		return
	}
	spoiled := t.spoiled
	root, random := t.survey()
	if spoiled && root.any(func(n *node) bool { return n.failure != nil }) && t.delegate() {
		return
	}
	if root.any(func(n *node) bool { return n.yielded }) && !root.any(needsCheck) {
		t.runDirectly()
		return
	}
	c := check{test: t, root: root, random: random}
	o := c.run()
	if c.inProcess {
		for n := range root.all() {
			for _, note := range n.notes {
				(&outcome{entries: []entry{{logged, note}}}).show(t.t)
			}
		}
		t.runDirectly()
		return
	}
	o.show(t.t)
}

// needsCheck reports whether calling the test directly would leave n unchecked.
func needsCheck(n *node) bool {
	return !n.any(func(n *node) bool { return n.yielded }) && (n.troubled() || n.concurrent())
}

// delegate has a fresh process check the test, and reports whether it did.
func (t test) delegate() bool {
	o := t.inChild(false)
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
