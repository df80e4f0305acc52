package engine

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine/rng"
)

// fairness keeps a strategy from starving a goroutine for ever. The run is cut
// into windows of Config.Patience steps. After a window in which a goroutine could
// have run and did not comes a shorter, fair one, in which the engine picks at random.
type fairness struct {
	window       int  // how many came before this one
	since, until int  // the steps at which it starts and ends
	active       bool // it is a fair one
	random       rng.Stream
	yielded      int // the last step that was a yield
}

// fairSteps is how many steps a fair window has for each goroutine.
const fairSteps = 64

// checkpoint does all that falls due with the count of steps, and sets when it is next due.
func (r *Run) checkpoint() {
	if r.cutIfExpired() {
		return
	}
	f := &r.fairness
	if r.Steps >= f.until {
		switch {
		case !f.active && !r.holdsOn() && r.starved(f.since):
			r.openWindow(true, min(r.cfg.Patience, fairSteps*r.enabled()))
		default:
			r.openWindow(false, r.patience())
		}
	}
	if r.Steps >= r.deadline() {
		r.judgeOverdue()
	}
	nextAlarm := r.ringDueAlarms()
	r.checkAt = min(f.until, nextAlarm, r.deadline(), r.expiry.due)
	r.planIntervention()
}

// holdsOn reports whether Config.Hold covers the next window, and ends the hold if
// not. A goroutine that yields asks for the others to run, and they must have had
// their turn before an alarm rings.
func (r *Run) holdsOn() bool {
	if r.Steps >= r.cfg.Hold || r.fairness.yielded > r.fairness.since || r.alarmWithin(2*r.cfg.Patience) {
		r.cfg.Hold = 0
	}
	return r.cfg.Hold > 0
}

func (r *Run) alarmWithin(steps int) bool {
	return slices.ContainsFunc(r.daemons, func(g *G) bool { return g.state == armed && r.due(g) <= r.Steps+steps })
}

func (r *Run) openWindow(fair bool, steps int) {
	f := &r.fairness
	f.window++
	f.active = fair
	f.since, f.until = r.Steps, r.Steps+steps
	if fair {
		r.resumeSpinners()
	}
}

// lookedAtPerStep is how many goroutines starved may look at for each step of a window.
const lookedAtPerStep = 16

// patience returns the length of a window that is not a fair one.
func (r *Run) patience() int {
	if least := len(r.gs) / lookedAtPerStep; least > r.cfg.Patience && r.SecondEdition() {
		return least
	}
	return r.cfg.Patience
}

// starved reports whether a goroutine could have run after the step since, and did not.
func (r *Run) starved(since int) bool {
	for _, g := range r.gs {
		couldRun := g.Enabled() || g.state == waiting && g.readyAt > since
		if couldRun && g.lastStep <= since {
			return true
		}
	}
	return false
}
