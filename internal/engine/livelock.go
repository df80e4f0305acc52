package engine

import (
	"fmt"

	"github.com/heddle-go/heddle/internal/engine/rng"
)

// progress tells a livelock from a long run.
type progress struct {
	changed  int      // the last step that changed anything
	changes  int      // how many steps have
	newValue int      // the last step that ended a goroutine or gave an atomic a value it never had
	values   []uint64 // hashes of the values seen, from step Config.Limit on
	retries  int      // how often the run was given more steps, under a fair schedule
	drainEnd int      // the step at which a run whose goroutine 0 is done ends; 0 before
}

const (
	drainSteps  = 5_000 // how long the goroutines that outlive goroutine 0 may go on
	maxRetries  = 2
	fewWindows  = 100     // a run of fewer windows has seen little of fairness
	manyChanges = 100_000 // a run with so many is a stress test, whose finite loops may pass any limit
)

func (p *progress) change(step int) { p.changed, p.changes = step, p.changes+1 }

func (p *progress) sawValue(object int32, value uint64, step int) {
	if p.values == nil {
		p.values = make([]uint64, 1<<16)
	}
	h := rng.Mix(uint64(object), value)
	if slot := &p.values[h%uint64(len(p.values))]; *slot != h {
		*slot, p.newValue = h, step
	}
}

// Renew gives the rest of the run as many steps as a new one has.
func (r *Run) Renew() { r.RenewedAt = r.Steps }

// deadline returns the step at which the run is overdue: Config.Limit steps after
// its last change, and at the latest after three times that many, and one more for each retry.
func (r *Run) deadline() int {
	p := &r.progress
	if p.drainEnd != 0 {
		return p.drainEnd
	}
	return min(p.changed+r.cfg.Limit, r.RenewedAt+(3+p.retries)*r.cfg.Limit)
}

// judgeOverdue decides what becomes of a run that has reached its deadline. The rule
// is that it is a livelock only if nothing else explains it: not an alarm that has
// yet to ring, nor an unfair schedule, nor a loop that is long but finite.
func (r *Run) judgeOverdue() {
	if r.progress.drainEnd != 0 {
		r.end()
		return
	}
	if r.quiet() && r.ringFirstAlarm() {
		return
	}
	switch {
	case r.deservesRetry():
		r.progress.retries++
		r.progress.changed = r.Steps
		r.dropScript()
		r.openWindow(true, r.cfg.Limit)
	case r.unfair() || r.mayBeFinite():
		r.Abandon(Abandoned{Reason: fmt.Sprintf("one schedule took more than %d steps (raise the setting steps if it is meant to)", r.Steps-r.RenewedAt)})
	case r.quiet():
		r.failLivelock("nothing has changed")
	default:
		r.failLivelock("no goroutine has ended and no atomic has taken a new value")
	}
}

// quiet reports whether nothing has changed for Config.Limit steps.
func (r *Run) quiet() bool { return r.Steps-r.progress.changed >= r.cfg.Limit }

// unfair reports whether a goroutine has lately been starved, as by a script.
func (r *Run) unfair() bool { return r.starved(r.Steps - r.cfg.Limit/2) }

// deservesRetry reports whether the schedule alone may have kept the run in its
// loop: by starving a goroutine, or by making two undo each other's changes.
func (r *Run) deservesRetry() bool {
	seldomFair := r.progress.retries == 0 && r.cfg.Limit < fewWindows*r.cfg.Patience
	return r.unfair() && r.progress.retries < maxRetries || seldomFair && !r.quiet()
}

// mayBeFinite reports whether the run looks like one that would end by itself.
func (r *Run) mayBeFinite() bool {
	if r.quiet() {
		return r.progress.changes >= manyChanges
	}
	return r.Steps-r.progress.newValue < r.cfg.Limit
}

func (r *Run) failLivelock(evidence string) {
	message := fmt.Sprintf("%s in %d steps of a fair schedule (raise the setting steps if the loop is finite)", evidence, r.cfg.Limit)
	r.FailWith(Failure{Kind: Livelock, Message: message, Goroutine: -1})
}
