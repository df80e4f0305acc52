package strategy

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// Each strategy keeps a promise of its own, which every other strategy breaks.
func TestOnlyEachStrategyKeepsItsPromise(t *testing.T) {
	strategies := [kinds]struct {
		name    string
		promise func(Kind) error
	}{
		Random:  {"random", picksUniformly},
		PCT:     {"pct", meetsTheBoundOfPCT},
		POS:     {"pos", redrawsOnlyAfterConflicts},
		Burst:   {"burst", preemptsAtASteadyRate},
		Handoff: {"handoff", handsOverAfterAWrite},
		Focus:   {"focus", choosesOnlyAmongTheUsersSteps},
		Ambush:  {"ambush", holdsItsTarget},
	}
	all := []Kind{Random, PCT, POS, Burst, Handoff, Focus, Ambush} // Patient picks as PCT does
	for _, owner := range all {
		t.Run(strategies[owner].name, func(t *testing.T) {
			for _, kind := range all {
				name, broken := strategies[kind].name, strategies[owner].promise(kind)
				switch {
				case kind == owner && broken != nil:
					t.Errorf("%s breaks its promise: %v", name, broken)
				case kind != owner && broken == nil:
					t.Errorf("%s keeps this promise too", name)
				case kind != owner:
					t.Logf("%s breaks it, as it should: %v", name, broken)
				}
			}
		})
	}
}

// picksUniformly wants all 27 ways to begin three goroutines to be equally likely.
func picksUniformly(kind Kind) error {
	s := sample(kind, 10_000, 3, loads(1, 3), loads(2, 3), loads(3, 3))
	for i := range 27 {
		schedule := string([]byte{"ABC"[i/9], "ABC"[i/3%3], "ABC"[i%3]})
		if err := s.about(schedule, 1.0/27); err != nil {
			return err
		}
	}
	return nil
}

