// Package engine runs one schedule. It knows the goroutines, the operation that
// each is about to do and which of them can run, and asks a strategy for the
// next one. It never switches goroutines: every call answers "who is next" and
// returns, and a [Machine] does the switching.
//
// A step is one operation and the code that follows it, up to the goroutine's
// next call to the engine. One goroutine runs at a time, so nothing is locked.
package engine

import (
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// Machine switches goroutines for a [Run].
type Machine interface {
	// Execute runs body as goroutine 0 of r, which has just begun. It returns
	// when the run is over and the goroutines that remain are torn down.
	Execute(r *Run, body func())
	// Supervise calls search, which calls Execute any number of times. If a
	// goroutine of a run stalls out of the machine's reach, Supervise gives
	// search up for lost and says why; the machine is then unusable.
	Supervise(search func()) *Abandoned
	// Scheduler is what code written on package sched is to be given. It is nil
	// if the machine controls real goroutines.
	Scheduler() sched.Scheduler
	// Go is for the body to call. Unlike sched.Go with a nil scheduler, it takes
	// no step but the join.
	Go(f func()) sched.Task

	// The rest are for the body to call: each reaches the method of Run that
	// has its name. Fail returns, and the run ends at the next step.
	Invoke(call int, waitFree bool)
	Return(call int)
	Fail(kind Kind, message string)
}

// Config is all that decides a schedule, apart from the code that runs.
type Config struct {
	// Script is followed first. Where it ends Strategy takes over; with no
	// strategy, a goroutine runs until it waits and then the oldest goes next.
	Script   Schedule
	Strategy sched.Strategy
	Seed     uint64 // for Strategy.Begin

	// Spin is how many turns a goroutine may take of a loop that only yields, or
	// re-reads what nobody has changed, before it counts as spinning. Zero means DefaultSpin.
	Spin int
	// Patience is how many steps a goroutine may be passed over before the
	// engine takes over for a while, to be fair. Zero means DefaultPatience.
	Patience int
	// Hold is a number of steps at the start for which Spin and Patience do not
	// apply, so that a goroutine can be held back for the whole of a long loop.
	Hold int
	// Limit is how many steps without progress make a livelock. A run that
	// makes progress is abandoned at three times as many. Zero means DefaultLimit.
	Limit int
	// Expired, if not nil, is asked every AskEvery steps whether to cut the run
	// short. Quiet says that nothing has changed since it was last asked, so the
	// run may be on its way to a livelock. Zero for AskEvery means Patience.
	Expired  func(quiet bool) bool
	AskEvery int

	// Hasty lets the machine take a short loop on timers for an endless one. A hang or
	// a leak that such a run ends in must be confirmed.
	Hasty bool
	// KnownHang is one that this schedule has been seen to end in. It need not be sat out again.
	KnownHang Hang

	// Locate has the machine say which code makes each step. It changes no step.
	Locate bool

	// Watch has the machine look for plain accesses that may race. It changes no step.
	Watch bool
	// WiderSites, if not nil, are the run's sites, in place of the script's fewer.
	// Steps that the script does not know of are taken at once, so the run is the
	// script's, in finer steps.
	WiderSites []Site

	// Record keeps Events. Trace adds their values and stacks, and keeps only
	// TraceHead steps from the start, and as many from step TraceTail on.
	Record, Trace bool
	TraceTail     int
}

// The defaults of a Config.
const (
	DefaultSpin     = 4
	DefaultPatience = 10_000
	DefaultLimit    = 10_000_000
)

// Run is the state of one schedule. It is reused, and what it exports is valid
// until the next Begin. The zero value is ready for Begin.
type Run struct {
	Outcome

	result   result
	cfg      Config
	gs       []*G // by ID; the spare capacity holds goroutines to reuse
	ready    []sched.Candidate
	readyG   []*G // the goroutine of each candidate in ready
	spinners list // in the order in which they began to spin
	daemons  []*G
	standing []standing
	objects  objectTable

	byAge        ranking // the candidates and some that were, if ranksByAge
	ranksByAge   bool
	missedChange bool // a spinner of a crowd may have read what has changed since

	// The step in progress.
	step
	current *G
	forced  bool    // the strategy had no say in it
	before  uint64  // its word when it began, if its operation is observable
	touched []touch // what it does to other objects
	event   int     // its index in Events, or -1

	over        bool
	events      bool // Events are kept
	interveneAt int  // the step from which something other than the strategy may have a say
	checkAt     int  // the step at which checkpoint is next due
	script      cursor
	fairness    fairness
	progress    progress
	expiry      expiry
	solo        *G // a spinner inside a wait-free call, which now runs alone
	data, salt  rng.Stream
	pinned      []pin
	globalAt    int // the last step that Global marked
	middle      middle
}

// Outcome is what a run did.
type Outcome struct {
	Schedule    Schedule
	Steps       int
	Points      int // steps on an object or a yield: all but start, resume and join
	Branches    int // steps for which more than one goroutine was a candidate
	Preemptions int
	RenewedAt   int // the step at which Renew was last called
	// Fingerprint is a hash of the goroutine, operation and object of each step,
	// and of each result of Choose.
	Fingerprint uint64
	// Marks are the starts and ends of the recorded calls, in order.
	Marks  []Mark
	Events []Event

	// Settled is true if the run ended with goroutine 0 done and nothing able
	// to run. Unless it is Unfinished, the goroutines that are stuck are so for good.
	Settled bool

	Cut        bool // Config.Expired ended the run, which shows nothing but a failure reported before
	Diverged   bool // the script named a goroutine or a choice that was not to be had
	Unscripted bool // the run went on past the end of its script
	UsedRand   bool
	Locatable  bool // the machine heeds Config.Locate
	Collects   bool // the machine sees to it that a garbage collection does not outlast the run
	Died       bool // the process that made the run died, and little is known but its Schedule
	SpinCut    bool // a spinning goroutine was kept from the strategy
	Forced     bool // the engine made choices in the strategy's place
	Unmodelled Unmodelled

	// Uncontrolled is the first thing that the program used and that the machine does
	// not control, though the run could go on. It may explain a failure.
	Uncontrolled *Abandoned

	Faults, FaultChances int // how many Fault has let happen, and how often it could have

	Raced   bool     // two goroutines stood at conflicting accesses,
	RacedAt int      // first after so many steps
	Racers  [2]int32 // which two
	Watched Watched

	Time
}

// Begin starts a new schedule, with goroutine 0 running.
func (r *Run) Begin(cfg Config) {
	r.gs, r.daemons = r.gs[:0], r.daemons[:0]
	r.ready, r.readyG = r.ready[:0], r.readyG[:0]
	r.spinners, r.solo = list{link: inSpinners}, nil
	r.byAge, r.ranksByAge = r.byAge[:0], false
	r.missedChange = false
	r.objects.reset()
	r.cfg = cfg
	r.configure()
	r.current = r.newG()
	r.enable(r.current)
}

// configure starts the schedule of r.cfg, but leaves the goroutines and objects as they are.
func (r *Run) configure() {
	cfg := &r.cfg
	if cfg.Spin == 0 {
		cfg.Spin = DefaultSpin
	}
	if cfg.Patience == 0 {
		cfg.Patience = DefaultPatience
	}
	if cfg.Limit == 0 {
		cfg.Limit = DefaultLimit
	}
	if cfg.Strategy == nil {
		cfg.Strategy = Serial{Run: r}
	}
	cfg.Hold = min(cfg.Hold, cfg.Limit/4)
	r.Outcome = Outcome{
		Schedule: Schedule{Segments: r.Schedule.Segments[:0], Choices: r.Schedule.Choices[:0], Data: cfg.Script.Data},
		Marks:    r.Marks[:0],
		Events:   r.Events[:0],
	}
	r.Schedule.Rules = cfg.Script.Rules
	r.Schedule.Timing = Timing{Lingers: cfg.Script.Lingers} // the rest, once it matters
	if cfg.WiderSites != nil {
		r.Schedule.Sites = cfg.WiderSites
	}
	r.result = result{racesOnly: cfg.Script.Races == RacesOnly}
	r.standing = r.standing[:0]
	r.step, r.touched = step{}, r.touched[:0]
	r.over, r.forced = false, false
	r.events, r.event = cfg.Record || cfg.Trace, -1
	r.pinned = nil
	r.script, r.globalAt = cursor{}, 0
	r.middle = middle{}
	r.fairness = fairness{until: cfg.Patience}
	r.progress = progress{}
	r.data, r.salt = rng.Stream(cfg.Script.Data), rng.Stream(^cfg.Script.Data)
	r.planExpiry()
	r.checkAt = min(cfg.Patience, cfg.Limit, r.expiry.due)
	r.planIntervention()
	r.Schedule.Segments = append(r.Schedule.Segments, Segment{})
	cfg.Strategy.Begin(cfg.Seed)
}

// Current returns the goroutine whose step is in progress.
func (r *Run) Current() *G { return r.current }

// Goroutines returns the run's goroutines by ID.
func (r *Run) Goroutines() []*G { return r.gs }

// Objects returns how many objects the run has numbered.
func (r *Run) Objects() int { return len(r.objects.all) - 1 }

// Over reports whether the run has ended.
func (r *Run) Over() bool { return r.over }

// Tracing reports whether this is the run from which a report will be made.
func (r *Run) Tracing() bool { return r.cfg.Trace }

// Rand returns random bits that the program may act on.
func (r *Run) Rand() uint64 {
	r.UsedRand = true
	return r.data.Uint64()
}

// Salt returns random bits that the program cannot see, such as a hash seed.
func (r *Run) Salt() uint64 { return r.salt.Uint64() }
