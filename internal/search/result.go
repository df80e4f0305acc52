package search

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// Verdict is what a search concluded.
type Verdict string

const (
	Bug        Verdict = "bug"
	Complete   Verdict = "complete"
	Incomplete Verdict = "incomplete"
	Unchecked  Verdict = "unchecked"
)

// Severity orders the verdicts: a whole has the greatest among its parts. It is
// negative if v is no verdict.
func (v Verdict) Severity() int {
	return slices.Index([]Verdict{Complete, Incomplete, Unchecked, Bug}, v)
}

// Cause is why a program is unchecked.
type Cause uint8

const (
	Uncontrolled Cause = iota + 1 // a run was abandoned
	NoPoints                      // there was nothing to schedule
	Repeated                      // it passes once, and fails on state left by the run before
	Unrepeatable                  // it failed, and passed when the same schedule ran again
	Unfit                         // the case or scenario that was to be run cannot be
)

// Fate is what became of a saved failure.
type Fate uint8

const (
	NotRun       Fate = iota // or not to its end
	StillFails               // it, or a schedule near it
	NowPasses                // the code fits its schedule
	NoLongerFits             // and no schedule near it fails
)

// Effort is what a search, or a part of one, has run.
type Effort struct {
	Schedules, Steps int64
	Digest           uint64           // a sum, so that parts can be added in any order
	Counts           map[string]int64 // what the program counted, by name
}

// Add takes in another part.
func (e *Effort) Add(part Effort) {
	e.Schedules += part.Schedules
	e.Steps += part.Steps
	e.Digest += part.Digest
	for name, n := range part.Counts {
		if e.Counts == nil {
			e.Counts = map[string]int64{}
		}
		e.Counts[name] += n
	}
}

// Result is the facts that a search found, from which its Verdict follows.
type Result struct {
	Strategy string // as configured; "custom" or "replay" where those apply
	// Effort counts the search up to its first failure, in all
	// workers; warming up, confirming and shrinking are left out, of Elapsed too.
	Effort
	Elapsed time.Duration
	// Seed replays the failure of a bug, and otherwise repeats the search.
	Seed string
	// Sequential is true if the program started no goroutine, and so ran once.
	Sequential bool
	// Fresh is true if each schedule had a process of its own.
	Fresh bool

	Bounds Bounds // Complete: what was covered
	// Outline is set for a shard that is complete. Shards add up to the whole only
	// if it is the same in all: otherwise they have divided different programs.
	Outline uint64
	Finding *Finding // Bug

	// Unchecked: why, and for Repeated and Unrepeatable the failure that was seen.
	Cause  Cause
	Reason engine.Abandoned
	Failed *engine.Failure

	// Warnings are the failures that rest on a timing assumption. A bug has none.
	Warnings []Warning
	LeftOver LeftOver
	// Notes are whole sentences that the user must see, whatever the verdict:
	// a seed that does not fit, a program that is not deterministic, a worker that died.
	Notes []string
	// Fates says what became of each of Config.First, by name.
	Fates map[string]Fate
	// Lost says how each worker that died did so. What they did is not counted.
	Lost []error
}

// Verdict returns what the facts of r add up to.
func (r Result) Verdict() Verdict {
	switch {
	case r.Cause != 0:
		return Unchecked
	case r.Finding != nil:
		return Bug
	case r.Bounds.Scope != 0:
		return Complete
	}
	return Incomplete
}

// Passed reports whether r lets a test pass.
func (r Result) Passed() bool { return r.Cause == 0 && r.Finding == nil }

// NotChecked returns the result of a program that cannot be searched.
func NotChecked(cause Cause, why engine.Abandoned) Result { return Result{Cause: cause, Reason: why} }

// PassedOnce returns the result of a program that starts no goroutine, and whose
// one run took so many steps, and may have drawn random values.
func PassedOnce(steps int, random bool) Result {
	return Result{Effort: Effort{Schedules: 1, Steps: int64(steps)}, Sequential: true, Bounds: oneSchedule(random)}
}

// OutOfTime returns the result of a program whose first run passed, and left no time for another.
func OutOfTime(steps int, took time.Duration) Result {
	note := "One run takes all the time that a search has, so only the default schedule was run: raise the setting time."
	return Result{Effort: Effort{Schedules: 1, Steps: int64(steps)}, Elapsed: took, Notes: []string{note}}
}

// Unmodelled returns a result of PassedOnce whose bounds name what the run left out.
func (r Result) Unmodelled(u engine.Unmodelled) Result {
	r.Bounds = r.Bounds.leaveOut(u)
	return r
}

// FailedOnce returns the result of a failure that was seen outside a search, and has no schedule.
func FailedOnce(failure engine.Failure, sequential bool) Result {
	return Result{Effort: Effort{Schedules: 1}, Sequential: sequential, Finding: &Finding{Failure: failure, Untraced: true}}
}

// FailedOnRepeat returns the result of a program whose failure comes from its earlier runs.
func FailedOnRepeat(failure *engine.Failure) Result {
	why := reasonAt(*failure, "it fails only when repeated, because of state left by the run before; this is not a concurrency bug")
	return Result{Effort: Effort{Schedules: 1}, Cause: Repeated, Reason: why, Failed: failure}
}

// reasonAt places a reason at the line of a failure.
func reasonAt(failure engine.Failure, reason string) engine.Abandoned {
	file, line := failureLine(failure)
	return engine.Abandoned{Reason: reason, File: file, Line: line}
}

// DropBounds records that more schedules exist than the search knew of.
func (r *Result) DropBounds() { r.Bounds = Bounds{} }

// Distrust records why a result that has passed proves nothing. It leaves any other alone.
func (r *Result) Distrust(cause Cause, reason string) {
	if r.Passed() {
		r.Cause, r.Reason = cause, engine.Abandoned{Reason: reason}
		r.DropBounds()
	}
}

// Sum returns the result of a test that was searched in parts: the worst of them,
// with the effort of all. Of equals it takes the first that is not sequential.
func Sum(parts []Result) Result {
	worst := parts[0]
	var all Result
	var digest uint64 // JSON lines have the exclusive or of the parts' digests
	for _, r := range parts {
		if worse := r.Verdict().Severity() - worst.Verdict().Severity(); worse > 0 || worse == 0 && worst.Sequential {
			worst = r
		}
		all.Add(r.Effort)
		all.Elapsed += r.Elapsed
		all.Warnings = append(all.Warnings, r.Warnings...)
		digest ^= r.Digest
	}
	worst.Effort, worst.Elapsed = all.Effort, all.Elapsed
	worst.Digest, worst.Warnings = digest, all.Warnings
	return worst
}

// Finding is a confirmed failure.
type Finding struct {
	Case        Case
	Failure     engine.Failure
	Preemptions int
	Trace       engine.Trace
	// Untraced is true if there is no trace: the failure ends its process, or leaves
	// state behind that spoils further runs and so was confirmed in another process.
	Untraced bool
	// Seedless is true if the schedule is too long for a seed, so that only its
	// saved case replays it. Result.Seed is then the seed that the search was given.
	Seedless bool
	// AfterOthers is true if it fails only after the tests that ran before it.
	AfterOthers bool
	// From is the name of the Saved case that failed again, if one did.
	From string

	hang engine.Hang // if that is the failure
}
