// Package exhaustive enumerates schedules.
package exhaustive

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/sched"
)

// Options says which schedules to enumerate.
type Options struct {
	Reduce, Bounded                         bool
	Preemptions, Shard, Shards, Part, Parts int
}

// Explorer walks the tree of choices depth first, with no reduction or split.
type Explorer struct {
	options      Options
	run          *engine.Run
	path         [][2]int // the choice taken, and how many there are
	depth        int
	started      bool
	gaps, parted bool
}

// New returns an explorer.
func New(o Options) *Explorer { return &Explorer{options: o} }

// Next returns the configuration of the next run.
func (e *Explorer) Next(r *engine.Run) (engine.Config, bool) {
	for n := len(e.path) - 1; e.started; n-- {
		if n < 0 {
			return engine.Config{}, false
		}
		if e.path = e.path[:n+1]; e.path[n][0]+1 < e.path[n][1] {
			e.path[n][0]++
			break
		}
	}
	e.started, e.run = true, r
	return engine.Config{Strategy: e}, true
}

// Begin implements sched.Strategy.
func (e *Explorer) Begin(uint64) { e.depth = 0 }

// Choose implements sched.Strategy.
func (e *Explorer) Choose(n int) int {
	if e.depth == len(e.path) {
		e.path = append(e.path, [2]int{0, n})
	}
	at := e.path[e.depth]
	e.depth++
	e.parted = e.parted || at[1] != n
	return at[0] % n
}

// Pick implements sched.Strategy.
func (e *Explorer) Pick(ready []sched.Candidate, running int) int {
	if running >= 0 && e.options.Bounded && e.run.Preemptions >= e.options.Preemptions {
		return running
	}
	return (max(running, 0) + e.Choose(len(ready))) % len(ready)
}

// Done learns from a finished run.
func (e *Explorer) Done(r *engine.Run) bool { e.gaps = e.gaps || r.Forced; return true }

// Gaps reports whether some schedules were out of reach.
func (e *Explorer) Gaps() bool { return e.gaps || e.parted }

// Parted reports whether a run did not follow its prefix.
func (e *Explorer) Parted() bool { return e.parted }

// Estimate returns a rough number of schedules.
func (e *Explorer) Estimate() float64 {
	total := 1.0
	for _, at := range e.path {
		total *= float64(at[1])
	}
	return total
}
