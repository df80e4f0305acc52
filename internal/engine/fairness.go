package engine

import (
	"fmt"

	"github.com/heddle-go/heddle/internal/engine/rng"
)

// fairness keeps a strategy from starving a goroutine for ever. The run is cut
// into windows of Config.Patience steps. After a window in which a goroutine
// could have run and did not, the engine picks at random for a shorter one.
type fairness struct {
	window       int
	since, until int
	active       bool
	random       rng.Stream
}

// progress tells a livelock from a long run.
type progress struct {
	changed   int // the last step that changed anything
	changes   int // how many steps have
	novel     int // the last step that made a new value, watched only in long runs
	drainEnd  int // the step at which a run whose goroutine 0 is done ends; 0 before
	reprieves int // how often a livelock was put off because the run had not been fair
	values    []uint64
}

const (
	// fairSteps is what a fair window has for each goroutine.
	fairSteps    = 64
	maxReprieves = 2
	// A run of fewer windows than this may have been kept in a loop by its strategy alone.
	fewWindows = 100
	// A run that has made this many changes is a stress test, whose finite loops may be
	// longer than any limit. It is given up, but not called a livelock.
	manyChanges = 100_000
)

// drainSteps is how long the goroutines that outlive goroutine 0 may go on.
const drainSteps = 5_000

func (p *progress) change(step int) { p.changed, p.changes = step, p.changes+1 }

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
	f, p, limit := &r.fairness, &r.progress, r.cfg.Limit
	if r.Steps >= f.until {
		if r.cfg.Expired != nil && r.cfg.Expired(p.changed <= f.since) {
			r.Cut = true
			r.end()
			return
		}
		if !f.active && r.starved(f.since) {
			r.openWindow(true, min(r.cfg.Patience, fairSteps*(len(r.ready)+len(r.aside))))
		} else {
			r.openWindow(false, r.cfg.Patience)
		}
	}
	quiet := r.Steps-p.changed >= limit
	switch {
	case p.drainEnd != 0:
		if r.Steps >= p.drainEnd {
			r.end()
		}
	case !quiet && r.Steps < r.lastStep():
	case quiet && r.ringFirstAlarm():
	case r.starved(r.Steps-limit/2) && p.reprieves < maxReprieves,
		!quiet && p.reprieves == 0 && limit < fewWindows*r.cfg.Patience:
		// A script, or a low limit, has kept fairness out.
		p.reprieves++
		p.changed = r.Steps
		r.dropScript()
		r.openWindow(true, limit)
	case r.starved(r.Steps-limit/2) || !quiet && r.Steps-p.novel < limit || quiet && p.changes >= manyChanges:
		r.Abandon(Abandoned{Reason: fmt.Sprintf("one schedule took more than %d steps (raise the setting steps if it is meant to)", r.Steps)})
	case quiet:
		r.failLivelock(fmt.Sprintf("nothing has changed in %d steps", limit))
	default:
		r.failLivelock(fmt.Sprintf("no goroutine has ended and no atomic has taken a new value in %d steps", limit))
	}
	r.checkAt = min(f.until, r.ringDueAlarms(), p.changed+limit, r.lastStep())
	if p.drainEnd != 0 {
		r.checkAt = min(f.until, r.ringDueAlarms(), p.drainEnd)
	}
	r.steer()
}

// lastStep returns the step at which a run is ended even if things still change.
func (r *Run) lastStep() int { return (3 + r.progress.reprieves) * r.cfg.Limit }

func (r *Run) openWindow(fair bool, steps int) {
	f := &r.fairness
	f.window++
	f.active, f.since, f.until = fair, r.Steps, r.Steps+steps
	for fair && len(r.aside) > 0 {
		r.recall(r.aside[0])
	}
}

// starved reports whether a goroutine could have run after the step since, and did not.
func (r *Run) starved(since int) bool {
	for _, g := range r.gs {
		if g.lastStep <= since && (g.Enabled() || g.state == waiting && g.readyAt > since) {
			return true
		}
	}
	return false
}
