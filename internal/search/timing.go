package search

import (
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
)

// What a failure means depends on the longest stall before it:
//
//	                                    short   up to the horizon   until a timeout
//	a race, a leak, a panic elsewhere   bug     bug                 bug
//	the test fails, hangs or panics     bug     assumption          nothing
//
// A test that fails once a timeout has won has most likely met its own guard. What
// it then leaves undone shows nothing, so the whole run is excused.
type meaning uint8

const (
	isBug meaning = iota
	isAssumption
	isNothing
)

func meaningOf(f engine.Failure, stall engine.Stall) meaning {
	switch {
	case !stall.Long() && !stall.Timeout, !isTheTests(f):
		return isBug
	case stall.Timeout:
		return isNothing
	}
	return isAssumption
}

// isTheTests reports whether f may be no more than the test's own impatience.
func isTheTests(f engine.Failure) bool {
	switch f.Kind {
	case engine.Assertion, engine.Deadlock, engine.Livelock:
		return true
	case engine.Panic:
		file, _ := failureLine(f)
		return strings.HasSuffix(file, "_test.go")
	}
	return false
}

// isAssumption reports whether a failure is to let the test pass.
func (s *searcher) isAssumption(f engine.Failure, stall engine.Stall) bool {
	return s.cfg.Timing != TimingFail && meaningOf(f, stall) == isAssumption
}

// timing is what a search knows of how its program uses time.
type timing struct {
	timeouts     bool // some run has had a timeout that could win
	onlyTimeouts bool // every sampled run is to let one win

	paced   bool // learnPace has decided
	hurried bool // for engine.Timing

	lingered    bool  // some run has
	lingerSteps int64 // those of the runs that were to confirm a leak

	assumptions []*candidate // the first run of each failure that rests on one
}

// testTimeout is when go test gives up. Tests set longer timers to mean "never", and
// then touch what the timer's function would, so a race behind one is not reported.
const testTimeout = 10 * time.Minute

// followTime takes in what the last run did with its clock.
func (s *searcher) followTime() {
	r := &s.run
	s.timing.timeouts = s.timing.timeouts || r.Timeouts
	if !r.Stall.Timeout {
		return
	}
	if r.Stall.Length > testTimeout {
		r.Raced, r.Watched.Unordered = false, nil
		if f := r.Failure(); f != nil && f.Kind == engine.Race {
			r.Excuse()
		}
	}
	if f := r.Failure(); r.Reported() || r.Abandoned() != nil || f != nil && meaningOf(*f, r.Stall) == isNothing {
		r.Excuse()
	}
}

// stallMix is how sampling shares schedules between the kinds of stall. Where long
// ones are allowed most schedules have one, so the rest must be kept free of them.
var stallMix = [8]engine.Stalls{4: engine.HorizonStalls, engine.HorizonStalls, engine.HorizonStalls, engine.TimeoutWins}

// stallsOf returns the stalls that the sampled schedule with this seed may have.
func (s *searcher) stallsOf(seed uint64) engine.Stalls {
	stalls := stallMix[rng.Mix(seed, 3)%uint64(len(stallMix))]
	switch {
	case s.timing.onlyTimeouts:
		return engine.TimeoutWins
	case stalls == engine.ShortStalls && s.cfg.Timing == TimingFail:
		return engine.HorizonStalls
	}
	return stalls
}

// sampleTimeouts follows an exhaustive search, which lets no timeout past the horizon
// win. It samples schedules in which one does, and reports whether the search goes on.
func (s *searcher) sampleTimeouts() bool {
	const runsForStep = 8
	runs := int64(min(runsForStep*s.warm.Steps, 2*batchRuns))
	if s.budget.runs > 0 {
		runs = min(runs, s.budget.runs-s.Schedules)
	}
	if !s.timing.timeouts || runs <= 0 || s.varied() {
		return true
	}
	sites := len(s.Sites)
	s.timing.onlyTimeouts = true
	goOn := s.batch(-2, int(runs))
	s.timing.onlyTimeouts = false
	s.Coverage.Finished = s.Coverage.Finished && len(s.Sites) == sites
	return goOn
}

// learnPace spares a program that keeps busy until time has passed from doing so at
// length in every schedule. The clock is hurried from then on, unless that makes the
// default schedule fail, as it may if the test also has a long loop that is finite.
func (s *searcher) learnPace() {
	if !s.run.NeededTime || s.timing.paced {
		return
	}
	s.timing.paced = true
	s.aside(func() {
		var cfg engine.Config
		cfg.Script.Hurried = true
		r := s.execute(cfg)
		s.timing.hurried = r.Failure() == nil && r.Abandoned() == nil
		if s.timing.hurried {
			s.warm.Steps = r.Steps // plans go by it
		}
	})
}
