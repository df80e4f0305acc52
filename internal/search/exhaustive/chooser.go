package exhaustive

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/sched"
)

// chooser is an Explorer as the strategy of its runs. It follows the path, and
// adds a node for each choice beyond it.
type chooser Explorer

// Begin implements sched.Strategy.
func (*chooser) Begin(uint64) {}

// Enumerates implements engine.Enumerator.
func (*chooser) Enumerates() {}

// Choose implements sched.Strategy.
func (c *chooser) Choose(n int) int {
	e := (*Explorer)(c)
	switch {
	case e.stopped:
	case e.depth < e.prefix:
		if at := e.follow(n, nil); at != nil {
			return int(at.index)
		}
	case len(e.path) >= maxSteps:
		e.gaps = true
	default:
		at := e.grow(n, e.run.Steps)
		at.chooses, at.full = true, true
		at.asleep = e.asleep
	}
	return 0
}

// Pick implements sched.Strategy.
func (c *chooser) Pick(ready []sched.Candidate, running int) int {
	e := (*Explorer)(c)
	if e.options.Reduce && !e.stopped {
		e.addSteps(false)
	}
	e.run.Events = e.run.Events[:0]
	if !e.stopped && (len(e.path) >= maxSteps || e.options.Reduce && e.run.Steps >= maxSteps) {
		e.gaps, e.stopped = true, true
	}
	if !e.stopped {
		if i := e.pick(ready, running); i != none {
			e.recordPick(ready[i])
			return i
		}
	}
	return e.preferred(ready, running, nil)
}

// recordPick adds a pick to the trail, and notes the first that differs from the last
// run's. If the program turns out to be nondeterministic, that is the step to report.
func (e *Explorer) recordPick(c sched.Candidate) {
	c.Object = 0 // objects are numbered by first use, so one difference renumbers them all
	if e.picks < len(e.trail) && e.differedAt == 0 && e.trail[e.picks] != c {
		e.differedAt = e.run.Steps + 1
	}
	if e.picks == len(e.trail) {
		e.trail = append(e.trail, c)
	}
	e.trail[e.picks] = c
	e.picks++
}

// pick returns the candidate that goes next, or none if it has stopped the run.
func (e *Explorer) pick(ready []sched.Candidate, running int) int {
	spare := 0
	if e.options.Bounded && running >= 0 && e.preempts(ready[running].Op) {
		spare = e.options.Preemptions - e.run.Preemptions
		if spare <= 0 {
			return running
		}
	}
	if e.depth < e.prefix {
		if len(ready) == 1 {
			return 0
		}
		if at := e.follow(len(ready), ready); at != nil {
			return int(at.index)
		}
		return none
	}

	i := e.guided(ready)
	if i == none {
		i = e.preferred(ready, running, e.asleep)
	}
	if i == none {
		e.raceWaiters()
		e.stopped = true // it can only repeat what other runs cover
	} else if len(ready) > 1 {
		at := e.grow(len(ready), e.run.Steps+1)
		at.first, at.index = int32(i), int32(i)
		at.spare = int32(spare)
		at.full = !e.options.Reduce || e.order.abandoned
		if e.options.Reduce {
			e.noteCandidates(at, ready)
		}
		e.take(at, ready)
	}
	return i
}

// follow passes the next node of the path. It returns nil if it has stopped the run.
func (e *Explorer) follow(width int, ready []sched.Candidate) *node {
	at := &e.path[e.depth]
	same := at.fingerprint == e.run.Fingerprint && int(at.width) == width && at.chooses == (ready == nil)
	if !same || !at.chooses && !at.unresolved && ready[at.index] != at.taken {
		e.diverge()
		return nil
	}
	e.depth++
	fresh := at.unresolved
	if fresh && !at.resolve(ready) {
		e.stopped = true
		return nil
	}
	switch {
	case at.chooses:
	case fresh:
		e.guide = at.lead.guide
		e.take(at, ready)
	default:
		e.picked = int32(e.depth - 1)
	}
	if e.depth == e.prefix {
		e.restoreSleepers()
	}
	return at
}

// grow adds a node to the path.
func (e *Explorer) grow(width, step int) *node {
	e.path = slices.Grow(e.path, 1)[:e.depth+1]
	at := &e.path[e.depth]
	e.depth++
	*at = node{step: int32(step), fingerprint: e.run.Fingerprint, tried: at.tried[:0], tries: 1}
	at.width, at.options = int32(width), int32(width)
	return at
}

// noteCandidates notes in a new node what a reduced search needs to know of its candidates.
func (e *Explorer) noteCandidates(at *node, ready []sched.Candidate) {
	at.objects, at.asleep = int32(e.run.Objects()), e.asleep
	all := e.run.Goroutines()
	for _, s := range e.asleep {
		if all[s.goroutine].Enabled() {
			at.options--
		}
	}
	if len(ready) > 64 {
		at.ready = ^uint64(0)
	} else {
		for _, c := range ready {
			at.ready |= bit(c.Goroutine)
		}
	}
	// A daemon's step conflicts with every other, and may be called off by it.
	for _, g := range e.run.Daemons() {
		if g.Enabled() && g.ID != ready[at.index].Goroutine && !sleeps(e.asleep, g.ID) {
			at.leads = append(at.leads, lead{goroutine: g.ID})
		}
	}
}

// take starts the branch at.index of the node that was passed last.
func (e *Explorer) take(at *node, ready []sched.Candidate) {
	at.taken, e.picked = ready[at.index], int32(e.depth-1)
	if e.options.Reduce {
		at.addSleeper()
	}
}

// guided returns the candidate that the guide names next, or none.
func (e *Explorer) guided(ready []sched.Candidate) int {
	if len(e.guide) == 0 {
		return none
	}
	all := e.run.Goroutines()
	for i, c := range ready {
		if all[c.Goroutine].Key() == e.guide[0] && !sleeps(e.asleep, c.Goroutine) {
			e.guide = e.guide[1:]
			return i
		}
	}
	e.guide = nil
	return none
}

// preferred returns the running goroutine or else the oldest, of those that are
// awake, and a daemon only as the last resort. It returns none if all are asleep.
func (e *Explorer) preferred(ready []sched.Candidate, running int, asleep []*sleeper) int {
	if running >= 0 && !e.run.Current().Daemon() && !sleeps(asleep, ready[running].Goroutine) {
		return running
	}
	if len(ready) > engine.Crowd {
		if oldest := e.run.Oldest(); !sleeps(asleep, ready[oldest].Goroutine) {
			return oldest
		}
	}
	best, daemon := none, none
	for i, c := range ready {
		switch {
		case best != none && c.Goroutine > ready[best].Goroutine, sleeps(asleep, c.Goroutine):
		case e.run.Goroutines()[c.Goroutine].Daemon():
			daemon = i
		default:
			best = i
		}
	}
	if best == none {
		return daemon
	}
	return best
}
