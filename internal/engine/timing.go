package engine

import (
	"slices"
	"time"
)

// A stall is virtual time that passes while a goroutine is ready. The engine has
// no clock: it keeps the rules by which a machine moves one, and what came of them.

// ShortStall is the longest stall that any test must put up with. It is all but a
// millisecond, so that a few readings of the clock do not make a timer of 1 ms short.
const ShortStall = 999 * time.Microsecond

// TestTimeout is when go test gives up. So no test waits for longer, and one that
// sets a timer for longer means "never".
const TestTimeout = 10 * time.Minute

// Timing is the part of a schedule's rules that says how its clock moves.
type Timing struct {
	Stalls Stalls
	// Hurried is true if steps take time from the start of the run. Otherwise they
	// take none until there have been so many that the program must be waiting for time.
	Hurried bool
	// Lingers is true if the clock runs on after the test for as long as it takes
	// to tell who is stuck for good. Otherwise it stops after a few timers.
	Lingers bool
}

// Stalls says which stalls a schedule may have.
type Stalls uint8

// The values of Stalls. Seeds and saved failures hold these numbers.
const (
	// ShortStalls are those of at most ShortStall.
	ShortStalls Stalls = iota
	// HorizonStalls are those up to the machine's horizon.
	HorizonStalls
	// TimeoutWins allows short stalls, and one that lasts until a timeout, however long.
	TimeoutWins
)

// Timing returns the rules of the clock, for a machine that is about to act on
// them. They thereby become part of the schedule, which is then of the second
// edition: all schedules of the first have the same.
func (r *Run) Timing() Timing {
	if !r.SecondEdition() {
		return Timing{Stalls: HorizonStalls, Hurried: true, Lingers: r.cfg.Script.Lingers}
	}
	r.Schedule.Timing = r.cfg.Script.Timing
	return r.Schedule.Timing
}

// Hasty reports whether a machine may take a short loop on timers for an endless one.
func (r *Run) Hasty() bool { return r.cfg.Hasty }

// KnownHang returns Config.KnownHang.
func (r *Run) KnownHang() Hang { return r.cfg.KnownHang }

// Hang is a wait for good, of a test beside a loop on timers. The zero value is none.
type Hang struct {
	From    int // the step at which the machine first looked at the wait
	Kind    Kind
	Message string
}

// Time is what a run did with its clock.
type Time struct {
	// Stall is the longest before the run's first failure.
	Stall Stall
	// RacingTimers grows whenever there is a timer that other rules would let fire
	// while a goroutine is ready. Timeouts is true if one of them is a timeout.
	RacingTimers int
	Timeouts     bool

	ReadClock  bool // the program's own code did
	NeededTime bool // it kept busy until it was given time
	LongWait   bool // its timers fired so often that a hasty run might have been stopped
	Looped     bool // the machine stopped it in a loop that it took to be endless
	Hang       Hang // if that loop ended the test
	// Forgiven is true if the test failed once a timeout had won, and the machine has
	// left the run with only what is not the test's own doing.
	Forgiven bool
	// Unfinished is true if the run was stopped after the test, with goroutines that
	// might have gone on. Those that are stuck then may not be so for good.
	Unfinished bool
}

// Strays reports whether the run has left its script, other than for a long wait on
// timers. The run that made the script may not have sat that out.
func (r *Run) Strays() bool { return (r.Unscripted || r.Diverged) && !r.LongWait }

// Stall is one stall of a run.
type Stall struct {
	Length    time.Duration
	Step      int   // the clock's, that ended it
	Goroutine int32 // of those that were ready, the one that had stood longest
	// Timeout is true if it is the stall that TimeoutWins allows.
	Timeout bool
}

// Long reports whether a test may assume that there is no such stall.
func (s Stall) Long() bool { return s.Length > ShortStall }

// Stalled says that the clock's step in progress makes a stall of this length.
func (r *Run) Stalled(length time.Duration, timeout bool) {
	longest := r.Stall.Timeout || length <= r.Stall.Length && !timeout
	if longest || r.result.reported != nil {
		return
	}
	var oldest *G
	for _, g := range r.gs {
		if g.Enabled() && !g.daemon && (oldest == nil || g.lastStep < oldest.lastStep) {
			oldest = g
		}
	}
	if oldest != nil {
		r.Stall = Stall{Length: length, Step: r.Steps, Goroutine: oldest.ID, Timeout: timeout}
	}
}

// AllSpin reports whether nothing has changed for so many steps, in which every
// goroutine that could run has been spinning or has had a turn.
func (r *Run) AllSpin(steps int) bool {
	since := r.Steps - steps
	leftOut := func(g *G) bool { return !g.daemon && g.lastStep <= since }
	return r.progress.changed <= since && !slices.ContainsFunc(r.readyG, leftOut)
}

// PassedOver reports whether a goroutine has been ready since this step, and for
// longer than the number of others explains, and has not had a turn.
func (r *Run) PassedOver(since int) bool {
	since -= fairSteps * len(r.readyG)
	return slices.ContainsFunc(r.readyG, func(g *G) bool { return !g.daemon && max(g.lastStep, g.readyAt) <= since })
}

// Drain lets the goroutines that outlive goroutine 0 go on for at least so many more steps.
func (r *Run) Drain(steps int) {
	r.progress.drainEnd = max(r.progress.drainEnd, r.Steps+steps)
}

// StuckSince reports whether g is stuck, and has not been able to run after this step.
func (g *G) StuckSince(step int) bool { return g.Stuck() && max(g.lastStep, g.readyAt) <= step }
