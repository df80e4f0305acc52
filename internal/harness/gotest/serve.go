package gotest

import (
	"cmp"
	"fmt"
	"runtime"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/fresh"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/sched"
)

// This file is the side of a new process, and elsewhere.go that of the search.

// controlSetUp runs init and TestMain under control. It does not return: if TestMain
// gets to the tests, the first of them serves.
func (p *process) controlSetUp() {
	fresh.HideInput()
	fresh.SetLastRun(true)
	r := &p.trialRun
	p.setUp = native.New(native.Options{Horizon: native.DefaultHorizon})
	r.Begin(engine.Config{Trace: true}) // for the stacks of its goroutines
	stalled := p.setUp.Supervise(func() { p.setUp.Execute(r, fresh.FinishStart) })
	switch why := cmp.Or(stalled, r.Abandoned()); {
	case why != nil:
		fresh.Refuse(why.String())
	case r.Failure() != nil:
		fresh.Refuse(fmt.Sprintf("%s: %s", r.Failure().Kind, r.Failure().Message))
	}
	fresh.Refuse("it runs no test")
}

// serve does not return.
func (t test) serve() {
	t.machine = t.setUp
	fresh.Prepare[order]()
	fresh.Prepare[reply]()
	fresh.Prepare[engine.Run]()
	native.ShareLookUps()
	fresh.Serve(t.answer)
}

// warmUps is how often a search has run the default schedule before any other.
const warmUps = 2

// answer runs the schedule of an order.
func (t test) answer(request []byte) []byte {
	r := &t.trialRun
	var o order
	fresh.Take(fresh.NewDecoder(request, r), &o)
	if runtime.GOMAXPROCS(0) != o.processors {
		runtime.GOMAXPROCS(o.processors)
	}
	t.flags = testFlags{began: true, pretended: o.pretended}
	t.machine.SetOptions(o.options)
	p := t.as(o.test, o.members).program(o.focus, o.excluded)

	cfg := o.config
	fresh.SetLastRun(cfg.Script.Fresh)
	runDefault := func(p *program, hang engine.Hang) {
		p.machine.Begin(r, engine.Config{Limit: cfg.Limit, KnownHang: hang, Expired: askIfExpired(r, false)})
		p.Run(r)
	}
	for _, name := range o.before {
		runDefault(t.as(name, nil).program(name, nil), engine.Hang{})
	}
	for i := 0; i < warmUps && !cfg.Script.Fresh; i++ {
		runDefault(p, cfg.KnownHang)
	}
	cfg.Expired = askIfExpired(r, true)
	if o.recorded {
		cfg.Strategy = &recorder{Strategy: cfg.Strategy, run: r}
	}
	p.metered = o.surveying
	p.machine.Begin(r, cfg)
	p.Run(r)

	a := reply{log: p.Log(), firstFailed: p.firstFailedName(), asked: t.flags.asked, coverage: fresh.Coverage()}
	if o.surveying {
		a.root = p.observe()
	}
	r.Detach()
	e := fresh.NewEncoder(r)
	fresh.Put(e, &a)
	fresh.Put(e, r)
	if hasState(o.config.Strategy) {
		fresh.Put(e, o.config.Strategy)
	}
	return e.Text()
}

// askEvery is the least time between two questions to the search.
const askEvery = 10 * time.Millisecond

// askIfExpired returns the engine.Config.Expired of a run in a new process. Its
// questions also show that the process is alive.
func askIfExpired(r *engine.Run, counts bool) func(quiet bool) bool {
	last := time.Now()
	return func(quiet bool) bool {
		if time.Since(last) < askEvery {
			return false
		}
		last = time.Now()
		at := progress{quiet: quiet}
		if counts {
			at.steps, at.unscripted = r.Steps, r.Strays()
			at.renewedAt = r.RenewedAt
		}
		e := fresh.NewEncoder(r)
		fresh.Put(e, &at)
		return len(fresh.Question(e.Text())) > 0
	}
}

// A recorder tells the search of each choice of its strategy as it is made, so that
// the schedule is known even if the process dies.
type recorder struct {
	sched.Strategy
	run               *engine.Run
	segments, choices int // how many have been told, and will not change
}

func (c *recorder) Pick(ready []sched.Candidate, running int) int {
	i := c.Strategy.Pick(ready, running)
	c.tell([]engine.Segment{{Goroutine: ready[i].Goroutine, Steps: 1}}, nil)
	return i
}

func (c *recorder) Choose(n int) int {
	choice := c.Strategy.Choose(n)
	c.tell(nil, []int32{int32(choice)})
	return choice
}

func (c *recorder) tell(step []engine.Segment, choice []int32) {
	so := c.run.Schedule
	part := schedulePart{segments: c.segments, choices: c.choices}
	part.Rules = so.Rules
	part.Segments = append(append(part.Segments, so.Segments[c.segments:]...), step...)
	part.Choices = append(append(part.Choices, so.Choices[c.choices:]...), choice...)
	c.segments, c.choices = len(so.Segments)-1, len(so.Choices)
	e := fresh.NewEncoder(c.run)
	fresh.Put(e, &part)
	fresh.Note(e.Text())
}
