package engine

import "github.com/heddle-go/heddle/internal/engine/op"

// These methods are for a schedule that runs in another process than its search.

// Config returns what the run began with.
func (r *Run) Config() Config { return r.cfg }

// Continue is Begin for a run whose goroutine 0 is running, and which has so far
// only set the process up. Its other goroutines stay as they are, and take part in
// the schedule. Goroutine 0 starts anew.
func (r *Run) Continue(cfg Config) {
	r.settle()
	r.cfg = cfg
	r.configure()
	for _, g := range r.gs {
		g.lastStep, g.readyAt = 0, 0
		g.Resident = g.ID != 0 && !g.daemon
	}
	first := r.current
	first.intend(op.Start, 0, nil)
	first.loop, first.stack = loop{}, nil
	r.ready[first.index] = first.Pending()
	r.checkBy(0) // for the daemons' alarms
}

// Detach drops what a run that is over need not take along to another process.
func (r *Run) Detach() {
	r.cfg.Strategy, r.cfg.Script = nil, Schedule{}
	r.objects.slots, r.progress.values = nil, nil
}

// Die makes r the record of a run whose process died after it had followed schedule.
func (r *Run) Die(schedule Schedule, message string) {
	r.Schedule, r.Died = schedule, true
	r.Steps = 0
	for _, seg := range schedule.Segments {
		r.Steps += int(seg.Steps)
	}
	r.FailWith(Failure{Kind: Panic, Message: message, Goroutine: -1})
}
