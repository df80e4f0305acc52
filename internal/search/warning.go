package search

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/search/seed"
)

const (
	// maxWarnings is the most that one search gives.
	maxWarnings = 3
	// warningSteps is the budget for shrinking the failure of each.
	warningSteps = 300_000
)

// Warning is a confirmed failure that rests on a timing assumption.
type Warning struct {
	Failure string // its kind and its place
	Stall   string // who stood ready, and which timer fired meanwhile
	Seed    string // replays it as a failure
}

const warningJoint = " only if "

func (w Warning) String() string {
	return "timing assumption: " + w.Failure + warningJoint + w.Stall + "; replay with -heddle.seed=" + w.Seed
}

// WarningSubject returns the part of a printed warning that is the same whichever
// schedule showed the failure.
func WarningSubject(warning string) string {
	subject, _, _ := strings.Cut(warning, warningJoint)
	return subject
}

// keepAssumption keeps a run for makeWarnings, unless it has one that fails like it.
func (s *searcher) keepAssumption(found *candidate) {
	kept := s.timing.assumptions
	same := func(c *candidate) bool { return sameFailure(c.failure, found.failure) }
	if len(kept) < maxWarnings && !slices.ContainsFunc(kept, same) {
		s.timing.assumptions = append(kept, found)
	}
}

// makeWarnings shrinks and confirms the failures that had a long stall. One that
// turns out not to need it is the search's failure.
func (s *searcher) makeWarnings() {
	for _, found := range s.timing.assumptions {
		if s.ended() || s.budget.stopped || s.use(found.Scenario) != nil {
			return
		}
		s.allowance.longest = max(s.allowance.longest, found.Steps)
		c, _ := s.shrinkWithin(found.Case, warningSteps)
		short := c
		short.Schedule.Stalls = engine.ShortStalls
		if s.replay(short, engine.Config{}).Failure() != nil && !s.accept(s.capture(nil)) {
			return
		}
		if s.cfg.Timing != TimingOff {
			s.warn(c, found)
		}
	}
}

// warn adds the warning for c, which is found or a smaller run like it, if it fails again.
func (s *searcher) warn(c Case, found *candidate) {
	brief := s.trim(c)
	if !s.fails(c, engine.Config{Trace: true}) {
		return
	}
	r := &s.run
	if !s.isAssumption(*r.Failure(), r.Stall) {
		s.accept(s.capture(nil))
		return
	}
	var origin string
	if o := found.origin; o != nil {
		origin = seed.EncodePlan(o.plan, o.scenarioSeed, found.Case)
	}
	w := Warning{Failure: describeFailure(*r.Failure()), Stall: describeStall(r.Stall, r.Trace()), Seed: s.token(brief, origin)}
	if len(w.Seed) > maxToken {
		w.Seed = s.cfg.Seed.String() + " -heddle.timing=fail"
	}
	s.addWarnings(w)
}

func (s *searcher) addWarnings(more ...Warning) {
	for _, w := range more {
		same := func(other Warning) bool { return other.Failure == w.Failure }
		if len(s.Warnings) < maxWarnings && !slices.ContainsFunc(s.Warnings, same) {
			s.Warnings = append(s.Warnings, w)
		}
	}
}

func describeFailure(f engine.Failure) string {
	switch f.Kind {
	case engine.Assertion:
		return "the test fails" + at(f.Stack)
	case engine.Panic:
		return "the test panics" + at(f.Stack)
	}
	return "the test hangs"
}

func describeStall(stall engine.Stall, trace engine.Trace) string {
	who := "the test's goroutine"
	origin := trace.Goroutines[stall.Goroutine].Origin
	runsSubtest := func(f stack.Frame) bool { return strings.HasSuffix(f.Function, "gotest.(*subtest).Run") }
	if stall.Goroutine != 0 && !slices.ContainsFunc(stack.Frames(origin), runsSubtest) {
		who = "the goroutine started" + at(origin)
		if at(origin) == "" {
			who = "a goroutine that a timer started"
		}
	}
	length := stall.Length.Round(10 * time.Microsecond)
	return fmt.Sprintf("%s stands ready for %v, until %s", who, length, describeTimer(stall.Step, trace.Events))
}

// describeTimer says what the clock's step with this number did. See engine.Run.Detail.
func describeTimer(step int, events []engine.Event) string {
	fired := slices.IndexFunc(events, func(e engine.Event) bool { return e.Step == step && !e.Beside })
	for _, e := range slices.Backward(events[:max(fired, 0)]) {
		switch {
		case e.After != events[fired].After:
		case e.Op == op.Sleep:
			return "the sleep" + at(e.Stack) + " ends"
		case e.Op == op.TimerSet:
			return "the timer set" + at(e.Stack) + " fires"
		}
	}
	return "a timer fires"
}

// at returns the words for the user's line in a stack, or nothing.
func at(pcs []uintptr) string {
	file, line := stack.UserLine(stack.Frames(pcs))
	if file == "" {
		return ""
	}
	return fmt.Sprintf(" at %s:%d", path.Base(file), line)
}
