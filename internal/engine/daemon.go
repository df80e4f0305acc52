package engine

import (
	"math"
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Alarm says when a daemon becomes a candidate: after Steps more steps, or
// once nothing has changed for Quiet steps, or when nothing else can run,
// whichever comes first. So the zero Alarm means now.
type Alarm struct{ Steps, Quiet int }

// Never is the value for a field of an Alarm that is not to ring.
const Never = math.MaxInt32 / 2

// SpawnDaemon adds a goroutine that is part of the machine, such as a clock. It
// runs only when armed, and is never deadlocked or leaked.
func (r *Run) SpawnDaemon() *G {
	g := r.newG()
	g.daemon, g.key = true, uint64(len(r.daemons)+1)<<32
	r.daemons = append(r.daemons, g)
	return g
}

// Arm makes o on addr the next step of the daemon g, and sets when it may be
// taken. It replaces any earlier call.
func (r *Run) Arm(g *G, o op.Op, addr unsafe.Pointer, when Alarm) {
	r.disable(g, armed)
	g.intend(o, r.objects.number(addr), addr)
	if when.Steps == 0 || when.Quiet == 0 {
		r.enable(g)
		return
	}
	g.alarm, g.readyAt = when, r.Steps
	r.checkBy(r.due(g))
}

// Busy reports whether any goroutine but a daemon could take a step.
func (r *Run) Busy() bool {
	enabled := r.enabled()
	for _, g := range r.daemons {
		if g.Enabled() {
			enabled--
		}
	}
	return enabled > 0
}

// OthersEnabled reports whether any goroutine but the current one could take a step.
func (r *Run) OthersEnabled() bool { return r.enabled() > 1 }

// AnyEnabled reports whether is holds of a goroutine that could take a step. Of a line, it tries the front.
func (r *Run) AnyEnabled(is func(*G) bool) bool {
	for g := r.spinners.first; g != nil; g = g.links[inSpinners].next {
		if is(g) {
			return true
		}
	}
	return slices.ContainsFunc(r.readyG, is)
}

// Daemons returns the run's daemons, oldest first.
func (r *Run) Daemons() []*G { return r.daemons }

// Disarm keeps the daemon g from running.
func (r *Run) Disarm(g *G) { r.disable(g, blocked) }

// Next ends the step of a daemon, which has armed or disarmed itself, and
// returns the goroutine that runs next.
func (r *Run) Next() *G {
	r.settle()
	return r.pick()
}

// due returns the step at which g's alarm rings, unless something changes first.
func (r *Run) due(g *G) int {
	return min(g.readyAt+g.alarm.Steps, max(g.readyAt, r.progress.changed)+g.alarm.Quiet)
}

// ringDueAlarms enables the daemons that are due, and returns the step at which the next alarm may be due.
func (r *Run) ringDueAlarms() int {
	next := math.MaxInt
	for _, g := range r.daemons {
		if g.state != armed {
			continue
		}
		if due := r.due(g); due > r.Steps {
			next = min(next, due)
		} else {
			r.enable(g)
			r.Forced = true
		}
	}
	return next
}

// ringFirstAlarm enables the oldest armed daemon, due or not, if there is one.
func (r *Run) ringFirstAlarm() bool {
	for _, g := range r.daemons {
		if g.state == armed {
			r.enable(g)
			r.progress.changed = r.Steps
			return true
		}
	}
	return false
}
