package engine

import (
	"fmt"
	"math/bits"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// pick starts the next step, and returns its goroutine.
func (r *Run) pick() *G { return r.step(announced, nil) }

// announced is the operation of a goroutine that has nothing more to say.
const announced = ^op.Op(0)

// step is Step and pick in one frame, which nearly every step passes through.
func (r *Run) step(o op.Op, addr unsafe.Pointer) *G {
	if g := r.current; o != announced && (r.unsettled || g.op != o || g.addr != addr || g.effect == unknown || g.turns >= g.allowed) {
		r.prepare(g, o, addr)
	}
	var g *G
	if n := len(r.readyG); r.Steps < r.uniformUntil && n > 0 {
		g = r.readyG[r.uniform.draw(n)]
	} else {
		if r.Steps >= r.plainUntil || n == 0 {
			if g = r.intervene(); r.over {
				return nil
			}
		}
		if g == nil {
			i := r.cfg.Strategy.Pick(r.ready, int(r.current.index))
			if uint(i) >= uint(len(r.readyG)) {
				r.refuse("Pick", i, len(r.ready))
				return nil
			}
			g = r.readyG[i]
		}
	}

	last, steps := r.current, r.Steps+1
	r.Steps, g.lastStep = steps, steps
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

	// What a load or an add does is known beforehand, so it needs no settling.
	switch {
	case g.effect == reads:
		r.sawNothingNew(g, g.op, g.object)
	case g.effect == writes && steps < r.cfg.Limit && len(r.aside) == 0:
		// A test is cheaper than a store whose address comes late: loads may wait for that.
		if obj := &r.objects.all[g.object]; obj.seenBy != 0 || g.mark != 0 {
			obj.seenBy, g.loop = 0, loop{}
		}
		r.progress.change(steps)
	default:
		r.begin(g, last)
	}
	return g
}

// effect is what a pending step will do, if that is all there is to know of it.
type effect uint8

const (
	unknown effect = iota
	reads
	writes
)

// begin starts a step that settle will end.
func (r *Run) begin(g, last *G) {
	r.op, r.object, r.unsettled = g.op, g.object, true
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
		r.objects.all[g.object].removeWaiter(g)
		g.cond = op.Condition{}
	}
	if g.call >= 0 {
		r.stampCall(g)
	}
}

func (r *Run) hash(v uint64) { r.Fingerprint = hash(r.Fingerprint, v) }

func hash(h, v uint64) uint64 { return (bits.RotateLeft64(h, 23) ^ v + 1) * 0x9e3779b97f4a7c15 }

// preemptible reports whether a switch away from g would be against its will.
func (g *G) preemptible() bool { return g.state == ready && g.op != op.Yield && !g.daemon }

// steer works out how long picks can do without intervene.
func (r *Run) steer() {
	r.plainUntil = r.checkAt
	if r.over || r.solo != nil || r.fairness.active || !r.script.ended && len(r.cfg.Script.Segments) > 0 {
		r.plainUntil = 0
	}
	if r.uniformUntil = 0; r.uniform != nil {
		r.uniformUntil = r.plainUntil
	}
}

// checkBy makes checkpoint due no later than step.
func (r *Run) checkBy(step int) {
	r.checkAt = min(r.checkAt, step)
	r.steer()
}

// intervene does all that is rare in a pick. It returns the next goroutine, or
// nil if that is up to the strategy or the run is over.
func (r *Run) intervene() *G {
	r.forced = false
	if r.Steps >= r.checkAt && !r.over {
		r.checkpoint()
	}
	if len(r.ready) == 0 && len(r.aside) == 0 && !r.over {
		if r.forced = r.ringFirstAlarm(); !r.forced {
			r.finish()
		}
	}
	if r.over {
		return nil
	}
	g := r.scripted()
	switch {
	case g != nil:
		return g
	case r.solo != nil && r.solo.state == ready:
		g, r.Forced = r.solo, true
	case len(r.ready) == 0:
		g = r.recallSpinner()
	case r.fairness.active:
		g, r.Forced = r.readyG[r.fairness.random.Intn(len(r.ready))], true
	case r.forced:
		g = r.readyG[0]
	}
	if r.forced = g != nil; r.forced && g != r.current && r.current.preemptible() {
		r.Preemptions-- // pick counts it, but it is not the schedule's doing
	}
	return g
}

func (r *Run) refuse(method string, got, n int) {
	r.Abandon(Abandoned{Reason: fmt.Sprintf("the strategy's %s returned %d, which is not from 0 to %d", method, got, n-1)})
}
