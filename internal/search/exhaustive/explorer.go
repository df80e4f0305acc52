// Package exhaustive enumerates the schedules of a program: all of them, those
// within a bound on preemptions, or one for each order of conflicting steps.
//
// The last is Source-DPOR with sleep sets (Abdulla, Aronis, Jonsson and Sagonas,
// "Source Sets: A Foundation for Optimal Dynamic Partial Order Reduction", 2017).
// Wherever its reasoning does not reach, it tries every goroutine instead.
package exhaustive

import (
	"cmp"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// Options says which schedules to enumerate.
type Options struct {
	// Reduce leaves out schedules that differ from another only in the order of
	// steps that do not conflict. It is ignored if Bounded is set.
	Reduce bool
	// Bounded leaves out schedules with more than Preemptions preemptions.
	Bounded     bool
	Preemptions int
	// The search is split into Shards, which must be the same for all of them,
	// and this shard into Parts. Shard and Part count from 0.
	Shard, Shards, Part, Parts int
}

// maxSteps bounds the memory for one run. What a run does later is not varied.
const maxSteps = 1 << 20

// Explorer walks the tree of a program's choices depth first, one run at a time.
type Explorer struct {
	options Options
	path    []node            // the choices of the last run, or of this one so far
	trail   []sched.Candidate // its picks
	order   order
	split   split
	runs    int
	gaps    bool
	progress
}

// progress is the state of the run in progress.
type progress struct {
	run        *engine.Run
	depth      int        // how many nodes of path it has passed
	prefix     int        // how many it is to follow; the last of them takes a new branch
	picks      int        // how many picks it has made
	differedAt int        // the first step that is not the last run's
	divergedAt int        // the step, from 1, at which it failed to follow the path
	branched   int32      // the first step that no earlier run has taken
	picked     int32      // the node of the step in progress, or none
	asleep     []*sleeper // shared with nodes, so never changed in place
	guide      []uint64   // the keys of the goroutines that had best go next
	stopped    bool       // the rest of it is not part of the tree
}

// New returns an explorer that has run nothing yet.
func New(o Options) *Explorer {
	o.Reduce = o.Reduce && !o.Bounded
	o.Shards, o.Parts = max(o.Shards, 1), max(o.Parts, 1)
	return &Explorer{options: o, split: newSplit(o)}
}

// Next returns the configuration of the next run, which is to be made in r and
// then passed to Done. It returns false if none is left. The explorer uses up
// the run's Events.
func (e *Explorer) Next(r *engine.Run) (engine.Config, bool) {
	if e.runs > 0 && !e.backtrack() {
		return engine.Config{}, false
	}
	e.runs++
	e.progress = progress{run: r, prefix: len(e.path), picked: none}
	e.split.common = e.split.active()
	if e.prefix > 0 {
		last := &e.path[e.prefix-1]
		e.branched, e.split.common = last.step, last.shared
	}
	e.order.reset()
	return engine.Config{Strategy: (*chooser)(e), Record: e.options.Reduce}, true
}

// Done learns from a finished run. It reports false if the run is another
// part's, and was only a means to reach this part's own.
func (e *Explorer) Done(r *engine.Run) (own bool) {
	if !e.stopped && e.depth < e.prefix {
		e.diverge()
	}
	deadlocked := r.Failure() != nil && r.Failure().Kind == engine.Deadlock
	cutShort := !r.Settled && !deadlocked
	if e.options.Reduce && !e.stopped {
		e.addSteps(cutShort)
		e.raceWaiters()
	}
	// A failure ends the search in any case; any other early end hides steps.
	e.gaps = e.gaps || r.Forced || cutShort && r.Failure() == nil
	return !e.split.common || e.layOut()
}

// Gaps reports whether some schedules were out of reach, so that the search is
// not complete even once Next has returned false.
func (e *Explorer) Gaps() bool { return e.gaps }

// DivergedAt returns the step at which the last run ceased to follow the one
// before it, which shows that the program is not deterministic. It is 0 if it did follow.
func (e *Explorer) DivergedAt() int { return e.divergedAt }

// Outline returns a hash of the runs that every part makes, to lay out the top of
// the tree. Finished parts cover the whole tree only if their outlines are equal.
func (e *Explorer) Outline() uint64 { return e.split.outline }

// diverge gives up the nodes that a nondeterministic run has failed to reach.
func (e *Explorer) diverge() {
	e.divergedAt = cmp.Or(e.differedAt, e.run.Steps+1)
	e.gaps, e.stopped = true, true
	e.path = e.path[:e.depth]
}

// backtrack drops the nodes that are finished, and reports whether one is left.
func (e *Explorer) backtrack() bool {
	for ; len(e.path) > 0; e.path = e.path[:len(e.path)-1] {
		if e.path[len(e.path)-1].advance() {
			return true
		}
	}
	return false
}

// Estimate returns a rough total of this part's runs, taking the branches that
// are yet to be tried to be as large as their siblings.
func (e *Explorer) Estimate() float64 {
	finished, share := 0.0, 1.0
	for i := range e.path {
		n := &e.path[i]
		share /= float64(n.branches())
		finished += share * float64(n.tries-1)
	}
	return float64(e.runs) / (finished + share)
}

// preempts reports whether a switch away from a goroutine that is about to do o
// counts as a preemption.
func (e *Explorer) preempts(o op.Op) bool { return o != op.Yield && !e.run.Current().Daemon() }
