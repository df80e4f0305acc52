package engine

import (
	"fmt"

	"github.com/heddle-go/heddle/internal/op"
	"github.com/heddle-go/heddle/sched"
)

// pick starts the next step, and returns its goroutine.
func (r *Run) pick() *G {
	var g *G
	forced := false
	if r.steered || r.Steps >= r.checkAt || len(r.ready) == 0 {
		if g, forced = r.intervene(); r.over {
			r.op, r.object, r.event = op.Start, 0, -1
			return nil
		}
	}
	last := r.current
	if g == nil {
		i := r.cfg.Strategy.Pick(r.ready, int(last.index))
		if uint(i) >= uint(len(r.ready)) {
			r.refuse("Pick", i, len(r.ready))
			return nil
		}
		g = r.gs[r.ready[i].Goroutine]
	}

	r.Steps++
	if len(r.ready) > 1 {
		r.Branches++
	}
	if g == last {
		r.Schedule.Segments[len(r.Schedule.Segments)-1].Steps++
	} else {
		r.Schedule.Segments = append(r.Schedule.Segments, Segment{g.ID, 1})
		if last.preemptible() {
			r.Preemptions++
		}
		r.current = g
	}
	o := g.op
	r.op, r.object, g.lastStep = o, g.object, r.Steps
	r.Fingerprint = r.Fingerprint*0x100000001b3 + uint64(g.ID)<<48 + uint64(o)<<32 + uint64(g.object)
	if o > op.Join || o == op.Yield {
		r.Points++
	}
	if observable(o) {
		r.before = readWord(o, r.objects.all[g.object].addr)
	}
	if g.cond.Test != op.Always {
		r.objects.all[g.object].removeWaiter(g)
		g.cond = op.Condition{}
	}
	if r.cfg.Record || r.cfg.Trace {
		r.startEvent(g, last, forced)
	}
	if g.call >= 0 {
		r.stampCall(g)
	}
	return g
}

// preemptible reports whether a switch away from g would be against its will.
func (g *G) preemptible() bool { return g.state == ready && g.op != op.Yield && !g.daemon }

// steer notes whether intervene has to see every pick.
func (r *Run) steer() {
	r.steered = r.over || r.solo != nil || r.fairness.active || !r.script.ended && len(r.cfg.Script.Segments) > 0
}

// intervene does all that is rare in a pick. It returns the next goroutine, or
// nil if that is up to the strategy or the run is over.
func (r *Run) intervene() (g *G, forced bool) {
	if r.Steps >= r.checkAt && !r.over {
		r.checkpoint()
	}
	if len(r.ready) == 0 && len(r.aside) == 0 && !r.over {
		forced = true
		if !r.ringFirstAlarm() {
			r.finish()
		}
	}
	if r.over {
		return nil, false
	}
	if g := r.scripted(); g != nil {
		return g, forced
	}
	switch {
	case r.solo != nil && r.solo.state == ready:
		r.Forced = true
		return r.solo, true
	case len(r.ready) == 0:
		return r.recallSpinner(), true
	case r.fairness.active:
		r.Forced = true
		return r.gs[r.ready[r.fairness.random.Intn(len(r.ready))].Goroutine], true
	case forced:
		return r.gs[r.ready[0].Goroutine], true
	}
	return nil, false
}

func (r *Run) refuse(method string, got, n int) {
	r.Abandon(Abandoned{Reason: fmt.Sprintf("the strategy's %s returned %d, which is not from 0 to %d", method, got, n-1)})
}

// Serial is the strategy that never preempts: a goroutine runs until it has to
// wait, and then the oldest one that can goes next.
type Serial struct{}

// Begin implements sched.Strategy.
func (Serial) Begin(uint64) {}

// Choose implements sched.Strategy.
func (Serial) Choose(int) int { return 0 }

// Pick implements sched.Strategy.
func (Serial) Pick(ready []sched.Candidate, running int) int {
	if running >= 0 {
		return running
	}
	oldest := 0
	for i, c := range ready {
		if c.Goroutine < ready[oldest].Goroutine {
			oldest = i
		}
	}
	return oldest
}
