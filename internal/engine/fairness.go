package engine

import (
	"fmt"

	"github.com/heddle-go/heddle/internal/rng"
)

// fairness keeps a strategy from starving a goroutine for ever. The run is cut
// into windows of Config.Patience steps. After a window in which a goroutine
// could have run and did not, the engine picks at random for a window.
type fairness struct {
	window       int
	since, until int
	active       bool
	random       rng.Stream
}

// progress tells a livelock from a long run.
type progress struct {
	changed  int // the last step that changed anything
	novel    int // the last step that made a new value, watched only in long runs
	drainEnd int // the step at which a run whose goroutine 0 is done ends; 0 before
	values   []uint64
}

// drainSteps is how long the goroutines that outlive goroutine 0 may go on.
const drainSteps = 5_000

func (p *progress) reset() { *p = progress{} }

func (p *progress) sawValue(object int32, value uint64, step int) {
	if p.values == nil {
		p.values = make([]uint64, 1<<16)
	}
	h := rng.Mix(uint64(object), value)
	if slot := &p.values[h%uint64(len(p.values))]; *slot != h {
		*slot, p.novel = h, step
	}
}

// checkpoint does what is due after so many steps, and sets when it is next due.
func (r *Run) checkpoint() {
	if r.Steps >= r.fairness.until {
		r.nextWindow()
	}
	p, limit := &r.progress, r.cfg.Limit
	switch {
	case p.drainEnd != 0:
		if r.Steps >= p.drainEnd {
			r.end()
		}
	case r.Steps-p.changed >= limit:
		if !r.ringFirstAlarm() {
			r.failLivelock(fmt.Sprintf("nothing has changed in %d steps", limit))
		}
	case r.Steps < 3*limit:
	case r.Steps-p.novel >= limit:
		r.failLivelock(fmt.Sprintf("no goroutine has ended and no atomic has taken a new value in %d steps", limit))
	default:
		r.Abandon(Abandoned{Reason: fmt.Sprintf("one schedule took more than %d steps (raise the setting steps if it is meant to)", 3*limit)})
	}
	r.checkAt = min(r.fairness.until, r.ringDueAlarms(), p.changed+limit, 3*limit)
	if p.drainEnd != 0 {
		r.checkAt = min(r.checkAt, p.drainEnd)
	}
	r.steer()
}

func (r *Run) nextWindow() {
	f := &r.fairness
	f.active = !f.active && r.starved()
	f.window++
	f.since, f.until = r.Steps, r.Steps+r.cfg.Patience
	for f.active && len(r.aside) > 0 {
		r.recall(r.aside[0])
	}
}

// starved reports whether a goroutine could have run in this window and did not.
func (r *Run) starved() bool {
	since := r.fairness.since
	for _, g := range r.gs {
		if g.lastStep <= since && (g.Enabled() || g.state == waiting && g.readyAt > since) {
			return true
		}
	}
	return false
}
