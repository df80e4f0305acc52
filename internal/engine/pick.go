package engine

import (
	"fmt"
	"math/bits"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// pick starts the next step, and returns its goroutine, or nil if the run is over.
func (r *Run) pick() *G { return r.advance(noOp, nil) }

// noOp tells advance that the current goroutine has no operation to announce.
const noOp = ^op.Op(0)

// advance makes o on addr the current goroutine's next step, and then picks. Every
// step comes this way, so the two share one call, and all that is rare is in intervene.
func (r *Run) advance(o op.Op, addr unsafe.Pointer) *G {
	if g := r.current; o != noOp {
		repeats := g.op == o && g.addr == addr && g.effect != unknown && !r.unsettled
		if !repeats {
			r.announce(g, o, addr)
		}
		if g.turns >= g.allowed {
			r.markSpinning(g)
		}
	}

	var g *G
	if r.Steps >= r.interveneAt || len(r.ready) == 0 {
		g = r.intervene()
		if r.over {
			return nil
		}
	}
	if g == nil {
		i := r.cfg.Strategy.Pick(r.ready, int(r.current.index))
		if uint(i) >= uint(len(r.readyG)) {
			r.outOfRange("Pick", i, len(r.ready))
			return nil
		}
		g = r.readyG[i]
	}

	last, now := r.current, r.Steps+1
	r.Steps, g.lastStep = now, now
	r.Points++
	if len(r.readyG) > 1 {
		r.Branches++
	}
	r.hash(g.signature)
	if g == last {
		r.Schedule.Segments[len(r.Schedule.Segments)-1].Steps++
	} else {
		r.Schedule.Segments = append(r.Schedule.Segments, Segment{g.ID, 1})
		if last.preemptible() {
			r.Preemptions++
		}
		r.current = g
	}

	switch {
	case g.effect == reads:
		r.sawNothingNew(g, g.op, g.object)
	case g.effect == writes && now < r.cfg.Limit && r.spinners.count == 0:
		// This is sawChange, with no spinner to resume and no value to remember.
		// In a loop of adds both are zero already, and the test is faster than the stores.
		if obj := &r.objects.all[g.object]; obj.seenBy != 0 || g.mark != 0 {
			obj.seenBy, g.loop = 0, loop{}
		}
		r.progress.change(now)
	default:
		r.beginStep(g, last)
	}
	return g
}

// effect is what a pending step will do to its object. Where that is known
// beforehand, pick accounts for the step at once, and settle has nothing to do.
type effect uint8

const (
	unknown effect = iota
	reads          // an atomic load
	writes         // an atomic add
)

// beginStep starts a step of g whose effect is unknown until settle ends it.
func (r *Run) beginStep(g, last *G) {
	r.op, r.object = g.op, g.object
	r.unsettled = true
	if g.op <= op.Join && g.op != op.Yield {
		r.Points--
	}
	if observable(g.op) {
		r.before = readWord(g.op, g.addr)
	}
	if r.events {
		r.startEvent(g, last)
	}
	if g.cond.Test != op.Always {
		if g.line == nil {
			r.objects.all[g.object].removeWaiter(g)
		} else {
			r.leaveLine(g)
		}
		g.cond = op.Condition{}
	}
	if g.call >= 0 {
		r.stampCall(g)
	}
}

// hash adds v to the fingerprint.
func (r *Run) hash(v uint64) {
	r.Fingerprint = (bits.RotateLeft64(r.Fingerprint, 23) ^ v + 1) * 0x9e3779b97f4a7c15
}

// preemptible reports whether a switch away from g would be against its will.
func (g *G) preemptible() bool { return g.state == ready && g.op != op.Yield && !g.daemon }

// planIntervention sets interveneAt. It must follow a change to anything that it reads.
func (r *Run) planIntervention() {
	r.interveneAt = r.checkAt
	inScript := !r.script.ended && len(r.cfg.Script.Segments) > 0
	if r.over || inScript || r.solo != nil || r.fairness.active {
		r.interveneAt = 0
	}
}

// checkBy makes checkpoint due no later than step.
func (r *Run) checkBy(step int) {
	r.checkAt = min(r.checkAt, step)
	r.planIntervention()
}

// intervene ends the run if it is time to, and picks in the strategy's place if
// there is cause to. It returns nil if the pick is the strategy's or the run is over.
func (r *Run) intervene() *G {
	r.forced = false
	if r.Steps >= r.checkAt && !r.over {
		r.checkpoint()
	}
	rang := false
	if r.enabled() == 0 && !r.over {
		rang = r.ringFirstAlarm()
		if !rang {
			r.finish()
		}
	}
	if r.over {
		return nil
	}
	g := r.scripted()
	switch {
	case g != nil:
		r.forced = rang
		return g
	case r.solo != nil && r.solo.state == ready:
		g, r.Forced = r.solo, true
	case len(r.ready) == 0:
		g = r.resumeOldestSpinner()
	case r.fairness.active:
		g, r.Forced = r.readyG[r.fairness.random.Intn(len(r.ready))], true
	case rang:
		g = r.readyG[0]
	default:
		return nil
	}
	r.forced = true
	if g != r.current && r.current.preemptible() {
		r.Preemptions-- // pick counts it, but it is not the schedule's doing
	}
	return g
}

// outOfRange abandons a run whose strategy gave an answer that was not on offer.
func (r *Run) outOfRange(method string, got, n int) {
	r.Abandon(Abandoned{Reason: fmt.Sprintf("the strategy's %s returned %d, which is not from 0 to %d", method, got, n-1)})
}
