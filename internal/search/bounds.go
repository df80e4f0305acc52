package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
)

// Bounds is what a complete search covered. It is zero for any other.
type Bounds struct {
	Scope         Scope
	Preemptions   int // for FewPreemptions
	Limits        Limits
	Shard, Shards int
}

// Scope says which schedules a complete search ran.
type Scope uint8

const (
	OneSchedule Scope = iota + 1
	EverySchedule
	FewPreemptions
	EveryOrder
)

// Limits is a set of the things that a complete search left out of its scope.
type Limits uint

// The limits. A new one needs a name here and a row in limits.
const (
	NoDataRace Limits = 1 << iota
	NoHiddenRace
	SpinCut
	FarTimers
	FixedRandom
	ExactTryLock
	ExactSwap
	AtomicPins
	QuickReadings
	FullPoolHits
	QuickExits
	NoFinalizers
	FixedStart
	ClockStopped
	ExactStop
)

// limits has, in the order of printing, the words for each limit and how to tell
// that a run met it. Those that no run shows are set by searcher.bounds.
var limits = []struct {
	limit  Limits
	clause string
	met    func(*engine.Run) bool
}{
	{NoDataRace, "assuming no data race", func(r *engine.Run) bool { return r.Watched.Partial }},
	{NoHiddenRace, "assuming no data race of the kinds that only -race finds", (*engine.Run).Watching},
	{SpinCut, fmt.Sprintf("with spin loops cut after %d turns", engine.DefaultSpin), func(r *engine.Run) bool { return r.SpinCut }},
	{FarTimers, "with timers past the horizon firing only when every goroutine waits", func(r *engine.Run) bool {
		return slices.ContainsFunc(r.Goroutines(), (*engine.G).Daemon)
	}},
	{ClockStopped, "with only a few timers firing after the test has ended", func(r *engine.Run) bool { return r.Unfinished }},
	{FixedStart, "with the clock starting at one instant", func(r *engine.Run) bool { return r.ReadClock }},
	{FixedRandom, "for one sequence of random values", func(r *engine.Run) bool { return r.UsedRand }},
	{ExactTryLock, "with TryLock never failing on a free lock", leftOut(engine.SpuriousTryLock)},
	{ExactSwap, "with Value.CompareAndSwap never failing on an equal value", leftOut(engine.SpuriousSwap)},
	{ExactStop, "with Stop and Reset never true for a timer that is stopped", leftOut(engine.StaleStop)},
	{AtomicPins, "with no switch between atomics under procPin", leftOut(engine.SwitchInPin)},
	{QuickReadings, "with next to no time passing between two readings of the clock", leftOut(engine.SlowReadings)},
	{FullPoolHits, "with Get never missing in a Pool of many values", leftOut(engine.FullPoolMiss)},
	{QuickExits, "with a goroutine that has ended seen only by the next NumGoroutine", leftOut(engine.SlowExit)},
	{NoFinalizers, "with no finalizer or cleanup running", leftOut(engine.Finalizers)},
}

func leftOut(what engine.Unmodelled) func(*engine.Run) bool {
	return func(r *engine.Run) bool { return r.Unmodelled&what != 0 }
}

func limitsMet(r *engine.Run) (set Limits) {
	for _, row := range limits {
		if row.met != nil && row.met(r) {
			set |= row.limit
		}
	}
	return set
}

// Clauses returns the words for b's scope, and then those for each of its limits.
func (b Bounds) Clauses() []string {
	if b.Scope == 0 {
		return nil
	}
	clauses := []string{map[Scope]string{
		OneSchedule:    "it starts no goroutine, so it has one schedule",
		EverySchedule:  "every schedule",
		FewPreemptions: fmt.Sprintf("every schedule with at most %d preemptions", b.Preemptions),
		EveryOrder:     "every order of conflicting steps",
	}[b.Scope]}
	if b.Scope == FewPreemptions && b.Preemptions == 1 {
		clauses[0] = strings.TrimSuffix(clauses[0], "s")
	}
	for _, row := range limits {
		if b.Limits&row.limit != 0 {
			clauses = append(clauses, row.clause)
		}
	}
	return clauses
}

func (b Bounds) String() string {
	clauses := b.Clauses()
	if b.Shards > 1 {
		clauses = append(clauses, fmt.Sprintf("in shard %d/%d", b.Shard, b.Shards))
	}
	return strings.Join(clauses, ", ")
}

// oneSchedule returns the bounds of a program that starts no goroutine.
func oneSchedule(random bool) Bounds {
	if random {
		return Bounds{Scope: OneSchedule, Limits: FixedRandom}
	}
	return Bounds{Scope: OneSchedule}
}

// leaveOut adds the limits of a program that starts no goroutine, and gave occasion
// for u. The rest of u takes a second goroutine.
func (b Bounds) leaveOut(u engine.Unmodelled) Bounds {
	if u&engine.SlowReadings != 0 {
		b.Limits |= QuickReadings
	}
	if u&engine.Finalizers != 0 {
		b.Limits |= NoFinalizers
	}
	if u&engine.StaleStop != 0 {
		b.Limits |= ExactStop
	}
	return b
}

// bounds returns what the search covered.
func (s *searcher) bounds() Bounds {
	if s.warm.sequential && !s.cfg.Only {
		return oneSchedule(s.warm.random).leaveOut(s.warm.unmodelled)
	}
	c := s.Coverage
	if c.Finished && c.Gaps && !s.Diverged {
		s.note("The search ran out of schedules, but some were out of its reach: a goroutine outlived the test, or ran so long that it had to be stopped.")
	}
	if !c.Finished || c.Gaps || s.Diverged || len(s.result.Lost) > 0 {
		return Bounds{}
	}
	b := Bounds{Scope: EverySchedule, Limits: c.Limits, Shard: s.cfg.Shard, Shards: s.cfg.Shards}
	if options := s.exhaustiveOptions(); options.Bounded {
		b.Scope, b.Preemptions = FewPreemptions, options.Preemptions
	} else if options.Reduce {
		b.Scope = EveryOrder
	}
	if s.cfg.Memory == MemoryOff || s.cfg.Memory == "" && b.Scope == EveryOrder {
		b.Limits |= NoDataRace
	}
	if b.Limits&NoDataRace != 0 {
		b.Limits &^= NoHiddenRace
	}
	return b
}
