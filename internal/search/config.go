// Package search runs a program under many schedules, and confirms and shrinks
// the first that fails.
package search

import (
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/sched"
)

// Program is what a search explores.
type Program interface {
	// Run executes one schedule in r, which has begun, and calls r.Fail if it
	// judges the result wrong. When a search reports a bug, the last run was
	// the failing one, with r.Tracing true, unless Finding.Untraced.
	Run(r *engine.Run)
}

// Generated is a program that runs a scenario.
type Generated interface {
	Program
	// Operations lists the names of calls, in an order that seeds rely on.
	Operations() []string
	// Generate returns the scenario that belongs to seed.
	Generate(seed uint64) scenario.Scenario
	// Use sets the scenario of the runs that follow. It refuses one that the
	// subject cannot run: shrinking and saved files may offer anything.
	Use(s scenario.Scenario) error
}

// Historian is a program that counts the distinct histories that it has seen.
type Historian interface {
	Histories() int
}

// Strategies lists the names that Config.Strategy takes.
func Strategies() []string { return []string{"auto", "random", "pct", "pos", "dfs", "dpor"} }

// Leaks says which goroutines that remain at the end of a run are a bug.
type Leaks string

const (
	// LeaksAuto is those that wait in vain, or that end in another schedule. It is also the zero value.
	LeaksAuto Leaks = "auto"
	LeaksAll  Leaks = "all"
	LeaksOff  Leaks = "off"
)

// Timing says what becomes of a failure that rests on a timing assumption.
type Timing string

const (
	TimingWarn Timing = "warn" // also the zero value
	TimingFail Timing = "fail"
	TimingOff  Timing = "off"
)

// Memory says whether a search watches the plain reads and writes of real
// goroutines. It is empty for a program on package sched.
type Memory string

const (
	MemoryOn  Memory = "on"
	MemoryOff Memory = "off"
)

// Config says how to search.
type Config struct {
	Seed seed.Seed
	// Runs and Time end the search, whichever comes first. Zero is no limit.
	Runs int64
	Time time.Duration
	// Deadline, unless zero, also bounds the shrinking.
	Deadline time.Time

	Strategy string         // one of Strategies; empty is auto
	Custom   sched.Strategy // used in place of Strategy
	// Bounded limits dfs to schedules of at most Preemptions preemptions.
	Bounded     bool
	Preemptions int
	Leaks       Leaks
	Timing      Timing
	Memory      Memory
	// Fresh says where the schedules of a Portable program run. The zero value is FreshNever.
	Fresh Fresh
	Limit int // engine.Config.Limit

	// Shard of Shards is this machine's part. Each shard has the whole budget.
	Shard, Shards int

	// Fixed is the one scenario for a Generated program to run.
	Fixed *scenario.Scenario
	// NeedPoints makes a program that takes no step on an object unchecked.
	NeedPoints bool
	// Passed is true if the warm-up schedule has already passed once in this process.
	Passed bool
	// Hang is the one that the warm-up schedule has been seen to end in, if any.
	Hang engine.Hang

	// First are run before the search; with Only, in place of it.
	First []Saved
	Only  bool

	// Workers is how many searches may run side by side, this one included.
	Workers int
	// Delegate has another process call Work with the same program and Config.
	// It is called only once the search has gone on for a while. It may be nil.
	Delegate func(Share) Job

	// Progress is called about ten times a second: between runs, and after the
	// first call also between the steps of a long one. If it returns false, the
	// search ends as if its budget had. It may be nil.
	Progress func(Progress) bool
}

// Progress is how far a search has got in this process.
type Progress struct {
	Schedules int64
	Histories int // zero unless the program is a Historian
	Elapsed   time.Duration
	Left      time.Duration // an estimate; zero if there is no budget
	Workers   int           // how many searches are running side by side
}

// Case is one run, as a seed or a saved failure gives it.
type Case = seed.Case

// Saved is a case with the name that messages use for it, such as its file.
type Saved struct {
	Name string
	Case Case
}

// Share is the part of a search that a worker does. It, and Tally, survive encoding/json.
type Share struct {
	Seed uint64
	Time time.Duration // zero is no limit
	Runs int64         // zero is no limit

	// Part of Parts of the batches from Batch on, or of an exhaustive search.
	Part, Parts int
	Batch       int64
	Exhaustive  bool
	Fresh       bool
	Sites       []engine.Site // those that are known so far

	// Confirm is a seed token to run, and nothing else.
	Confirm string
}

// Job is a worker at work.
type Job interface {
	// Finished reports, without waiting, whether Wait would return at once.
	Finished() bool
	// Stop asks the worker to end early, as its Config.Progress can make it.
	Stop()
	// Wait returns what the worker did, or how it died.
	Wait() (Tally, error)
}

// Tally is what a worker did.
type Tally struct {
	Effort
	Coverage Coverage
	Sites    []engine.Site // where plain accesses have become steps
	// Found is a failing case, which the delegating search runs again.
	Found *Case
	// Script is the schedule of Found on its way between processes, as a token:
	// that of a livelock would be hundreds of megabytes of JSON.
	Script      string
	Origin      string // the seed token of Found, if it has a short one
	AlwaysFails bool   // since Found, every run of the worker fails
	Abandoned   *engine.Abandoned
	// Failed is the failure of Found, or else one that would not repeat.
	Failed   *engine.Failure
	Notes    []string
	Died     bool // the process of one of its schedules did, and not when that ran again
	Warnings []Warning
	Diverged bool // two runs of one schedule differed: the program is not deterministic
}

// Coverage is what an exhaustive search can claim.
type Coverage struct {
	Finished bool   // no schedule is left
	Gaps     bool   // some could not be reached, so it is not complete even if Finished
	Limits   Limits // those that its runs met
	// Outline is the same for all parts of one search, and 0 if it is not split.
	Outline uint64
}

// join adds what a worker covered of the same search, and reports whether the two agree on its parts.
func (c *Coverage) join(other Coverage) bool {
	agree := !c.Finished || !other.Finished || c.Outline == other.Outline
	c.Finished = c.Finished && other.Finished
	c.Gaps = c.Gaps || other.Gaps
	c.Limits |= other.Limits
	return agree
}
