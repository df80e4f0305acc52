package engine

import (
	"cmp"
	"math"
)

// expiry is when Config.Expired was last asked, and is next.
type expiry struct{ asked, due int }

// planExpiry sets the step at which Config.Expired is next asked.
func (r *Run) planExpiry() {
	r.expiry = expiry{asked: r.Steps, due: math.MaxInt}
	if r.cfg.Expired != nil {
		r.expiry.due = r.Steps + cmp.Or(r.cfg.AskEvery, r.cfg.Patience)
	}
}

// cutIfExpired asks Config.Expired if that is due, and reports whether the run was cut.
func (r *Run) cutIfExpired() bool {
	if r.Steps < r.expiry.due {
		return false
	}
	if r.cfg.Expired(r.progress.changed <= r.expiry.asked) {
		r.Cut = true
		r.end()
	}
	r.planExpiry()
	return r.Cut
}

// AskSoon has Config.Expired asked before the next step, however few have been taken.
func (r *Run) AskSoon() {
	if r.cfg.Expired != nil {
		r.expiry.due = r.Steps
		r.checkBy(r.Steps)
	}
}