// meetsTheBoundOfPCT wants a probability of at least 1/(n k^(d-1)) for each bug of
// depth d up to 3, in the share of the schedules that are run at that depth. The
// bugs are the hardest of their depth: one schedule, with d-1 preemptions, shows each.
func meetsTheBoundOfPCT(kind Kind) error {
	const (
		n    = 2
		each = 8
		k    = n * each
	)
	share := map[int]float64{1: 1.0 / 8, 2: 3.0 / 8, 3: 2.0 / 8}
	s := sample(kind, 100_000, k, stores(1, each), stores(1, each))
	for _, names := range []string{"AB", "BA"} {
		// The first goroutine takes i steps and the second j. Then each finishes.
		first, second := names[:1], names[1:]
		for i := 1; i <= each; i++ {
			for j := 1; j <= each; j++ {
				schedule := strings.Repeat(first, i) + strings.Repeat(second, j) +
					strings.Repeat(first, each-i) + strings.Repeat(second, each-j)
				depth := switches(schedule) // all but the last are preemptions
				bound := share[depth] / (n * math.Pow(k, float64(depth-1)))
				if err := s.atLeast(schedule, bound); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// redrawsOnlyAfterConflicts has B wait for m steps of A. If they are independent of
// its step, it keeps one priority, which is the lowest of m+1 once in m+1 times. If
// they conflict with it, it has to lose m fresh draws.
func redrawsOnlyAfterConflicts(kind Kind) error {
	for m := 1; m <= 6; m++ {
		schedule := strings.Repeat("A", m)
		independent := sample(kind, 10_000, m, stores(1, m), loads(2, 1))
		if err := independent.about(schedule, 1/float64(m+1)); err != nil {
			return err
		}
		conflicting := sample(kind, 10_000, m, stores(1, m), loads(1, 1))
		if err := conflicting.about(schedule, math.Pow(2, -float64(m))); err != nil {
			return err
		}
	}
	return nil
}

// preemptsAtASteadyRate wants 4 to 5 preemptions in the average schedule, whatever its
// length and whether or not its steps conflict.
func preemptsAtASteadyRate(kind Kind) error {
	for _, length := range []int{100, 400} {
		for _, steps := range [][]sched.Candidate{loads(1, length), stores(1, length)} {
			s, total := sample(kind, 1_000, length, steps, steps, steps), 0
			for schedule, count := range s.counts {
				total += count * switches(schedule)
			}
			if mean := float64(total) / float64(s.runs); mean < 4 || mean > 5 {
				return fmt.Errorf("%.2f preemptions in %d steps, want 4 to 5", mean, length)
			}
		}
	}
	return nil
}

// handsOverAfterAWrite wants a store to be followed, 7 times in 8, by the goroutine
// that waits to load the same object, and seldom by one that waits to load another.
func handsOverAfterAWrite(kind Kind) error {
	s := sampleWithLength(kind, 10_000, 2, 400, stores(1, 2), loads(1, 1), loads(2, 1))
	if err := s.atLeast("AB", 1.0/3*7/8); err != nil {
		return err
	}
	if s.counts["AC"] > s.counts["AA"]/10 {
		return fmt.Errorf("AC came %d times, and AA only %d", s.counts["AC"], s.counts["AA"])
	}
	return nil
}

// choosesOnlyAmongTheUsersSteps wants the steps of a library taken first, however many
// they are, and then an even chance for each of the user's.
func choosesOnlyAmongTheUsersSteps(kind Kind) error {
	const n = 20
	s := sample(kind, 10_000, n+1, slices.Concat(stores(inLibrary, n), loads(1, 1)), loads(targeted, 1))
	if err := s.about(strings.Repeat("A", n)+"A", 0.5); err != nil {
		return err
	}
	return s.about(strings.Repeat("A", n)+"B", 0.5)
}

// holdsItsTarget wants a goroutine at the target to wait, most times, for any number of
// other steps. It is then to go on soon after a write to its object, about half of those times.
func holdsItsTarget(kind Kind) error {
	const n = 20
	s := sample(kind, 10_000, n+2, slices.Concat(stores(1, n), stores(targeted, 1), stores(1, n)), loads(targeted, 1))
	return s.atLeast(strings.Repeat("A", n+1)+"B", 0.25)
}

// In these tests each object is used on a line of its own.
const (
	targeted  = 7 // the loads of this one are the target of an ambush
	inLibrary = 9 // this one is not the user's
)

func codeUsing(object int32) engine.Code {
	if object == inLibrary {
		return 0
	}
	return engine.NewCode(rng.Mix(uint64(object), 0), false)
}

// stepsLeft is the steps that each goroutine has yet to take.
type stepsLeft [][]sched.Candidate

func (s stepsLeft) CodeOf(goroutine int32) engine.Code { return codeUsing(s[goroutine][0].Object) }

func loads(object int32, n int) []sched.Candidate {
	return slices.Repeat([]sched.Candidate{{Object: object, Op: op.Load}}, n)
}

func stores(object int32, n int) []sched.Candidate {
	return slices.Repeat([]sched.Candidate{{Object: object, Op: op.Store}}, n)
}

// samples counts schedules. A schedule has a letter for each step: A for the first
// goroutine, B for the second, and so on.
type samples struct {
	runs   int
	counts map[string]int
}

// sample schedules the first steps of goroutines that never block, from fixed seeds.
func sample(kind Kind, runs, steps int, goroutines ...[]sched.Candidate) samples {
	return sampleWithLength(kind, runs, steps, steps, goroutines...)
}

// sampleWithLength is sample for a strategy that expects a schedule of another length.
func sampleWithLength(kind Kind, runs, steps, length int, goroutines ...[]sched.Candidate) samples {
	left, plan := make(stepsLeft, len(goroutines)), Plan{Kind: kind, Length: length}
	if kind == Ambush {
		plan.Target = variant(codeUsing(targeted), op.Load, false)
	}
	set := Set{Locator: left}
	strategy := set.strategy(plan)
	s := samples{runs, map[string]int{}}
	schedule := make([]byte, steps)
	var ready []sched.Candidate
	for run := range runs {
		strategy.Begin(rng.Mix(uint64(run), 0))
		copy(left, goroutines)
		last := -1
		for i := range schedule {
			running := -1
			ready = ready[:0]
			for id, pending := range left {
				if len(pending) == 0 {
					continue
				}
				if id == last {
					running = len(ready)
				}
				ready = append(ready, sched.Candidate{Goroutine: int32(id), Object: pending[0].Object, Op: pending[0].Op})
			}
			last = int(ready[strategy.Pick(ready, running)].Goroutine)
			left[last] = left[last][1:]
			schedule[i] = byte('A' + last)
		}
		s.counts[string(schedule)]++
	}
	return s
}

// noise is four standard deviations of the frequency of an event of probability p.
func (s samples) noise(p float64) float64 { return 4 * math.Sqrt(p*(1-p)/float64(s.runs)) }

func (s samples) frequency(schedule string) float64 {
	return float64(s.counts[schedule]) / float64(s.runs)
}

func (s samples) atLeast(schedule string, p float64) error {
	if got := s.frequency(schedule); got < p-s.noise(p) {
		return fmt.Errorf("%s has the frequency %.5f, want at least %.5f", schedule, got, p)
	}
	return nil
}

func (s samples) about(schedule string, p float64) error {
	if got := s.frequency(schedule); math.Abs(got-p) > s.noise(p) {
		return fmt.Errorf("%s has the frequency %.5f, want %.5f", schedule, got, p)
	}
	return nil
}

// switches counts the steps whose goroutine is not that of the step before.
func switches(schedule string) int { return len(slices.Compact([]byte(schedule))) - 1 }
