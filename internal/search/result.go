package search

import (
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// Verdict is what a search concluded.
type Verdict string

// The verdicts.
const (
	Bug        Verdict = "bug"
	Complete   Verdict = "complete"
	Incomplete Verdict = "incomplete"
	Unchecked  Verdict = "unchecked"
)

// Cause is why a program is unchecked.
type Cause uint8

// The causes.
const (
	Uncontrolled Cause = iota + 1 // a run was abandoned
	NoPoints                      // there was nothing to schedule
	Repeated                      // it passes once, and fails on state left by the run before
	Unrepeatable                  // it failed, and passed when the same schedule ran again
	Unfit                         // the case or scenario that was to be run cannot be
)

// Result is the outcome of a search.
type Result struct {
	Verdict  Verdict
	Strategy string // as configured; "custom" or "replay" where those apply
	// Schedules and Steps count the search up to its first failure, in all
	// workers; warming up, confirming and shrinking are left out, of Elapsed too.
	Schedules, Steps int64
	Elapsed          time.Duration
	// Seed replays the failure of a bug, and otherwise repeats the search.
	Seed   string
	Digest uint64
	// Sequential is true if the program started no goroutine, and so ran once.
	Sequential bool

	Bounds string // Complete: what "every schedule" means
	// Outline is set for a shard that is complete. Shards add up to the whole only
	// if it is the same in all: otherwise they have divided different programs.
	Outline uint64
	Finding *Finding // Bug

	// Unchecked: why, and for Repeated and Unrepeatable the failure that was seen.
	Cause  Cause
	Reason engine.Abandoned
	Failed *engine.Failure

	// Notes are whole sentences that the user must see, whatever the verdict:
	// a saved failure that no longer fits, a program that is not
	// deterministic, a worker that died.
	Notes []string
	// Lost is how many workers died. What they did is not counted.
	Lost int
}

// Finding is a confirmed failure.
type Finding struct {
	Case        Case
	Failure     engine.Failure
	Preemptions int
	Trace       engine.Trace
	// Untraced is true if the failure left state behind that spoils further runs,
	// so that it was confirmed in another process and there is no trace.
	Untraced bool
	// Seedless is true if the schedule is too long for a seed, so that only its
	// saved case replays it. Result.Seed is then the seed that the search was given.
	Seedless bool
	// From is the name of the Saved case that failed again, if one did.
	From string
}
