package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

const (
	// maxReferences is how many runs are kept, to be repeated at the end of a search.
	maxReferences = 8
	// auditRuns is the most of those repeats. They may take auditTime, and a tenth
	// of what the search took.
	auditRuns = 32
	auditTime = 50 * time.Millisecond
	// A schedule is compared with itself a few times where lazy set-up is the
	// likely cause of a difference, and otherwise many. Neither goes on past compareTime.
	fewComparisons  = 6
	manyComparisons = 1_000
	compareTime     = 250 * time.Millisecond
	// maxTolerated is how many differences that never recur are put down to lazy set-up.
	maxTolerated = 8
)

// reference is a run that later runs of its schedule are compared with.
type reference struct {
	scenario    *scenario.Scenario
	schedule    engine.Schedule
	fingerprint uint64
	events      []engine.Event // nil until it has been traced
}

func (s *searcher) lastRun() reference {
	return reference{scenario: s.scenario, schedule: s.run.Schedule.Clone(), fingerprint: s.run.Fingerprint}
}

// repeat runs ref again, and reports whether it did the same. A first failure is kept as unconfirmed.
func (s *searcher) repeat(ref *reference, trace bool) bool {
	r := s.execute(engine.Config{Script: ref.schedule, Trace: trace})
	if r.Failure() != nil && len(s.unconfirmed) == 0 {
		s.unconfirmed = append(s.unconfirmed, *r.Failure())
	}
	return r.Fingerprint == ref.fingerprint
}

// recheck repeats the last run, which passed. With keep, audit repeats it again later.
func (s *searcher) recheck(keep bool) {
	whole := !s.run.Cut && s.run.Failure() == nil && s.run.Abandoned() == nil // the proof of a race may not be
	if !whole || s.Diverged || len(s.unconfirmed) > 0 || s.run.Steps > longRun || s.slow() || s.late() {
		return
	}
	ref := s.lastRun()
	keep = keep && len(s.references) < maxReferences && s.run.Steps <= engine.TraceHead
	if !s.repeat(&ref, keep) {
		s.compare(&ref, manyComparisons)
		s.tolerate("")
	} else if keep {
		ref.events = slices.Clone(s.run.Events)
		s.references = append(s.references, ref)
	}
}

// tolerate allows a difference that did not recur: lazy set-up on a rare path explains a few.
func (s *searcher) tolerate(where string) {
	s.tolerated++
	if s.tolerated > maxTolerated {
		s.noteDivergence(where)
	}
}

// audit repeats the reference runs, to catch state that has changed for good since they ran.
func (s *searcher) audit(runs int) {
	current := s.scenario
	defer func() { _ = s.use(current) }() // it was in use before
	end := time.Now().Add(auditTime + s.budget.elapsed()/10)
	for i := 0; i < runs && len(s.references) > 0 && !s.Diverged && (i < 2 || time.Now().Before(end)); i++ {
		if ref := &s.references[i%len(s.references)]; s.use(ref.scenario) == nil && !s.repeat(ref, false) {
			s.compare(ref, manyComparisons)
			s.noteDivergence("")
		}
	}
}

// compare traces the schedule of ref up to runs times, and notes where two runs diverge.
func (s *searcher) compare(ref *reference, runs int) {
	for end := time.Now().Add(compareTime); runs > 0 && !s.Diverged && s.run.Steps <= longRun; runs-- {
		switch same := s.repeat(ref, true); {
		case ref.events == nil:
			ref.events, ref.fingerprint = append([]engine.Event{}, s.run.Events...), s.run.Fingerprint
		case !same:
			s.noteDivergence(where(divergence(ref.events, s.run.Events)))
		case time.Now().After(end):
			return
		}
	}
}

// explainDivergence finds out why the last run diverged from the one before it at step.
func (s *searcher) explainDivergence(step int) {
	ref := s.lastRun()
	s.compare(&ref, manyComparisons)
	s.audit(maxReferences)
	var stacks [][]uintptr
	lazy := false
	for _, e := range slices.Backward(ref.events) {
		if e.Step <= step {
			stacks = append(stacks, e.Stack)
			lazy = lazy || e.Op == op.Once && !e.Changed
		}
	}
	if place := where(stacks); lazy {
		s.tolerate(place)
	} else {
		s.noteDivergence(place)
	}
}

// divergence returns the stacks that may tell where two runs first differ, best first.
func divergence(a, b []engine.Event) (stacks [][]uintptr) {
	if len(a) < len(b) {
		a, b = b, a
	}
	// Objects are numbered as goroutines reach them, so one that diverges shifts the
	// numbers that others see. These map each run's numbers to the other's.
	inB, inA := map[int32]int32{}, map[int32]int32{}
	i := 0
	for ; i < len(b) && a[i].Goroutine == b[i].Goroutine && a[i].Op == b[i].Op; i++ {
		x, y := a[i].Object, b[i].Object
		if inB[x] == 0 && inA[y] == 0 {
			inB[x], inA[y] = y, x
		}
		if inB[x] != y || inA[y] != x {
			break
		}
	}
	if i == len(a) {
		return nil
	}
	diverged := a[i].Goroutine
	if i < len(b) && b[i].Beside {
		diverged = b[i].Goroutine
	}
	for _, rest := range [][]engine.Event{a[i:], b[i:]} {
		if j := slices.IndexFunc(rest, func(e engine.Event) bool { return e.Goroutine == diverged && e.Stack != nil }); j >= 0 {
			stacks = append(stacks, rest[j].Stack)
		}
	}
	for _, e := range slices.Backward(a[:i]) {
		stacks = append(stacks, e.Stack)
	}
	return stacks
}

// where names the first of the user's lines in stacks, or is empty.
func where(stacks [][]uintptr) string {
	for _, pcs := range stacks {
		if file, line := stack.UserLine(stack.Frames(pcs)); file != "" {
			return fmt.Sprintf(" at %s:%d", file, line)
		}
	}
	return ""
}

func (s *searcher) noteDivergence(where string) {
	if s.Diverged {
		return
	}
	s.Diverged = true
	s.note("The subject is not deterministic: two runs of one schedule part" + where +
		". It depends on something other than its schedule, such as state left by an earlier run, so a failure may not replay.")
}
