// Package explore makes a test body a program for a search.
package explore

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
	p := &Program{t: tb{TB: t, machine: machine}, body: body, clean: !t.Failed()}
	p.main = func() {
		defer p.t.cleanUp()
		p.body(&p.t, machine.Scheduler())
	}
	return p
}

// Run implements search.Program.
func (p *Program) Run(r *engine.Run) {
	p.t.schedule = schedule{run: r}
	p.t.machine.Execute(r, p.main)
	p.stepped = p.stepped || r.Points > 0
	switch {
	case p.t.skipped:
		r.Failure, r.Abandoned = nil, &engine.Abandoned{Reason: "the body called Skip: skip the test before it calls checks.Explore"}
	case p.clean && p.t.TB.Failed():
		r.Failure, r.Abandoned = nil, &engine.Abandoned{Reason: "the body failed the t of the test: use the t that the body is given"}
	case !p.stepped:
		r.Abandon(engine.Abandoned{Reason: p.steplessReason()})
	case r.Tracing() && r.Failure != nil:
		r.Failure.Stack = p.t.outsideHelpers(r.Failure.Stack)
	}
}

func (p *Program) steplessReason() string {
	const reason = "the body made no scheduling point, so there was nothing to interleave: "
	if p.t.machine.Scheduler() == nil {
		return reason + "it uses no lock, channel or atomic"
	}
	return reason + "unmodified code needs `heddle test`, and code on package sched needs the scheduler that the body is given"
}

// Log implements harness.Logger.
func (p *Program) Log() string { return p.t.log.String() }
