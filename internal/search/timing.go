package search

import (
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
)

// What a failure means depends on the longest stall before it:
//
//	                                 short   up to the horizon   until a timeout   longer than go test waits
//	a leak, a panic of the code's    bug     bug                 bug               bug
//	a race                           bug     bug                 bug               nothing
//	the test fails, hangs or panics  bug     assumption          nothing           nothing
//
// Tests set a timer for longer than go test waits to mean "never", and then touch what
// its function would. What a test leaves undone after a failure that means nothing shows
// nothing either, so that run is excused, unless the machine has sorted it out: see
// engine.Time.Forgiven.
type meaning uint8

const (
	isBug meaning = iota
	isAssumption
	isNothing
)

func meaningOf(f engine.Failure, stall engine.Stall) meaning {
	switch {
	case f.Kind == engine.Race && stall.Length > engine.TestTimeout:
		return isNothing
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
		return strings.HasSuffix(file, "_test.go") && !isMisuse(f.Message)
	}
	return false
}

// isMisuse reports whether a panic comes of a race on a channel or a WaitGroup, in whichever file.
func isMisuse(message string) bool {
	return strings.HasSuffix(message, " closed channel") || strings.HasPrefix(message, "sync: WaitGroup ")
}

// isAssumption reports whether a failure is to let the test pass.
func (s *searcher) isAssumption(f engine.Failure, stall engine.Stall) bool {
	return s.cfg.Timing != TimingFail && meaningOf(f, stall) == isAssumption
}

// timing is what a search knows of how its program uses time.
type timing struct {
	timeouts     bool // some run has had a timeout that could win
	onlyTimeouts bool // every sampled run is to let one win

	waitsLong bool // some run has outlasted a wait that a hasty one might not have

	paced   bool // learnPace has decided
	hurried bool // for engine.Timing

	lingered    bool  // some run has
	lingerSteps int64 // those of the runs that were to confirm a leak

	assumptions []*candidate // the first run of each failure that rests on one
}

// followTime takes in what the last run did with its clock.
func (s *searcher) followTime() {
	r := &s.run
	s.timing.timeouts = s.timing.timeouts || r.Timeouts
	s.timing.waitsLong = s.timing.waitsLong || r.LongWait && !r.Looped
	if !r.Stall.Timeout {
		return
	}
	if meaningOf(engine.Failure{Kind: engine.Race}, r.Stall) == isNothing {
		r.ExcuseRaces()
	}
	if f := r.Failure(); r.Reported() || r.Abandoned() != nil || f != nil && meaningOf(*f, r.Stall) == isNothing {
		r.Excuse()
	}
}

// attemptInHaste is attempt for a schedule that can be run twice. It sits a hang out
// only if that would be a bug, since one that rests on a stall may come in many schedules.
func (s *searcher) attemptInHaste(cfg *engine.Config) bool {
	cfg.Hasty = !s.timing.waitsLong && s.cfg.Custom == nil
	if !s.attempt(cfg) {
		return false
	}
	r := &s.run
	if !cfg.Hasty || !r.Looped || r.Failure() == nil || s.isAssumption(*r.Failure(), r.Stall) {
		return true
	}
	cfg.Hasty, cfg.Watch = false, false
	return s.attempt(cfg)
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
