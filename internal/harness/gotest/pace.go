package gotest

import (
	"time"

	"github.com/heddle-go/heddle/internal/harness"
)

// Unless the user sets a budget, the searches of a package share packageTime and
// those of a test share testTime, so that a large suite stays quick. No search
// gets less than leastTime.
const (
	packageTime = time.Minute
	testTime    = 6 * time.Second
	leastTime   = 100 * time.Millisecond
)

// keptForEach is how much of the -timeout a test leaves for each search that follows it.
const keptForEach = time.Second

// A pace divides time among the top-level tests of a package. What one does not
// use is left to the others.
type pace struct {
	began time.Time
	left  int // tests that have not begun, in this round of -count
	begun int
	// searched is the time for which searches have run schedules. The rest goes on first
	// runs, shrinking and ordinary runs, which no budget shortens.
	searched time.Duration
}

// An allowance is one test's part of the time.
type allowance struct {
	time      time.Duration // for all its searches, by default
	following int           // how many tests come after it
	overhead  time.Duration // what a test has taken so far beside its searches, on average

	surveyTook time.Duration
}

// next returns the allowance of the test that begins now. Tests counts those of a round.
func (p *pace) next(tests func() int, now time.Time) allowance {
	if p.left == 0 {
		*p = pace{began: now, left: max(tests(), 1)}
	}
	// Most tests need little, so each may take twice an equal part.
	part := 2 * (packageTime - now.Sub(p.began)) / time.Duration(p.left)
	// The first tests pay for set-up, so the next few are counted as if they were to take no time.
	const hopeful = 3
	overhead := (now.Sub(p.began) - p.searched) / time.Duration(p.begun+min(p.left, hopeful))
	p.left--
	p.begun++
	return allowance{time: min(part, testTime), following: p.left, overhead: overhead}
}

// budget returns the default budget of one of a test's searches.
func (a allowance) budget(searches int) harness.Budget {
	b := harness.DefaultBudget()
	b.Time = min(b.Time, max(a.time/time.Duration(max(searches, 1)), leastTime))
	return b
}

// deadline returns when the first of a test's remaining searches must end, so
// that all that follow it have their turn before the process times out at end.
func (a allowance) deadline(now, end time.Time, remaining int) time.Time {
	if end.IsZero() {
		return end
	}
	// Tests differ, so twice the average is kept for the overhead of each, this one included.
	// But one slow test must not leave the searches of the others no time at all.
	left := end.Sub(now)
	left = max(left-2*time.Duration(a.following+1)*a.overhead, left/8)
	others := a.following + max(remaining-1, 0)
	return now.Add(max(left-time.Duration(others)*keptForEach, left/time.Duration(others+1)))
}
