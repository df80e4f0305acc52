package search

import (
	"cmp"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// The budget of shrinking. Steps, unlike time, give the same result everywhere;
// the time is for programs whose steps are slow.
const (
	shrinkSteps  = 30_000_000
	loopSteps    = 500_000 // for a run that ends in a loop on timers
	runSteps     = 100     // what a run costs beside its steps
	processSteps = 20_000  // and what a process of its own does
	shrinkTime   = 5 * time.Second
	// shrinkLimit stands in for the livelock limit while shrinking. It leaves
	// room for the engine to be fair, and the result is confirmed in full.
	shrinkLimit = 4 * engine.DefaultPatience
)

// shrinker looks for a smaller run that fails in the same way.
type shrinker struct {
	*searcher
	best     Case
	size     size
	failure  engine.Failure
	leakKeys map[uint64]bool // whether each that leaks waits in vain
	limit    int
	lead     int // see editable
	// assumption is true if the failure may rest on a timing assumption.
	assumption bool
	steps      int
}

// size orders failing runs: smaller is easier to read.
type size struct{ goroutines, parallel, calls, arguments, faults, preemptions, steps, segments, choices int }

func (a size) less(b size) bool {
	return cmp.Or(
		cmp.Compare(a.calls, b.calls), cmp.Compare(a.goroutines, b.goroutines), cmp.Compare(a.parallel, b.parallel),
		cmp.Compare(a.arguments, b.arguments), cmp.Compare(a.faults, b.faults),
		cmp.Compare(a.preemptions, b.preemptions), cmp.Compare(a.steps, b.steps),
		cmp.Compare(a.segments, b.segments), cmp.Compare(a.choices, b.choices),
	) < 0
}

func measure(sc *scenario.Scenario, r *engine.Run) size {
	z := size{faults: r.Faults, preemptions: r.Preemptions, steps: r.Steps, segments: len(r.Schedule.Segments)}
	for _, choice := range r.Schedule.Choices {
		z.choices += int(choice)
	}
	if r.Schedule.Data != 0 {
		z.choices++
	}
	if sc != nil {
		calls := sc.Calls()
		z.goroutines, z.calls = len(sc.Parallel), len(calls)
		z.arguments = sc.Variant
		z.parallel = len(calls) - len(sc.Before) - len(sc.After)
		for _, call := range calls {
			for _, arg := range call.Args {
				z.arguments += arg
			}
		}
	}
	return z
}

// shrink returns the smallest case like c that it finds within its budget.
func (s *searcher) shrink(c Case) (Case, bool) { return s.shrinkWithin(c, shrinkSteps) }

func (s *searcher) shrinkWithin(c Case, steps int) (Case, bool) {
	s.allow(shrinkTime)
	k := &shrinker{searcher: s, best: c, steps: steps}
	// A hang or a leak beside a loop on timers is shrunk on a few turns of that loop.
	mayLoop := c.Steps == 0 || c.Steps > engine.TraceHead
	s.hasty = mayLoop && c.Kind != engine.Assertion && c.Kind != engine.Panic && c.Kind != engine.Race
	defer func() { s.hasty = false }()
	if s.late() || !k.begin() {
		return c, false
	}
	first := k.best
	k.schedule()
	if s.varied() {
		k.scenarios()
	}
	k.fewerFaults()
	k.fewerPreemptions()
	if k.best.Kind == engine.Livelock {
		if !k.leadUp() && k.late() {
			k.best = first
		}
		k.best.Steps = 0
	}
	if s.hasty {
		k.best.Steps = 0
	}
	return k.best, true
}

// begin learns how the case fails.
func (k *shrinker) begin() bool {
	if k.best.Kind == engine.Livelock {
		k.failure.Kind, k.limit = engine.Livelock, min(shrinkLimit, cmp.Or(k.cfg.Limit, shrinkLimit))
		k.size, k.steps = size{calls: 1 << 30}, k.steps/5 // its lead-up is short, and gains little from more
		ok := k.leadUp()
		k.assumption = k.isAssumption(k.failure, k.run.Stall)
		k.keepHaste()
		return ok
	}
	if k.hasty {
		k.best.Steps = 0
	}
	if !k.fails(k.best, engine.Config{}) {
		return false
	}
	r := &k.run
	k.failure, k.size = *r.Failure(), measure(k.scenario, r)
	k.assumption = k.isAssumption(k.failure, r.Stall)
	if k.hasty {
		k.best.Schedule, k.best.Steps = r.Schedule.Clone(), r.Steps
	}
	k.keepHaste()
	k.limit = min(max(shrinkLimit, 2*r.Steps), cmp.Or(k.cfg.Limit, engine.DefaultLimit))
	k.leakKeys = map[uint64]bool{}
	for _, id := range k.best.Leaked {
		if int(id) < len(r.Goroutines()) {
			g := r.Goroutines()[id]
			k.leakKeys[g.Key()] = WaitsInVain(g)
		}
	}
	return true
}

// keepHaste has the runs that follow be hasty if the last ended in a loop on timers.
// Most of their steps are in that loop, where shrinking gains nothing.
func (k *shrinker) keepHaste() {
	k.hasty = k.hasty && k.run.Looped
	if k.hasty || k.best.Schedule.Lingers {
		k.steps = min(k.steps, loopSteps)
	}
}

// leadUp cuts the schedule of a livelock down to the part that leads up to the loop.
func (k *shrinker) leadUp() bool {
	if k.use(k.best.Scenario) != nil {
		return false
	}
	whole := k.best.Schedule
	for n := 0; n < 2*len(whole.Segments); n += 1 + n/4 {
		prefix := whole
		prefix.Segments = whole.Segments[:min(n, len(whole.Segments))]
		prefix.Choices = whole.Choices[:min(n, len(whole.Choices))]
		r := k.vary(engine.Config{Script: prefix})
		if r.Failure() != nil && r.Failure().Kind == engine.Livelock {
			k.best.Schedule, k.size = prefix, measure(k.scenario, r)
			return true
		}
		if n > shrinkLimit || k.late() {
			break
		}
	}
	return false
}

func (k *shrinker) spent() bool { return k.steps <= 0 }

// try runs one schedule of the scenario in use, and reports whether it fails as
// the case does. If it is smaller too, it becomes the best.
func (k *shrinker) try(cfg engine.Config) (same, better bool) {
	if k.spent() {
		return false, false
	}
	return k.consider(k.vary(cfg))
}

// vary runs a schedule by the rules of the case, for as long as there is time.
func (k *shrinker) vary(cfg engine.Config) *engine.Run {
	cfg.Limit = k.limit
	cfg.Expired = func(bool) bool { return k.late() }
	cfg.Script.Rules = k.best.Schedule.Rules
	return k.execute(cfg)
}

func (k *shrinker) consider(r *engine.Run) (same, better bool) {
	k.steps -= runSteps + r.Steps
	if r.Schedule.Fresh {
		k.steps -= processSteps
	}
	if r.Abandoned() != nil && r.Steps < k.limit || k.late() {
		k.steps = 0
	}
	leaked := k.failIfStuck(func(g *engine.G) bool {
		inVain, leaks := k.leakKeys[g.Key()]
		return leaks && (!inVain || WaitsInVain(g)) // it may be idle in other schedules
	})
	if r.Cut || r.Died || r.Failure() == nil || !sameFailure(*r.Failure(), k.failure) {
		return false, false
	}
	if !k.assumption && k.isAssumption(k.failure, r.Stall) {
		return false, false
	}
	z := measure(k.scenario, r)
	if !z.less(k.size) {
		return true, false
	}
	k.best = Case{Scenario: k.scenario, Schedule: r.Schedule.Clone(), Kind: k.failure.Kind, Steps: r.Steps, Leaked: leaked}
	k.size = z
	return true, true
}

// sameFailure compares the kinds, and the lines where there are any.
func sameFailure(a, b engine.Failure) bool {
	if a.Kind != b.Kind {
		return false
	}
	if slices.Equal(a.Stack, b.Stack) || a.Kind != engine.Assertion && a.Kind != engine.Panic {
		return true
	}
	fileA, lineA := failureLine(a)
	fileB, lineB := failureLine(b)
	return fileA == fileB && lineA == lineB
}
