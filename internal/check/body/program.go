// Package body makes a test body a program for a search.
package body

import (
	"context"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/sched"
)

// Program is a search.Program and a harness.Logger.
type Program struct {
	t       tb
	body    func(testing.TB, sched.Scheduler)
	main    func()
	clean   bool // the test had not failed when the search began
	stepped bool // some run has made a scheduling point
	spawned bool // some run has started a goroutine
}

// A schedule is the state of one run.
type schedule struct {
	run      *engine.Run
	log      strings.Builder
	failed   bool
	skipped  bool
	helpers  []string // the functions that called Helper, in a traced run
	cleanups []func()
	context  context.Context
	cancel   context.CancelFunc
}

// New returns the program that runs body on machine, as part of the test t.
func New(t testing.TB, body func(testing.TB, sched.Scheduler), machine engine.Machine) *Program {
	p := &Program{t: tb{machine: machine}, body: body}
	p.Within(t)
	p.main = func() {
		defer p.t.cleanUp()
		p.body(&p.t, machine.Scheduler())
	}
	return p
}

// Within makes the runs that follow part of t. Each input of a fuzz test has its own.
func (p *Program) Within(t testing.TB) { p.t.TB, p.clean = t, !t.Failed() }

// Run implements search.Program.
func (p *Program) Run(r *engine.Run) {
	p.t.schedule = schedule{run: r}
	p.t.machine.Execute(r, p.main)
	p.stepped = p.stepped || r.Points > 0
	p.spawned = p.spawned || len(r.Goroutines()) > 1
	switch {
	case p.t.skipped:
		r.Void(engine.Abandoned{Reason: "the body called Skip: skip the test before it calls checks.Explore"})
	case p.clean && p.t.TB.Failed():
		r.Void(engine.Abandoned{Reason: "the body failed the t of the test: use the t that the body is given"})
	case r.Failure() != nil:
		r.Relocate(p.t.outsideHelpers(r.Failure().Stack))
	case !p.stepped:
		why := p.idle("made no scheduling point", "it uses no lock, channel or atomic", "the scheduler that the body is given")
		why.NeedsHooks = p.t.machine.Scheduler() != nil
		r.Abandon(why)
	case !p.spawned:
		r.Abandon(p.idle("started no goroutine", "it needs no search", "sched.Go"))
	}
}

// idle returns the reason why a body that did too little is unchecked, with advice
// that suits the machine.
func (p *Program) idle(what, unmodified, onSched string) engine.Abandoned {
	advice := "unmodified code needs `heddle test`, and code on package sched needs " + onSched
	if p.t.machine.Scheduler() == nil {
		advice = unmodified
	}
	return engine.Abandoned{Reason: "the body " + what + ", so there was nothing to interleave: " + advice}
}

// Log implements harness.Logger.
func (p *Program) Log() string { return p.t.log.String() }
