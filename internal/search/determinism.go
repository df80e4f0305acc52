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
	// maxWitnesses is how many runs are kept, to be repeated at the end of a search.
	maxWitnesses = 8
	// auditRuns is the most of those repeats. They may take auditTime, and a tenth
	// of what the search took.
	auditRuns = 32
	auditTime = 50 * time.Millisecond
	// A schedule is compared with itself a few times where lazy set-up is the
	// likely cause of a difference, and otherwise many. Neither goes on past compareTime.
	fewComparisons  = 6
	manyComparisons = 1_000
	compareTime     = 250 * time.Millisecond
	// maxExcuses is how many differences that never recur are put down to lazy set-up.
	maxExcuses = 8
)

// witness is a run that the program has to be able to repeat.
type witness struct {
	scenario    *scenario.Scenario
	schedule    engine.Schedule
	fingerprint uint64
	events      []engine.Event // nil until it has been traced
}

// lastRun returns the last run as a witness.
func (s *searcher) lastRun() witness {
	return witness{scenario: s.scenario, schedule: s.run.Schedule.Clone(), fingerprint: s.run.Fingerprint}
}

// repeat runs w again, and reports whether it did the same. A failure is not lost.
func (s *searcher) repeat(w *witness, trace bool) bool {
	r := s.execute(engine.Config{Script: w.schedule, Trace: trace})
	if r.Failure() != nil && len(s.unconfirmed) == 0 {
		s.unconfirmed = append(s.unconfirmed, *r.Failure())
	}
	return r.Fingerprint == w.fingerprint
}

// recheck sees that the last run, which passed, can be repeated. With keep it
// becomes a witness for the audit.
func (s *searcher) recheck(keep bool) {
	if s.Parted || len(s.unconfirmed) > 0 || s.run.Steps > longRun || s.slow() {
		return
	}
	w := s.lastRun()
	keep = keep && len(s.witnesses) < maxWitnesses && s.run.Steps <= engine.TraceHead
	if !s.repeat(&w, keep) {
		s.compare(&w, manyComparisons)
		s.excuse("")
	} else if keep {
		w.events = slices.Clone(s.run.Events)
		s.witnesses = append(s.witnesses, w)
	}
}

// excuse puts a difference that did not recur down to lazy set-up on a rare
// path, which explains a few and no more.
func (s *searcher) excuse(where string) {
	if s.excuses++; s.excuses > maxExcuses {
		s.noteParting(where)
	}
}

// audit repeats the witnesses, which shows state that has changed for good since.
func (s *searcher) audit(runs int) {
	current := s.scenario
	defer func() { _ = s.use(current) }() // it was in use before
	end := time.Now().Add(auditTime + s.budget.elapsed()/10)
	for i := 0; i < runs && len(s.witnesses) > 0 && !s.Parted && (i < 2 || time.Now().Before(end)); i++ {
		if w := &s.witnesses[i%len(s.witnesses)]; s.use(w.scenario) == nil && !s.repeat(w, false) {
			s.compare(w, manyComparisons)
			s.noteParting("")
		}
	}
}

// compare traces the schedule of w so many times, and notes where two runs part, if they do.
func (s *searcher) compare(w *witness, runs int) {
	for end := time.Now().Add(compareTime); runs > 0 && !s.Parted && s.run.Steps <= longRun; runs-- {
		switch same := s.repeat(w, true); {
		case w.events == nil:
			w.events, w.fingerprint = append([]engine.Event{}, s.run.Events...), s.run.Fingerprint
		case !same:
			s.noteParting(where(parting(w.events, s.run.Events)))
		case time.Now().After(end):
			return
		}
	}
}

// explainParting deals with a run that did not follow the one before it up to step.
func (s *searcher) explainParting(step int) {
	w := s.lastRun()
	s.compare(&w, manyComparisons)
	s.audit(maxWitnesses)
	var stacks [][]uintptr
	lazy := false
	for _, e := range slices.Backward(w.events) {
		if e.Step <= step {
			stacks, lazy = append(stacks, e.Stack), lazy || e.Op == op.Once && !e.Changed
		}
	}
	if place := where(stacks); lazy {
		s.excuse(place)
	} else {
		s.noteParting(place)
	}
}

// parting returns the stacks that may tell where two runs first differ, best first.
func parting(a, b []engine.Event) (stacks [][]uintptr) {
	if len(a) < len(b) {
		a, b = b, a
	}
	// An object is numbered when a goroutine is about to use it, so one that has
	// strayed shifts the numbers in the steps of others.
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
	stray := a[i].Goroutine
	if i < len(b) && b[i].Beside {
		stray = b[i].Goroutine
	}
	for _, rest := range [][]engine.Event{a[i:], b[i:]} {
		if j := slices.IndexFunc(rest, func(e engine.Event) bool { return e.Goroutine == stray && e.Stack != nil }); j >= 0 {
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

func (s *searcher) noteParting(where string) {
	if s.Parted {
		return
	}
	s.Parted = true
	s.note("The subject is not deterministic: two runs of one schedule part" + where +
		". It depends on something other than its schedule, such as state left by an earlier run, so a failure may not replay.")
}
